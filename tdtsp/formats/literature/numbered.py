"""What the benchmark formats share: stops named by their index, and rules for fleets."""

from __future__ import annotations

from tdtsp.formats.source import Source
from tdtsp.problem import Stop
from tdtsp.problem.arrays import Floats


def numbered_stops(
    windows: Floats, service: Floats | None = None, locations: Floats | None = None
) -> list[Stop]:
    """Make a stop for each row of `windows`."""
    return [
        Stop(
            str(index),
            windows=[(opens, closes)],
            service=0.0 if service is None else float(service[index]),
            location=None if locations is None else tuple(locations[index].tolist()),
        )
        for index, (opens, closes) in enumerate(windows.tolist())
    ]


def warn_about_fleet(source: Source, vehicles: float, demand: float, capacity: float) -> None:
    """Say which rules of a fleet instance a single tour does not honour."""
    ignored = []
    if vehicles > 1:
        ignored.append(f"the fleet of {vehicles:g} vehicles")
    if demand > capacity:
        ignored.append(f"the capacity of {capacity:g} for a total demand of {demand:g}")
    if ignored:
        source.warn(
            f"Ignoring {' and '.join(ignored)}: one vehicle visits every stop, "
            "so there may be no tour."
        )
