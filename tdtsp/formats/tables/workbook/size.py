"""The limit on a sheet's cells, held before openpyxl spends minutes on them."""

from __future__ import annotations

import zipfile
from typing import IO

from tdtsp.problem import InputError

MAX_CELLS = 20_000_000

_CHUNK_BYTES = 2**20
_CELL_TAGS = (b"<c ", b"<c>", b"<c/", b"<x:c ", b"<x:c>", b"<x:c/")


def check_cells(count: int) -> None:
    """Refuse a sheet of which `count` cells are known so far."""
    if count > MAX_CELLS:
        raise InputError(
            f"A sheet has more cells than the limit of {MAX_CELLS:,}, empty ones among them "
            "included. Delete the rows and columns that are not needed, or save it as CSV."
        )


def count_cells(xml: IO[bytes]) -> None:
    """Count without parsing, which is far quicker. Tags that this misses are counted later."""
    count = 0
    while chunk := xml.read(_CHUNK_BYTES):
        count += sum(map(chunk.count, _CELL_TAGS if b"<x:" in chunk else _CELL_TAGS[:3]))
        check_cells(count)


def count_unsized_sheets(archive: zipfile.ZipFile) -> None:
    """Count each sheet that states no size, since openpyxl parses all of it just to open it."""
    for part in archive.infolist():
        if "worksheets/" in part.filename and part.file_size > MAX_CELLS:
            with archive.open(part) as xml:
                if b"dimension " not in xml.read(_CHUNK_BYTES):
                    xml.seek(0)
                    count_cells(xml)
