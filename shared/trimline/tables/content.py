"""What a column's cells look like, for choosing among the meanings of its header."""

import re
from collections.abc import Callable
from datetime import date
from itertools import islice

from trimline.tables.dates import dates_in
from trimline.tables.grid import Cell, Unknown, text_of
from trimline.tables.numbers import quantity_in
from trimline.tables.values import flag_in

_SAMPLE_ROWS = 2000
_SAMPLE_VALUES = 60
_NOTHING = re.compile(r"[-–—]*|n/?a|none|null|0?0[./-]0?0[./-]0+|0000-00-00", re.IGNORECASE)


def sample(cells: tuple[Cell, ...]) -> list[str]:
    """Some of a column's distinct values, from the top."""
    distinct = dict.fromkeys(islice(filter(None, cells), _SAMPLE_ROWS))
    texts = (text_of(cell) for cell in distinct if not isinstance(cell, Unknown))
    return list(islice((text for text in texts if not _NOTHING.fullmatch(text)), _SAMPLE_VALUES))


def mostly(test: Callable[[str], object], texts: list[str]) -> bool:
    """Whether at least half of some values pass. A few bad cells do not change what a column is."""
    return bool(texts) and 2 * sum(bool(test(text)) for text in texts) >= len(texts)


def are_numbers(texts: list[str]) -> bool:
    """Whether they are numbers, with or without units."""
    return mostly(quantity_in, texts)


def are_dates(texts: list[str]) -> bool:
    """Whether they are dates, or at least hold a day and a month."""
    return mostly(lambda text: dates_in(text, date(1899, 12, 30)) or re.match(r"\d+[-/.]\w", text), texts)


def are_flags(texts: list[str]) -> bool:
    """Whether each is yes or no."""
    return all(flag_in(text) is not None for text in texts)


def are_line_numbers(texts: list[str]) -> bool:
    """Whether they could number the lines of an order: 10, 000020, 1.1 or 3a."""
    return bool(texts) and all(
        re.fullmatch(r"[0-9]{1,6}(?:[./-][0-9]{1,3}|[A-Za-z])?", text) for text in texts
    )


def typical(texts: list[str]) -> float | None:
    """The median of the numbers among them. One that is in doubt counts as its larger reading."""
    values = sorted(max(found.point or 0, found.comma or 0) for found in map(quantity_in, texts) if found)
    return float(values[len(values) // 2]) if values else None


def is_running_number(cells: tuple[Cell, ...]) -> bool:
    """Whether they only count the rows, from 1."""
    return len(cells) > 3 and all(text_of(cell) == str(place) for place, cell in enumerate(cells, 1))
