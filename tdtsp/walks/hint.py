"""All that an ascent has learnt, as plain data from which another can go on."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tdtsp.kernel import Network
from tdtsp.kernel.calls import Indices
from tdtsp.kernel.relaxation import Memories, Multipliers, Support
from tdtsp.kernel.rows import PERIODS, Periods, Rows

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
