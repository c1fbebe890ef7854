"""The fills of drawings. Orders differ by hatching as well as colour, so they survive a monochrome print."""

from dataclasses import dataclass

INK = "#1c2530"

_COLOURS = ("#a9cdf0", "#fbcf8f", "#d3bdf0", "#f6b3b8", "#9fdde0", "#f1e58c", "#d9bfa6", "#f3bfe3", "#b9c1f5")
# Nine colours and seven hatchings share no factor, so the first 63 orders all look different.
_HATCHINGS = (
    "",
    "M0 3H12M0 9H12",
    "M3 0V12M9 0V12",
    "M-1 -1L13 13M-1 11L1 13M11 -1L13 1",
    "M2 3h2M8 9h2",
    "M0 6H12M6 0V12",
    "M0 8L3 4L6 8L9 4L12 8",
)


@dataclass(frozen=True)
class Fill:
    """A colour under a hatching, which is a path on a 12-pixel tile."""

    id: str
    colour: str
    hatching: str

    def definition(self) -> str:
        """The SVG pattern that a shape refers to by `id`."""
        return (
            f'<pattern id="{self.id}" width="12" height="12" patternUnits="userSpaceOnUse">'
            f'<rect width="12" height="12" fill="{self.colour}"/>'
            f'<path d="{self.hatching}" fill="none" stroke="{INK}" stroke-opacity=".22"/></pattern>'
        )


TRIM = Fill("fill-trim", "#8d96a1", "M-1 13L13 -1M-1 7L7 -1M5 13L13 5M-1 1L1 -1M11 13L13 11")
LEFTOVER = Fill("fill-leftover", "#cdeccb", "M0 0L12 12M12 0L0 12")


def order_fill(position: int) -> Fill:
    """The fill of the order at this position in the problem."""
    position %= len(_COLOURS) * len(_HATCHINGS)
    return Fill(
        f"fill-{position}", _COLOURS[position % len(_COLOURS)], _HATCHINGS[position % len(_HATCHINGS)]
    )


def swatch(fill: Fill) -> str:
    """A small sample of `fill`, for a legend."""
    return (
        f'<svg class="swatch" width="26" height="16" aria-hidden="true"><defs>{fill.definition()}</defs>'
        f'<rect x=".5" y=".5" width="25" height="15" fill="url(#{fill.id})" stroke="{INK}"/></svg>'
    )
