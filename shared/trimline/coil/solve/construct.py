"""Builds plans section by section, without kernels: greedily, or from the sections of a linear program."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from trimline.coil.solve import tuning
from trimline.coil.solve.model.records import LEAST_END, MOST_COILS, NANOMETRES, Coil, Cut, Mother, Pattern
from trimline.coil.solve.model.rules import Model
from trimline.coil.solve.model.solution import Solution, Tally


def first_solution(model: Model) -> Solution:
    """A legal solution. A second, thrifty try is made if stock, hours or the loss cap spoil the first."""
    best = Solution(model, [])
    for thrifty in (False, True):
        found = within_cap(completed(Builder(model), thrifty=thrifty))
        best = found if found.legal and found.beats(best) else best
        if best.complete or len(model.orders) > tuning.MOST_ORDERS_RETRIED:
            break
    return best


def within_cap(solution: Solution) -> Solution:
    """The solution without its most wasteful coils, as far as the loss cap needs."""
    model = solution.model
    while not solution.within_cap:
        alone = [Solution(model, [coil]).excess for coil in solution.coils]
        ranked = sorted(zip(alone, solution.coils, strict=True), key=lambda one: -one[0] / one[1].area)
        old = [coil for _, coil in ranked[: 1 + len(ranked) // 20]]
        fewer = [replace(coil, count=coil.count - 1 - coil.count // 8) for coil in old if coil.count > 1]
        solution = solution.replacing(old, fewer) or Solution(model, [])
    return solution


class Builder:
    """A plan in the making. It keeps every rule, but for the loss cap and the least use of stock."""

    def __init__(self, model: Model) -> None:
        self.model, self.tally = model, Tally(model)
        self.closed: list[Coil] = []
        self.started: list[Coil] = []
        """Single coils that have room for another section."""

    def blank(self, position: int) -> Coil | None:
        """An uncut coil of this mother, if one is left. It is rolled in full while its line is underused."""
        model, mother = self.model, self.model.mothers[position]
        if self.tally.line_coils[mother.line] >= model.line_coils[mother.line]:
            return None
        if mother.rewinds and self.owed(mother) > mother.narrowest / NANOMETRES * mother.shortest:
            length = min(mother.longest, self.owed(mother) * NANOMETRES / mother.narrowest * (1 + 1e-9))
            return Coil(position, 1, mother.narrowest, length)
        return Coil(position, 1, mother.narrowest, mother.shortest)

    def owed(self, mother: Mother) -> float:
        """The area that the plan has yet to take from this mother's line."""
        return float(self.model.least_area[mother.line] * (1 - 1e-10) - self.tally.line_area[mother.line])

    def room(self, coil: Coil, width: int = 0) -> float:
        """The longest section that may be added to a coil, if it is rolled at least `width` wide."""
        model, mother, tally = self.model, self.model.mothers[coil.mother], self.tally
        area = model.most_area[mother.line] - tally.line_area[mother.line] + (coil.area if coil.cuts else 0)
        longest = min(area, mother.largest_area) * NANOMETRES / max(coil.width, width) * (1 - 1e-15)
        if longest < coil.length - 1e-9:
            return 0.0
        minutes = model.minutes[mother.slitter] - tally.minutes[mother.slitter] - mother.setup_minutes
        by_time = minutes / (mother.metre_minutes or 1e-30) - (0 if coil.cuts else mother.lost)
        return float(min(min(longest, mother.longest) - mother.lost - coil.run, by_time))

    def extended(self, coil: Coil, pattern: Pattern, length: float) -> Coil | None:
        """The coil with one more section, of the legal length nearest to `length`; None if there is none."""
        model, mother = self.model, self.model.mothers[coil.mother]
        width = max(coil.width, model.width_of(pattern) + mother.edges)
        room = min(self.room(coil, width), self._run_within(mother, pattern, "limit"))
        shortest, longest = model.window(mother, pattern)
        length = min(max(length, shortest, mother.least_section), room)
        repeats = min(max(1, math.ceil(length / longest - 1e-12)), MOST_COILS)
        if length < repeats * shortest:
            repeats -= repeats * shortest > room + 1e-7
            length = min(max(length, repeats * shortest), repeats * longest)
        cuts = (*coil.cuts, Cut(pattern, length, repeats))
        longer = Coil(coil.mother, 1, width, max(coil.length, mother.lost + coil.run + length), cuts)
        return longer if length > 1e-7 and model.can_cut(longer, finished=False) else None

    def _run_within(self, mother: Mother, pattern: Pattern, amount: str) -> float:
        """The length at which the first of the pattern's orders reaches this amount of its own."""
        orders, made, load = self.model.orders, self.tally.made, mother.kg_m2 / NANOMETRES
        return float(
            min(
                (getattr(orders[one], amount) - made[one]) / (load * strips * orders[one].width)
                for one, strips in pattern
            )
        )

    def commit(self, old: Coil, new: Coil, most: float = 1) -> int:
        """Puts `new` in the place of `old`; if that was blank, up to `most` times. Gives how many times."""
        model, tally, mother, count = self.model, self.tally, self.model.mothers[new.mother], 1
        full = len(new.cuts) >= mother.most_sections or model.end_of(new) < LEAST_END
        if old.cuts:
            self.started.remove(old)
            tally.add(old, -1)
        elif full and most >= 2:
            minutes = new.length * mother.metre_minutes + mother.setup_minutes
            limits = (
                model.line_coils[mother.line] - tally.line_coils[mother.line],
                (model.most_area[mother.line] - tally.line_area[mother.line]) / new.area,
                (model.minutes[mother.slitter] - tally.minutes[mother.slitter]) / (minutes or 1e-30),
                self._run_within(mother, new.cuts[0].pattern, "limit") / new.run,
            )
            new = replace(new, count=(count := max(1, int(min(most, *limits)))))
        tally.add(new)
        rollable = new.length < mother.longest - LEAST_END and len(new.cuts) < mother.most_sections
        (self.started if count == 1 and (rollable or not full) else self.closed).append(new)
        return count

    def place(self, position: int, pattern: Pattern, length: float) -> None:
        """Runs a pattern for `length` in all: on whole coils, then in the snuggest end or a new coil."""
        mother = self.model.mothers[position]
        run = mother.longest - mother.lost
        while length > 1e-5:
            hosts = sorted(
                (coil for coil in self.started if self.model.mothers[coil.mother].line == mother.line),
                key=self.room,
            )
            snug = [coil for coil in hosts if length < run and self.room(coil) >= length - 1e-6]
            blank, step = self.blank(position), length
            if blank and (even := length / math.ceil(length / run - 1e-9)) >= mother.shortest - mother.lost:
                snug, step = [], even
            tries = (
                (coil, self.extended(coil, pattern, step)) for coil in (*snug, blank, *hosts[::-1]) if coil
            )
            old, new = next((pair for pair in tries if pair[1]), (None, None))
            if not old or not new:
                return
            length -= new.cuts[-1].length * self.commit(old, new, length / new.cuts[-1].length + 1e-9)

    def close(self) -> bool:
        """Runs out the coils that may not be rewound, or takes them back. Says whether it took any."""
        model, dropped = self.model, False
        coils, self.closed, self.started = self.closed + self.started, [], []
        for coil in coils:
            if not model.mothers[coil.mother].rewinds and model.end_of(coil) >= LEAST_END:
                self.tally.add(coil, -1)
                if not (stretched := next(self._run_out(coil), None)):
                    dropped = True
                    continue
                self.tally.add(coil := stretched)
            self.closed.append(coil)
        return dropped

    def _run_out(self, coil: Coil) -> Iterator[Coil]:
        """The coil with each of its sections in turn stretched to its end, where that is legal."""
        model = self.model
        for position, (pattern, length, _) in enumerate(coil.cuts):
            length += model.end_of(coil)
            repeats = math.ceil(length / model.window(model.mothers[coil.mother], pattern)[1] - 1e-12)
            cuts = (*coil.cuts[:position], Cut(pattern, length, repeats), *coil.cuts[position + 1 :])
            longer = replace(coil, cuts=cuts)
            self.tally.add(longer)
            fits = (self.tally.minutes <= model.minutes).all()
            fits &= all(self.tally.made[order] <= model.orders[order].limit for order in coil.orders)
            self.tally.add(longer, -1)
            if fits and model.can_cut(longer):
                yield longer


