"""The plan as an Excel workbook, with times as times and text as text."""

import io
from datetime import datetime, timedelta
from functools import cache
from typing import Any

import xlsxwriter

from tdtsp.output import changes, risks, wording
from tdtsp.output.columns import Column, Kind, all_columns, change_columns, skipped_columns
from tdtsp.output.plan import Plan
from tdtsp.problem.display import printable

_WIDEST_COLUMN = 45  # in letters; longer text wraps
_LONGEST_TEXT = 32_767  # that a cell holds
_FIRST_DATE = datetime(1900, 3, 1)  # that Excel counts rightly


def render(plan: Plan) -> bytes:
    """Return a sheet with a row for each visit, one of any skipped stops, and a summary."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        writer = _Writer(book, plan)
        writer.add_table("Plan", all_columns(plan))
        if plan.skipped:
            writer.add_table("Skipped", skipped_columns(plan))
        if (changed := change_columns(plan))[0].values:
            writer.add_table("Changes", changed)
        writer.add_summary()
    return content.getvalue()


class _Writer:
    def __init__(self, book: Any, plan: Plan) -> None:
        self._book, self._plan, self._notation = book, plan, plan.notation
        self._heading = book.add_format({"bold": True, "bg_color": "#e4e7eb"})
        self._text = book.add_format({"num_format": "@", "text_wrap": True, "valign": "top"})
        self._figure = cache(lambda code: book.add_format({"num_format": code, "valign": "top"}))

    def add_table(self, name: str, columns: list[Column]) -> None:
        sheet = self._book.add_worksheet(name)
        for place, column in enumerate(columns):
            heading = self._titled(column.heading, column.kind)
            sheet.write_string(0, place, heading[:_LONGEST_TEXT], self._heading)
            for line, value in enumerate(column.values, 1):
                self._write(sheet, (line, place), value, column.kind)
            sheet.set_column(
                place, place, min(max(len(heading), self._width(column)) + 2, _WIDEST_COLUMN)
            )
        if name == "Plan":
            self._mark_changes(sheet, len(columns))
        sheet.freeze_panes(1, 1 + [column.heading for column in columns].index("stop"))
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)

    def add_summary(self) -> None:
        result, totals = self._plan.result, self._plan.totals
        parts = changes.occasion, changes.left_out, changes.sentences, wording.caveats
        notes = [note for part in parts for note in part(self._plan)]
        lines: list[tuple[str, Kind, object]] = [
            ("status", "text", f"{result.status}. {wording.verdict(result)}"),
            *(("note", "text", note) for note in notes),
            ("objective", "text", str(result.objective)),
            ("cost", "number", result.cost),
            ("bound", "number", result.bound if wording.has_bound(result) else None),
            ("stops", "number", totals.stops),
            ("trips", "number", totals.trips if totals.trips > 1 else None),
            ("skipped", "number", len(result.skipped) or None),
            ("leave", "moment", totals.leave),
            ("finish", "moment", totals.finish),
            ("driving", "length", totals.driving),
            ("service", "length", totals.service),
            ("waiting", "length", totals.standing),
            ("breaks", "length", totals.breaks or None),
            ("km", "number", totals.metres and round(totals.metres / 1000, 3)),
            *risks.summary(self._plan),
        ]
        sheet = self._book.add_worksheet("Summary")
        sheet.set_column(0, 0, 20)
        sheet.set_column(1, 1, _WIDEST_COLUMN)
        for line, (name, kind, value) in enumerate(line for line in lines if line[2] is not None):
            is_timed = name in ("cost", "bound") and wording.time_minimised(self._plan)
            title = self._with_unit(name) if is_timed else self._titled(name, kind)
            sheet.write_string(line, 0, title, self._heading)
            self._write(sheet, (line, 1), value, kind)

    def _mark_changes(self, sheet: Any, width: int) -> None:
        """Tint the rows that matter most. The column `change` says the same in words."""
        plan = self._plan
        for line, row in enumerate(plan.rows, 1):
            if changes.kind(plan, row) == "new" or changes.is_broken_promise(plan, row):
                tint = self._book.add_format({"bg_color": "#fff3c4"})
                rule = {"type": "formula", "criteria": "TRUE", "format": tint}
                sheet.conditional_format(line, 0, line, width - 1, rule)

    def _titled(self, heading: str, kind: Kind) -> str:
        """A cell holds neither a unit nor a time zone, so its heading does."""
        zero = self._notation.zero
        if kind == "moment" and zero is not None and zero.tzinfo is not None:
            return f"{heading} ({zero.tzname()})"
        if kind in ("moment", "length") and self._notation.step is None:
            return self._with_unit(heading)
        return printable(heading)

    def _with_unit(self, heading: str) -> str:
        clock = self._notation.clock
        return heading if clock is None else f"{heading} ({clock.unit})"

    def _width(self, column: Column) -> int:
        if column.kind == "text":
            return max(len(text or "") for text in column.values)
        return 19 if column.kind == "moment" and self._notation.zero else 9

    def _write(self, sheet: Any, cell: tuple[int, int], value: Any, kind: Kind) -> None:
        if value is None:
            return
        if kind == "text":  # and so never a formula, a number or a link
            sheet.write_string(*cell, printable(value, keep="\t\n")[:_LONGEST_TEXT], self._text)
            return
        seconds = ":ss" if self._notation.step == 1 else ""
        real = {"moment": self._notation.value, "length": self._notation.duration}.get(kind, float)(
            value
        )
        if isinstance(real, datetime) and (local := real.replace(tzinfo=None)) >= _FIRST_DATE:
            sheet.write_datetime(*cell, local, self._figure(f"yyyy-mm-dd hh:mm{seconds}"))
        elif isinstance(real, timedelta) and (days := real / timedelta(days=1)) >= 0:
            # Brackets let the hours run past 24.
            code = (
                "[h]:mm:ss" if kind == "length" else f"{'hh' if days < 1 else '[hh]'}:mm{seconds}"
            )
            sheet.write_number(*cell, days, self._figure(code))
        elif isinstance(real, datetime | timedelta):  # Excel has no times before its own zero
            sheet.write_string(*cell, self._notation.moment(value), self._text)
        else:
            sheet.write_number(*cell, real, self._figure("General"))
