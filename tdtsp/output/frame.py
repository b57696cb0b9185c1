"""The timetable as a pandas frame."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from tdtsp.output.columns import Column, all_columns
from tdtsp.output.notation import Notation
from tdtsp.output.plan import Plan
from tdtsp.problem import Result

if TYPE_CHECKING:
    import pandas


def timetable_frame(result: Result) -> pandas.DataFrame:
    """Return a row for each visit; without a tour, only the columns."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError(
            "to_frame needs pandas, which is not installed. "
            "Install tdtsp's extra 'pandas', or run: pip install pandas"
        ) from error
    plan = Plan(result)
    # The frame's own index counts the rows. Programs find the user's columns by their headings.
    columns = (c for c in all_columns(plan, lambda _: False) if c.heading != "number")
    frame = pandas.DataFrame({column.heading: _typed(column, plan.notation) for column in columns})
    if result.skipped:
        frame.attrs["skipped"] = list(result.skipped)
    return frame


def _typed(column: Column, notation: Notation) -> Any:
    """Give a column its type even if it has no values."""
    import pandas

    if column.kind == "text":
        return pandas.Series(column.values)
    if column.kind == "number" or notation.step is None:
        return pandas.Series(column.values, dtype=float)
    lengths: list[Any] = [
        None if value is None else notation.duration(value) for value in column.values
    ]
    since_zero = pandas.Series(lengths, dtype="timedelta64[us]")
    if column.kind == "moment" and notation.zero is not None:
        return since_zero + pandas.Timestamp(notation.zero)
    return since_zero
