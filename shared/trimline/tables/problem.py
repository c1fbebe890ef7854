"""Makes one problem of a table of orders, a table of stock and a file of settings."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

from trimline.core.errors import InputError
from trimline.core.problem import Problem
from trimline.core.validation import validate
from trimline.documents import load_problem
from trimline.kinds import kind_named
from trimline.tables.inference import possible_kinds
from trimline.tables.joining import describe_stock, join_materials
from trimline.tables.lines import in_planners_words
from trimline.tables.opening import is_named_for
from trimline.tables.reader import TableReader
from trimline.tables.remarks import Remark, grouped, listed, quoted, shortened
from trimline.tables.settings import Settings, read_settings
from trimline.tables.source import ROLES, File, ReadOptions, Role
from trimline.tables.table import Column, Table


@dataclass(frozen=True)
class ProblemReading:
    """A problem, with what was assumed or skipped on the way to it."""

    problem: Problem
    notes: list[Remark]
    columns: dict[Role, list[Column]] = field(default_factory=dict)
    """How each table's columns were read."""


def read_problem(
    orders: File,
    *,
    stock: File | None = None,
    settings: File | None = None,
    kind: str | None = None,
    material: str | None = None,
    options: ReadOptions | None = None,
    stock_sheet: str | None = None,
    stock_options: ReadOptions | None = None,
    lines: File | None = None,
    optional_columns: Collection[str] = (),
) -> ProblemReading:
    """Raises `InputError` with the faults of all the files. The stock may be a sheet of `orders`.

    `options` hold for both tables, but for the sheet and the rows: the stock's are in `stock_options`.
    `lines` is a table of slitting lines. Of `options.columns`, only `optional_columns` may be in no table.
    """
    options = options or ReadOptions()
    readers = _open_tables(orders, stock, options, stock_sheet, stock_options or ReadOptions())
    join_materials(readers, material)
    faults: list[str] = []
    given = _read_settings(settings, kind and kind_named(kind).name, faults)
    kind = given.kind or ("coil" if lines else _infer_kind(readers, given))
    values, notes = dict(given.values), list[Remark]()
    if kind:
        read_together(readers, kind)
        if lines:
            values["lines"] = _read_lines(lines, options, faults, notes)
        values = _completed(values, readers)
        faults += _settings_faults(values, kind, settings) if not faults else []
    tables = [readers[0].table(), *(_as_second(reader.table()) for reader in readers[1:])]
    faults += [str(fault) for table in tables for fault in grouped(table.faults)]
    columns = {name: meaning for name, meaning in options.columns.items() if name not in optional_columns}
    for reader, table in zip(readers, tables, strict=True):
        scoped = {name: meaning for name, meaning in columns.items() if _scope(name) == reader.role}
        faults += unmatched_columns(columns_for(reader.role, scoped), [table])
    faults += unmatched_columns([name for name in columns if not _scope(name)], tables)
    if kind and len(readers) == 1 and not faults and _needs_stock(kind, given):
        faults.append(
            f"{orders.name}: there is no stock to cut these orders from; name its table with --stock"
        )
    if faults:
        raise InputError(*faults)
    stock_lines = tables[1].lines if len(tables) > 1 else []
    if kind == "coil" and _is_weighed(stock_lines) and not values.keys() & {"goal", "prices"}:
        values["goal"] = "least_loss"
        cause = "gives no prices, so the plan is the one that loses the least weight"
        if not values.keys() & {"edge_trim_mm", "lines"}:
            cause += ". No edge trim is set either: give edge_trim_mm in --settings"
        notes.append(Remark((settings or orders).name, cause))
    document = {
        "kind": kind,
        "name": given.name or shortened(PurePath(orders.name).stem),
        "orders": tables[0].lines,
        "stock": stock_lines,
        "settings": values,
    }
    try:
        problem = load_problem(document)
    except InputError as error:
        raise InputError(*(_placed(fault, readers, tables, kind or "") for fault in error.faults)) from None
    notes = [*(note for table in tables for note in grouped(table.notes)), *notes]
    return ProblemReading(
        problem, notes, {reader.role: table.columns for reader, table in zip(readers, tables, strict=True)}
    )


def read_together(readers: list[TableReader], kind: str) -> None:
    """Reads the orders and, if there is a second reader, the stock, each in the light of the other."""
    for reader in readers:
        reader.read_kind(kind)
    if len(readers) > 1:
        orders, stock = readers
        describe_stock(orders, stock)
        orders.compare_with(stock.profile(), may_assume=True)
        stock.compare_with(replace(orders.profile(), spare={}), may_assume=True)


def _read_lines(
    file: File, options: ReadOptions, faults: list[str], notes: list[Remark]
) -> list[dict[str, Any]]:
    from trimline.tables.slitters import read_slitters  # Only coil has them.

    lines, remarks = read_slitters(file, ReadOptions(options.encoding, options.decimal))
    faults += map(str, grouped(remarks.faults.in_order()))
    notes += remarks.notes.in_order()
    return lines


