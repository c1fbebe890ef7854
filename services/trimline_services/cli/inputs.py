"""The arguments that name a problem, shared by every command that reads one."""

import argparse
from pathlib import Path

from trimline import InputError, Problem, load_problem
from trimline.kinds import KIND_NAMES
from trimline_services.cli.table_flags import (
    TABLE_FLAGS,
    add_table_flags,
    read_options,
    save_mapping,
    saved_mapping,
    show_notes,
    stock_options,
)

_TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
_FLAGS_OF_TABLES = ("stock", "stock_sheet", "settings", "lines", "material", *TABLE_FLAGS)


def add_problem_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "problem", metavar="PROBLEM", help="a problem as JSON, or its orders as CSV, TSV or XLSX"
    )
    tables = parser.add_argument_group("with a table of orders")
    tables.add_argument("--stock", metavar="STOCK.csv", help="the table of stock")
    tables.add_argument("--stock-sheet", metavar="NAME", help="the workbook's sheet that holds the stock")
    tables.add_argument("--settings", metavar="FILE.toml", help="the machine's settings and the prices")
    tables.add_argument("--lines", metavar="LINES.csv", help="a table of slitting lines, for coil")
    tables.add_argument("--kind", choices=KIND_NAMES, help="if the columns and settings leave it open")
    tables.add_argument("--material", metavar="ID", help="read only the rows of this material")
    add_table_flags(parser)


def read_problem(arguments: argparse.Namespace, kind: str | None = None) -> Problem:
    """The problem that the arguments name. A command that serves one `kind` reads tables as that kind."""
    given = [flag for flag in _FLAGS_OF_TABLES if getattr(arguments, flag)]
    suffix = Path(arguments.problem).suffix.lower()
    if suffix in _TABLE_SUFFIXES or (given and suffix != ".json"):
        return _read_tables(arguments, arguments.kind or kind)
    if given:
        flag = given[0].replace("_", "-")
        raise InputError(f"--{flag}: is for tables, but {arguments.problem} is a whole problem in JSON")
    problem = load_problem(arguments.problem)
    if arguments.kind not in (None, problem.kind):
        raise InputError(f'--kind {arguments.kind}: {arguments.problem} is of the kind "{problem.kind}"')
    return problem


def _read_tables(arguments: argparse.Namespace, kind: str | None) -> Problem:
    from trimline import tables

    saved, given = saved_mapping(arguments), read_options(arguments)
    options, of_stock = saved.under(given), stock_options(arguments, saved)
    stock_sheet = arguments.stock_sheet or saved.stock_sheet
    reading = tables.read_problem(
        tables.File.at(arguments.problem),
        stock=tables.File.at(arguments.stock) if arguments.stock else None,
        settings=tables.File.at(arguments.settings) if arguments.settings else None,
        lines=tables.File.at(arguments.lines) if arguments.lines else None,
        kind=kind or saved.kind,
        material=arguments.material,
        options=options,
        stock_sheet=stock_sheet,
        stock_options=of_stock,
        optional_columns=saved.columns.keys() - given.columns.keys(),
    )
    show_notes(reading.notes)
    if arguments.save_mapping:
        mapping = saved.of(
            options, kind=reading.problem.kind, stock_sheet=stock_sheet, stock_header_row=of_stock.header_row
        )
        mapping = mapping.by_header(reading.columns["orders"], "", "orders:")
        for role, columns in reading.columns.items():
            mapping = mapping.by_header(columns, f"{role}:", f"{role}:")
        save_mapping(arguments.save_mapping, mapping)
    return reading.problem
