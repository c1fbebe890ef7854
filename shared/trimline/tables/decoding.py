"""Turns bytes into text: Unicode by its own marks, and a code page only if it is named or noted."""

import codecs
import re
from contextlib import suppress

from trimline.tables.remarks import RemarkList, UnreadableError, listed, quoted

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949", "cp950", "cp850")
_SAMPLE_BYTES = 2**20

_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_WORD_BYTES = re.compile(rb"[^\x00-\x2f;]+")
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
# Western text has few accented letters in a row, and no signs inside its words. Other scripts read as
# cp1252 have both.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{4}|(?<![A-Za-z\x80-\xff])[À-ÿ]{2,}(?![A-Za-z\x80-\xff])"
    r"|[^\W\d][¡-¬¯±-³¶¸¹¼-¿†‡ˆ‰‹˜›„‚ƒ]+[^\W\d]|[¡-¿ƒ†‡ˆ‰‹˜›][À-ÿ]|ƒ"  # noqa: RUF001
)


def decode(content: bytes, encoding: str | None, notes: RemarkList) -> str:
    """The text of a file. A byte-order mark outranks `encoding`, and so does unmistakable UTF-8."""
    if marked := _marked_encoding(content):
        return _decode_as(content, marked)
    if encoding:
        _check_known(encoding)
    with suppress(UnicodeDecodeError):
        text = content.decode("utf-8")
        if not encoding or len(_UTF8_LETTER.findall(content, 0, _SAMPLE_BYTES)) >= 8:
            return text
    return _decode_as(content, encoding) if encoding else _decode_western(content, notes)


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _check_known(encoding: str) -> None:
    try:
        usable = b"id,\\u0041+-\n".decode(encoding) == "id,\\u0041+-\n"
    except (LookupError, ValueError):
        usable = False
    if not usable and not encoding.lower().replace("-", "").startswith("utf16"):
        raise UnreadableError(
            f"{quoted(encoding)} is not a known code page", option="encoding", choices=_CODE_PAGES
        )


def _decode_as(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        row = content[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = f"holds bytes that are not {encoding} text; save the file again as UTF-8"
        raise UnreadableError(cause, row=row) from None
    except (LookupError, ValueError):
        raise UnreadableError(f"cannot be read as {quoted(encoding)}", option="encoding") from None


def _decode_western(content: bytes, notes: RemarkList) -> str:
    """Reads cp1252, with a note, if the result looks like a Western language. Otherwise asks."""
    row, word = _first_foreign_word(content)
    sample = content[:_SAMPLE_BYTES]
    utf8_letters = len(_UTF8_LETTER.findall(sample))
    if utf8_letters and utf8_letters >= sample.decode("utf-8", "replace").count("\ufffd"):
        return _decode_as(content, "utf-8")
    with suppress(UnicodeDecodeError):
        text = content.decode("cp1252")
        if not _NOT_WESTERN.search(text, 0, _SAMPLE_BYTES):
            shown = quoted(word.decode("cp1252"))
            cause = f"is not UTF-8, so it is read as Western European (cp1252), which gives {shown}"
            notes.add(cause, row=row, option="encoding", choices=_CODE_PAGES[:3])
            return text
    readings = _readings(word, sample[: sample.rfind(b"\n") + 1] or sample)
    shown = listed([f"{quoted(reading)} in {page}" for page, reading in readings.items()], "or")
    raise UnreadableError(
        "is not UTF-8, and its code page is in doubt" + (f": a word reads {shown}" if shown else ""),
        row=row,
        option="encoding",
        choices=readings,
    )


def _first_foreign_word(content: bytes) -> tuple[int, bytes]:
    found = _HIGH_BYTE.search(content)
    position = found.start() if found else 0
    nearby = content[max(0, position - 20) : position + 40]
    word = next(word for word in _WORD_BYTES.findall(nearby) if not word.isascii())
    return content.count(b"\n", 0, position) + 1, word


def _readings(word: bytes, sample: bytes) -> dict[str, str]:
    """How `word` reads in each code page that can decode the sample."""
    readings = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            sample.decode(page)
            readings[page] = word.decode(page, "replace")
    return readings
