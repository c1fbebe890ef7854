"""The check that the coil documents share."""

from trimline.core.fields import (
    Document,
)
from trimline.core.units import number


def check_ranges(document: Document, *pairs: tuple[str, str]) -> None:
    """Each pair names a lower and an upper limit, which must be in that order where both are given."""
    for lower, upper in pairs:
        least, most = getattr(document, lower), getattr(document, upper)
        if least is not None and most is not None and least > most:
            raise ValueError(f"{lower} ({number(least, 6)}) is more than {upper} ({number(most, 6)})")
