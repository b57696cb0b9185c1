"""All that an ascent has learnt, as plain data from which another can go on."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from tdtsp.kernel import Network
from tdtsp.kernel.calls import Indices
from tdtsp.kernel.relaxation import MOST_MEMORY, NOBODY, USE, Memories, Multipliers, Support
from tdtsp.kernel.rows import NO_WITNESS, PERIODS, ROW, Periods, Rows

_MOST_IDLE = 3  # separations in a row at which a row's multiplier is 0
# What the next sharpening of a kind gains, as a share of the last.
_NEXT_GAINS = {"gain_of_buckets": 0.55, "gain_of_memory": 0.75, "gain_of_split": 1.0}
_WORTH_NEW_PERIODS = 0.6  # the share of the old ones that a network still uses


@dataclass(frozen=True)
class Hint:
    """It suits any part of the network that it was made on, since the rows hold there too.

    Attributes
    ----------
    idle
        By row: at how many separations in a row its multiplier has been 0.
    scale
        The size of the first gap, for one stop: about what a multiplier has to move in all.
    temperature, step_size
        As in `tdtsp_ascent`.
    gain_of_buckets, gain_of_memory, gain_of_split
        What halving the buckets, remembering one more, or splitting the node is expected to add
        to the bound. Each about doubles the work. They are inf or NaN until they have been tried.
    on_trial
        Which of those is being measured, and from which bound.
    """

    bucket_width: float
    periods: Periods
    memories: Memories
    rows: Rows
    idle: Indices
    multipliers: Multipliers
    scale: float = math.inf
    temperature: float = math.inf
    step_size: float = math.inf
    support: Support | None = None
    gain_of_buckets: float = math.inf
    gain_of_memory: float = math.inf
    gain_of_split: float = math.nan
    on_trial: tuple[str, float] | None = None

    def to_data(self) -> dict[str, Any]:
        """As numbers, texts and plain arrays, by name."""
        data = {name: getattr(self, name) for name in _NUMBERS}
        data |= {"first_period": self.periods.first, "period_length": self.periods.length}
        data |= {"memories": self.memories, "idle": self.idle}
        data |= {"tails": self.rows.tails, "heads": self.rows.heads}
        data |= {f"row_{name}": self.rows.terms[name] for name in ROW.names or ()}
        data |= {f"price_of_{name}": part for name, part in self.multipliers._asdict().items()}
        if self.support is not None:
            uses, data["support_width"], data["support_sizes"] = self.support
            data |= {f"use_{name}": uses[name] for name in USE.names or ()}
        if self.on_trial is not None:
            data["on_trial"], data["on_trial_from"] = self.on_trial
        return data

    @classmethod
    def from_data(cls, data: Mapping[str, Any], nodes: int, linear_rows: int) -> "Hint":
        """The inverse, for a network of this size. It raises if the data make no such hint."""
        support = on_trial = None
        if "support_width" in data:
            sizes = data["support_sizes"].astype(np.intp)
            support = Support(_records(data, "use", USE), float(data["support_width"]), sizes)
        if data.get("on_trial") in _NEXT_GAINS:
            on_trial = data["on_trial"], float(data["on_trial_from"])
        hint = cls(
            periods=Periods(float(data["first_period"]), float(data["period_length"])),
            memories=data["memories"].astype(np.int32),
            rows=Rows(_records(data, "row", ROW), data["tails"] > 0, data["heads"] > 0),
            idle=data["idle"].astype(np.intp),
            multipliers=Multipliers(*(data[f"price_of_{name}"] for name in Multipliers._fields)),
            support=support,
            on_trial=on_trial,
            **{name: float(data[name]) for name in _NUMBERS},
        )
        if not _is_well_formed(hint, nodes, linear_rows):
            raise ValueError("a hint does not fit the network")
        return hint

    def after_trial(self, bound: float) -> "Hint":
        """With what the last sharpening has gained, once the ascent has settled at this bound."""
        if self.on_trial is None:
            return self
        name, before = self.on_trial
        gains: dict[str, Any] = {name: _NEXT_GAINS[name] * max(bound - before, 0.0)}
        if name == "gain_of_split":  # each split is another, so one says little of the next
            gains[name] = (gains[name] + self.gain_of_split) / 2
        return replace(self, on_trial=None, **gains)

    def with_rows(self, new: Rows, trial: Multipliers) -> tuple["Hint", Multipliers]:
        """Without its idle rows, and with those new ones that it lacks, at a multiplier of 0.

        Also returns the multipliers on trial, for the same rows.
        """
        zeros, rows = np.zeros(new.size, np.intp), self.rows.joined(new)
        is_priced = (self.multipliers.rows > 0) | (trial.rows > 0)
        idle = np.append(np.where(is_priced, 0, self.idle + 1), zeros)
        alive = np.flatnonzero(idle < _MOST_IDLE)
        alive = alive[rows.chosen(alive).firsts() == np.arange(len(alive))]
        kept = alive[np.argsort(rows.are_timed[alive], kind="stable")]
        own, trial = (
            old._replace(rows=np.append(old.rows, zeros)[kept]) for old in (self.multipliers, trial)
        )
        return replace(self, rows=rows.chosen(kept), idle=idle[kept], multipliers=own), trial

    def fitted_to(self, network: Network) -> "Hint":
        """With periods of the network's own, if its day is much shorter."""
        old, new = self.periods, Periods.of(network)
        if new.length > _WORTH_NEW_PERIODS * old.length:
            return self
        terms, timed = self.rows.terms.copy(), self.rows.are_timed
        borders = old.first + old.length * np.array([terms["first"], terms["last"] + 1])
        first, end = ((borders - new.first) / new.length).round()
        first[terms["first"] == 0], end[terms["last"] == PERIODS - 1] = 0, PERIODS
        first, end = first.clip(0, PERIODS), end.clip(0, PERIODS)
        kept = ~timed | (first < end)
        terms["first"][timed], terms["last"][timed] = first[timed], end[timed] - 1
        visits, times, rules, rows = self.multipliers
        return replace(
            self,
            periods=new,
            rows=self.rows._replace(terms=terms).chosen(kept),
            idle=self.idle[kept],
            multipliers=Multipliers(visits, times[:, old.at(new.middles)], rules, rows[kept]),
        )


