"""Reads a written date under each order of day, month and year that it allows."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache

from trimline.tables.lexicon import entries, folded, word_set
from trimline.tables.source import DATE_ORDERS

_TIME = re.compile(r"(?:t|,? +)[0-9]{1,2}:[0-9]{2}(?::[0-9.]+)? *(?:[ap]m)? *(?:z|utc|[+-][0-9:]{2,5})?$")
_ORDINAL = re.compile(r"(?<=[0-9])(?:st|nd|rd|th)\b|\b(?:of|del?)\b|(?<=1)er\b|[年月日]")
_WEEK = re.compile(r"(?:([0-9]{4})[-/ ]*)?([a-z]+)\.? ?([0-9]{1,2})(?:[-/. ]+([0-9]{4}|[0-9]{2}))?")
_PART = re.compile(r"[0-9]+|[^\W\d_]+")
_SERIAL = re.compile(r"([2-7][0-9]{4})(?:[.,][0-9]*)?")
NO_YEAR = re.compile(r"[0-9]{1,2}[-/.][0-9]{1,2}\.?")


def dates_in(written: str, day_zero: date) -> dict[str, date]:
    """The date under each of `DATE_ORDERS` that gives one. A date in no doubt is the same under all."""
    text = _TIME.sub("", folded(unicodedata.normalize("NFKC", written[:60])))
    if monday := _week(text):
        return dict.fromkeys(DATE_ORDERS, monday)
    if serial := _SERIAL.fullmatch(text):
        return dict.fromkeys(DATE_ORDERS, day_zero + timedelta(days=int(serial[1])))
    parts = _PART.findall(_ORDINAL.sub(" ", text))
    if len(parts) == 4 and any(day.startswith(parts[0]) for day in word_set("text", "weekdays")):
        parts = parts[1:]
    if len(parts) == 1 and len(text) == 8:
        parts = [text[:4], text[4:6], text[6:]]
    if len(parts) != 3:
        return {}
    if len(parts[0]) == 4 and parts[0].isdigit():
        certain = _date(parts, "ymd")
    elif parts[0].isalpha() or parts[1].isalpha():
        certain = _date(parts, "mdy" if parts[0].isalpha() else "dmy")
    else:
        return {order: day for order in DATE_ORDERS if (day := _date(parts, order))}
    return dict.fromkeys(DATE_ORDERS, certain) if certain else {}


def customary_orders(written: str) -> set[str]:
    """The orders in which people write a date like this: with points day first, with slashes year last."""
    if re.match(r"[0-9]{1,2}\.", written):
        return {"dmy"}
    return {"dmy", "mdy"} if "/" in written else set(DATE_ORDERS)


def _date(parts: list[str], order: str) -> date | None:
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    with suppress(ValueError):
        full_year = int(year) + (2000 if len(year) == 2 else 0)
        if len(day) <= 2 and full_year >= 1900:
            return date(full_year, _month(month), int(day))
    return None


def _week(text: str) -> date | None:
    """The Monday of a week such as "KW 12/2027" or "2027-W12"."""
    week = _WEEK.fullmatch(text)
    if week and week[2] in word_set("text", "week") and (year := week[1] or week[4]):
        with suppress(ValueError):
            return date.fromisocalendar(int(year) + (2000 if len(year) == 2 else 0), int(week[3]), 1)
    return None


@lru_cache(maxsize=256)
def _month(written: str) -> int:
    """A month's number, from that or from the start of its name in any language."""
    named = {
        position % 12 + 1
        for position, names in enumerate(entries("text")["months"])
        if len(written) >= 3 and any(name.startswith(written) for name in folded(names).split())
    }
    return named.pop() if len(named) == 1 else int(written)
