"""Reads planners' CSV, TSV and XLSX tables, and their TOML settings.

A file goes through `delimited` or `workbook` to a grid of cells, through `sheet` to a header and its rows,
through `mapping` to fields, and through `lines` to lines that the kind's own models validate. `questions`,
`selection` and `pairing` ask about whatever else could change a plan. The vocabulary is in `words/`.
"""

from trimline.tables.examples import example_files
from trimline.tables.problem import ProblemReading, read_problem
from trimline.tables.reader import read_table
from trimline.tables.remarks import Remark
from trimline.tables.settings import Settings, read_settings
from trimline.tables.source import MAX_BYTES, File, ReadOptions, Role
from trimline.tables.table import Column, Table

__all__ = [
    "MAX_BYTES",
    "Column",
    "File",
    "ProblemReading",
    "ReadOptions",
    "Remark",
    "Role",
    "Settings",
    "Table",
    "example_files",
    "read_problem",
    "read_settings",
    "read_table",
]
