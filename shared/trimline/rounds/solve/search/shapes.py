"""The ways to spend the widths on standard coils, before any width is chosen.

Strips of one width share their work, so they are one *side* of a coil. A coil's form has the strips in each
of its sides: (1,) is whole, (2,) halved, (1, 1) twins, and (2, 1) two like strips and a third.
"""

from collections.abc import Iterator
from itertools import islice

from trimline.rounds.solve import tuning

Form = tuple[int, ...]
Shape = tuple[Form, ...]


def shapes_of(widths: int, strips: int, orders: int, *, halves: bool) -> tuple[list[Shape], bool]:
    """The shapes that no other contains, and whether those are all. `halves` allows the form (2,).

    A slit pays only if all its sides are used, so coils of several sides have no more than there are orders.
    """
    forms = [
        it
        for total in range(1, min(strips, widths) + 1)
        for it in _forms(total, total)
        if halves or it != (2,)
    ]
    forms.sort(key=lambda form: (-len(form), sum(form)))

    def is_full(shape: Shape, widths: int, sides: int) -> bool:
        adds = any(
            sum(it) <= widths and (len(it) <= sides if len(it) > 1 else it not in shape) for it in forms
        )
        return not adds and not (widths and any(sum(it) < strips and sides > (len(it) == 1) for it in shape))

    def extend(shape: Shape, first: int, widths: int, sides: int) -> Iterator[Shape | None]:
        for at, form in list(enumerate(forms))[first:]:
            if sum(form) <= widths and (used := len(form) * (len(form) > 1)) <= sides:
                yield from extend((*shape, form), at + (not used), widths - sum(form), sides - used)
        yield shape if is_full(shape, widths, sides) else None

    tried = list(islice(extend((), 0, widths, min(orders, tuning.MOST_STRIPS_IN_USE)), tuning.SHAPES_TRIED))
    shapes = [shape for shape in tried if shape]
    complete = len(tried) < tuning.SHAPES_TRIED and min(widths, orders) <= tuning.MOST_STRIPS_IN_USE
    return shapes[: tuning.MOST_SHAPES], complete and len(shapes) <= tuning.MOST_SHAPES


def _forms(strips: int, most: int) -> Iterator[Form]:
    for first in range(min(strips, most), 0, -1):
        yield from ((first, *rest) for rest in (_forms(strips - first, first) if first < strips else [()]))
