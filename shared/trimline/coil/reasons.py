"""Why an order is left short, in a planner's words: the rule, and the line that has it."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from trimline.coil.plan import CoilLayout
from trimline.coil.problem import WEIGHT_SLACK_KG, CoilOrder, CoilProblem, CoilStock, Mother, Slitter
from trimline.core.eligibility import Eligibility
from trimline.core.plan import Unplanned
from trimline.core.units import listed, number

_SLACK_M = 1e-6
_MOST_WIDTH_STEPS = 200_000
"""Sums of widths are listed only where the mother coil is at most so many times their common measure."""
_MOST_TRIALS = 200_000
"""Pairs of a short order and a stock line that are looked into. Beyond them, only the first fit is sought."""


@dataclass(frozen=True)
class _Obstacle:
    """What bars an order from a coil on a line. The deepest, and then the nearest miss, says most."""

    depth: int
    nearness: float
    text: str


@dataclass(frozen=True)
class _Way:
    """A stock line on a slitting line, with the widest that it can be there."""

    stock: CoilStock
    coil: Mother
    rules: Slitter
    width_mm: float


def unplanned_orders(
    problem: CoilProblem, layouts: Sequence[CoilLayout], proven_short: bool | Collection[str] = False
) -> list[Unplanned]:
    """The firm orders that `layouts` leave short, each with its reason.

    `proven_short` says that a bound shows that not all orders can be met, or names the orders for which one
    does. Without it, the stock is blamed only if its weight alone is too little.
    """
    inquiry = _Inquiry(problem, layouts)
    return [
        Unplanned(
            order=order.id,
            reason=inquiry.reason(
                position, proven_short if isinstance(proven_short, bool) else order.id in proven_short
            ),
        )
        for position, order in inquiry.short.items()
    ]


class _Inquiry:
    def __init__(self, problem: CoilProblem, layouts: Sequence[CoilLayout]) -> None:
        self._problem, self._layouts = problem, layouts
        self._stock = {line.id: line for line in problem.stock}
        widths = {order.id: order.width_mm for order in problem.orders}
        self._made: dict[str, float] = defaultdict(float)
        self._used: Counter[str] = Counter()
        for layout in layouts:
            kg_m2 = problem.mother(self._stock[layout.stock]).kg_m2
            self._used[layout.stock] += layout.count
            for section in layout.sections:
                for name in section.strips:
                    self._made[name] += layout.count * widths[name] / 1000 * section.length_m * kg_m2
        self.short = {
            position: order
            for position, order in enumerate(problem.orders)
            if not order.optional and not order.is_met_by(round(self._made[order.id], 6))
        }
        self._thorough = len(self.short) * len(problem.stock) <= _MOST_TRIALS
        self._findings: dict[int, list[_Way] | str] = {}
        self._needs: dict[frozenset[int], float] = {}
        self._sums: dict[tuple[int, Slitter, float], tuple[int, int]] = {}

    @cached_property
    def _rules(self) -> Eligibility:
        return Eligibility(self._problem)

    @cached_property
    def _ways(self) -> list[list[_Way | _Obstacle]]:
        return [list(_ways_of(self._problem, line)) for line in self._problem.stock]

    def reason(self, position: int, proven: bool) -> str:
        """The reason for the order at this position."""
        order, settings = self._problem.orders[position], self._problem.settings
        if isinstance(ways := self._finding(position), str):
            return ways
        made = f"{number(self._made[order.id], 0)} kg of {number(order.weight_kg, 0)} kg are planned"
        lines = list({way.stock.id: way.stock for way in ways}.values())
        spare = [way for way in ways if way.stock.count is None or self._used[way.stock.id] < way.stock.count]
        rivals = ", and more urgent orders go first" if order.urgency > self._most_urgent else ""
        if self._thorough and self._is_too_light(position, ways):
            return f"the stock is short: {self._how_it_is_used(lines, bool(spare))}{rivals}; {made}"
        if spare and (full := self._full_lines(spare)):
            return f"{full}{rivals}; {made}"
        rules = listed(list(dict.fromkeys(rule for way in ways for rule in self._strict_rules(way))), shown=6)
        if settings.max_loss_ratio is not None and spare:
            return (
                f"no way was found to cut more of it within the loss cap of "
                f"{number(100 * settings.max_loss_ratio, 4)}% (max_loss_ratio); {made}"
            )
        if proven and rules:
            return f"the stock cannot meet every order under these rules: {rules}{rivals}; {made}"
        if proven:
            return f"the stock is short: {self._how_it_is_used(lines, bool(spare))}{rivals}; {made}"
        under = f", under these rules: {rules}" if rules else ""
        return f"no plan that meets it was found in the time{under}; {made}"

    @cached_property
    def _most_urgent(self) -> tuple[int, date]:
        return min(order.urgency for order in self._problem.orders if not order.optional)

    def _finding(self, position: int) -> list[_Way] | str:
        """The ways to cut an order, or why there is none."""
        if position not in self._findings:
            order = self._problem.orders[position]
            ways: list[_Way] = []
            obstacles: dict[int, _Obstacle] = {}
            for line, options in enumerate(self._ways):
                if ways and not self._thorough:
                    break
                for at, way in enumerate(options if self._rules.allows(position, line) else ()):
                    found = self._obstacle(order, line, way) if isinstance(way, _Way) else way
                    if found:
                        known = obstacles.get(at, found)
                        obstacles[at] = max(known, found, key=lambda one: (one.depth, one.nearness))
                    elif isinstance(way, _Way):
                        ways.append(way)
            texts = dict.fromkeys(one.text for one in sorted(obstacles.values(), key=lambda one: -one.depth))
            self._findings[position] = ways or listed(list(texts), "; ") or self._rules.refusal(position)
        return self._findings[position]

    def _obstacle(self, order: CoilOrder, line: int, way: _Way) -> _Obstacle | None:
        stock, rules, width = way.stock, way.rules, way.width_mm
        on = f' on line "{rules.id}"' if rules.id else ""
        if order.mother_widths_mm is not None:
            least = max(stock.narrowest_mm, rules.min_width_mm)
            if not (
                width := max((one for one in order.mother_widths_mm if least <= one <= width), default=0)
            ):
                widths = " or ".join(f"{number(one, 6)} mm" for one in order.mother_widths_mm)
                return _Obstacle(0, 0, f"it must be cut from a coil {widths} wide, and the stock has none")
        strip, usable = f"{number(order.width_mm, 6)} mm wide", round(width - 2 * rules.edge_trim_mm, 6)
        if usable < order.width_mm:
            scope = "stock" if order.mother_widths_mm is None else "stock that it may be cut from"
            if any(isinstance(one, _Obstacle) for options in self._ways for one in options):
                scope = "stock that can be slit"
            text = f"{strip}; the widest {scope}{on} leaves {number(max(0.0, usable), 6)} mm after edge trim"
            return _Obstacle(1, usable, text)
        if order.width_mm < rules.min_strip_mm:
            least_strip = number(rules.min_strip_mm, 6)
            return _Obstacle(3, 0, f"{strip}; the narrowest strip{on} is {least_strip} mm (min_strip_mm)")
        if obstacle := _length_obstacle(order, way, on):
            return obstacle
        if self._thorough and not self._can_fill(order, line, way, width):
            strips = f" in at most {rules.max_strips} strips (max_strips)" if rules.max_strips else ""
            return _Obstacle(
                7,
                0,
                f"no knife setting with it{strips} leaves as little as {number(rules.max_trim_mm, 6)} mm of "
                f"trim{on} (max_trim_mm); optional orders could fill the width",
            )
        if stock.count == 0 or (stock.max_area_m2 is not None and stock.max_area_m2 < _smallest_m2(way)):
            text = f'the stock that it fits ("{stock.id}") has a count of 0, or a max_area_m2 below one coil'
            return _Obstacle(8, 0, text)
        if self._problem.settings.line_hours.get(rules.id or "") == 0:
            return _Obstacle(9, 0, f'line "{rules.id}", which could cut it, has no hours')
        return None

    def _can_fill(self, order: CoilOrder, line: int, way: _Way, width_mm: float) -> bool:
        """False only if no strips at all could lie beside the order's within the limit on trim."""
        rules = way.rules
        if rules.max_trim_mm == math.inf or way.stock.narrowest_mm < way.stock.width_mm:
            return True
        key = self._rules.stock_classes[line], rules, width_mm
        if key not in self._sums:
            others = (one for at, one in enumerate(self._problem.orders) if self._rules.allows(at, line))
            widths = {round(one.width_mm * 1e6) for one in others if one.width_mm >= rules.min_strip_mm}
            self._sums[key] = _sums_of(widths, round(width_mm * 1e6), (rules.max_strips or 10**9) - 1)
        step, sums = self._sums[key]
        if not step:
            return True
        most = round((width_mm - 2 * rules.edge_trim_mm - order.width_mm) * 1e6) // step
        least = max(0, -(-round((width_mm - rules.max_trim_mm - order.width_mm) * 1e6) // step))
        return bool((sums & ((2 << most) - 1)) >> least)

    def _is_too_light(self, position: int, ways: list[_Way]) -> bool:
        """Whether the stock weighs too little for this order, or for all that can have no other."""
        order, alone = self._problem.orders[position], defaultdict[str, float](float)
        for way in ways:
            strips = (way.width_mm - 2 * way.rules.edge_trim_mm + 1e-6) // order.width_mm
            share = min(strips, way.rules.max_strips or strips) * order.width_mm / way.stock.narrowest_mm
            alone[way.stock.id] = max(alone[way.stock.id], min(1.0, share) * _held_kg(way.stock, way.coil))
        if not order.is_met_by(sum(alone.values())):
            return True
        usable = self._rules.usable[self._rules.order_classes[position]]
        if usable not in self._needs:
            inside = [classes <= usable for classes in self._rules.usable]
            self._needs[usable] = sum(
                one.least_kg - WEIGHT_SLACK_KG
                for at, one in enumerate(self._problem.orders)
                if not one.optional and inside[self._rules.order_classes[at]]
                if at not in self.short or not isinstance(self._finding(at), str)
            ) - sum(
                _held_kg(line, self._problem.mother(line))
                for line, group in zip(self._problem.stock, self._rules.stock_classes, strict=True)
                if group in usable
            )
        return self._needs[usable] > 0

    def _how_it_is_used(self, lines: Sequence[CoilStock], spare: bool) -> str:
        coils = sum(self._used[line.id] for line in lines)
        limited = any(line.max_area_m2 is not None for line in lines)
        if not coils or (spare and not limited):
            return "the coils that it fits cannot hold all that is ordered"
        held = "the 1 coil that it fits is" if coils == 1 else f"all {coils:,} coils that it fits are"
        return f"{held} used" + (" as far as max_area_m2 allows" if limited else "")

    @cached_property
    def _minutes_left(self) -> dict[str | None, float]:
        left: dict[str | None, float] = {
            name: 60 * hours for name, hours in self._problem.settings.line_hours.items()
        }
        for layout in self._layouts:
            if layout.line in left and (
                rules := self._problem.slitter(self._stock[layout.stock], layout.line)
            ):
                slit_m = sum(section.length_m for section in layout.sections)
                left[layout.line] -= layout.count * rules.minutes(slit_m, len(layout.sections))
        return left

    def _full_lines(self, spare: Sequence[_Way]) -> str | None:
        """Says so if no line has the time for another whole coil that the order fits."""
        if any(
            way.rules.minutes(way.coil.length_m - way.rules.lost_m, 1)
            <= self._minutes_left.get(way.rules.id, math.inf)
            for way in spare
        ):
            return None
        hours = self._problem.settings.line_hours
        names = dict.fromkeys(way.rules.id or "" for way in spare)
        return listed(
            [f'line "{name}" has no time left in its {number(hours[name])} hours' for name in names], "; "
        )

    def _strict_rules(self, way: _Way) -> Iterator[str]:
        rules, on = way.rules, f' on line "{way.rules.id}"' if way.rules.id else ""
        if rules.max_sections is not None:
            yield f"max_sections {rules.max_sections}{on}"
        if not rules.rewind:
            yield f"no rewinding{on}"
        if rules.max_trim_mm < math.inf:
            yield f"max_trim_mm {number(rules.max_trim_mm, 6)} mm{on}"
        if rules.min_section_m:
            yield f"min_section_m {number(rules.min_section_m, 6)} m{on}"
        if hours := self._problem.settings.line_hours.get(rules.id or ""):
            yield f"{number(hours)} hours{on}"
        yield from self._least_uses

    @cached_property
    def _least_uses(self) -> list[str]:
        return [f'min_area_m2 of stock "{line.id}"' for line in self._problem.stock if line.min_area_m2][:3]


def _ways_of(problem: CoilProblem, stock: CoilStock) -> Iterator[_Way | _Obstacle]:
    """For each line, the way to slit this stock on it, or what bars that whatever the order."""
    coil, name = problem.mother(stock), f'stock "{stock.id}"'
    for line in dict.fromkeys(line.id for line in problem.settings.lines or ()) or [None]:
        if (rules := problem.slitter(stock, line)) is None:
            yield _Obstacle(
                -1, 0, f'line "{line}" does not take a thickness of {number(coil.thickness_mm, 6)} mm'
            )
            continue
        narrowest, widest = (
            max(stock.narrowest_mm, rules.min_width_mm),
            min(stock.width_mm, rules.max_width_mm),
        )
        lightest = narrowest / 1000 * coil.shortest_m * coil.kg_m2
        if stock.width_mm < rules.min_width_mm:
            text = f'{name} is {number(stock.width_mm, 6)} mm wide, and line "{line}" takes at least '
            yield _Obstacle(0, 0, f"{text}{number(rules.min_width_mm, 6)} mm (min_width_mm)")
        elif narrowest > widest:
            text = f'{name} is {number(stock.narrowest_mm, 6)} mm wide, and line "{line}" takes at most '
            yield _Obstacle(2, -narrowest, f"{text}{number(rules.max_width_mm, 6)} mm (max_width_mm)")
        elif lightest > rules.max_coil_kg + WEIGHT_SLACK_KG:
            text = f'{name} weighs {number(lightest, 0)} kg, and line "{line}" takes at most '
            yield _Obstacle(2, -lightest, f"{text}{number(rules.max_coil_kg, 0)} kg (max_coil_kg)")
        else:
            yield _Way(stock, coil, rules, widest)


def _length_obstacle(order: CoilOrder, way: _Way, on: str) -> _Obstacle | None:
    rules, (shortest, longest) = way.rules, order.product_lengths_m(way.coil)
    available, kg_m = way.coil.length_m - rules.lost_m, order.width_mm / 1000 * way.coil.kg_m2
    limits = ", ".join(name for name in _PRODUCT_LIMITS if getattr(order, name))
    if shortest > longest + _SLACK_M:
        return _Obstacle(
            4,
            0,
            f"its limits on one coil ({limits}) contradict each other at this gauge: it would have to be at "
            f"least {number(shortest)} m and at most {number(longest)} m long",
        )
    run = max(shortest, rules.min_section_m)
    if available <= 0 or run > available + _SLACK_M:
        wanted = f"its coils must be at least {number(run, 6 if run == order.min_length_m else 3)} m long"
        if rules.min_section_m > shortest:
            wanted = f"a knife setting must run for {number(run, 6)} m{on} (min_section_m)"
        elif run > order.min_length_m:
            wanted += f" ({limits})"
        lost = f" without head and tail{on} (head_loss_m, tail_loss_m)" if rules.lost_m else ""
        had = f"the longest stock that is wide enough is {number(max(0.0, available))} m{lost}"
        return _Obstacle(5, available, f"{wanted}; {had}" if run else had)
    because = f"min_section_m{on}" if rules.min_section_m > shortest else limits
    if rules.max_sections == 1 and not rules.rewind:
        run, because = max(run, way.coil.shortest_m - rules.lost_m), f"max_sections 1 and no rewinding{on}"
    if max(1, math.ceil((run - _SLACK_M) / longest)) * shortest > available + _SLACK_M:
        return _Obstacle(
            6,
            0,
            f"no coil divides into equal lengths of {number(shortest)} m to {number(longest)} m ({limits}), "
            f"as it must with {because}",
        )
    if run * kg_m > order.cap_kg + WEIGHT_SLACK_KG:
        return _Obstacle(
            6,
            1 / run,
            f"one strip of it weighs at least {number(run * kg_m, 0)} kg with {because}, and at most "
            f"{number(order.cap_kg, 0)} kg may be made (max_weight_kg)",
        )
    return None


_PRODUCT_LIMITS = (
    "min_length_m",
    "max_length_m",
    "min_coil_kg",
    "max_coil_kg",
    "min_kg_per_mm",
    "max_kg_per_mm",
    "max_outer_diameter_mm",
)


def _sums_of(widths: Collection[int], room: int, strips: int) -> tuple[int, int]:
    """The widths' common measure, and a bit for each multiple of it that so many strips can add up to.

    The measure is 0 if it is too fine for that.
    """
    step = math.gcd(*widths)
    if not step or room // step > _MOST_WIDTH_STEPS:
        return 0, 0
    sums, mask = 1, (2 << room // step) - 1
    for _ in range(strips):
        grown = sums
        for width in widths:
            grown |= sums << min(width, room + step) // step & mask
        if grown == sums:
            break
        sums = grown
    return step, sums


def _smallest_m2(way: _Way) -> float:
    return max(1e-9, way.stock.narrowest_mm / 1000 * way.coil.shortest_m)


def _held_kg(stock: CoilStock, coil: Mother) -> float:
    area = math.inf if stock.count is None else stock.count * coil.area_m2
    return min(area, math.inf if stock.max_area_m2 is None else stock.max_area_m2) * coil.kg_m2
