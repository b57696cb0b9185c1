"""The cells of a workbook, a frame or a list of points, as the text of a CSV file."""

from __future__ import annotations

from dataclasses import dataclass, field

UNCOMPUTED = "#UNCOMPUTED!"  # Stands for a formula whose value the workbook does not hold.


@dataclass
class Grid:
    """Rows of text. Those texts that were numbers or times have one reading, and are `typed`.

    A format that names its fields itself gives them as `titles`, and says what a row is in it.
    """

    rows: list[list[str]] = field(default_factory=list)
    typed: set[str] = field(default_factory=set)
    merged_upwards: set[int] = field(default_factory=set)  # Rows that share a cell with the last.
    titles: list[str] | None = None
    row_noun: str = "Row"

    def noted(self, value: object, text: str) -> str:
        """Return a cell's text, and remember if only the value's type tells how to read it."""
        if not isinstance(value, str) and ("." in text or ":" in text):
            self.typed.add(text)
        return text