def completed(builder: Builder, *, thrifty: bool = False) -> Solution:
    """Adds what is missing greedily. If `thrifty`, it saves steel for the urgent orders whatever the cost."""
    _Greedy(builder, thrifty).run()
    if builder.close():
        _Greedy(builder, thrifty).run()
        builder.close()
    return Solution(builder.model, map(builder.model.rounded, builder.closed))


class _Greedy:
    """The most urgent and widest order leads each section, and the orders that best fill it join."""

    def __init__(self, builder: Builder, thrifty: bool) -> None:
        self.builder, self.model, self.thrifty = builder, builder.model, thrifty
        model, orders = self.model, self.model.orders
        self.effort = min(max(tuning.GREEDY_EFFORT // max(len(orders), 1), 2), tuning.GREEDY_MOST_EFFORT)
        fitting = np.flatnonzero(model.largest_pieces).tolist()
        self.leads = sorted(
            (one for one in fitting if orders[one].firm),
            key=lambda one: (orders[one].tier, -orders[one].width),
        )
        self.waiting = sorted((orders[one].width, one) for one in fitting if self._open(one) > 0)
        self.mothers, self.turn = list(range(len(model.mothers))), 0
        self.debtors = [one for one in self.mothers if model.least_area[model.mothers[one].line]]

    def _open(self, position: int) -> float:
        """What is still worth making of an order."""
        order, made = self.model.orders[position], self.builder.tally.made.item(position)
        if order.firm and made >= order.enough:
            return 0.0
        return (order.least if self.thrifty and order.firm else order.most) - made

    def run(self) -> None:
        builder, model = self.builder, self.model
        for lead in self.leads:
            while self._open(lead) > 0:
                owed = [one for one in self.debtors if builder.owed(model.mothers[one]) > 0]
                hosts = [*builder.started[-self.effort :], *self._blanks(lead, self._rotated())]
                if not (self._add(lead, self._blanks(lead, owed)) or self._add(lead, hosts)):
                    break
        for position in self.debtors:
            while builder.owed(model.mothers[position]) > 0 and any(
                self._add(lead, self._blanks(lead, [position])) for lead in self.leads
            ):
                pass

    def _rotated(self) -> Iterator[int]:
        """All mothers, from another start each time."""
        self.turn += self.effort
        return (self.mothers[(self.turn + step) % len(self.mothers)] for step in range(len(self.mothers)))

    def _blanks(self, lead: int, mothers: Iterable[int]) -> list[Coil]:
        model = self.model
        blanks = (blank for one in mothers if (blank := self.builder.blank(one)))
        return list(
            islice((coil for coil in blanks if model.takes(model.mothers[coil.mother])[lead]), self.effort)
        )

    def _add(self, lead: int, hosts: Sequence[Coil]) -> bool:
        """Adds the section that costs least for each kilogram that it sells. Says whether there was one."""
        options = [option for place, host in enumerate(hosts) for option in self._options(lead, host, place)]
        for _, place, pattern, length in sorted(options):
            if new := self.builder.extended(hosts[place], pattern, length):
                mother = self.model.mothers[new.mother]
                load = new.cuts[-1].length * mother.kg_m2 / NANOMETRES
                times = min(
                    self._open(one) / (load * strips * self.model.orders[one].width)
                    for one, strips in pattern
                )
                self.builder.commit(hosts[place], new, times + 1e-9)
                for order, _ in pattern:
                    at = bisect_right(self.waiting, entry := (self.model.orders[order].width, order)) - 1
                    if self._open(order) <= 0 and self.waiting[at : at + 1] == [entry]:
                        del self.waiting[at]
                return True
        return False

    def _options(self, lead: int, host: Coil, place: int) -> Iterator[tuple[float, int, Pattern, float]]:
        model, mother, room = self.model, self.model.mothers[host.mother], self.builder.room(host)
        width, wanted = model.orders[lead].width, max(self._open(lead), 1e-3)
        usable = (host.width if host.cuts else mother.widest) - mother.edges
        if room < max(mother.least_section, LEAST_END) or width > usable or not model.takes(mother)[lead]:
            return
        paid, metres = model.end_of(host), wanted * NANOMETRES / (width * mother.kg_m2)
        full = min(usable // width, mother.most_strips)
        for strips in {full, full - 1, (full + 1) // 2, min(full, math.ceil(metres / room))} - {0}:
            length = min(max(metres / strips, mother.least_section, 0 if mother.rewinds else paid), room)
            pattern, sold = self._filled(mother, usable, length, lead, strips)
            sold += min(wanted, wanted * strips * length / metres)
            breadth = max(host.width, model.width_of(pattern) + mother.edges) / NANOMETRES
            ahead = (
                length * tuning.END_WORTH
                if host.cuts
                else length + (1 - tuning.END_WORTH) * max(paid - length, 0)
            )
            cost = breadth * mother.kg_m2 * ahead * (1 - 1e-6 * mother.leftover)
            if not self.thrifty:
                cost = (
                    1e-4 * cost * model.unit / model.coil_kg
                    + (mother.material * breadth + mother.machine) * ahead
                )
                cost += mother.knife + mother.repeat + mother.scatter * len(pattern)
            yield cost / sold, place, pattern, length

    def _filled(
        self, mother: Mother, usable: int, length: float, lead: int, strips: int
    ) -> tuple[Pattern, float]:
        """The lead's strips with partners, and the weight that the partners sell."""
        model, orders, taken = self.model, self.model.orders, self.model.takes(mother)
        (shortest, longest), load = model.windows(mother), length * mother.kg_m2 / NANOMETRES
        low, high = shortest.item(lead), longest.item(lead)
        counts, sold, gap = {lead: strips}, 0.0, usable - strips * orders[lead].width
        slack = mother.most_trim - mother.edges + mother.widest - mother.narrowest
        dear = 0.0 if self.thrifty else mother.scatter * model.coil_kg / model.unit * tuning.SCATTER_SHARE
        while knives := mother.most_strips - sum(counts.values()):
            best, at = (0.0, 0, 0, 0.0), bisect_right(self.waiting, (gap, len(orders)))
            for width, one in self.waiting[max(0, at - 2 * self.effort) : at]:
                order, wanted = orders[one], self._open(one)
                lower, upper = max(low, shortest.item(one)), min(high, longest.item(one))
                if one in counts or not taken[one] or math.ceil(length / upper - 1e-12) * lower > length:
                    continue
                allowed = (order.limit - self.builder.tally.made.item(one)) / (load * width)
                more = int(min(gap // width, knives, allowed, math.ceil(wanted / (load * width))))
                kg = min(more * load * width, wanted)
                kg *= 1e-3 if self.thrifty and (order.tier > orders[lead].tier or not order.firm) else 1
                gain = kg - dear if gap <= slack else kg + (gap - more * width <= slack) * 1e12
                best = max(best, (gain, one, more, kg)) if more > 0 else best
            gain, one, more, kg = best
            if gain <= 0:
                break
            counts[one], sold, gap = more, sold + kg, gap - more * orders[one].width
            low, high = max(low, shortest.item(one)), min(high, longest.item(one))
        return tuple(sorted(counts.items())), sold
