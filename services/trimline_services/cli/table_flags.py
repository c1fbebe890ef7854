"""The flags that settle what a table leaves open, shared by every command that reads one.

The reader itself is imported only when a table is read, so that a JSON problem does not wait for it.
"""

import argparse
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from trimline import InputError

if TYPE_CHECKING:
    from trimline.tables import ReadOptions, Remark

TABLE_FLAGS = ("sheet", "column", "decimal", "dates", "encoding")


def add_table_flags(parser: argparse.ArgumentParser) -> None:
    flags = parser.add_argument_group("when a table leaves something open")
    flags.add_argument("--sheet", metavar="NAME", help="the workbook's sheet to read")
    flags.add_argument(
        "--column",
        action="append",
        metavar="HEADER=MEANING",
        help='what a column is: a field ("Breite=width_mm"), a unit ("Width=in") or "ignore"; repeatable',
    )
    flags.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark")
    flags.add_argument("--dates", choices=("dmy", "mdy", "ymd"), help="the order of day, month and year")
    flags.add_argument("--encoding", metavar="NAME", help="the code page, such as cp1250")


def read_options(arguments: argparse.Namespace) -> "ReadOptions":
    from trimline.tables import ReadOptions

    columns = {}
    for given in arguments.column or ():
        header, _, meaning = given.rpartition("=")
        if not header.strip() or not meaning.strip():
            raise InputError(f'--column {given}: must be HEADER=MEANING, such as "Breite=width_mm"')
        columns[header] = meaning
    return ReadOptions(arguments.encoding, arguments.decimal, arguments.dates, arguments.sheet, columns)


def show_notes(notes: Iterable["Remark"]) -> None:
    for note in notes:
        print(f"trimline: note: {note.as_note()}", file=sys.stderr)
