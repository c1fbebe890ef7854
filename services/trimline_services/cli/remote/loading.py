"""Loads a table of orders or stock into the system: all of it, or none."""

import argparse
import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from trimline import InputError, tables
from trimline.tables.problem import unmatched_columns
from trimline_services.cli.remote.actions import Actions
from trimline_services.cli.remote.client import Client
from trimline_services.cli.remote.printing import print_answer, table
from trimline_services.cli.table_flags import add_table_flags, read_options, show_notes


def add_load_action(actions: Actions, role: tables.Role) -> None:
    parser = actions.add("load", partial(_load, role), f"add or amend {role} from a CSV, TSV or XLSX table")
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("--material", metavar="ID", help="the material of rows that name none")
    parser.add_argument("--dry-run", action="store_true", help="show how it is read, and change nothing")
    add_table_flags(parser)


def _load(role: tables.Role, client: Client, arguments: argparse.Namespace) -> None:
    file, options = tables.File.at(arguments.file), read_options(arguments)
    kinds = {material["id"]: material["kind"] for material in client.get("materials")}
    if not kinds:
        raise InputError("the system has no materials yet; define one with `trimline materials set`")
    read_file = partial(
        tables.read_table, file, role, materials=kinds, material=arguments.material, options=options
    )
    with _without_collecting():
        read = read_file(validate=False)
    if faults := [*map(str, read.faults), *unmatched_columns(options.columns, [read])]:
        raise InputError(*faults, f"{file.name}: nothing was loaded")
    show_notes(read.notes)
    try:
        counts = client.post(role, read.lines, dry_run=arguments.dry_run or None)
    except InputError as error:
        # The reader can name the column, and every row; the gateway also knows the settings and the stock.
        faults = [*map(str, read_file().faults)] or [
            _by_row(fault, file.name, read.rows) for fault in error.faults
        ]
        raise InputError(*faults, f"{file.name}: nothing was loaded") from None
    outcome = (
        ", ".join(
            f"{count:,} {what}"
            for what, count in counts.items()
            if type(count) is int and count and what != "missing_count"
        )
        or "no lines"
    )
    if arguments.dry_run:
        print_answer(arguments, counts, f"{_mapping(read)}\n\n{file.name} would give: {outcome}")
    else:
        print_answer(arguments, counts, f"{file.name}: {outcome}")


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Reading makes millions of objects and no garbage cycles, so searching them only costs time."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def _mapping(read: tables.Table) -> str:
    return table(
        [vars(column) for column in read.columns],
        {
            "Column": "letter",
            "Header": "header",
            "Read as": lambda column: column["field"] or "(ignored)",
            "Unit": "unit",
            "First value": "sample",
        },
    )


def _by_row(fault: str, file: str, rows: list[int]) -> str:
    """The gateway counts lines from 0, as in `stock[2]`, where a planner looks for a row."""
    line = re.match(r"(?:orders|stock)\[([0-9]+)]\.?", fault)
    return f"{file}, row {rows[int(line[1])]} {fault[line.end() :].lstrip()}" if line else fault
