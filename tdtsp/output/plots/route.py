"""The route on a map of the stops' locations."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tdtsp.output.plots import canvas
from tdtsp.problem import InputError, Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NAMES = 25


def plot_route(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the stops and the legs between them on `ax`, or on new axes."""
    stops = canvas.stops_in_order(result)
    for stop in stops:
        if stop.location is None:
            raise InputError(f"Stop {stop.name!r} has no location, so there is no route to draw.")
    ax = canvas.prepare(ax, (6, 6))
    points = np.array([stop.location for stop in stops])
    few = len(stops) <= MOST_NAMES

    ax.plot(*points.T, "o-", color=canvas.BLUE, lw=1.2 if few else 0.8, ms=4.5 if few else 2.5)
    legs = np.diff(points, axis=0)
    for origin, leg in zip(points, legs, strict=False):
        if np.hypot(*leg) > 0.08 * np.ptp(points, axis=0).max():
            arrow = {"arrowstyle": "-|>", "color": canvas.BLUE, "lw": 0, "shrinkA": 0, "shrinkB": 0}
            ax.annotate("", origin + 0.55 * leg, origin + 0.45 * leg, arrowprops=arrow, size=12)
    ax.plot(*points[0], "s", color=canvas.RED, markersize=8)
    for stop in dict.fromkeys(stops) if few else stops[:1]:
        assert stop.location is not None
        ax.annotate(
            canvas.label(stop),
            stop.location,
            xytext=(0, 6),
            textcoords="offset points",
            ha="center",
            size=8,
            parse_math=False,
            bbox={"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5},
        )

    ax.margins(0.12 if few else 0.05)
    ax.set_aspect("equal", adjustable="datalim")
    ax.tick_params(labelsize=8)
    ax.set_title("Route", loc="left", size=10)
    return ax
