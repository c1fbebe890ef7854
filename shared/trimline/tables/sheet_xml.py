"""Looks up in a sheet's XML what its values do not tell: formats, errors, merged cells and hidden rows."""

import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import NamedTuple

from openpyxl.utils import column_index_from_string

from trimline.tables.grid import Unknown, column_letter
from trimline.tables.measures import unit_named
from trimline.tables.remarks import shortened

_FORMULA = Unknown("is a formula with no saved result; open the workbook in a spreadsheet and save it again")
_FORMAT_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_FORMAT_SPACER = re.compile(r"[_*].|\[[^]]*]")

_PREFIX = re.compile(rb"<(\w+:)worksheet\b")
_PLAIN_CELL = b'<c r="'
_TAG = re.compile(rb"<(row|c)(?=[\s/>])([^<>]*)>")
_ATTRIBUTE = re.compile(rb"""(\w+)\s*=\s*["']([^"']*)["']""")
_COLUMNS = re.compile(rb'<c r="([A-Za-z]*)')
_ROWS = re.compile(rb'<c r="[A-Za-z]*([0-9]+)')
_ROW_TAG = re.compile(rb'<row r="([0-9]+)')
_PLACE = re.compile(rb'<c r="([A-Za-z]+)([0-9]+)"([^<>]*)>')
_NO_RESULT = re.compile(rb"<f\b[^<>]*(?:/>|>[^<]*</f>)\s*(?:<v\s*/>|<v></v>)?\s*</c>")
_ERROR = re.compile(rb' t="e"[^<>]*>(?:\s*<f\b[^<>]*(?:/>|>[^<]*</f>))?\s*<v>([^<]*)')
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3})([1-9][0-9]{0,6}):[A-Z]{1,3}([0-9]{1,7})""")
_HIDDEN_ROW = re.compile(rb'<row r="([0-9]{1,7})"[^<>]{0,200}? hidden="(?:1|true)"')
_OTHER_CELL = re.compile(rb'<c(?! r=")[\s/>]')


class NumberFormat(NamedTuple):
    """What a format adds to the number that it shows."""

    least_digits: int = 0
    scale: int = 1
    unit: str = ""


PLAIN = NumberFormat()


@lru_cache(maxsize=256)
def number_format(pattern: str) -> NumberFormat:
    """The zeros in front, the percentage or the unit of a spreadsheet's format."""
    positive = _FORMAT_SPACER.sub("", pattern).partition(";")[0]
    digits = _FORMAT_LITERAL.sub("", positive).strip()
    literal = "".join(words + letter for words, letter in _FORMAT_LITERAL.findall(positive)).strip()
    if "%" in digits:
        return NumberFormat(0, 100, "%")
    is_padded = len(digits) > 1 and set(digits) == {"0"}
    return NumberFormat(len(digits) if is_padded else 0, 1, literal if unit_named(literal) else "")


class SheetXml:
    """One sheet's XML. Rows and columns count from 0, but for `hidden_rows`."""

    def __init__(self, xml: bytes) -> None:
        if b"<!DOCTYPE" in xml:
            raise ValueError("it has a DOCTYPE")
        if prefix := _PREFIX.search(xml, 0, 2000):
            xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
        if re.search(rb"<\w+:c[\s>]", xml):
            raise ValueError("it mixes namespaces")
        self._xml = _with_places(xml) if _OTHER_CELL.search(xml) else xml

    def extent(self) -> tuple[int, int]:
        """How many rows and columns there are, counting empty ones."""
        rows = max(map(int, set(_ROWS.findall(self._xml))), default=0)
        return rows, max(map(_column, set(_COLUMNS.findall(self._xml))), default=-1) + 1

    def last_row(self) -> int:
        """The highest number of a row, even of one without cells."""
        return max(map(int, _ROW_TAG.findall(self._xml)), default=0)

    def styled(self, styles: Collection[int]) -> Iterator[tuple[int, int, int]]:
        """The row, column and style of each cell that has one of `styles`."""
        wanted = "|".join(map(str, styles)).encode()
        for found in re.finditer(b' s="(%s)"' % wanted, self._xml) if styles else ():
            if place := _PLACE.match(self._xml, self._xml.rfind(b"<", 0, found.start())):
                yield int(place[2]) - 1, _column(place[1]), int(found[1])

    def unknowns(self) -> Iterator[tuple[int, int, Unknown]]:
        """The errors, and the formulas with no result. Neither may pass for an empty cell."""
        for pattern in (_ERROR, _NO_RESULT):
            for found in pattern.finditer(self._xml):
                place = _PLACE.match(self._xml, self._xml.rfind(_PLAIN_CELL, 0, found.start()))
                if place and b't="str"' not in place[3]:
                    error = found[1].decode(errors="replace") if found.groups() else None
                    unknown = (
                        Unknown(f"holds the spreadsheet error {shortened(error)}") if error else _FORMULA
                    )
                    yield int(place[2]) - 1, _column(place[1]), unknown

    def merges(self) -> list[tuple[int, int, int]]:
        """The column, first row and last row of each merged cell."""
        return [
            (_column(letter), int(top) - 1, int(end) - 1) for letter, top, end in _MERGED.findall(self._xml)
        ]

    def hidden_rows(self) -> frozenset[int]:
        """Their numbers, from 1."""
        return frozenset(map(int, _HIDDEN_ROW.findall(self._xml)))


def _column(letters: bytes) -> int:
    return column_index_from_string(letters.decode()) - 1


def _with_places(xml: bytes) -> bytes:
    """The XML with every row and cell opening as Excel writes it. Others may leave their places out."""
    row, column = 0, -1

    def rewritten(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        attributes = dict(_ATTRIBUTE.findall(tag[2]))
        place = attributes.pop(b"r", b"")
        if tag[1] == b"row":
            row, column = int(place or row + 1), -1
            place = b"%d" % row
        else:
            column = _column(place.rstrip(b"0123456789")) if place else column + 1
            place = place or f"{column_letter(column)}{row}".encode()
        others = b"".join(b' %s="%s"' % pair for pair in attributes.items())
        return b'<%s r="%s"%s%s>' % (tag[1], place, others, b"/" * tag[2].endswith(b"/"))

    return _TAG.sub(rewritten, xml)
