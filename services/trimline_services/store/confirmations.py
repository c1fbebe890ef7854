"""Records that layouts were cut, and takes that back."""

import json
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import groupby
from typing import Annotated

from pydantic import Field
from sqlalchemy import Connection, exists, select

from trimline import InputError
from trimline.core.fields import Count, CountOrZero, Document, Id
from trimline_services.store import history, plan_closing, plan_queries, plan_review
from trimline_services.store.actuals import Actuals, LayoutCut
from trimline_services.store.cutting import Cutting
from trimline_services.store.errors import ConflictError, quoted
from trimline_services.store.exports import PastTime
from trimline_services.store.outcomes import Deviation
from trimline_services.store.rows import Row, among, insert_all, json_text
from trimline_services.store.tables import confirmations, cuts, now, orders, plans


class Confirmation(Document):
    """What was cut; without `layouts`, all that remain.

    `at` is when, if not now. A `reference` that the plan has seen is skipped. `edition` is that of the paper.
    """

    layouts: Annotated[Sequence[LayoutCut], Field(min_length=1)] | None = None
    reference: Id | None = None
    at: PastTime | None = None
    edition: Count | None = None


class LayoutChoice(Document):
    """A layout, by its position from 0."""

    index: CountOrZero


class Reversal(Document):
    """Whose confirmations to take back: those of some `layouts`, some `cuts` by number, or else all."""

    layouts: Annotated[Sequence[LayoutChoice], Field(min_length=1)] | None = None
    cuts: Annotated[Sequence[Count], Field(min_length=1)] | None = None


def confirm(connection: Connection, name: str, wanted: Confirmation, at: datetime | None = None) -> list[str]:
    """Consumes the stock and books the leftovers. `at` stands in for a missing time. Gives any warnings."""
    plan = plan_queries.row_of(connection, name)
    if wanted.reference is not None and not _is_new(connection, plan.id, wanted.reference):
        return []
    _check_open(plan, wanted)
    if plan.state == "cut":
        return []
    at = min(now(), wanted.at or max(at or now(), plan.proposed_at))
    cutting = Cutting(connection, plan.id)
    counts = cutting.counts()
    shared = {"plan": plan.id, "at": at, "author": history.author(), "reference": wanted.reference}
    rows = [{**shared, **row} for row in _rows(cutting, counts, wanted.layouts)]
    insert_all(connection, cuts, rows)
    if counts == cutting.outcomes.runs:
        cutting.set_state("cut")
    cutting.book(at)
    history.note(
        connection, "plan", plan.id, "confirmed", _listed([(row["layout"], row["count"]) for row in rows])
    )
    plan_queries.announce(connection, plan.id)
    return [*(f"the plan had changed: {words}" for words in json.loads(plan.changed)), *cutting.warnings]


def reverse(connection: Connection, name: str, wanted: Reversal) -> list[str]:
    """Takes confirmations back by counter-entries, as if those cuts had never been made. Gives any warnings.

    The layouts are proposed again, unless the rest of the plan has been cancelled.
    """
    cutting = Cutting(connection, name)
    plan = cutting.plan
    if plan.state in ("cancelled", "trial"):
        raise ConflictError(f"{plan_queries.called(plan)} is {plan.state}, and none of it is confirmed")
    standing = cutting.standing()
    chosen = _chosen(standing, wanted)
    if not chosen and plan.state == "proposed":
        return []
    if not plan_closing.is_cut_short(plan):
        cutting.set_state("proposed")
    elif len(chosen) == len(standing):
        cutting.set_state("cancelled")
    for at, group in groupby(reversed(chosen), key=lambda cut: cut.at):
        struck = cuts.update().where(cuts.c.number.in_([cut.number for cut in group]))
        connection.execute(struck.values(reversed_at=now()))
        cutting.book(at)
    history.note(
        connection, "plan", plan.id, "reversed", _listed([(cut.layout, cut.count) for cut in chosen])
    )
    since = min((cut.at for cut in chosen), default=now())
    warnings = [*cutting.warnings, *_look_at_orders(connection, plan, since)]
    plan_queries.announce(connection, plan.id)
    return warnings


def _is_new(connection: Connection, plan: str, reference: str) -> bool:
    seen = exists().where(confirmations.c.plan == plan, confirmations.c.reference == reference)
    if connection.scalar(select(seen)):
        return False
    connection.execute(confirmations.insert(), {"plan": plan, "reference": reference})
    return True


