"""Unpacks a workbook's zip archive within limits, before anything parses it."""

import io
import re
import zipfile

from trimline.tables.grid import MAX_CELLS, check_size
from trimline.tables.remarks import UnreadableError

MAX_UNPACKED_BYTES = 150 * 2**20
MAX_PARTS = 2_000
_MAX_LAYOUT_BYTES = 8 * 2**20
"""For parts other than cells and their texts: styles and the like, which are parsed whole and slowly."""
_MAX_PACKING_RATIO = 150
_CHUNK_BYTES = 2**20
_VAST_COUNT = re.compile(rb"""uniqueCount\s*=\s*["']\+?[0-9]{9}""")
"""A parser may set aside room for as many texts as are announced."""


def unpacked(content: bytes) -> io.BytesIO:
    """The archive's XML parts, uncompressed, so that no later read can grow past what was checked here."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(copy, "w") as plain:
        for part in _xml_parts(archive):
            with archive.open(part) as source, plain.open(part.filename, "w") as target:
                rows = tags = 0
                while chunk := source.read(_CHUNK_BYTES):
                    rows += chunk.count(b"<row ") + chunk.count(b"<row>")
                    tags += chunk.count(b"<")
                    check_size(rows, 0, 0)
                    if tags > MAX_CELLS * 2 or _VAST_COUNT.search(chunk):
                        raise UnreadableError("holds too many cells to read; save the sheet as CSV")
                    target.write(chunk)
    return copy


def _xml_parts(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    names = archive.namelist()
    if len(names) > MAX_PARTS:
        raise UnreadableError(f"holds more than the limit of {MAX_PARTS:,} parts")
    if "[Content_Types].xml" not in names or "xl/workbook.bin" in names:
        raise UnreadableError("is not an XLSX workbook; save it as XLSX or CSV")
    parts = [part for part in archive.infolist() if _is_needed(part.filename)]
    size = sum(part.file_size for part in parts)
    layout_size = sum(part.file_size for part in parts if not _holds_cells(part.filename))
    packed_size = sum(part.compress_size for part in parts)
    if size > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES // 2**20
        raise UnreadableError(f"unpacks to {size // 2**20:,} MB, over the limit of {limit} MB")
    if layout_size > _MAX_LAYOUT_BYTES or size > _CHUNK_BYTES + packed_size * _MAX_PACKING_RATIO:
        raise UnreadableError(
            f"unpacks to {size // 2**20:,} MB, far more than its data; save the sheet as CSV"
        )
    if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
        raise UnreadableError("is not packed as an XLSX workbook is; save it again")
    return parts


def _is_needed(name: str) -> bool:
    unread = name.startswith(("xl/calcChain", "xl/pivot", "xl/externalLinks"))
    return name.endswith((".xml", ".rels")) and not unread


def _holds_cells(name: str) -> bool:
    return name.lower().startswith(("xl/worksheets/", "xl/sharedstrings"))
