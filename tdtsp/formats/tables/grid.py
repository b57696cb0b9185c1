"""The cells of a workbook or a data frame, as the text that they would have in a CSV file."""

from __future__ import annotations

from dataclasses import dataclass, field

UNCOMPUTED = "#UNCOMPUTED!"  # Stands for a formula whose value the workbook does not hold.


@dataclass
class Grid:
    """Rows of text. Those texts that were numbers or times have one reading, and are `typed`."""

    rows: list[list[str]] = field(default_factory=list)
    typed: set[str] = field(default_factory=set)

    def noted(self, value: object, text: str) -> str:
        """Return a cell's text, and remember if only the value's type tells how to read it."""
        if not isinstance(value, str) and ("." in text or ":" in text):
            self.typed.add(text)
        return text
