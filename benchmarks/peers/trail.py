"""A heuristic's clock, and the orders that it finds on the way."""

import time
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field

Found = tuple[float, list[int]]  # seconds, and stops by position with the start first


@dataclass
class Trail:
    """`variant` numbers the processes that search side by side, so that they can differ."""

    time_limit: float
    threads: int = 1
    variant: int = 0
    _started: float = 0.0
    _found: list[Found] = field(default_factory=list)

    def start(self) -> None:
        self._started = time.perf_counter()

    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def add(self, order: Iterable[int]) -> None:
        """Note an order that the heuristic takes for its best. One that is late counts too."""
        self._found.append((min(self.seconds(), self.time_limit), list(order)))

    def at(self, moments: Iterable[float]) -> list[Found]:
        """The last order by each of the moments, each once."""
        counts = {bisect_right(self._found, at, key=lambda found: found[0]) for at in moments}
        return [self._found[count - 1] for count in sorted(counts - {0})]
