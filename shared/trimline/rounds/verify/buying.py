"""Works out the coil that a plan must buy, and checks it against what the mill offers."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from trimline.core.fields import exact
from trimline.core.problem import folded
from trimline.core.units import number
from trimline.rounds.plan import Purchase, RoundsLayout
from trimline.rounds.problem import RoundsProblem
from trimline.rounds.verify.circles import LENGTH_TOLERANCE_M
from trimline.rounds.verify.runs import Run, Steel

_STATED_LENGTH_TOLERANCE_M = 0.01


class Buying:
    """`coils` has the runs on each coil to buy, which is known by its steel and the widths that it gives."""

    def __init__(self, problem: RoundsProblem, runs: Sequence[Run]) -> None:
        self._settings, self._slit = problem.settings, problem.settings.supply == "twins"
        self.coils: dict[tuple[Steel, tuple[float, ...]], list[Run]] = defaultdict(list)
        self.faults: list[str] = []
        for position, run in enumerate(runs):
            if fault := self._fault(run):
                self.faults.append(f"layouts[{position}]: {fault}")
            else:
                self.coils[run.ordered_steel, self._strips(run.layout)].append(run)

    def widths_held(self) -> Counter[Steel]:
        """Every strip of a slit coil is held, used or not."""
        return Counter(steel for steel, strips in self.coils for _ in strips)

    def purchases(self) -> list[Purchase]:
        """By thickness, and then from the narrowest."""
        return [self._purchase(strips, runs) for (_, strips), runs in sorted(self.coils.items())]

    def bought_for_optional_orders(self) -> Iterator[str]:
        """They may only use up the strips that the other orders leave unused."""
        for (steel, strips), runs in self.coils.items():
            needed = _length(strips, [run for run in runs if not run.order.optional])
            if _length(strips, runs) > needed + LENGTH_TOLERANCE_M:
                yield f"{steel.coil(sum(strips))}: no coil is bought for optional orders alone"

    def _strips(self, layout: RoundsLayout) -> tuple[float, ...]:
        twin = float(exact(self._settings.standard_width_mm) - exact(layout.width_mm)) if self._slit else 0
        return tuple(sorted(layout.strips_mm or filter(None, (layout.width_mm, twin))))

    def _fault(self, run: Run) -> str | None:
        layout, standard, most = run.layout, self._settings.standard_width_mm, self._settings.max_strips
        name, strips = run.ordered_steel.coil(layout.width_mm), self._strips(layout)
        if layout.coils or run.order.only_stock:
            return "the coil is bought, so no stock can be named for it"
        if layout.width_mm > standard:
            return f"{name}: is wider than the standard coil of {number(standard, 6)} mm"
        if layout.strips_mm and not self._slit:
            return 'strips_mm: standard coils are slit only if the supply is "twins"'
        if layout.strips_mm and (layout.width_mm not in strips or sum(map(exact, strips)) > exact(standard)):
            return f"strips_mm: they must include the layout's width, and fit {number(standard, 6)} mm"
        if len(strips) > most:
            return f"strips_mm: {len(strips)} strips, but max_strips is {most}"
        # A twin is what is left of the standard coil, which may be in inches.
        if not all(
            it.is_integer() or (self._slit and (exact(standard) - exact(it)).denominator == 1)
            for it in strips
        ):
            return f"{name}: is not a whole number of millimetres wide"
        return None

    def _purchase(self, strips: tuple[float, ...], runs: Sequence[Run]) -> Purchase:
        order, settings, length = runs[0].order, self._settings, _length(strips, runs)
        width = settings.standard_width_mm if self._slit else strips[0]
        thickness = order.thickness_mm or settings.thickness_mm
        return Purchase(
            width_mm=width,
            length_m=round(length, 7),
            thickness_mm=order.thickness_mm,
            twins_mm=list(strips) if len(strips) == 2 else None,
            strips_mm=list(strips) if len(strips) > 2 else None,
            grade=order.grade,
            traits=order.traits,
            weight_kg=thickness
            and min(1e12, round(width * length * thickness * settings.density_kg_m3 / 1e6, 3)),
        )


def _length(strips: tuple[float, ...], runs: Sequence[Run]) -> float:
    """The most used strip sets the length. Work runs on from one strip to another of the same width."""
    return max(
        math.fsum(run.layout.length_m for run in runs if run.layout.width_mm == width) / copies
        for width, copies in Counter(strips).items()
    )


def false_purchases(stated: Sequence[Purchase] | None, needed: Sequence[Purchase]) -> Iterator[str]:
    """A plan need not list its purchases, but a list must be true."""
    if stated is None:
        return
    advice = 'correct "purchases", or leave it out'
    unmatched = {_identity(coil): coil for coil in needed}
    for position, coil in enumerate(stated):
        true = unmatched.pop(_identity(coil), None)
        length = true.length_m if true else 0.0
        if not math.isclose(coil.length_m, length, abs_tol=_STATED_LENGTH_TOLERANCE_M):
            need = f"{number(coil.length_m)} m, but the layouts need {number(length)} m"
            yield f"purchases[{position}]: {need}; {advice}"
    for coil in unmatched.values():
        name = Steel(coil.thickness_mm or 0.0, "").coil(coil.width_mm)
        yield f"purchases: {number(coil.length_m)} m of {name} is missing; {advice}"


def _identity(coil: Purchase) -> tuple[object, ...]:
    traits = frozenset((folded(name), folded(value)) for name, value in (coil.traits or {}).items())
    return coil.thickness_mm, folded(coil.grade or ""), traits, coil.width_mm, *coil.widths_mm
