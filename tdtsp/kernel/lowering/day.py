"""What a rule is lowered from."""

from collections.abc import Iterable, Sequence

from tdtsp.kernel.timescale import Timescale
from tdtsp.problem import Instance, Options, Stop


class Day:
    """An instance and its options, with the stops in the order of their nodes."""

    def __init__(
        self,
        instance: Instance,
        options: Options,
        time: Timescale,
        stops: Sequence[Stop],
        price_cap: float,
    ) -> None:
        self.instance, self.options, self.time, self.stops = instance, options, time, stops
        self.price_cap = price_cap
        self.start_ready = time.duration(stops[0].service)
        # What a latency on the clock charges each visit for the start's opening time.
        self.per_visit = time.origin * options.objective.latency
        self._node_of = {stop.name: node for node, stop in enumerate(stops)}

    def nodes(self, names: Iterable[str]) -> list[int]:
        return [self._node_of[name] for name in names]
