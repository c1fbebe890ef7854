"""Packs a part of a plan into the annealer's records, anneals it, and unpacks the result."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trimline.coil.book import Book, Ints
from trimline.coil.coils import LEAST_END, Account, Coil, Cut, account, end_steps, pattern_width
from trimline.coil.solve.search.annealing import records
from trimline.coil.solve.search.annealing.records import Record
from trimline.coil.solve.search.annealing.walk import BEST, CURRENT, anneal

_URGENCY_RATIO = 30.0
_MOST_URGENCY = 1e5
_LEFTOVER_BONUS = 2e-6


@dataclass(frozen=True)
class Schedule:
    """Temperatures are shares of a coil's cost. With `cap_first` the loss cap outranks short orders."""

    seed: int
    steps: int
    hot: float
    cold: float
    loss_price: float = 0.0
    cap_first: bool = False


def fits_records(coils: Sequence[Coil], orders: Sequence[int]) -> bool:
    sections = sum(len(coil.cuts) for coil in coils)
    return (
        len(orders) <= records.MAX_ORDERS
        and len(coils) <= records.MAX_COILS
        and sections <= records.MAX_SECTIONS
    )


class Part:
    """The `orders` and their `coils`, to be laid out afresh while the rest of a plan with `totals` stays."""

    def __init__(
        self, book: Book, totals: Account, coils: Sequence[Coil], orders: Sequence[int], schedule: Schedule
    ) -> None:
        self.book, self.coils, self.schedule = book, list(coils), schedule
        self.orders = np.array(sorted(orders), np.int64)
        own = account(book, coils)
        self._line_coils = book.line_coils - totals.line_coils + own.line_coils
        self._line_area = book.line_area - totals.line_area + own.line_area
        self._mothers = self._choose_mothers()
        self._parts, self._states = np.zeros(1, records.PART), np.zeros(4, records.STATE)
        self._pack_terms(self._parts[0])
        self._pack_orders(self._parts[0], totals, own)
        self._pack_mothers(self._parts[0])
        self._pack_coils(self._states[CURRENT])

    def anneal(self) -> list[Coil]:
        """The best coils met on the walk, which may be no better than those it began with.

        There are none if those cannot be cut at any lengths.
        """
        if not len(self._mothers):
            return self.coils
        schedule, unit = self.schedule, self.book.money_unit
        scratch = np.zeros(1, records.SCRATCH)
        gain = anneal(
            self._parts, self._states, scratch, schedule.steps, schedule.hot * unit, schedule.cold * unit
        )
        if not np.isfinite(gain):
            self._states.fill(0)
        return self._unpack(self._states[BEST])

    def last_coils(self) -> list[Coil]:
        """Where the walk ended: often another good answer than the best, or good in part."""
        return self._unpack(self._states[CURRENT])

    def _choose_mothers(self) -> Ints:
        """Those in use, and a sample of the others that any of the orders fit, from narrow to wide."""
        mothers = self.book.mothers
        used = np.unique(np.array([coil.mother for coil in self.coils], np.int64))
        spare = np.setdiff1d(np.flatnonzero(self._line_coils[mothers.line] > 0), used)
        spare = spare[self.book.allowed(self.orders, spare).any(axis=1)]
        spare = np.random.default_rng(self.schedule.seed).permutation(spare)
        chosen = np.append(used, spare[: records.MAX_MOTHERS - len(used)])
        return chosen[np.lexsort((chosen, mothers.widest[chosen]))]

    def _pack_terms(self, part: Record) -> None:
        book, schedule = self.book, self.schedule
        for name in records.PRICES:
            part[name] = getattr(book.prices, name)
        part["order_count"], part["mother_count"] = len(self.orders), len(self._mothers)
        part["edges"], part["max_strips"] = book.edges, book.max_strips
        part["end_step"], part["end_steps"] = book.end_step, book.problem.settings.end_loss_steps
        part["unit"], part["coil_area"] = book.money_unit, book.coil_area
        part["pressure"] = part["cap_pressure"] = 1.0
        part["loss_factor"] = 0.0 if book.loss_cap is None else 1 + book.loss_cap
        part["loss_price"] = schedule.loss_price
        part["random"] = np.random.default_rng(schedule.seed).integers(2**63)

    def _pack_orders(self, part: Record, totals: Account, own: Account) -> None:
        orders, chosen = self.book.orders, self.orders
        packed = part["orders"][: len(chosen)]
        for name in ("width", "shortest", "longest", "over_nominal_price"):
            packed[name] = getattr(orders, name)[chosen]
        elsewhere = (totals.made - own.made)[chosen]
        # Aim a hair inside the tolerance, so that rounding the lengths cannot leave it.
        margin = np.minimum(1e-4 + 1e-8 * orders.least[chosen], (orders.nominal - orders.least)[chosen])
        packed["least"] = orders.least[chosen] + margin - elsewhere
        packed["slack"] = margin + (orders.least - orders.enough)[chosen] / 4
        packed["nominal"], packed["most"] = (
            orders.nominal[chosen] - elsewhere,
            orders.most[chosen] - elsewhere,
        )
        ranks = np.unique(-orders.tier[chosen], return_inverse=True)[1]
        if totals.complete:
            ranks[:] = 0
        packed["urgency"] = min(_URGENCY_RATIO, _MOST_URGENCY ** (1 / max(ranks.max(), 1))) ** ranks
        part["excess_urgency"] = 1e3 * packed["urgency"].max() if self.schedule.cap_first else 0.1
        sold = np.minimum(own.made[chosen], packed["most"]).sum()
        own_excess = own.line_area.sum() - part["loss_factor"] * sold
        part["excess_elsewhere"] = totals.excess - own_excess - 2e-10 * totals.line_area.sum()

    def _pack_mothers(self, part: Record) -> None:
        mothers, chosen = self.book.mothers, self._mothers
        packed = part["mothers"][: len(chosen)]
        for name in ("line", "narrowest", "widest", "shortest", "longest"):
            packed[name] = getattr(mothers, name)[chosen]
        packed["allowed"] = self.book.allowed(self.orders, chosen) @ (1 << np.arange(len(self.orders)))
        packed["coils"], packed["area"] = self._line_coils[packed["line"]], self._line_area[packed["line"]]
        packed["bonus"] = mothers.leftover[chosen] * _LEFTOVER_BONUS * self.book.money_unit

    def _pack_coils(self, state: Record) -> None:
        places = {order: place for place, order in enumerate(self.orders.tolist())}
        cuts = [(position, cut) for position, coil in enumerate(self.coils) for cut in coil.cuts]
        state["coil_count"], state["section_count"] = len(self.coils), len(cuts)
        for position, coil in enumerate(self.coils):
            mother = int(np.flatnonzero(self._mothers == coil.mother)[0])
            state["coils"][position] = mother, coil.count, self._ending(coil), coil.width, coil.length, 0
        for section, (position, cut) in zip(state["sections"], cuts, strict=False):
            section["coil"], section["length"], section["repeats"] = position, cut.length, cut.repeats
            longest = min(self.book.orders.longest[order] for order, _ in cut.pattern)
            section["most_repeats"] = cut.repeats * (cut.length > cut.repeats * longest - 1e-6)
            section["width"] = pattern_width(self.book, cut.pattern)
            for order, strips in cut.pattern:
                section["strips"][places[order]] = strips
                section["orders"] |= 1 << places[order]
                section["knives"] += strips

    def _ending(self, coil: Coil) -> int:
        if coil.end < LEAST_END:
            return records.FILL_UP if self.book.prices.end_loss_coil else 0
        return end_steps(self.book, coil) if self.book.prices.end_loss_gathering else 0

    def _unpack(self, state: Record) -> list[Coil]:
        cuts: list[list[Cut]] = [[] for _ in range(state["coil_count"])]
        for section in state["sections"][: state["section_count"]]:
            places = np.flatnonzero(section["strips"])
            pattern = tuple(
                zip(self.orders[places].tolist(), section["strips"][places].tolist(), strict=True)
            )
            cuts[section["coil"]].append(Cut(pattern, float(section["length"]), int(section["repeats"])))
        return [
            Coil(int(self._mothers[mother]), count, width, length, tuple(sorted(own)))
            for (mother, count, _, width, length, _), own in zip(state["coils"].tolist(), cuts, strict=False)
        ]
