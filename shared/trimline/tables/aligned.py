"""Splits text whose columns are lined up with spaces, as a printed report is."""

import re
from bisect import bisect_right
from functools import partial
from itertools import pairwise

from trimline.tables.grid import HEAD_ROWS, Grid, Row, check_size

_WIDELY_SPACED = re.compile(r"\S+(?: \S+)*")
_WORD_AND_UNIT = re.compile(r'"[^"]*"|\S+(?: [(\[][^\s()\[\]]*[)\]])?')
_WORD = re.compile(r"\S+")
_LONGEST_LINE = 5000


def aligned_grids(text: str) -> list[Grid]:
    """The text with its cells parted by two spaces or more, and by any space."""
    head = [line[:_LONGEST_LINE] for line in text.split("\n", HEAD_ROWS)[:HEAD_ROWS]]
    # A header that a separator parts is never read by its spaces, though those might find more words in it.
    head = ["" if len(re.findall(r"[;\t|]|,\D", line)) else line for line in head]
    return [
        Grid([_cells(line, cell) for line in head], partial(_rows, text, cell), separator=" ")
        for cell in (_WIDELY_SPACED, _WORD_AND_UNIT)
    ]


def _cells(line: str, cell: re.Pattern[str]) -> Row:
    return [found.strip('"') if found[0] == '"' else found for found in cell.findall(line)]


def _rows(text: str, cell: re.Pattern[str], header_index: int) -> list[Row]:
    lines = text.split("\n")
    spans = [found.span() for found in cell.finditer(lines[max(header_index, 0)])]
    check_size(0, len(spans), len(spans) * len(lines))
    rows = [_cells(line, cell) for line in lines]
    cuts = _cuts(spans, [line for line, row in zip(lines, rows, strict=True) if len(row) == len(spans)], cell)
    return [
        row if len(row) == len(spans) or cuts is None else _by_position(line, cuts) or row
        for line, row in zip(lines, rows, strict=True)
    ]


def _cuts(spans: list[tuple[int, int]], full: list[str], cell: re.Pattern[str]) -> list[int] | None:
    """Where each column after the first begins, going by the full rows; None if those do not line up."""
    starts, ends = [start for start, _ in spans], [end for _, end in spans]
    for line in full:
        for index, found in enumerate(cell.finditer(line)):
            starts[index], ends[index] = min(starts[index], found.start()), max(ends[index], found.end())
    gaps = [(before[1], after[0]) for before, after in pairwise(zip(starts, ends, strict=True))]
    return None if any(end > start for end, start in gaps) else [(end + start) // 2 for end, start in gaps]


def _by_position(line: str, cuts: list[int]) -> Row:
    """A row with empty cells, or with cells only one space apart. Nothing if it is a line of prose."""
    if "  " not in line:
        return [line.strip()] if len(_WORD.findall(line)) > len(cuts) + 1 else []
    columns: list[list[str]] = [[] for _ in range(len(cuts) + 1)]
    for piece in _WIDELY_SPACED.finditer(line):
        words = list(_WORD.finditer(line, *piece.span()))
        parted = any(word[0][0].isdigit() for word in words)
        for word in words:
            middle = sum(word.span() if parted else words[0].span()) // 2
            columns[bisect_right(cuts, middle)].append(word[0])
    return [" ".join(words) for words in columns]