_NUMBERS = [known.name for known in fields(Hint) if known.type is float]


def _records(data: Mapping[str, Any], prefix: str, kind: np.dtype[Any]) -> Any:
    columns = {name: data[f"{prefix}_{name}"] for name in kind.names or ()}
    records = np.zeros(max(map(len, columns.values())), kind)
    for name, column in columns.items():
        records[name] = column
    return records


def _is_well_formed(hint: Hint, nodes: int, linear_rows: int) -> bool:
    """The kernel trusts every shape and index."""
    rows, prices, support = hint.rows, hint.multipliers, hint.support
    shapes: list[tuple[Any, tuple[int, ...]]] = [
        (hint.memories, (nodes, MOST_MEMORY)),
        (prices.visits, (nodes,)),
        (prices.times, (nodes, PERIODS)),
        (prices.rules, (1 + linear_rows,)),
        *((by_row, (rows.size,)) for by_row in (hint.idle, prices.rows)),
        *((members, (rows.size, nodes)) for members in (rows.tails, rows.heads)),
    ]
    ranges: list[tuple[Any, int, float]] = [
        (hint.memories, NOBODY, nodes),
        (rows.terms["witness"], NO_WITNESS, nodes),
        *((rows.terms[end], 0, PERIODS) for end in ("first", "last")),
        (np.diff(rows.are_timed.astype(int)), 0, 2),  # the timed cuts come last
    ]
    lengths = [hint.bucket_width, hint.periods.length]
    if support is not None:
        shapes.append((support.memory_sizes, (nodes,)))
        ranges += [(support.memory_sizes, 0, MOST_MEMORY + 1), (support.uses["head"], 0, math.inf)]
        lengths.append(support.bucket_width)
    return (
        all(array.shape == shape for array, shape in shapes)
        and all(((least <= array) & (array < end)).all() for array, least, end in ranges)
        and all(0 < length < math.inf for length in lengths)
        and bool(np.isfinite(np.append(prices.flat, hint.periods.first)).all())
    )
