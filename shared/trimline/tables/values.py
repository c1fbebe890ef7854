"""Reads the columns that hold text, yes or no, and dates."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time

from trimline.tables.column import Bad, FieldColumn, Written
from trimline.tables.dates import NO_YEAR, customary_orders, dates_in
from trimline.tables.grid import text_of
from trimline.tables.lexicon import folded, meanings, word_set
from trimline.tables.remarks import RemarkList, Remarks, listed, quoted
from trimline.tables.source import DATE_ORDERS

_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
"""How exports stop a spreadsheet from dropping leading zeros."""
_SHORTENED_NUMBER = re.compile(r"[0-9][.,][0-9]+E\+[0-9]{2}")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|###+)")
_ODD_SPACE = re.compile(r"\s*[\t\n\r]\s*|[\xa0\u202f]")
_CLOCK = re.compile(r"([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}))?[0-9.]* *([ap]m)?", re.IGNORECASE)
_ORDER_IN_HEADER = {"dmy": "dd?.?mm?.?yy", "mdy": "mm?.?dd?.?yy", "ymd": "yy.?mm?.?dd?"}


def read_text(cell: Written) -> str | Bad:
    """A cell's text, without what a spreadsheet has added to it."""
    text = text_of(cell)
    if text.isascii() and text.replace("-", "").isalnum():
        return text
    if kept := _KEPT_AS_TEXT.fullmatch(text):
        text = kept[1]
    elif _SHORTENED_NUMBER.fullmatch(text):
        return Bad(f"{quoted(text)} is a long number that a spreadsheet has cut short; export it as text")
    elif _SPREADSHEET_ERROR.fullmatch(text):
        return Bad(f"holds the spreadsheet error {text}")
    return _ODD_SPACE.sub(" ", unicodedata.normalize("NFC", text[:1000])).strip("\ufeff\u200b ")


def read_choice(cell: Written) -> str:
    """One of a field's fixed words."""
    return text_of(cell).casefold()


def flag_in(text: str) -> bool | None:
    """Yes or no, in any language; None for anything else."""
    word = folded(text)
    return True if word in word_set("text", "yes") else False if word in word_set("text", "no") else None


def read_flag(cell: Written) -> bool | Bad:
    """A cell that must be yes or no."""
    flag = flag_in(text_of(cell))
    return Bad(f"{quoted(text_of(cell))} is neither yes nor no") if flag is None else flag


def priority_in(text: str) -> str | None:
    """The digits of a priority that is given as a word, such as "High"."""
    return meanings("priorities").get(folded(text))


def read_pairs(cell: Written) -> dict[str, str] | Bad:
    """Traits in one cell: "coating=Z275 | owner=acme"."""
    pairs = [re.split(r"\s*[=:]\s*", item.strip(), maxsplit=1) for item in re.split("[|;]", text_of(cell))]
    if any(len(pair) != 2 for pair in pairs):
        return Bad(f'{quoted(text_of(cell))} is no list of traits; write "coating=Z275 | owner=acme"')
    return dict(map(tuple, pairs))  # type: ignore[arg-type]


def moment_in(text: str, day: date) -> datetime:
    """The time of day that `text` gives on `day`. One with no zone is taken as this machine's."""
    with suppress(ValueError):
        if (stated := datetime.fromisoformat(text)).tzinfo:
            return stated
    clock = time()
    if found := _CLOCK.search(text):
        hour = int(found[1]) % 12 + 12 * (found[4].lower() == "pm") if found[4] else int(found[1])
        with suppress(ValueError):
            clock = time(hour, int(found[2]), int(found[3] or 0))
    return datetime.combine(day, clock).astimezone()


class Dates:
    """The dates of a file, which all put day, month and year in one order."""

    def __init__(
        self, columns: list[FieldColumn], day_zero: date, order: str | None, remarks: Remarks
    ) -> None:
        self._remarks = remarks
        self._parsed = {
            cell: dates_in(text_of(cell), day_zero) for column in columns for cell in column.written
        }
        stated = order or next(filter(None, map(_order_in_header, columns)), None)
        self._orders = [stated] if stated else self._best_orders()
        if not stated and len(self._orders) > 1:
            self._follow_custom(columns)

    def values(self, column: FieldColumn) -> list[object]:
        """Each row's date. A day of receipt only breaks ties, so one that cannot be read is left out."""
        if column.field.type == "moment":
            return column.values(self._moment, self._remarks.faults)
        if column.field.name != "received":
            return column.values(self._value, self._remarks.faults)
        unread = RemarkList(self._remarks.file)
        values = column.values(self._value, unread)
        self._remarks.notes.items += [
            replace(first, cause=f"{first.cause}, so the age of such stock is not used")
            for first in unread.items[:1]
        ]
        return [None if isinstance(value, Bad) else value for value in values]

    def _moment(self, cell: Written) -> object:
        day = self._value(cell)
        return moment_in(text_of(cell), date.fromisoformat(day)).isoformat() if isinstance(day, str) else day

    def _best_orders(self) -> list[str]:
        """The orders under which the most cells are dates."""
        scores = {order: sum(order in dates for dates in self._parsed.values()) for order in DATE_ORDERS}
        return [order for order, score in scores.items() if score == max(scores.values())]

    def _follow_custom(self, columns: list[FieldColumn]) -> None:
        doubtful = [
            (column, cell) for column in columns for cell in column.written if len(self._days(cell)) > 1
        ]
        customary = set(self._orders).intersection(*(customary_orders(text_of(cell)) for _, cell in doubtful))
        if not doubtful or not customary:
            return
        choices, self._orders = self._orders, sorted(customary)
        column, cell = doubtful[0]
        if len(self._orders) == 1:
            cause = f"{quoted(text_of(cell))} is read as {_in_words(self._days(cell)[0])}"
            column.remark(self._remarks.notes, cause, cell, "dates", choices)

    def _days(self, cell: Written) -> list[date]:
        dates = self._parsed[cell]
        return list(dict.fromkeys(dates[order] for order in self._orders if order in dates))

    def _value(self, cell: Written) -> object:
        days, text = self._days(cell), text_of(cell)
        if len(days) == 1:
            return days[0].isoformat()
        if days:
            readings = listed([_in_words(day) for day in days], "or")
            return Bad(f"{quoted(text)} is ambiguous: it may be {readings}", "dates", tuple(self._orders))
        if NO_YEAR.fullmatch(text) and len(self._orders) == 1:
            return Bad(f"{quoted(text)} has no year")
        if NO_YEAR.fullmatch(text):
            cause = f"{quoted(text)} is ambiguous: it has no year, and either number may be the day"
            return Bad(cause, "dates", DATE_ORDERS[:2])
        if self._parsed[cell]:
            return Bad(f"{quoted(text)} is no date in the order {self._orders[0]} that the file is read with")
        return Bad(f"{quoted(text)} is not a date; write it as 2026-03-31")


def _order_in_header(column: FieldColumn) -> str | None:
    aside = column.match.name.aside.casefold()
    return next((order for order, pattern in _ORDER_IN_HEADER.items() if re.search(pattern, aside)), None)


def _in_words(day: date) -> str:
    return f"{day.day} {day:%B %Y}"
