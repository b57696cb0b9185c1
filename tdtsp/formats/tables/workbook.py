"""One sheet of an xlsx workbook, as the text that its cells would have in a CSV file."""

from __future__ import annotations

import io
import warnings
import zipfile
from contextlib import closing
from datetime import datetime, time, timedelta
from typing import Any

from tdtsp.formats.source import Source, check_file_size
from tdtsp.problem import InputError
from tdtsp.problem.errors import quote, suggest
from tdtsp.problem.limits import check_size

MAX_CELLS = 20_000_000

_DAY_ZERO = datetime(1899, 12, 31)  # Excel shows a time past 24:00 as a date just after this.


def read_rows(source: Source) -> list[list[str]]:
    """Read the sheet that the path names, or else the first visible one with anything in it."""
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            check_file_size(sum(part.file_size for part in archive.infolist()))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # About styles that it drops.
            title, rows, others = _read_sheet(source)
    except (InputError, MemoryError):
        raise
    except ImportError:
        raise InputError(
            "Reading a workbook needs openpyxl: pip install 'tdtsp[xlsx]'. Or save it as CSV."
        ) from None
    except Exception as error:  # A damaged workbook can raise nearly anything inside openpyxl.
        raise InputError(
            f"This is not a readable xlsx workbook ({quote(str(error))}). Save it as xlsx or CSV."
        ) from None
    if others and source.sheet is None:
        source.warn(
            f"Reading the sheet {title!r}, not {', '.join(map(repr, others))}. "
            f"To read another, write '{source.path.name}#{others[0]}'."
        )
    return rows


def _read_sheet(source: Source) -> tuple[str, list[list[str]], list[str]]:
    import openpyxl

    def load(data_only: bool) -> Any:
        file = io.BytesIO(source.data)
        return closing(openpyxl.load_workbook(file, read_only=True, data_only=data_only))

    with load(data_only=False) as book:
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # The stated size is often wrong.
        title, others = _choose(book, source.sheet)
        rows, formulas = _cells(book[title])
    if formulas:
        with load(data_only=True) as book:
            book[title].reset_dimensions()
            rows, _ = _cells(book[title], formulas)
    return title, rows, others


def _choose(book: Any, wanted: str | None) -> tuple[str, list[str]]:
    if wanted is not None:
        for sheet in book.worksheets:
            if sheet.title.casefold() == wanted.casefold():
                return sheet.title, []
        raise InputError(f"There is no sheet {wanted!r}. {suggest(wanted, book.sheetnames)}")
    titles = [
        sheet.title
        for sheet in book.worksheets
        if sheet.sheet_state == "visible" and any(map(any, sheet.iter_rows(values_only=True)))
    ]
    if not titles:
        raise InputError("The workbook is empty.")
    return titles[0], titles[1:]


def _cells(
    sheet: Any, formulas: set[tuple[int, int]] | None = None
) -> tuple[list[list[str]], set[tuple[int, int]]]:
    """Return the text of all cells and the places of formulas; given those, demand their values."""
    rows, found, count = [], set(), 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        count += len(cells) + 1
        check_size(count, MAX_CELLS, "cells in the sheet")
        for column, cell in enumerate(cells, 1):
            if cell.data_type == "f":
                found.add((number, column))
            elif formulas and (number, column) in formulas and _is_unsaved(cell):
                raise InputError(
                    f"Row {number}, column {column} is a formula whose value was not saved. "
                    "Open the workbook in a spreadsheet and save it again."
                )
        rows.append([_text(cell.value) for cell in cells])
    width = max(map(len, rows), default=0)
    check_size(width * len(rows), MAX_CELLS, "cells in the sheet")
    return [row + [""] * (width - len(row)) for row in rows], found


def _is_unsaved(cell: Any) -> bool:
    return cell.value is None and cell.data_type == "n"


def _text(value: object) -> str:
    if isinstance(value, time):
        value = datetime.combine(_DAY_ZERO, value)
    if isinstance(value, datetime):
        if value.year > 1900:
            return value.isoformat()
        value -= _DAY_ZERO
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:02g}"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)
