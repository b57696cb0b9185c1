"""Data frames and arrays in the place of files."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time
from typing import Any

import numpy as np

from tdtsp.formats.in_memory import Label
from tdtsp.formats.source import Held, Source, blaming, opened
from tdtsp.formats.tables.grid import Grid
from tdtsp.problem.labelled import is_frame, labels_of, upright
from tdtsp.problem.notation.amounts import UNIT_WORDS
from tdtsp.problem.notation.objects import spelled


def is_held(value: object) -> bool:
    """Tell a table or a matrix itself from a path, and from a list of paths."""
    if is_frame(value) or (isinstance(value, np.ndarray) and value.ndim > 1):
        return True
    first = value[0] if isinstance(value, list | tuple) and value else None
    return isinstance(first, list | tuple | np.ndarray)


@contextmanager
def opened_or_held(given: Any, encoding: str | None) -> Iterator[Source]:
    """Do for a path, a frame or an array what `opened` does for a path."""
    if not is_held(given):
        with opened(given, encoding) as source:
            yield source
        return
    name = "The array"
    if is_frame(given):
        given = upright(given)
        titles = ", ".join(spelled(title)[:20] for title in given.columns[:3])
        name = f"The data frame [{titles}{', ...' * (len(given.columns) > 3)}]"
    with blaming(label := Label(name)):
        yield Held(label, given, encoding)


def is_bare_matrix(value: Any) -> bool:
    """Whether a held value has only numbers or durations, and no labels."""
    if not is_frame(value):
        return not isinstance(value, Grid)
    has_labels = labels_of(value.index) or labels_of(value.columns)
    return not has_labels and np.asarray(value).dtype.kind in "fium"


def grid_of(frame: Any) -> Grid:
    """Lay a frame out as a file would: the header first, and the index if it says anything."""
    has_header = labels_of(frame.columns) is not None
    frame = _with_index_as_columns(frame)
    rows = [
        [None if is_missing else value for value, is_missing in zip(values, missing, strict=True)]
        for values, missing in zip(
            frame.itertuples(index=False, name=None), frame.isna().to_numpy(), strict=True
        )
    ]
    # pandas keeps a date without a time as midnight, and so does not tell the two apart.
    moments = (value for row in rows for value in row if isinstance(value, datetime))
    if all(moment.time() == time.min for moment in moments):
        rows = [[v.date() if isinstance(v, datetime) else v for v in row] for row in rows]
    grid = Grid([[spelled(title) for title in frame.columns]] if has_header else [])
    grid.rows += ([grid.noted(value, spelled(value)) for value in row] for row in rows)
    return grid


def _with_index_as_columns(frame: Any) -> Any:
    index, titles = frame.index, set(map(spelled, frame.columns))
    if labels_of(index) is None or (index.name is not None and spelled(index.name) in titles):
        return frame
    if not titles.isdisjoint(map(spelled, index)):  # A matrix, whose corner may state the unit.
        states_unit = not UNIT_WORDS.keys().isdisjoint(
            re.findall("[a-z]+", str(index.name).lower())
        )
        return frame.reset_index(names=index.name if states_unit else "#")
    if index.name is None and index.dtype.kind in "iu":  # What is left of a count after a filter.
        return frame
    names = ["" if name is None else name for name in index.names]
    return frame.reset_index(names=names, allow_duplicates=True)
