"""The memory of the search for fewer settings. A few record arrays compile faster than many plain ones."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from trimline.rolls.model import Cutting, Ints, Model, Pattern

Records = Any
"""An array of records, whose fields compiled code reads as attributes."""

MAX_GROUP = 7
MAX_WAYS = 48
RUNS, SOURCE, LENGTH, PAIRS = 0, 1, 2, 3


def _record_type(whole: str, real: str = "") -> np.dtype[np.void]:
    return np.dtype([(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()])


_ITEM = _record_type("width least most made pooled")
_SOURCE = _record_type("capacity min_fill max_pieces available used", "cost leftover_width")
_SLOT = _record_type("row runs source room max_room knives copies")
_SHARE = _record_type("index width least most ways chosen tried", "material_after")


class Memory(NamedTuple):
    """Each setting is a row `[runs, source, n, item, copies, ...]` with n pairs.

    `group` has a slot for each pattern of a move, and `shares` a record for each of its items.
    `ways[i, w, s]` is how many of share i the way w puts in slot s.
    """

    rows: Ints
    items: Records
    sources: Records
    group: Records
    shares: Records
    ways: Ints


def memory_for(model: Model, cutting: Cutting, settings: int) -> Memory:
    crowd = int(model.capacities.max() // model.sizes[-1])
    longest = min(len(model.sizes), int(model.max_pieces.max()), crowd)
    rows = np.zeros((settings + 1, PAIRS + 2 * longest), np.int64)
    for row, (pattern, runs) in zip(rows, cutting.items(), strict=False):
        pairs = [number for pair in Counter(pattern.pieces).items() for number in pair]
        row[: PAIRS + len(pairs)] = runs, pattern.source, len(pairs) // 2, *pairs
    items = _records(_ITEM, width=model.sizes, least=model.least, most=model.most, made=model.made(cutting))
    sources = _records(
        _SOURCE,
        capacity=model.capacities,
        min_fill=model.min_fills,
        max_pieces=model.max_pieces,
        available=model.available,
        used=model.used(cutting),
        cost=model.costs,
        leftover_width=model.leftover_widths,
    )
    pooled = min(len(model.sizes), MAX_GROUP * longest)
    ways = np.zeros((pooled, MAX_WAYS, MAX_GROUP), np.int64)
    return Memory(rows, items, sources, np.zeros(MAX_GROUP, _SLOT), np.zeros(pooled, _SHARE), ways)


def _records(record_type: np.dtype[np.void], **columns: Any) -> Records:
    records = np.zeros(max(map(len, columns.values())), record_type)
    for name, column in columns.items():
        records[name] = column
    return records


def cutting_in(rows: Ints) -> Cutting:
    cutting: Cutting = Counter()
    for row in rows:
        pairs = row[PAIRS : PAIRS + 2 * row[LENGTH]]
        cutting[Pattern(int(row[SOURCE]), tuple(pairs[::2].repeat(pairs[1::2]).tolist()))] += int(row[RUNS])
    return cutting
