"""Read what is given as travel times, costs or factors, once or for each period."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from tdtsp.formats.fields import as_array, as_list
from tdtsp.formats.in_memory import InMemory, is_content, is_document
from tdtsp.formats.services import replies
from tdtsp.formats.source import Held, PathLike, Source, blaming
from tdtsp.formats.tables import factor_table, long_table, lookalikes, reply_roads, square_table
from tdtsp.formats.tables.frames import is_bare_matrix, is_held, opened_or_held
from tdtsp.formats.tables.mistaken_logs import pointing_to_trips
from tdtsp.formats.tables.roads import Roads
from tdtsp.formats.tables.sheet import NamedColumns, Sheet
from tdtsp.formats.tables.sheet_choice import Sheets
from tdtsp.problem import InputError, arrays, scalars
from tdtsp.problem.errors import quote
from tdtsp.problem.labelled import is_frame, labels_of, needing_stops
from tdtsp.problem.notation.amounts import at, typed_number
from tdtsp.problem.notation.moments import Moment, parse_moment
from tdtsp.problem.notation.objects import spelled
from tdtsp.problem.notation.timeline import unknown_unit

# A path, or in its place a data frame, an array, or a file's content.
Given: TypeAlias = PathLike | ArrayLike | InMemory
FilesByPeriod: TypeAlias = Given | Mapping[Any, Given] | Iterable[Given]
FactorsByPeriod: TypeAlias = Given | Mapping[Any, float] | Iterable[PathLike]


@dataclass(frozen=True)
class Reader:
    """Reads files of roads, all with the same stops and the same options."""

    names: Sequence[str] | None
    unit: str | None
    decimal: str | None
    encoding: str | None
    columns: NamedColumns

    def sheet(self, source: Source) -> Sheet:
        return Sheet(source, self.decimal, self.columns)

    def roads(self, source: Source, *, is_time: bool) -> Roads:
        if source.is_json:
            return _roads_in_json(source, is_time=is_time)
        if isinstance(source, Held) and not is_table(source):
            return _roads_in_array(source, is_time=is_time)
        if source.sheet is None:
            source = Sheets(source, self.columns).of_roads(is_time=is_time)
        with blaming(source.name):
            return self.roads_in_sheet(self.sheet(source), is_time=is_time)

    def roads_in_sheet(self, sheet: Sheet, *, is_time: bool) -> Roads:
        with pointing_to_trips(sheet) if is_time else nullcontext():
            roads = long_table.read(sheet, self.names or (), self.unit, is_time=is_time)
        roads = roads or square_table.read(sheet, self.names, self.unit, is_time=is_time)
        if is_time and (doubt := lookalikes.doubt_about_durations(roads.matrices, roads.unit)):
            sheet.source.warn(f"Reading the travel times {doubt}")
        return roads

    def files(self, given: FilesByPeriod, flag: str, *, is_time: bool) -> list[Roads]:
        """Read one file, or a constant matrix for each period."""
        files = []
        for moment, paths in _tiled(_by_period(given, flag, may_repeat=True)):
            with opened_or_held(paths[0], self.encoding) as source:
                if len(paths) > 1:
                    roads = reply_roads.read_tiles(source, paths[1:], flag, is_time=is_time)
                else:
                    roads = self.roads(source, is_time=is_time)
                if moment is not None and len(roads.departures) > 1:
                    raise InputError("This table has its own departure times. Give it alone.")
                if moment is not None:
                    roads.departures[:] = [moment]  # In place, as its costs share the list.
            files.append(roads)
        return files

    def factors(self, given: FactorsByPeriod) -> list[tuple[Moment, float]]:
        factors = []
        for moment, value in _by_period(given, "--factors"):
            if moment is None:
                with opened_or_held(value, self.encoding) as source:
                    return factor_table.read(self.sheet(Sheets(source, self.columns).of_factors()))
            with at("--factors", value):
                number = typed_number(value) if isinstance(value, str) else None
            what = f"The factor from {moment.text}"
            factors.append(
                (moment, scalars.non_negative(value if number is None else number, what))
            )
        return factors


def is_table(source: Source) -> bool:
    """Tell rows with a header or labels from JSON and from bare numbers in an array."""
    return not (is_bare_matrix(source.value) if isinstance(source, Held) else source.is_json)


def shared_unit(files: list[Roads]) -> str | None:
    """Return the unit of the first file, if all of them state one."""
    stated = [roads for roads in files if roads.unit is not None]
    if stated and len(stated) < len(files):
        with blaming(next(roads for roads in files if roads.unit is None).source.name):
            raise unknown_unit(f"{stated[0].source.name} is in {stated[0].unit}")
    return files[0].unit


def _by_period(
    given: Any, flag: str, *, may_repeat: bool = False
) -> list[tuple[Moment | None, Any]]:
    """Return a lone path or its tiles with None, or each value with its period's start."""
    is_reply = isinstance(given, dict | list) and is_document(given) and replies.recognises(given)
    if is_held(given) or is_content(given) or is_reply:
        return [(None, given)]
    if _is_labelled_series(given) and given.index.nlevels > 1:  # A long table, as from groupby.
        return [(None, given.to_frame())]
    if isinstance(given, Mapping) or _is_labelled_series(given):
        pairs = list(given.items())
    else:
        listed = [given] if isinstance(given, str | os.PathLike) else scalars.items(given, flag)
        pairs = [_split(entry) for entry in listed]
        if len(pairs) > 1 and any(map(is_held, listed)):
            raise _periods_unnamed()
    if (may_repeat or len(pairs) == 1) and all(time is None for time, _ in pairs):
        return pairs
    for value in (value for time, value in pairs if time is None):
        raise InputError(
            f"{flag} is given more than once, so each needs the time at which its period starts, "
            f"as in {quote(f'07:00={value}')}."
        )
    return [
        (parse_moment(spelled(time).strip(), flag, typed_number), value) for time, value in pairs
    ]