def _check_open(plan: Row, wanted: Confirmation) -> None:
    called = plan_queries.called(plan)
    if plan.state == "cancelled":
        raise ConflictError(f"{called} was cancelled, so it cannot be confirmed")
    if plan.state == "trial":
        raise ConflictError(f"{called} is a trial; adopt it before it is cut")
    if wanted.edition not in (None, plan.edition):
        raise ConflictError(f"edition: {called} has been edited, and is now edition {plan.edition}")
    if plan_closing.is_cut_short(plan):
        raise ConflictError(f"the rest of {called} was cancelled, so it cannot be confirmed")
    if plan.state == "cut" and wanted.layouts:
        raise ConflictError(f"all of {called} is already confirmed")


def _rows(
    cutting: Cutting, counts: list[int], layouts: Sequence[LayoutCut] | None
) -> list[dict[str, object]]:
    """The rows for `cuts`, in running order. `counts` is raised by them."""
    outcomes, rows = cutting.outcomes, []
    if layouts is None:
        layouts = [LayoutCut(index=at) for at, runs in enumerate(outcomes.runs) if counts[at] < runs]
    for position, cut in sorted(enumerate(layouts), key=lambda pair: pair[1].index):
        place, earlier = f"layouts[{position}]", list(counts)
        runs = _runs(place, cut, counts, outcomes.runs)
        counts[cut.index] += runs
        deviation = Deviation()
        if cut.products or cut.leftovers:
            before, after = outcomes.of(earlier), outcomes.of(counts)
            if outcomes.kind.continuous and cut.leftovers and counts != outcomes.runs:
                raise InputError(f"{place}.leftovers: go with the last layout, since the stock runs on")
            had = (
                {} if outcomes.kind.continuous else {key: one.count for key, one in before.leftovers.items()}
            )
            left = {
                key: replace(one, count=one.count - had.get(key, 0))
                for key, one in after.leftovers.items()
                if one.count > had.get(key, 0)
            }
            deviation = Actuals(cutting, place, cut, runs, before, after).deviation(left)
        actuals = deviation.model_dump_json(exclude_defaults=True)
        rows.append({"layout": cut.index, "count": runs, "actuals": actuals})
    return rows


def _runs(place: str, cut: LayoutCut, counts: list[int], runs: list[int]) -> int:
    if cut.index >= len(runs):
        raise InputError(f"{place}.index: the plan has {len(runs):,} layouts, from 0 (found {cut.index})")
    left = runs[cut.index] - counts[cut.index]
    if cut.count is not None and cut.count > runs[cut.index]:
        raise InputError(f"{place}.count: the layout is cut {runs[cut.index]:,} times (found {cut.count:,})")
    if (cut.count or 1) > left:
        raise ConflictError(f"{place}.count: only {left:,} of its {runs[cut.index]:,} are still to be cut")
    return cut.count or left


def _chosen(standing: list[Row], wanted: Reversal) -> list[Row]:
    if wanted.layouts is None and wanted.cuts is None:
        return standing
    layouts, numbers = {one.index for one in wanted.layouts or ()}, set(wanted.cuts or ())
    if unknown := layouts - {cut.layout for cut in standing}:
        raise ConflictError(f"layouts: the one at {min(unknown)} has no confirmation to take back")
    if unknown := numbers - {cut.number for cut in standing}:
        raise ConflictError(f"cuts: {min(unknown)} is not a cut of this plan that still stands")
    return [cut for cut in standing if cut.layout in layouts or cut.number in numbers]


def _look_at_orders(connection: Connection, plan: Row, since: datetime) -> list[str]:
    """Flags the plan for what happened to its orders while it stood as cut."""
    rows = list(among(connection, select(orders), orders.c.id, plan_queries.orders_of(connection, plan.id)))
    changed = {row.id for row in rows if row.changed_at and row.changed_at > plan.proposed_at}
    if changed - set(json.loads(plan.changed_orders)):
        flags = json_text(sorted(changed | set(json.loads(plan.changed_orders))))
        connection.execute(plans.update().where(plans.c.id == plan.id).values(changed_orders=flags))
        plan_review.restate_changes(connection, plan_queries.row_of(connection, plan.id))
    return [
        f"the open quantity of the order {quoted(row.id)} was read after the cut; if it left the cut out, "
        "send the order again"
        for row in rows
        if row.remaining and row.counted_from >= since
    ]


def _listed(layouts: Sequence[tuple[object, object]]) -> str | None:
    """As the cut sheet numbers them, from 1."""
    return ", ".join(f"{count} × layout {int(str(index)) + 1}" for index, count in layouts)[:2000] or None
