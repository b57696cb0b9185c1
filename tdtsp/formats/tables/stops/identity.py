"""Which rows are one stop, what it is called, and what else a matrix may call it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from itertools import chain

from tdtsp.formats.tables.columns import Column, words_of
from tdtsp.formats.tables.headers import Table
from tdtsp.formats.tables.roads import Aliases
from tdtsp.formats.tables.sheet import Row
from tdtsp.problem import InputError
from tdtsp.problem.errors import listing
from tdtsp.problem.globe import Point
from tdtsp.problem.limits import MAX_STOPS, MAX_WINDOWS, check_size
from tdtsp.problem.notation.amounts import folded


@dataclass
class Entry:
    """The rows of one stop."""

    given_name: str
    name: str  # Unique, unlike the given one.
    rows: list[Row]
    marks: dict[Column, str]  # Its id and the parts of its address.
    location: Point | None
    place: str  # Of its first row, as in "Row 3".

    def value(self, column: Column, field: str, read: Callable[[Row], float]) -> float | None:
        """Return the one value that the stop's rows have in a column, if they have any."""
        value = None
        for row in filter(column.is_filled, self.rows):
            earlier, value = value, read(row)
            if earlier not in (None, value):
                raise InputError(
                    f"{column.place(row)}: stop {self.name!r} has another {field} in an earlier "
                    "row. A repeated name only adds a window: leave this cell empty, or give a "
                    "second visit its own name or id."
                )
        return value


class _Namesakes:
    """The stops of one name, indexed by their marks and locations, since they may be thousands."""

    def __init__(self, columns: list[Column]) -> None:
        self.entries: list[Entry] = []
        self._columns = columns
        self._having: defaultdict[tuple[int, object], set[int]] = defaultdict(set)

    def add(self, row: Entry) -> Entry:
        """Join a row to the last stop that nothing tells it from, or else add it. Return that."""
        traits = self._traits(row)
        position = self._last_admitting(traits)
        if position is None:
            position = len(self.entries)
            self.entries.append(row)
        else:
            entry = self.entries[position]
            for trait in enumerate(self._traits(entry)):
                self._having[trait].remove(position)
            entry.rows += row.rows
            entry.marks, entry.location = row.marks | entry.marks, entry.location or row.location
            traits = self._traits(entry)
        for trait in enumerate(traits):
            self._having[trait].add(position)
        return self.entries[position]

    def _traits(self, entry: Entry) -> list[object]:
        marks = (entry.marks.get(column) for column in self._columns)
        return [entry.location, *(None if mark is None else folded(mark) for mark in marks)]

    def _last_admitting(self, traits: list[object]) -> int | None:
        fitting = [
            (self._having[kind, trait], self._having[kind, None])
            for kind, trait in enumerate(traits)
            if trait is not None
        ]
        if not fitting:
            return len(self.entries) - 1 if self.entries else None
        fewest = min(fitting, key=lambda sets: sum(map(len, sets)))
        admitting = (k for k in chain(*fewest) if all(k in a or k in b for a, b in fitting))
        return max(admitting, default=None)


def _last_resort(table: Table) -> Column | None:
    """Return a column such as "shop_name" or "title", which beside a better one is only text."""
    named = (c for c in table.unclaimed() if words_of(c.title)[-1:] in (["name"], ["title"]))
    return None if "name" in table.sheet.named else next(named, None)


class Identity:
    """The columns that tell stops apart. Coordinates alone do too, and the stops are numbered."""

    def __init__(self, table: Table, *, has_coordinates: bool, kind: Column | None) -> None:
        self._sheet, self._warn = table.sheet, table.sheet.source.warn
        self._has_hours = any(field in table for field in ("opens", "closes", "window"))
        self._id = table.take("id", prefer=True)
        # Two orders of one customer are two stops, as they are without the customer's number.
        ids = dict.fromkeys([self._id, *table.take_all("id")])
        addresses, towns = table.take_all("address"), table.take_all("town")
        self._places = addresses + towns
        self._address = self._places + table.take_all("house_number")
        first = table.column(0)
        choices = (*addresses, self._id, *towns, None if first.title else first)
        name = table.take("name", prefer=True) or next(filter(None, choices), None)
        if name is not None and not name.title and not any(map(name.raw, table.body_head)):
            name = None
        self.name = name or _last_resort(table)
        if self.name is None and not has_coordinates:
            raise InputError(
                "No column names the stops. The table needs a header such as: name, opens, "
                "closes, service. Or say which column it is, with --column name=HEADER."
            )
        if self.name is not None:
            table.claim(self.name)
        self.others = [c for c in (*self._address, *ids, kind) if c and c != self.name]

    def entries(self, rows: Iterable[tuple[Row, Point | None]]) -> list[Entry]:
        """Gather the rows of each stop, in the order of their first rows."""
        entries: list[Entry] = []
        namesakes: defaultdict[str, _Namesakes] = defaultdict(lambda: _Namesakes(self.others))
        for row, location in rows:
            if self.name is None:
                name = str(len(entries))
            elif not (name := self.name.text(row)):
                raise InputError(f"{self.name.place(row)} is empty. Give the stop a name.")
            marks = {column: column.text(row) for column in self.others if column.is_filled(row)}
            entry = namesakes[name].add(
                Entry(name, name, [row], marks, location, self._sheet.place(row))
            )
            if len(entry.rows) == 1:
                entries.append(entry)
                check_size(len(entries), MAX_STOPS, "stops")
            elif self._has_hours:  # Then each row adds a window.
                check_size(len(entry.rows), MAX_WINDOWS, f"windows at stop {name!r}")
        if shared := [group.entries for group in namesakes.values() if len(group.entries) > 1]:
            for group in shared:
                self._tell_apart(group, namesakes)
            self._mention(shared)
        return entries

    def aliases(self, entries: list[Entry]) -> Aliases:
        ids = {e.name: e.marks[self._id] for e in entries if self._id in e.marks}
        uses = Counter(ids.values())
        places = [
            {entry.name: entry.marks[column] for entry in entries if column in entry.marks}
            for column in self._places
        ]
        # Namesakes are at one place, unless their addresses or coordinates say otherwise.
        sites = {(e.given_name, e.location, *map(e.marks.get, self._address)) for e in entries}
        if len(sites) == len({entry.given_name for entry in entries}):
            places.insert(0, {entry.name: entry.given_name for entry in entries})
        return Aliases({name: text for name, text in ids.items() if uses[text] == 1}, places)

    def _tell_apart(self, group: list[Entry], taken: Collection[str]) -> None:
        """Add to each name the first of address, id and row that differs."""
        choices = [[entry.marks.get(column) for entry in group] for column in self.others]
        choices.append([entry.place.lower() for entry in group])
        for tags in choices:
            for entry, tag in zip(group, tags, strict=True):
                entry.name = f"{entry.given_name} ({tag})"
            is_free = not any(entry.name in taken for entry in group)
            if is_free and all(tags) and len(set(tags)) == len(group):
                return

    def _mention(self, shared: list[list[Entry]]) -> None:
        noun = self._sheet.row_noun.lower()
        rows = listing(noun, (str(entry.rows[0].number) for entry in shared[0]))
        names = listing("stop", (repr(entry.name) for entry in shared[0]))
        more = f" So it is for {len(shared) - 1:,} more of the names." if len(shared) > 1 else ""
        self._warn(
            f"The {rows} have one name but differ in id, address, kind or coordinates, so they are "
            f"the {names}, each with a visit of its own.{more}"
        )
