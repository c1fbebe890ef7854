"""The flags that settle what a table leaves open, shared by every command that reads one.

The reader itself is imported only when a table is read, so that a JSON problem does not wait for it.
"""

import argparse
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from trimline import InputError

if TYPE_CHECKING:
    from trimline.tables import ReadOptions, Remark
    from trimline.tables.saved import SavedMapping

TABLE_FLAGS = (
    *("sheet", "column", "status", "skip_rows", "header_row"),
    *("decimal", "dates", "encoding", "mapping", "save_mapping"),
)
_ROWS = re.compile(r"([0-9]{1,6})(?:-([0-9]{1,6}))?")
_STOCK = "stock:"


def add_table_flags(parser: argparse.ArgumentParser) -> None:
    """Adds `TABLE_FLAGS`."""
    flags = parser.add_argument_group("when a table leaves something open")
    flags.add_argument("--sheet", metavar="NAME", help="the workbook's sheet to read")
    flags.add_argument(
        "--column",
        action="append",
        metavar="HEADER=MEANING",
        help='a field ("Maat=width_mm"), a unit ("Width=in"), "trait" or "ignore"; repeatable',
    )
    flags.add_argument(
        "--status",
        action="append",
        metavar="STATUS=plan|hold",
        help="whether such rows are planned; repeatable",
    )
    flags.add_argument(
        "--skip-rows", action="append", metavar="ROWS", help="rows to leave out, such as 7,12-15"
    )
    flags.add_argument(
        "--header-row", action="append", metavar="N", help="the header's row; 0 if there is none"
    )
    flags.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark")
    flags.add_argument("--dates", choices=("dmy", "mdy", "ymd"), help="the order of day, month and year")
    flags.add_argument("--encoding", metavar="NAME", help="the code page, such as cp1250")
    flags.add_argument(
        "--mapping", metavar="FILE.toml", help="answers that were saved; other flags outrank them"
    )
    flags.add_argument("--save-mapping", metavar="FILE.toml", help="save the answers, once they suffice")


def read_options(arguments: argparse.Namespace) -> "ReadOptions":
    """The answers in the flags themselves."""
    from trimline.tables import ReadOptions

    return ReadOptions(
        arguments.encoding,
        arguments.decimal,
        arguments.dates,
        arguments.sheet,
        _pairs(arguments.column, "--column", 'HEADER=MEANING, such as "Maat=width_mm"'),
        _pairs(arguments.status, "--status", 'STATUS=plan or STATUS=hold, such as "Z4=hold"'),
        *_rows(arguments, of_stock=False),
    )


def stock_options(arguments: argparse.Namespace, saved: "SavedMapping") -> "ReadOptions":
    """The rows that are named with `stock:`."""
    from trimline.tables import ReadOptions

    skipped, header = _rows(arguments, of_stock=True)
    return ReadOptions(skip_rows=skipped, header_row=saved.stock_header_row if header is None else header)


def saved_mapping(arguments: argparse.Namespace) -> "SavedMapping":
    """That of `--mapping`, or an empty one."""
    from trimline.tables import File
    from trimline.tables.saved import SavedMapping

    return SavedMapping.read(File.at(arguments.mapping)) if arguments.mapping else SavedMapping()


def save_mapping(path: str, mapping: "SavedMapping") -> None:
    """Writes the file of `--save-mapping`. It replaces a mapping, but no other file."""
    from trimline.tables import File

    try:
        if Path(path).exists():
            mapping.read(File.at(path))
    except InputError:
        raise InputError(f"--save-mapping {path}: exists and is no mapping; choose another name") from None
    try:
        Path(path).write_bytes(mapping.as_toml())
    except OSError as error:
        raise InputError(f"--save-mapping {path}: cannot be written: {error.strerror}") from None


def show_notes(notes: Iterable["Remark | str"]) -> None:
    """Prints them on stderr."""
    for note in notes:
        print(f"trimline: note: {note if isinstance(note, str) else note.as_note()}", file=sys.stderr)


def _pairs(given: list[str] | None, flag: str, form: str) -> dict[str, str]:
    pairs = {}
    for text in given or ():
        name, _, value = text.rpartition("=")
        if not name.strip() or not value.strip():
            raise InputError(f"{flag} {text}: must be {form}")
        pairs[name] = value
    return pairs


def _rows(arguments: argparse.Namespace, *, of_stock: bool) -> tuple[frozenset[int], int | None]:
    def numbers(given: list[str] | None, flag: str) -> list[int]:
        found: list[int] = []
        for text in (text for text in given or () if text.startswith(_STOCK) == of_stock):
            for part in text.removeprefix(_STOCK).split(","):
                if not (span := _ROWS.fullmatch(part.strip())):
                    raise InputError(f"{flag} {text}: must be row numbers, such as 7 or stock:7")
                found += range(int(span[1]), int(span[2] or span[1]) + 1)
        return found

    headers = numbers(arguments.header_row, "--header-row")
    return frozenset(numbers(arguments.skip_rows, "--skip-rows")), headers[-1] if headers else None
