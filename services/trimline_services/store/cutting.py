"""Brings the stock and the orders into line with the cuts that are on record for a plan.

Confirming, reversing and cancelling the rest only add or strike out rows of `cuts`, and then book whatever
the books lack. So any sequence of them ends in the same books as the cuts that still stand.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import datetime

from sqlalchemy import Connection, func, select

from trimline_services.store import demand, ledger, plan_queries, plan_review, reservations, stock_queries
from trimline_services.store.errors import quoted
from trimline_services.store.ledger import Entry, Past
from trimline_services.store.leftovers import Leftovers
from trimline_services.store.outcomes import WEIGHTS, Deviation, Outcome, Outcomes
from trimline_services.store.rows import Row, insert_all, json_text
from trimline_services.store.tables import cuts, now, order_cuts, plan_orders, plan_stock, plans


class Cutting:
    """One plan's books. `warnings` gathers what the person who changes them should know."""

    def __init__(self, connection: Connection, name: str) -> None:
        self._connection = connection
        self.plan = plan_queries.row_of(connection, name)
        self.outcomes = Outcomes(*plan_queries.documents_of(self.plan))
        self.leftovers = Leftovers(connection, self.plan, self.outcomes)
        self.warnings: list[str] = []

    def standing(self) -> list[Row]:
        """The cuts that have not been reversed, oldest first."""
        query = select(cuts).where(cuts.c.plan == self.plan.id, cuts.c.reversed_at.is_(None))
        return list(self._connection.execute(query.order_by(cuts.c.number)))

    def counts(self) -> list[int]:
        """How many times each layout has been cut."""
        counts = [0] * len(self.outcomes.runs)
        for cut in self.standing():
            counts[cut.layout] += cut.count
        return counts

    def set_state(self, state: str) -> None:
        """Comes before `book`, since a closed plan holds nothing and has left all its leftovers."""
        closed_at = None if state == "proposed" else self.plan.closed_at or now()
        self._update(state=state, closed_at=closed_at)
        self.plan = plan_queries.row_of(self._connection, self.plan.id)

    def book(self, at: datetime) -> None:
        """`at` is when the cuts that were just added or struck out took place."""
        standing, counts = self.standing(), self.counts()
        outcome = self.outcomes.of(counts)
        deviations = [Deviation.model_validate_json(cut.actuals) for cut in standing]
        left = not self.outcomes.kind.continuous or self.plan.state != "proposed"
        changes = [change for deviation in deviations for change in deviation.leftovers]
        moved = self.leftovers.book(outcome.leftovers if left else {}, changes if left else [], at)
        moved += self._book_stock(outcome, at)
        self._book_orders(outcome, deviations, at)
        self._book_weights(outcome, deviations, standing)
        self._update(cut_counts=json_text(counts if any(counts) else []))
        if self.plan.state == "proposed":
            reservations.reserve(self._connection, self.plan.id)
        reservations.offer_released(self._connection, moved)
        demand.settle(self._connection, plan_queries.orders_of(self._connection, self.plan.id))
        plan_review.restate_changes(self._connection, plan_queries.row_of(self._connection, self.plan.id))

    def _update(self, **values: object) -> None:
        self._connection.execute(plans.update().where(plans.c.id == self.plan.id).values(values))

    def _book_stock(self, outcome: Outcome, at: datetime) -> list[stock_queries.Key]:
        own, material = plan_stock.c.plan == self.plan.id, self.plan.material
        claims = [
            claim
            for claim in self._connection.execute(select(plan_stock).where(own).order_by(plan_stock.c.stock))
            if outcome.used.get(claim.stock, 0) != claim.cut
        ]
        lines = stock_queries.rows_of(self._connection, [(material, claim.stock) for claim in claims])
        pasts = ledger.pasts(self._connection, lines)
        entries: list[Entry] = []
        for claim in claims:
            key, more = (material, claim.stock), outcome.used.get(claim.stock, 0) - claim.cut
            move = self._taken if more > 0 else self._returned
            own_entries = list(move(claim, lines[key], pasts.get(key) or Past(), abs(more), at))
            entries += own_entries
            absent = claim.absent + sum(one.change for one in own_entries if one.reason == "supplied")
            held = claim.held + sum(one.reserved_change for one in own_entries)
            self._connection.execute(
                plan_stock.update().where(own, plan_stock.c.stock == claim.stock),
                {"cut": claim.cut + more, "held": held, "absent": max(0, absent)},
            )
        ledger.book(self._connection, entries)
        return list(lines)

    def _taken(self, claim: Row, line: Row, past: Past, pieces: int, at: datetime) -> Iterator[Entry]:
        key, held = (line.material, line.id), min(pieces, claim.held)
        restated = past.is_restated_since(at)
        if line.unlimited:
            yield Entry(*key, "supplied", pieces, plan=claim.plan)
        elif absent := pieces if restated and line.as_of and line.as_of >= at else pieces - held:
            yield Entry(*key, "supplied", absent, plan=claim.plan, note="had already left the books")
        elif past.stated_since(self.plan.proposed_at) < 0 and not past.cuts_since_stated():
            self.warnings.append(
                f"the count of the stock line {quoted(line.id)} was lowered after the plan was made; "
                "if that was for this cut, it is now taken off twice until the line is sent again"
            )
        yield Entry(*key, "cut", -pieces, -held, claim.plan, happened_at=at)

    def _returned(self, claim: Row, line: Row, past: Past, pieces: int, at: datetime) -> Iterator[Entry]:
        """A piece that an export has taken off the books, or has already brought back, does not return."""
        key = line.material, line.id
        gone = pieces if line.unlimited else min(pieces, claim.absent + max(0, past.stated_since(at)))
        yield Entry(*key, "reversed", pieces, plan=claim.plan, happened_at=at)
        if gone:
            note = None if line.unlimited else "the count stays as it was last sent"
            yield Entry(*key, "supplied", -gone, plan=claim.plan, note=note)
            if note:
                self.warnings.append(f"the stock line {quoted(line.id)} was counted since the cut: {note}")

    def _book_orders(self, outcome: Outcome, deviations: list[Deviation], at: datetime) -> None:
        name = self.plan.id
        due: dict[str, float] = defaultdict(float, outcome.made)
        for order, amount in (pair for deviation in deviations for pair in deviation.made.items()):
            due[order] += amount
        sums = select(order_cuts.c.order_id, func.sum(order_cuts.c.amount)).where(order_cuts.c.plan == name)
        for order, amount in self._connection.execute(sums.group_by(order_cuts.c.order_id)):
            due[order] -= amount
        rows = [{"plan": name, "order_id": order, "amount": due[order], "at": at} for order in due]
        insert_all(self._connection, order_cuts, [row for row in rows if abs(due[row["order_id"]]) > 1e-6])
        own = plan_orders.c.plan == name
        for share in self._connection.execute(select(plan_orders).where(own)).all():
            left = round(share.amount - outcome.made.get(share.order_id, 0), 6)
            pending = max(0, left) if self.plan.state == "proposed" else 0
            if pending != share.pending:
                self._connection.execute(
                    plan_orders.update().where(own, plan_orders.c.order_id == share.order_id),
                    {"pending": pending},
                )

    def _book_weights(self, outcome: Outcome, deviations: list[Deviation], standing: list[Row]) -> None:
        """The newest cut carries whatever the others lack of the plan's weights so far."""
        if not standing or not outcome.weights:
            return
        due: Counter[str] = Counter()
        for weights in (outcome.weights, *(deviation.weights for deviation in deviations)):
            due.update(weights)
        values = {name: due[name] - sum(getattr(cut, name) or 0 for cut in standing[:-1]) for name in WEIGHTS}
        self._connection.execute(cuts.update().where(cuts.c.number == standing[-1].number), values)
