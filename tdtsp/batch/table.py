"""A batch's figures as CSV, a row for each instance, in the order given."""

import csv
import io
from dataclasses import fields
from pathlib import Path
from typing import Any

from tdtsp.batch.rows import Failure, Row
from tdtsp.formats.results import NEEDS_GUARD
from tdtsp.output.writing import save
from tdtsp.problem import Stats
from tdtsp.problem.display import printable

_FIGURES = ("status", "stopped_by", "cost", "bound", "gap", "seconds")
_STATISTICS = [known.name for known in fields(Stats) if known.name != "cuts_by_family"]


class Table:
    """Keeps the figures of rows, and not the rows, since each holds its whole instance."""

    def __init__(self) -> None:
        self._figures: dict[int, dict[str, Any]] = {}
        self._families: set[str] = set()

    def add(self, row: Row) -> None:
        outcome = row.outcome
        figures = self._figures[row.position] = {"file": _inert(row.name)}
        if isinstance(outcome, Failure):
            figures.update(status=outcome.status, error=_inert(outcome.error))
            return
        cuts = {f"cuts_{name}": count for name, count in outcome.stats.cuts_by_family.items()}
        self._families.update(cuts)
        figures.update({key: getattr(outcome, key) for key in _FIGURES} | cuts)
        figures.update({key: outcome.stats[key] for key in _STATISTICS})

    def write(self, path: Path) -> None:
        text, no_cuts = io.StringIO(), dict.fromkeys(sorted(self._families), 0)
        table = csv.DictWriter(text, ["file", *_FIGURES, *_STATISTICS, *no_cuts, "error"])
        table.writeheader()
        for _, figures in sorted(self._figures.items()):
            table.writerow(figures if "error" in figures else no_cuts | figures)
        save(path, [text.getvalue()])


def _inert(text: str) -> str:
    """So that no spreadsheet takes it for a formula."""
    text = printable(text)
    return f"'{text}" if NEEDS_GUARD.match(text) else text
