"""The patterns that a solve has met."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Generic, TypeVar

PatternT = TypeVar("PatternT", bound=Hashable)


class Pool(Generic[PatternT]):
    """Distinct patterns, numbered in the order in which they came, as the columns of a program are."""

    def __init__(self, patterns: Iterable[PatternT] = ()) -> None:
        self.patterns: list[PatternT] = []
        self.positions: dict[PatternT, int] = {}
        self.add(patterns)

    def add(self, patterns: Iterable[PatternT]) -> list[PatternT]:
        """Adds those that are new, and gives them."""
        known = len(self.patterns)
        for pattern in patterns:
            if self.positions.setdefault(pattern, len(self.patterns)) == len(self.patterns):
                self.patterns.append(pattern)
        return self.patterns[known:]

    def __contains__(self, pattern: object) -> bool:
        return pattern in self.positions

    def __iter__(self) -> Iterator[PatternT]:
        return iter(self.patterns)

    def __len__(self) -> int:
        return len(self.patterns)
