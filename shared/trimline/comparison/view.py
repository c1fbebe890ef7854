"""A comparison in a reader's words and units, as text and as a page."""

from dataclasses import dataclass
from importlib import resources

from trimline.comparison.plot import plot
from trimline.comparison.solving import Comparison, trim_of
from trimline.core.units import Units
from trimline.report.pages import environment
from trimline.report.summary import columns
from trimline.rounds.plan import Purchase, RoundsPlan

HEADINGS = ("Widths", "Free: area", "Free: trim", "Twins: area", "Twins: trim", "Price cut")
_MOST_UNPLANNED = 30


@dataclass(frozen=True)
class ComparisonView:
    """What the text and the page both show."""

    comparison: Comparison
    units: Units

    @property
    def title(self) -> str:
        """The problem's name, or the kind's."""
        return self.comparison.name or "Round blanks"

    @property
    def table(self) -> list[tuple[str, ...]]:
        """The cells under `HEADINGS`."""
        return [
            (
                str(row.max_widths),
                *self._figures(row.free),
                *self._figures(row.twins),
                _percent(row.price_cut),
            )
            for row in self.comparison.rows
        ]

    @property
    def coils(self) -> list[tuple[str, str, str]]:
        """For each number of widths, the free widths and the standard coils to buy."""
        return [
            (str(row.max_widths), self._coils(row.free), self._coils(row.twins))
            for row in self.comparison.rows
        ]

    @property
    def decision(self) -> str:
        """The buyer's answer, in a sentence."""
        last = self.comparison.rows[-1]
        widths = f"With up to {last.max_widths} widths" if last.max_widths > 1 else "With one width"
        if last.price_cut < 5e-5:
            return f"{widths}, standard coils pay without any price cut."
        return f"{widths}, standard coils pay if their price is cut by more than {_percent(last.price_cut)}."

    @property
    def caveats(self) -> list[str]:
        """A line for each plan that is not proven best."""
        return [
            f"{supply}, {row.max_widths} widths: not proven in the time limit"
            + ("" if plan.gap is None else f"; at most {_percent(plan.gap)} more coil than the least")
            for row in self.comparison.rows
            for supply, plan in (("Free", row.free), ("Twins", row.twins))
            if plan.gap is None or plan.gap > 1e-4
        ]

    def text(self) -> str:
        """For a terminal."""
        lines = [f"{self.title}: free widths against standard coils, whole or slit into twins", ""]
        lines += [*columns([HEADINGS, *self.table]), "", self.decision, *self.caveats]
        for heading, column in (("Free widths to buy", 1), ("Standard coils to buy", 2)):
            lines += ["", heading, *(f"  {row[0]}: {row[column]}" for row in self.coils)]
        if unplanned := self.comparison.unplanned:
            lines += ["", f"Unplanned, and left out of the figures: {len(unplanned):,}"]
            lines += [f"  {line.order}: {line.reason}" for line in unplanned[:_MOST_UNPLANNED]]
        return "\n".join(lines)

    def svg(self) -> str:
        """The plot alone."""
        return plot(self.comparison)

    def page(self) -> str:
        """The table and the plot, as HTML."""
        template = (resources.files(__package__) / "page.html").read_text(encoding="utf-8")
        return environment().from_string(template).render(view=self, headings=HEADINGS)

    def _figures(self, plan: RoundsPlan) -> tuple[str, str]:
        area = self.units.convert(plan.objective or 0, "m2")
        return f"{area:,.1f} {self.units.symbol('m2')}", _percent(trim_of(plan))

    def _coils(self, plan: RoundsPlan) -> str:
        by_thickness: dict[float | None, list[str]] = {}
        for coil in plan.purchases or ():
            by_thickness.setdefault(coil.thickness_mm, []).append(self._coil(coil))
        return "; ".join(
            f"{', '.join(coils)} {self.units.symbol('mm')}"
            + (f" ({self.units.size(thickness)} thick)" if thickness else "")
            for thickness, coils in by_thickness.items()
        )

    def _coil(self, coil: Purchase) -> str:
        widths = (self.units.bare(width, "mm").replace(",", "") for width in coil.widths_mm)
        return " + ".join(widths)


def _percent(ratio: float) -> str:
    return f"{round(ratio, 4) + 0:.2%}"
