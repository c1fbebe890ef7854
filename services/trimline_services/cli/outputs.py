"""The flags that write a plan to files, shared by every command that has a plan in hand."""

import argparse
import os
import sys
from pathlib import Path

from trimline import InputError, Plan, Problem
from trimline.core.units import Units
from trimline.report.exports import EXPORTS
from trimline.report.stamp import Stamp
from trimline.report.summary import summary
from trimline.report.view import PlanView


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    files = parser.add_argument_group("files out")
    files.add_argument("--out", metavar="PLAN.json", help="write the plan; - prints it")
    files.add_argument("--report", metavar="PLAN.html", help="write a page with the layouts drawn to scale")
    files.add_argument("--cut-sheet", metavar="SHEET.html", help="write the operator's sheet, to print")
    files.add_argument("--cut-list", metavar="LIST.csv", help="write the cut list, as .csv or .xlsx")
    files.add_argument(
        "--labels",
        metavar="LABELS.html",
        help="write a label for each piece: .html, or .csv for a label printer",
    )
    files.add_argument("--svg", metavar="PLAN.svg", help="write the drawings")
    files.add_argument(
        "--units", choices=("metric", "imperial"), default="metric", help="for all but the plan's JSON"
    )


def check_outputs(arguments: argparse.Namespace, *inputs: str | os.PathLike[str] | None) -> None:
    """Refuses, before any time is spent, a file that cannot be written or would replace an input."""
    taken = {Path(name).resolve(): "an input" for name in inputs if name}
    for flag, name, _ in _requested(arguments):
        path = Path(name).resolve()
        if name != "-":
            check_writable(flag, name)
        if path in taken and (path.is_file() or not path.exists()):
            raise InputError(f"{flag} {name}: is also {taken[path]}; choose another name")
        taken[path] = f"given to {flag}"


def check_writable(flag: str, name: str | os.PathLike[str]) -> None:
    path = Path(name)
    if path.is_dir():
        raise InputError(f"{flag} {name}: is a folder")
    if not path.parent.is_dir():
        raise InputError(f"{flag} {name}: the folder {path.parent} does not exist")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{flag} {name}: cannot be written: permission denied")


def write_outputs(
    arguments: argparse.Namespace, problem: Problem, plan: Plan, stamp: Stamp | None = None
) -> None:
    """Prints the summary and writes the files asked for. If one goes to stdout, the rest goes to stderr."""
    view = PlanView(problem, plan, Units(arguments.units), stamp)
    requested = _requested(arguments)
    messages = sys.stderr if any(name == "-" for _, name, _ in requested) else sys.stdout
    written, faults = [], []
    for flag, name, export in requested:
        content = EXPORTS[export].write(view)
        if name == "-":
            sys.stdout.buffer.write(content)
            continue
        try:
            Path(name).write_bytes(content)
            written.append(name)
        except OSError as error:
            faults.append(f"{flag} {name}: cannot be written: {error.strerror}")
    print(summary(view), file=messages)
    if written:
        print(f"\nWrote {', '.join(written)}", file=messages)
    if faults:
        raise InputError(*faults)


def _requested(arguments: argparse.Namespace) -> list[tuple[str, str, str]]:
    """The flag, file name and export of each file asked for."""
    cut_list = Path(arguments.cut_list or "").suffix.lower()
    if arguments.cut_list not in (None, "-") and cut_list not in (".csv", ".xlsx"):
        raise InputError(f"--cut-list {arguments.cut_list}: the name must end in .csv or .xlsx")
    labels = Path(arguments.labels or "").suffix.lower()
    files = [
        ("--out", arguments.out, "json"),
        ("--report", arguments.report, "report"),
        ("--cut-sheet", arguments.cut_sheet, "cut-sheet"),
        ("--cut-list", arguments.cut_list, "xlsx" if cut_list == ".xlsx" else "csv"),
        ("--labels", arguments.labels, "label-list" if labels == ".csv" else "labels"),
        ("--svg", arguments.svg, "svg"),
    ]
    return [file for file in files if file[1]]
