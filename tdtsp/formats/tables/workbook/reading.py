"""Open a workbook, and turn its sheets into grids."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from tdtsp.formats.source import Source, check_file_size
from tdtsp.formats.tables.grid import UNCOMPUTED, Grid
from tdtsp.formats.tables.workbook import layout, size
from tdtsp.formats.tables.workbook.cells import text_of
from tdtsp.problem import InputError
from tdtsp.problem.errors import listing, quote, suggest

_PREVIEW_ROWS = 40
_PLACEHOLDERS = ("0", "00:00", "00:00:00")


def previews(source: Source) -> dict[str, Grid]:
    """Return the first filled rows of each visible sheet that has any, by the sheet's title.

    A workbook of one sheet leaves nothing to choose, and gives none.
    """
    with _opened(source) as book:
        sheets = _visible(book) if len(book.worksheets) > 1 else []
        grids = {sheet.title: _preview(sheet) for sheet in sheets}
    return {title: grid for title, grid in grids.items() if grid.rows}


def read_sheet(source: Source) -> Grid:
    """Read the sheet that the path names, or else the first visible one with anything in it."""
    with _opened(source) as book:
        sheet = _chosen(book, source.sheet)
        with sheet._get_source() as xml:
            size.count_cells(xml)
        with sheet._get_source() as xml:
            marks = layout.scan(xml)
        grid, empty = _grid(sheet, marks)
        formulas = {(row, column): grid.rows[row - 1][column - 1] for row, column in marks.formulas}
        is_uncomputed = layout.wants_computing(zipfile.ZipFile(io.BytesIO(source.data)))
    _mind_formulas(source, grid, formulas, empty, is_uncomputed=is_uncomputed)
    _mind_hidden(source, grid, marks)
    _spread_merged(grid, marks.merged)
    return grid


@contextmanager
def _opened(source: Source) -> Iterator[Any]:
    try:
        import openpyxl

        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            check_file_size(sum(part.file_size for part in archive.infolist()))
            size.count_unsized_sheets(archive)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # About styles that it drops.
            file = io.BytesIO(source.data)
            with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
                for sheet in book.worksheets:
                    sheet.reset_dimensions()  # The stated size is often wrong.
                yield book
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


def _visible(book: Any) -> list[Any]:
    return [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]


def _chosen(book: Any, wanted: str | None) -> Any:
    if wanted is None:
        for sheet in (sheet for sheet in _visible(book) if _preview(sheet, 1).rows):
            return sheet
        raise InputError("The workbook is empty.")
    for sheet in book.worksheets:
        if sheet.title.casefold() == wanted.casefold():
            return sheet
    raise InputError(f"There is no sheet {wanted!r}. {suggest(wanted, book.sheetnames)}")


def _texts(cells: Any, grid: Grid, epoch: Any) -> list[str]:
    return [
        ""
        if cell.value is None
        else grid.noted(cell.value, text_of(cell.value, cell.number_format, epoch))
        for cell in cells
    ]


def _preview(sheet: Any, count: int = _PREVIEW_ROWS) -> Grid:
    grid, seen = Grid(), 0
    for cells in sheet.iter_rows():
        seen += len(cells) or 1
        size.check_cells(seen)
        if any(texts := _texts(cells, grid, sheet.parent.epoch)):
            grid.rows.append(texts)
            if len(grid.rows) == count:
                break
    return grid


def _grid(sheet: Any, marks: layout.Layout) -> tuple[Grid, set[tuple[int, int]]]:
    """Return the text of all cells, and the places of those that hold an empty text."""
    grid, empty = Grid(), set()
    for row, cells in enumerate(sheet.iter_rows(max_row=marks.height, max_col=marks.width), 1):
        grid.rows.append(_texts(cells, grid, sheet.parent.epoch))
        empty |= {
            (row, column)
            for column, cell in enumerate(cells, 1)
            if not cell.value and cell.data_type != "n"
        }
    for texts in grid.rows:
        texts += [""] * (marks.width - len(texts))
    return grid, empty


def _mind_formulas(
    source: Source,
    grid: Grid,
    texts: dict[tuple[int, int], str],
    empty: set[tuple[int, int]],
    *,
    is_uncomputed: bool,
) -> None:
    """Mark the formulas whose `texts` are no values. A script saves none, or a 0."""
    unsaved = [place for place, text in texts.items() if not text and place not in empty]
    zeros = [place for place, text in texts.items() if text.partition(" ")[0] in _PLACEHOLDERS]
    has_real_values = len(zeros) < sum(map(bool, texts.values()))
    if is_uncomputed and not has_real_values:
        unsaved = list(texts)
    elif zeros and (is_uncomputed or (len(zeros) > 1 and not has_real_values)):
        row, column = zeros[0]
        source.warn(
            f"The formula in row {row}, column {column} has the saved value 0, which may be a "
            "placeholder and could change the tour. Recalculate the workbook and save it again."
        )
    for row, column in unsaved:
        grid.rows[row - 1][column - 1] = UNCOMPUTED


def _mind_hidden(source: Source, grid: Grid, marks: layout.Layout) -> None:
    rows = [row for row in marks.hidden_rows if row <= len(grid.rows) and any(grid.rows[row - 1])]
    columns = [
        column
        for column in range(1, len(grid.rows[0]) + 1 if grid.rows else 0)
        if any(column in hidden for hidden in marks.hidden_columns)
        and any(cells[column - 1] for cells in grid.rows)
    ]
    for kind, numbers in (("row", rows), ("column", columns)):
        if numbers:
            source.warn(
                f"Reading the hidden {listing(kind, map(str, numbers))} like any other, which "
                "could change the tour. Delete what is not to be planned."
            )


def _spread_merged(grid: Grid, merged: list[tuple[int, int, int, int]]) -> None:
    """Give a merged value to each of its rows, and a number or time to each of its columns too.

    Words that span columns are a title, a header or a long name, and count once.
    """
    for left, top, right, bottom in merged:
        rows = grid.rows[top - 1 : bottom]
        if not rows or left > len(rows[0]):
            continue
        text = rows[0][left - 1]
        is_alone = sum(map(bool, rows[0])) == 1
        if is_alone and right > left:
            continue
        last = min(right, len(rows[0])) if text[:1].isdigit() or text == UNCOMPUTED else left
        grid.merged_upwards.update(range(top + 1, top + len(rows)))
        for cells in rows:
            cells[left - 1 : last] = [text] * (last - left + 1)
