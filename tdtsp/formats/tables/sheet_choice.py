"""Pick the sheets of a workbook by what they hold, and mention those that are left."""

from __future__ import annotations

from collections.abc import Collection

from tdtsp.formats.source import Source
from tdtsp.formats.tables import factor_table, long_table, square_table, stops, workbook
from tdtsp.formats.tables.columns import Column, words_of
from tdtsp.formats.tables.sheet import NamedColumns, Sheet
from tdtsp.formats.tables.vocabulary import SHEET_TITLES
from tdtsp.problem import InputError


class Sheets:
    """The sheets that there are to choose from; none in a text file or a frame."""

    def __init__(self, source: Source, named: NamedColumns) -> None:
        self._source = source
        grids = workbook.previews(source) if source.is_workbook else {}
        self._heads = {
            title: Sheet(source, named=named, grid=grid)
            for title, grid in grids.items()
            if any(cell.strip() and not cell.startswith("# ") for row in grid.rows for cell in row)
        }

    def of_stops(self) -> Source:
        return self._one_of(self._with_stops())

    def of_roads(self, *, is_time: bool) -> Source:
        return self._one_of(self._with_roads(is_time=is_time))

    def of_factors(self) -> Source:
        return self._one_of([t for t, head in self._heads.items() if factor_table.has_header(head)])

    def of_whole_plan(self) -> tuple[Source, Source | None]:
        """Return the sheet of stops and the sheet of travel times, or else one sheet and None."""
        named = self._source.sheet
        with_stops = self._with_stops()
        if named is not None:
            with_stops = [title for title in with_stops if title.casefold() == named.casefold()]
        with_times = self._with_times()
        if not with_stops:
            return self.of_roads(is_time=True), None
        if not with_times:
            return self.of_stops(), None
        if len(with_times) > 1:
            raise InputError(
                f"The sheets {with_times[0]!r} and {with_times[1]!r} may both hold the travel "
                f"times. Name one, as in --travel-times {self._path_of(with_times[0])!r}."
            )
        self._mention_others([with_stops[0], with_times[0]])
        return self._source.at_sheet(with_stops[0]), self._source.at_sheet(with_times[0])

    def _with_stops(self) -> list[str]:
        """Return the titles of the tables of stops; a bare list of names comes last."""
        counts = {title: stops.fields_in_header(head) for title, head in self._heads.items()}
        titles = [
            title
            for title, count in counts.items()
            if count > _is_about(title, "remarks") and not self._is_long_table(title)
        ]
        return sorted(titles, key=lambda title: (_is_about(title, "remarks"), counts[title] == 1))

    def _with_roads(self, *, is_time: bool) -> list[str]:
        """Return the titles of the tables of roads; those whose title fits come first."""
        with_stops = self._with_stops()
        titles = [
            title
            for title, head in self._heads.items()
            if title not in with_stops
            and (self._is_long_table(title) or square_table.is_likely(head))
        ]
        if is_time:
            return sorted(titles, key=lambda title: _is_about(title, "costs", "distances"))
        return sorted(titles, key=lambda title: not _is_about(title, "costs"))

    def _with_times(self) -> list[str]:
        """Pass over a sheet called "Distances", unless it states a unit of time and is alone."""
        with_roads = self._with_roads(is_time=True)
        if plain := [title for title in with_roads if not _is_about(title, "costs", "distances")]:
            return plain
        corners = {
            title: next(filter(None, self._heads[title].head[0].cells)) for title in with_roads
        }
        return [title for title in with_roads if Column(self._heads[title], 0, corners[title]).unit]

    def _is_long_table(self, title: str) -> bool:
        return long_table.has_header(self._heads[title]) and not stops.has_names(self._heads[title])

    def _one_of(self, suitable: list[str]) -> Source:
        if self._source.sheet is not None or len(self._heads) < 2:
            return self._source
        title = (suitable or sorted(self._heads, key=lambda t: _is_about(t, "remarks")))[0]
        self._mention_others([title])
        return self._source.at_sheet(title)

    def _mention_others(self, read: Collection[str]) -> None:
        others = [t for t in self._heads if t not in read and not _is_about(t, "remarks")]
        if others:
            self._source.warn(
                f"Reading the sheet{'s' * (len(read) > 1)} {' and '.join(map(repr, read))}, not "
                f"{', '.join(map(repr, others))}, which could change the tour. "
                f"Another is named as in {self._path_of(others[0])!r}."
            )

    def _path_of(self, title: str) -> str:
        return f"{self._source.path.name}#{title}"


def _is_about(title: str, *topics: str) -> bool:
    return any(word in SHEET_TITLES[topic].split() for topic in topics for word in words_of(title))
