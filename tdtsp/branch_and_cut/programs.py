"""A copy of the model as a mixed-integer program, and its text in the LP and MPS formats."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tdtsp.branch_and_cut.callbacks.tours import WholeTours
from tdtsp.branch_and_cut.lp import Contents
from tdtsp.branch_and_cut.model import Model
from tdtsp.kernel import Problem
from tdtsp.kernel.calls import NO_ARC, Floats, Indices

_TERMS_IN_A_LINE = 5  # some readers take no line of over 255 characters
_CONSTANT = "constant"  # a column that is fixed at 1, since readers differ on any other way
_LP_SENSES, _MPS_SENSES = {"<": "<=", "=": "=", ">": ">="}, {"<": "L", "=": "E", ">": "G"}

_Terms = list[tuple[str, float]]


class _Column(NamedTuple):
    name: str
    cost: float
    upper: float
    is_binary: bool


class Program(NamedTuple):
    """Of a model that keeps all. Without the rows that cut off whole tours, it is a relaxation."""

    problem: Problem
    contents: Contents
    x: Indices
    families: tuple[tuple[str, Indices], ...]

    @classmethod
    def of(cls, model: Model) -> "Program":
        assert model.keeps_all
        return cls(model.search.problem, model.lp.contents(), model.x, tuple(model.families))

    def lp_lines(self) -> Iterator[str]:
        columns, rows, entries = self._columns(), self._rows(), self.contents.entries
        names = {number: column.name for number, column in columns.items()}
        terms = _grouped(entries.row, entries.column, entries.value, names)
        yield "Minimize"
        yield from _sum("cost", [(column.name, column.cost) for column in columns.values()])
        yield "Subject To"
        for number, (name, sense, limit) in rows.items():
            yield from _sum(name, terms.get(number, [(_CONSTANT, 0.0)]))
            yield f"  {_LP_SENSES[sense]} {limit!r}"
        yield "Bounds"
        for name, _, upper, is_binary in columns.values():
            if not is_binary:
                yield f" {name} = 1" if name == _CONSTANT else f" 0 <= {name} <= {upper!r}"
        yield "Binaries"
        yield from (f" {column.name}" for column in columns.values() if column.is_binary)
        yield "End"

    def mps_lines(self) -> Iterator[str]:
        """In the free format."""
        columns, rows, entries = self._columns(), self._rows(), self.contents.entries
        names = {number: name for number, (name, _, _) in rows.items()}
        terms = _grouped(entries.column, entries.row, entries.value, names)
        yield from ("NAME tdtsp FREE", "ROWS", " N cost")
        yield from (f" {_MPS_SENSES[sense]} {name}" for name, sense, _ in rows.values())
        yield "COLUMNS"
        for are_binary, marker in (False, "INTORG"), (True, "INTEND"):
            for number, (name, cost, _, is_binary) in columns.items():
                if is_binary == are_binary:
                    own = [("cost", cost), *terms.get(number, [])]
                    yield from (f" {name} {row} {value!r}" for row, value in own)
            yield f" MARKER 'MARKER' '{marker}'"
        yield "RHS"
        yield from (f" limits {name} {limit!r}" for name, _, limit in rows.values() if limit)
        yield "BOUNDS"
        for name, _, upper, _ in columns.values():
            yield f" {'FX' if name == _CONSTANT else 'UP'} range {name} {upper!r}"
        yield "ENDATA"

    def _columns(self) -> dict[int, _Column]:
        stop, contents = self.problem.stop_index, self.contents
        constant = self.problem.clock_offset - self.problem.rules.visits.overcharge
        arcs = {
            int(self.x[tail, head]): f"x_{stop(tail)}_{stop(head)}"
            for tail, head in np.argwhere(self.x != NO_ARC).tolist()
        }
        listed = contents.columns.tolist(), contents.costs.tolist(), contents.upper.tolist()
        return {
            number: _Column(arcs.get(number, f"z_{number}"), cost, upper, number in arcs)
            for number, cost, upper in zip(*listed, strict=True)
        } | {NO_ARC: _Column(_CONSTANT, float(constant), 1.0, False)}

    def _rows(self) -> dict[int, tuple[str, str, float]]:
        """By number: the name, the sense and the limit."""
        contents, names = self.contents, {}
        for family, numbers in self.families:
            for place, number in enumerate(numbers.tolist()):
                node = {"leave": place, "enter": place + 1}.get(family)
                label = number if node is None else self.problem.stop_index(node)
                names[number] = f"{family}_{label}"
        listed = contents.rows.tolist(), contents.senses.tolist(), contents.limits.tolist()
        return {
            number: (name, sense, limit)
            for number, sense, limit in zip(*listed, strict=True)
            if not (name := names.get(number, f"row_{number}")).startswith(WholeTours.name)
        }


def _grouped(
    owners: Indices, others: Indices, values: Floats, names: dict[int, str]
) -> dict[int, _Terms]:
    """The entries of each row, or of each column, but for those whose other line has no name."""
    kept = np.flatnonzero(np.isin(others, list(names)))
    kept = kept[np.argsort(owners[kept], kind="stable")]
    terms = list(
        zip(map(names.__getitem__, others[kept].tolist()), values[kept].tolist(), strict=True)
    )
    found, starts = np.unique(owners[kept], return_index=True)
    spans = pairwise([*starts.tolist(), len(terms)])
    return {owner: terms[slice(*span)] for owner, span in zip(found.tolist(), spans, strict=True)}


def _sum(name: str, terms: _Terms) -> Iterable[str]:
    yield f" {name}:"
    for first in range(0, len(terms), _TERMS_IN_A_LINE):
        some = terms[first : first + _TERMS_IN_A_LINE]
        yield " " + "".join(f" {'+-'[value < 0]} {abs(value)!r} {of}" for of, value in some)
