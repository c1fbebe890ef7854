"""Writes a kind's example as the files that a planner would keep."""

import csv
import io
import json
from collections.abc import Mapping, Sequence
from typing import Any

import tomli_w

from trimline.kinds import example_of
from trimline.tables.fields import Field, fields_of
from trimline.tables.source import Role


def example_files(kind: str) -> dict[str, bytes]:
    """The tables and settings, and the problem document that they amount to, by file name."""
    example = example_of(kind)
    settings = {"kind": kind, "name": example.get("name", kind), **example.get("settings", {})}
    return {
        "orders.csv": as_csv(example["orders"], kind, "orders"),
        "stock.csv": as_csv(example.get("stock", []), kind, "stock"),
        "settings.toml": tomli_w.dumps(settings).encode(),
        "problem.json": (json.dumps(example, indent=2, ensure_ascii=False) + "\n").encode(),
    }


def as_csv(lines: Sequence[Mapping[str, Any]], kind: str, role: Role) -> bytes:
    """The columns that any line fills, in the lines' own order. With no lines, the header that they need."""
    known = {field.name: field for field in fields_of(kind, role)}
    names = dict.fromkeys(name for line in lines for name in line)
    fields = [known[name] for name in names] or [
        field for field in known.values() if field.required or field.name == "count"
    ]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_header(field) for field in fields)
    writer.writerows([_cell(line.get(field.name)) for field in fields] for line in lines)
    # A spreadsheet takes UTF-8 for a code page unless it is marked.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _header(field: Field) -> str:
    shown = field.unit and field.measure not in ("count", "share")
    return field.stem.capitalize() + (f" ({field.unit.symbol})" if field.unit and shown else "")


def _cell(value: object) -> object:
    if isinstance(value, dict):
        return " | ".join(f"{name}={trait}" for name, trait in value.items())
    if isinstance(value, list):
        return " | ".join(map(str, value))
    return ("yes" if value else "no") if isinstance(value, bool) else value
