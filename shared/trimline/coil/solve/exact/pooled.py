"""Splits the answer of a pooled model into real coils."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from trimline.coil.book import Book
from trimline.coil.coils import Coil, Cut, Pattern, product_lengths, smallest_coil
from trimline.coil.solve.bounds.enumeration import Family


@dataclass(frozen=True)
class PooledCoils:
    """`count` coils of a family, and the length of each pattern over all of them."""

    family: Family
    count: int
    lengths: dict[Pattern, float]


def split(book: Book, pools: Sequence[PooledCoils]) -> list[Coil]:
    """A start for the annealer. As it is, a section may not fit its coil or divide into legal lengths."""
    return [coil for pool in pools if pool.count for coil in _split_pool(book, pool)]


def _split_pool(book: Book, pool: PooledCoils) -> list[Coil]:
    """Whole coils of one pattern come first; each pattern's rest then goes on the emptiest of the others."""
    mother, coils, rests = pool.family.mother, [], []
    full = float(book.mothers.longest[mother])
    for pattern, length in pool.lengths.items():
        whole = int(length / full + 1e-7)
        if whole:
            coils.append(smallest_coil(book, mother, whole, [_cut(book, pattern, full)]))
        if length - whole * full > 1e-6 * full or not whole:
            rests.append(_cut(book, pattern, length - whole * full))
    others = min(max(pool.count - sum(coil.count for coil in coils), 1), len(rests))
    loads: list[list[Cut]] = [[] for _ in range(others)]
    for cut in sorted(rests, key=lambda cut: -cut.length):
        min(loads, key=lambda load: sum(other.length for other in load)).append(cut)
    return coils + [smallest_coil(book, mother, 1, load) for load in loads]


def can_be_cut(book: Book, coils: Sequence[Coil]) -> bool:
    """Whether each section divides into legal product coils, and the sections fit their coils."""
    for coil in coils:
        if coil.length > book.mothers.longest[coil.mother] + 1e-7:
            return False
        for cut in coil.cuts:
            if cut.length < cut.repeats * product_lengths(book, cut.pattern)[0] - 1e-7:
                return False
    return True


def _cut(book: Book, pattern: Pattern, length: float) -> Cut:
    return Cut(pattern, length, max(1, math.ceil(length / product_lengths(book, pattern)[1] - 1e-7)))
