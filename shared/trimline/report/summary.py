"""A plan as text for a terminal."""

from collections.abc import Sequence

from trimline.report.view import PlanView

_MOST_ROWS = 30


def headline(view: PlanView) -> str:
    """`profit 11,629.9, bound 11,700, gap 0.6%, trim 5.66%`."""
    return ", ".join(_in_words(name.lower(), value) for name, value in view.headline)


def summary(view: PlanView) -> str:
    """The figures, notes, parts, layouts and orders, with long lists cut short."""
    lines = [f"{view.title}: {view.plan.status} plan, verified", ""]
    lines += columns([*view.headline, *view.figures])
    if view.notes:
        lines += ["", *(f"Note: {note}" for note in view.notes)]
    if view.parts:
        lines += ["", *_first(columns(view.parts))]
    if view.jobs:
        lines += ["", "In running order", *_first([f"  {title}" for title in view.job_titles])]
    if view.orders:
        rows = [(line.order.id, line.ordered, line.planned, line.share) for line in view.orders]
        lines += ["", *_first(columns([("Order", "Ordered", "Planned", "Share"), *rows]))]
    if view.unplanned:
        lines += ["", "Unplanned"]
        lines += _first(
            [f"  {line.order.id}: {line.missing} missing. {line.reason}" for line in view.unplanned]
        )
    return "\n".join(lines)


def columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows as aligned lines: the first column to the left, the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]


def _first(lines: list[str]) -> list[str]:
    hidden = len(lines) - _MOST_ROWS
    return (
        lines if hidden <= 1 else [*lines[:_MOST_ROWS], f"  ... and {hidden:,} more: see --out or --report"]
    )


def _in_words(caption: str, value: str) -> str:
    """`gap 0.6% of sales` for the caption `gap, of sales`."""
    name, _, measure = caption.partition(",")
    return f"{name} {value}" + (measure if value[:1].isdigit() else "")