def _is_weighed(stock: list[dict[str, Any]]) -> bool:
    """Coils given by length are planned for profit unless told otherwise, as programs rely on."""
    return any(line.keys() & {"weight_kg", "outer_diameter_mm"} for line in stock)


def _completed(values: dict[str, Any], readers: list[TableReader]) -> dict[str, Any]:
    """The settings, with those that columns give."""
    for reader in readers:
        for name, value in reader.settings.items():
            if values.setdefault(name, value) != value:
                cause = (
                    f"its columns give other {name.removesuffix('_mm').replace('_', ' ')} than the settings"
                )
                reader.remarks.faults.add(
                    cause + "; remove one of the two", option="columns", choices=["ignore"]
                )
    return values


def _placed(fault: str, readers: list[TableReader], tables: list[Table], kind: str) -> str:
    """A fault of the whole problem, with `orders[3]` turned into its file and row."""
    fault = in_planners_words(fault, kind)
    for reader, table in zip(readers, tables, strict=True):
        if line := re.match(rf"{reader.role}\[([0-9]+)]\.?", fault):
            return f"{reader.remarks.file}, row {table.rows[int(line[1])]} {fault[line.end() :].lstrip()}"
    return f"{readers[0].remarks.file}: {fault}"


def unmatched_columns(columns: Iterable[str], tables: list[Table]) -> list[str]:
    """A fault for each of the user's `columns` that no table has."""
    if not all(table.columns for table in tables):
        return []
    names = {
        name.casefold()
        for table in tables
        for column in table.columns
        for name in (column.header, column.letter)
    }
    return [
        f"--column: there is no column {quoted(name)}"
        for name in columns
        if name.strip().casefold() not in names
    ]


def _open_tables(
    orders: File, stock: File | None, options: ReadOptions, stock_sheet: str | None, own: ReadOptions
) -> list[TableReader]:
    readers = [
        TableReader(orders, "orders", replace(options, columns=columns_for("orders", options.columns)))
    ]
    if not stock and (
        stock_sheet or any(is_named_for(name, "stock") for name in readers[0].sheet_names[:100])
    ):
        stock = orders if len(readers[0].sheet_names) > 1 else None
    if stock:
        columns = columns_for("stock", options.columns)
        options = replace(
            options, sheet=stock_sheet, columns=columns, skip_rows=own.skip_rows, header_row=own.header_row
        )
        readers.append(TableReader(stock, "stock", options))
        first, second = (reader.sheet and reader.sheet.name for reader in readers)
        if first and first == second and stock.content == orders.content:
            readers[1].remarks.faults.add(f"the sheet {quoted(first)} is the table of orders", option="sheet")
    return readers


def _scope(column: str) -> str | None:
    role, colon, header = column.partition(":")
    return role if colon and header and role in ROLES else None


def columns_for(role: Role, columns: Mapping[str, str]) -> dict[str, str]:
    """A header holds for both tables unless scoped as `stock:Length`. A bare letter is one of the orders."""
    shared = {
        name: meaning
        for name, meaning in columns.items()
        if not _scope(name) and (role == "orders" or not re.fullmatch("[A-Za-z]{1,2}", name.strip()))
    }
    return shared | {
        name.partition(":")[2]: meaning for name, meaning in columns.items() if _scope(name) == role
    }


def _as_second(stock: Table) -> Table:
    """The table with its remarks naming the options that reach the stock alone."""

    def reworded(remark: Remark) -> Remark:
        return replace(
            remark, scope="stock:", option="stock-sheet" if remark.option == "sheet" else remark.option
        )

    return replace(stock, faults=list(map(reworded, stock.faults)), notes=list(map(reworded, stock.notes)))


def _read_settings(file: File | None, kind: str | None, faults: list[str]) -> Settings:
    try:
        return read_settings(file, kind) if file else Settings(kind, None, {})
    except InputError as error:
        faults += error.faults
        return Settings(kind, None, {})


def _infer_kind(readers: list[TableReader], settings: Settings) -> str | None:
    if not all(reader.sheet for reader in readers):
        return None
    kinds = possible_kinds({reader.role: reader.sheet for reader in readers if reader.sheet}, settings.values)
    remarks = readers[0].remarks
    if len(kinds) == 1:
        remarks.notes.add(f"read as the kind {kinds[0]}, going by the columns and settings")
        return kinds[0]
    remarks.faults.add(f"the columns could be those of {listed(kinds, 'or')}", option="kind", choices=kinds)
    return None


def _needs_stock(kind: str, settings: Settings) -> bool:
    """A kind with a `supply` setting may buy its material instead."""
    supply = kind_named(kind).settings_type.model_fields.get("supply")
    return supply is None or settings.values.get("supply", supply.default) == "stock"


def _settings_faults(values: dict[str, Any], kind: str, file: File | None) -> list[str]:
    try:
        validate(kind_named(kind).settings_type, values)
    except InputError as error:
        place = file.name if file else f"{kind} needs a settings file (--settings)"
        return [f"{place}: {fault}" for fault in error.faults]
    return []
