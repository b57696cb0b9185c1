"""The goods on board, and what they mean for the rest of the day.

An instance loads only the deliveries of the stops that its tour visits. But those of the trip
under way are loaded already, whether they are delivered or not, and no others are. Two more sets
of measures say so, which bind only until the next reload stop.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from tdtsp.problem import Instance, Stop
from tdtsp.problem.arrays import Floats
from tdtsp.problem.loads import GOODS, Amount
from tdtsp.problem.under_way import UnderWay


class Goods:
    """For an instance with a capacity. Amounts are arrays with an entry for each measure.

    Attributes
    ----------
    unloaded
        The stops whose deliveries are not on board, and so must follow a reload stop.
    """

    def __init__(self, instance: Instance, under_way: UnderWay) -> None:
        self._shape = np.shape(instance.capacity or 0.0)
        self._capacity = np.atleast_1d(np.array(instance.capacity, float))
        self._stops = {stop.name: stop for stop in (*under_way.gone, *instance.stops)}
        done = [self._stops[name] for name in under_way.done if name in self._stops]
        trip = done[max(k for k, stop in enumerate(done) if stop.reload or k == 0) :]
        self._is_loading, self._start = len(trip) == 1, instance.start
        self._loaded = [name for name in under_way.loaded if name in self._stops]
        self._loads = self._sum(done, "load").clip(min=0.0)
        self._pickups = self._sum(trip, "pickup")
        self._deliveries = self._sum([self._stops[name] for name in self._loaded], "delivery")
        waiting = {stop.name for stop in instance.stops if np.any(stop.delivery)}
        self.unloaded = set() if self._is_loading else waiting - {*self._loaded, *under_way.done}

    def posed(self, stops: Sequence[Stop], ahead: Collection[str]) -> tuple[list[Stop], Amount]:
        """Return the stops with the goods that they move from now on, and the capacity."""
        parts = [self._as_given(stops, ahead)]
        if not self._is_loading:
            later = [stop for stop in stops if stop.name in ahead]
            if self._loaded and any(np.max(s.load) > 0 or np.any(s.pickup) for s in later):
                parts.append(self._with_undelivered(stops, ahead))
            may_reload = any(stop.reload for stop in later)
            if may_reload and self.unloaded.intersection(ahead):
                parts.append(self._after_reloading(stops))
        moved = np.concatenate([amounts for amounts, _ in parts], axis=-1).tolist()
        capacity = np.concatenate([most for _, most in parts]).tolist()
        return [
            replace(stop, load=_plain(load), delivery=_plain(delivery), pickup=_plain(pickup))
            for stop, (load, delivery, pickup) in zip(stops, moved, strict=True)
        ], tuple(capacity)

    def on_board(self, tour: Sequence[str]) -> list[float | list[float]]:
        """Return `Visit.load` for each entry of a tour from where the vehicle stands."""
        stops = [None if name == self._start else self._stops[name] for name in tour[1:]]

        def loaded_at(position: int) -> Floats:
            ahead = [stop for stop in stops[position:] if stop is not None]
            end = next((k + 1 for k, stop in enumerate(ahead) if stop.reload), None)
            return self._sum(ahead[:end], "delivery")

        held = [self._loads + self._pickups + self._deliveries + self._is_loading * loaded_at(0)]
        loads = self._loads
        for position, stop in enumerate(stops, 1):
            load, delivery, pickup = self._moved(stop)
            loads = loads + load
            is_reload = stop is not None and stop.reload
            held.append(
                pickup + (loads + loaded_at(position) if is_reload else held[-1] + load - delivery)
            )
        amounts = np.clip(held, 0.0, self._capacity).reshape(-1, *self._shape)
        return list(amounts.tolist())

    def _moved(self, stop: Stop | None) -> Floats:
        """A row for each of `GOODS`."""
        moved = np.zeros((len(GOODS), len(self._capacity)))
        for row, kind in enumerate(GOODS if stop else ()):
            moved[row] = getattr(stop, kind)
        return moved

    def _sum(self, stops: Sequence[Stop], kind: str) -> Floats:
        total = np.zeros_like(self._capacity)
        for stop in stops:
            total += getattr(stop, kind)
        return total

    def _as_given(self, stops: Sequence[Stop], ahead: Collection[str]) -> tuple[Floats, Floats]:
        """What will not be delivered leaves the vehicle when the pickups do."""
        moved = np.array([self._moved(stop if stop.name in ahead else None) for stop in stops])
        stranded = [self._stops[name] for name in self._loaded if name not in ahead]
        start = moved[[stop.name for stop in stops].index(self._start)]
        start[0], start[2] = self._loads, self._pickups + self._sum(stranded, "delivery")
        return moved, self._capacity

    def _with_undelivered(
        self, stops: Sequence[Stop], ahead: Collection[str]
    ) -> tuple[Floats, Floats]:
        """All deliveries are a pickup at the start, and each that is made is a negative load.

        To keep the loads from falling below 0, they and the capacity are raised alike.
        """
        moved = np.array([self._moved(stop if stop.name in ahead else None) for stop in stops])
        moved[:, 0] -= moved[:, 1] * np.array([[stop.name in self._loaded] for stop in stops])
        moved[:, 1] = 0.0
        start = moved[[stop.name for stop in stops].index(self._start)]
        start[0], start[2] = self._loads + self._deliveries, self._pickups + self._deliveries
        return moved, self._capacity + self._deliveries

    def _after_reloading(self, stops: Sequence[Stop]) -> tuple[Floats, Floats]:
        """A measure that is full until the next reload stop, and that each such delivery needs."""
        count = len(self.unloaded)
        moved = [(0, s.name in self.unloaded, count * (s.name == self._start)) for s in stops]
        return np.array(moved, float)[..., None], np.array([count], float)


def _plain(amounts: list[float]) -> Amount:
    return tuple(amounts) if any(amounts) else 0.0
