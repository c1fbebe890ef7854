"""How long a planner's export of 100,000 orders takes to read, and to load into a running system.

python -m benchmarks.tables [--rows N] [--no-loading]
"""

import argparse
import csv
import io
import json
import random
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import openpyxl

from benchmarks.harness import Run, hardware, measure, print_header, print_row
from trimline.tables import MAX_BYTES
from trimline_services.cli.demo.system import running_system
from trimline_services.cli.remote.client import Client

TARGET_SECONDS = 10
WORKBOOK_TARGET_SECONDS = 8
MATERIALS = [f"grade-{number}" for number in range(50)]
HEADER = [
    *("Order", "Material", "Width (mm)", "Weight (t)", "Tolerance (%)", "Max length (m)"),
    *("Due date", "Customer", "Plant", "Remarks"),
]
_READ = """
import sys
from trimline.tables import File, read_table
table = read_table(File.at(sys.argv[1]), "orders", materials=dict.fromkeys(sys.argv[2:], "coil"))
print(len(table.lines), len(table.faults))
"""
_TRIMLINE = [sys.executable, "-m", "trimline_services.cli"]

Value = str | float | date


def orders(rows: int) -> Iterator[list[Value]]:
    """Coil orders in which nearly every width and weight is different, the hard case for the reader."""
    chance = random.Random(7)
    for number in range(rows):
        yield [
            f"{number:07}",
            chance.choice(MATERIALS),
            chance.randint(2000, 150_000) / 100,
            chance.randint(500, 99_000) / 1000,
            chance.choice([1, 2.5, 5]),
            chance.randint(200, 3000),
            date(2027, 1, 1) + timedelta(days=chance.randrange(365)),
            f"Kunde Müller {chance.randrange(2000)}",
            chance.choice(["North", "South"]),
            chance.choice(["", "oiled", "eye to sky; no straps"]),
        ]


def clean_csv(rows: int) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([HEADER, *orders(rows)])
    return text.getvalue().encode()


def german_csv(rows: int) -> bytes:
    def cell(value: Value) -> str:
        if isinstance(value, date):
            return f"{value:%d.%m.%Y}"
        return value if isinstance(value, str) else f"{value:,}".translate(str.maketrans(",.", ".,"))

    text = io.StringIO()
    writer = csv.writer(text, delimiter=";")
    writer.writerows([["Open orders"], [], HEADER])
    writer.writerows(map(cell, order) for order in orders(rows))
    return text.getvalue().encode("cp1252")


def workbook(rows: int) -> bytes:
    book, saved = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet("Orders")
    for row in (HEADER, *orders(rows)):
        sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def swollen_workbook() -> bytes:
    saved = io.BytesIO(workbook(1))
    with (
        zipfile.ZipFile(saved, "a", zipfile.ZIP_DEFLATED) as archive,
        archive.open("xl/worksheets/sheet2.xml", "w") as part,
    ):
        for _ in range(1024):
            part.write(b" " * 2**20)
    return saved.getvalue()


def read(file: Path, *, lines: int, faults: int) -> Run:
    run = measure([sys.executable, "-c", _READ, str(file), *MATERIALS], timeout=300)
    if run.output.split() != [str(lines), str(faults)]:
        raise RuntimeError(f"{file.name} gave the lines and faults {run.output!r} {run.errors}")
    return run


def load(file: Path, url: str, expected: dict[str, int]) -> Run:
    run = measure([*_TRIMLINE, "orders", "load", str(file), "--url", url, "--json"], timeout=300)
    if run.status or not expected.items() <= json.loads(run.output).items():
        raise RuntimeError(f"loading {file.name} gave {run.output} {run.errors}")
    return run


def show(case: str, file: Path, run: Run) -> float:
    print_row([case, f"{file.stat().st_size / 2**20:.1f}", f"{run.seconds:.1f}", f"{run.peak_mb:.0f}"])
    return run.seconds


def saved(folder: Path, name: str, content: bytes) -> Path:
    (folder / name).write_bytes(content)
    return folder / name


def measure_loading(clean: Path, german: Path, rows: int) -> float:
    """The second file holds the same orders, so the system must find every one unchanged."""
    with running_system() as system, Client(system.url) as client:
        for material in MATERIALS:
            body = {"kind": "coil", "settings": {"area_weight_kg_m2": 7.85}}
            client.request("PUT", f"materials/{material}", body)
        first = show("load the clean CSV", clean, load(clean, system.url, {"added": rows}))
        again = show("load the German CSV over it", german, load(german, system.url, {"unchanged": rows}))
    return max(first, again)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=100_000)
    parser.add_argument("--no-loading", action="store_true", help="only read, and start no system")
    arguments = parser.parse_args()
    rows = arguments.rows
    print(f"{rows:,} orders in {len(HEADER)} columns, on {hardware()}. Times include start-up.")
    print_header("case", "file, MB", "seconds", "peak MB of the command")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        clean, german = (
            saved(folder, "clean.csv", clean_csv(rows)),
            saved(folder, "german.csv", german_csv(rows)),
        )
        reading = max(
            show("read a clean CSV", clean, read(clean, lines=rows, faults=0)),
            show("read a German CSV", german, read(german, lines=rows, faults=0)),
        )
        book = saved(folder, "orders.xlsx", workbook(rows))
        verdicts = [
            ("A CSV read", TARGET_SECONDS, reading),
            (
                "A workbook read",
                WORKBOOK_TARGET_SECONDS,
                show("read a workbook", book, read(book, lines=rows, faults=0)),
            ),
        ]
        for case, name, content, lines, faults in (
            ("list a fault in every row", "bad.csv", clean_csv(rows).replace(b",2027-", b",soon-"), 0, rows),
            ("refuse a file over the limit", "large.csv", b"x" * (MAX_BYTES + 1), 0, 1),
            ("refuse a workbook that unpacks to 1 GB", "swollen.xlsx", swollen_workbook(), 0, 1),
        ):
            file = saved(folder, name, content)
            show(case, file, read(file, lines=lines, faults=faults))
        if not arguments.no_loading:
            loading = measure_loading(clean, german, rows)
            verdicts.append(("A CSV read and loaded into a running system", TARGET_SECONDS, loading))
    for what, target, seconds in verdicts:
        print(f"\n{what} in under {target} s: {'met' if seconds < target else 'missed'}, {seconds:.1f} s.")


if __name__ == "__main__":
    main()
