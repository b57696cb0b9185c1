"""What openpyxl does not tell while it streams a sheet: formulas, and merged and hidden cells."""

from __future__ import annotations

import re
import zipfile
from dataclasses import dataclass, field
from typing import IO
from xml.parsers import expat

from tdtsp.formats.tables.workbook.size import check_cells

_TRUE = ("1", "true")
_WANTS_COMPUTING = re.compile(rb"fullCalcOnLoad=.(1|true)|calcOnSave=.(0|false)")


@dataclass
class Layout:
    """Rows and columns count from 1. A merged range is (left, top, right, bottom).

    The height and the width leave out cells that have a format and nothing in them.
    """

    height: int = 1
    width: int = 1
    formulas: list[tuple[int, int]] = field(default_factory=list)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)


def scan(xml: IO[bytes]) -> Layout:
    """Also refuse a sheet as soon as its rows, filled to the widest, have too many cells."""
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    layout, row, column = Layout(), 0, 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column
        name, is_hidden = tag.rpartition(":")[2], attributes.get("hidden") in _TRUE
        if name == "c":
            column = coordinate_to_tuple(attributes["r"])[1] if "r" in attributes else column + 1
        elif name in ("v", "is") or tag.removeprefix("x:") == "f":  # Not a drop-down list's xm:f.
            layout.formulas += [(row, column)] * (name == "f")
            if row > layout.height or column > layout.width:
                layout.height, layout.width = max(layout.height, row), max(layout.width, column)
                check_cells(layout.height * layout.width)
        elif name == "row":
            row, column = int(float(attributes.get("r", row + 1))), 0
            layout.hidden_rows += [row] * is_hidden
        elif name == "col" and is_hidden:
            layout.hidden_columns.append(range(int(attributes["min"]), int(attributes["max"]) + 1))
        elif name == "mergeCell":
            left, top, right, bottom = map(int, range_boundaries(attributes["ref"]))
            layout.merged.append((left, top, right, bottom))

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(xml)
    return layout


def wants_computing(archive: zipfile.ZipFile) -> bool:
    """Whether the program that wrote the workbook left its formulas to a spreadsheet."""
    parts = (name for name in archive.namelist() if name.endswith("workbook.xml"))
    return any(_WANTS_COMPUTING.search(archive.read(name)) for name in parts)
