"""Loads a table of orders or stock into the system: all of it, or none. The gateway reads the file."""

import argparse
import sys
from functools import partial
from typing import Any

from trimline import InputError, tables
from trimline.tables.problem import columns_for
from trimline.tables.saved import SavedMapping
from trimline_services.cli.remote.actions import Actions, local_time
from trimline_services.cli.remote.client import Client
from trimline_services.cli.remote.printing import print_answer, printable, table
from trimline_services.cli.table_flags import (
    add_table_flags,
    read_options,
    save_mapping,
    saved_mapping,
    show_notes,
)

_SHOWN_LINES = 50


def add_load_action(actions: Actions, role: tables.Role) -> None:
    """Adds `load` to the commands of orders or of stock."""
    parser = actions.add("load", partial(_load, role), f"add or amend {role} from a CSV, TSV or XLSX table")
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("--material", metavar="ID", help="the material of rows that name none")
    parser.add_argument("--dry-run", action="store_true", help="show what would change, and change nothing")
    fate = "withdrawn" if role == "orders" else "written off"
    parser.add_argument(
        "--snapshot",
        action="store_true",
        help=f"it is the whole list of its materials: what is missing is {fate}",
    )
    parser.add_argument("--as-of", metavar="TIME", help="when the ERP wrote it; later cuts are taken off it")
    if role == "orders":
        parser.add_argument(
            "--remaining",
            action=argparse.BooleanOptionalAction,
            help="whether the amounts are what is still to cut (default: if their header says so)",
        )
    add_table_flags(parser)


def _load(role: tables.Role, client: Client, arguments: argparse.Namespace) -> None:
    file, given, saved = tables.File.at(arguments.file), read_options(arguments), saved_mapping(arguments)
    if len(file.content) > tables.MAX_BYTES:
        raise InputError(f"{file.name}: is larger than the limit of {tables.MAX_BYTES // 2**20} MB")
    if any(":" in rows for rows in (*(arguments.skip_rows or ()), *(arguments.header_row or ()))):
        raise InputError(
            "--skip-rows and --header-row: take plain row numbers here, where there is one table"
        )
    options = saved.of_one_table(role, columns_for(role, saved.columns)).under(given)
    report = client.post(
        f"board/uploads/{role}/preview" if arguments.dry_run else f"board/uploads/{role}/report",
        file.content,
        name=file.name[-300:],
        material=arguments.material,
        snapshot=arguments.snapshot or None,
        as_of=arguments.as_of and local_time("--as-of", arguments.as_of),
        remaining=getattr(arguments, "remaining", None),
        expected=list(given.columns),
        **_query(options),
    )
    if report["fault_count"]:
        raise InputError(*(fault["text"] for fault in report["faults"]), f"{file.name}: nothing was loaded")
    show_notes(map(printable, report["note_texts"]))
    for warning in report["warnings"]:
        print(f"trimline: warning: {printable(warning)}", file=sys.stderr)
    counts = report["changes"]
    outcome = ", ".join(f"{count:,} {what.replace('_', ' ')}" for what, count in counts.items() if count)
    answer = counts | {
        name: report[name] for name in ("warnings", "differences", "missing") if report.get(name)
    }
    if arguments.dry_run:
        parts = [_mapping(report), _differences(report), _missing(report, role, arguments.snapshot)]
        text = "\n\n".join([*filter(None, parts), f"{file.name} would give: {outcome or 'no lines'}"])
        print_answer(arguments, answer, text)
    else:
        print_answer(arguments, answer, f"{file.name}: {outcome or 'no lines'}")
    if arguments.save_mapping:
        columns = [
            tables.Column(*(one[name] for name in tables.Column.__annotations__)) for one in report["columns"]
        ]
        save_mapping(arguments.save_mapping, SavedMapping.of(options).by_header(columns))


def _query(options: tables.ReadOptions) -> dict[str, Any]:
    return {
        **{name: getattr(options, name) for name in ("encoding", "decimal", "dates", "sheet", "header_row")},
        "column": [f"{name}={meaning}" for name, meaning in options.columns.items()],
        "status": [f"{name}={verdict}" for name, verdict in options.statuses.items()],
        "skip": sorted(options.skip_rows),
    }


def _mapping(report: dict[str, Any]) -> str:
    return table(
        report["columns"],
        {
            "Column": "letter",
            "Header": "header",
            "Read as": lambda column: column["field"] or "(ignored)",
            "Unit": "unit",
            "First value": "sample",
        },
    )


def _differences(report: dict[str, Any]) -> str:
    rows = report["differences"]
    titles = {"Line": "id", "Material": "material", "Changes": "label", "From": "old", "To": "new"}
    return table(rows[:_SHOWN_LINES], titles) + _more(len(rows)) if rows else ""


def _missing(report: dict[str, Any], role: tables.Role, is_snapshot: bool) -> str:
    if not report["missing_count"]:
        return ""
    fate = "withdrawn" if role == "orders" else "written off"
    title = f"would be {fate}" if is_snapshot else f"stay as they are; with --snapshot they would be {fate}"
    listing = table(report["missing"][:_SHOWN_LINES], {"Line": "id", "Material": "material"})
    return (
        f"These are on the books but not in the file, and {title}:\n{listing}{_more(report['missing_count'])}"
    )


def _more(count: int) -> str:
    return f"\nand {count - _SHOWN_LINES:,} more" if count > _SHOWN_LINES else ""