def _is_labelled_series(given: Any) -> bool:
    return hasattr(given, "to_frame") and hasattr(given, "items") and bool(labels_of(given.index))


def _periods_unnamed() -> InputError:
    return InputError(
        "There are several matrices, so each needs the time at which its period starts. "
        "Give a mapping, as in {'07:00': morning, '10:00': day}."
    )


def _tiled(pairs: list[tuple[Moment | None, Any]]) -> list[tuple[Moment | None, list[Any]]]:
    """Gather the paths of each period, which are the tiles of its matrix."""
    periods: dict[str | None, tuple[Moment | None, list[Any]]] = {}
    for moment, value in pairs:
        _, paths = periods.setdefault(None if moment is None else moment.text, (moment, []))
        is_tiled = isinstance(value, list | tuple) and value and not is_held(value)
        paths += value if is_tiled else [value]
    return list(periods.values())


def _split(entry: Any) -> tuple[Any, Any]:
    if isinstance(entry, str) and "=" in entry and entry[0].isdigit() and not os.path.exists(entry):
        time, _, value = entry.partition("=")
        return time, value
    return None, entry


def _roads_in_json(source: Source, *, is_time: bool) -> Roads:
    document = source.json
    if replies.recognises(document):
        return reply_roads.read([source], is_time=is_time)
    if not isinstance(document, list):
        raise InputError(
            f"This JSON is neither a list of rows nor a matrix reply of {replies.NAMES}."
        )
    size = len(as_list(document, "The matrix"))
    return Roads(source, as_array(document, "The matrix", None, size, nulls=True)[None])


def _roads_in_array(source: Held, *, is_time: bool) -> Roads:
    matrix, unit = source.value, None
    if not is_frame(matrix) and len(matrix) and is_held(matrix[0]):
        raise _periods_unnamed()
    if is_time and (durations := needing_stops(matrix)):
        matrix, unit = durations.in_unit("minutes"), "minutes"
    return Roads(source, arrays.square(matrix, "the matrix")[None].copy(), unit=unit)
