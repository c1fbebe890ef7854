"""What the first step of a solve hands on to the others."""

from collections.abc import Iterable

from pydantic import Field

from trimline.core.fields import Document
from trimline.plates.pattern import Pattern
from trimline.plates.solve.bounds.relaxation import Certificate

_MOST_PIECES = 25_000
"""In all the patterns together, which keeps the document within a message."""


class PlatesPatterns(Document):
    """`exact` says that the best plan so far came from the exact method."""

    exact: bool = False
    patterns: list[Pattern] = Field(default_factory=list)
    certificate: Certificate | None = None


def first_few(patterns: Iterable[Pattern]) -> list[Pattern]:
    kept, pieces = [], 0
    for pattern in patterns:
        pieces += 2 + len(pattern.shelves) + sum(1 for _ in pattern.orders())
        if pieces > _MOST_PIECES:
            break
        kept.append(pattern)
    return kept
