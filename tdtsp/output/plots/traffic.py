"""The day's curve over the past trips that it was fitted to."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tdtsp.output.plots import canvas
from tdtsp.problem import InputError, Instance

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TRAFFIC_HEIGHT = 3.0
_MOST_DOTS = 5000  # More would hide each other, and swell a vector picture.


def plot_traffic(instance: Instance, ax: Axes | None = None) -> Axes:
    """Draw the factor for each time of day on `ax`, or on new axes, with a dot for each trip."""
    if not isinstance(instance, Instance) or (traffic := instance.traffic) is None:
        raise InputError("There are no trips to draw. Read the instance with trips=FILE.")
    ax = canvas.prepare(ax, (8, 4))
    count = len(traffic.trip_hours)
    shown = np.random.default_rng(0).permutation(count)[:_MOST_DOTS]
    ax.scatter(
        traffic.trip_hours[shown],
        traffic.trip_factors[shown],
        s=8,
        color=canvas.GREY,
        alpha=float(np.clip(20 / len(shown) ** 0.5, 0.2, 0.8)),
        linewidths=0,
        label=f"{len(shown):,} of " * (len(shown) < count) + f"{count:,} trips",
    )
    ax.plot(traffic.hours, traffic.factors, color=canvas.BLUE, linewidth=2, label="fitted mean")
    top = max(np.quantile(traffic.trip_factors, 0.995), traffic.factors.max())
    ax.set(xlim=(0, 24), ylim=(0, 1.2 * top))
    ax.set_xticks(range(0, 25, 3), [f"{hour:02}:00" for hour in range(0, 25, 3)])
    ax.set_ylabel("time over the pair's base time", size=9)
    ax.tick_params(labelsize=8)
    ax.grid(color=canvas.LIGHT, linewidth=0.6)
    ax.legend(frameon=False, fontsize=9, loc="upper left", ncols=2)
    ax.set_title(f"Traffic by time of departure, {traffic.days}", loc="left", size=10)
    return ax
