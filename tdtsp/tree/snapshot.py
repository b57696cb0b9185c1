"""An open search as plain data, from which another tree goes on: later, or on another machine."""

import math
from typing import NamedTuple

from tdtsp.kernel import Order
from tdtsp.kernel.calls import Floats
from tdtsp.search import Node, Search
from tdtsp.walks import Hint


class Effort(NamedTuple):
    """How far the work on a node has come. It steers the next steps, and proves nothing.

    Attributes
    ----------
    beam_due
        The work of a beam for the proof that was next, or was cut short; 0 if there is none.
    longest_beam
        Less than one that was cut short twice.
    """

    first_bound: float = -math.inf
    work: float = 0.0
    ascent_work: float = 0.0
    ascent_work_at_beam: float = 0.0
    misleading_orders: int = 0
    has_settled: bool = False
    is_ascending: bool = False
    beam_width: int = 0
    work_per_width: float = math.inf
    beam_due: float = 0.0
    longest_beam: float = math.inf


class Part(NamedTuple):
    """A node at rest. Its hint's rows hold for its tours below the cutoff, and maybe no others."""

    node: Node
    hint: Hint | None = None
    effort: Effort = Effort()


class Tally(NamedTuple):
    """The work so far, by which the methods share out the next."""

    elapsed: float = 0.0
    by_walks: float = 0.0
    by_model: float = 0.0
    by_tours: float = 0.0
    on_best_tour: float = 0.0


class ModelNotes(NamedTuple):
    """What is kept of the model. Its rows are not: a new model finds its own at the root."""

    leads: bool = False
    has_opened: bool = False
    root_bound: float = -math.inf
    pseudo_costs: Floats | None = None  # as `Branching` lists them

    def joined(self, later: "ModelNotes") -> "ModelNotes":
        """With what another worker's model has to add."""
        known = [costs for costs in (later.pseudo_costs, self.pseudo_costs) if costs is not None]
        return ModelNotes(
            self.leads or later.leads,
            self.has_opened or later.has_opened,
            max(self.root_bound, later.root_bound),
            max(known, key=len, default=None),
        )


class Frame(NamedTuple):
    """What gives a node's times and costs their meaning, beside the instance and the options."""

    counts_stops: bool
    origin: float
    unit: float
    time_quantum: float
    price_cap: float
    overcharge: float
    linear_rows: int

    @classmethod
    def of(cls, search: Search) -> "Frame":
        problem, quantum = search.problem, search.whole_network.time_quantum
        clock = problem.time.origin, problem.time.unit, quantum
        prices = problem.prices.cap, problem.rules.visits.overcharge
        network = search.network
        return cls(network.counts_stops, *clock, *prices, len(network.rules.rows))


class Snapshot(NamedTuple):
    """Between them, the parts hold every tour that costs less than the cutoff.

    Attributes
    ----------
    cutoff
        Every bound, fixing and row here rests on it. It allows for the gap that was asked for.
    root
        What holds for all parts. If it has not been split, it is also the one part.
    excluded
        Orders that have been timed, and are no better than the cutoff.
    """

    frame: Frame
    cutoff: float
    root: Part
    parts: tuple[Part, ...]
    model: ModelNotes
    tally: Tally
    excluded: frozenset[Order]

    def suits(self, search: Search) -> bool:
        """Whether it holds all that this search wants, which it does not after a wider gap."""
        return self.frame == Frame.of(search) and search.wants_nothing_from(self.cutoff)
