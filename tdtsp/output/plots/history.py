"""The best cost and the lower bound over the time of a solve."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from tdtsp.output.plots import canvas
from tdtsp.problem import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Of the cost, up to one unit. On a narrower axis, the rounding of one cost looks like a jump.
LEAST_RANGE = 1e-3


def plot_history(result: Result, ax: Axes | None = None) -> Axes:
    """Draw how the cost fell and the bound rose on `ax`, or on new axes."""
    ax = canvas.prepare(ax, (6, 4))
    history = np.array([*result.history, (result.seconds, result.cost, result.bound)], dtype=float)
    # A bound of zero says nothing, and would squeeze the rest into the top of the plot.
    if history[-1, 2] > 0:
        history[history[:, 2] <= 0, 2] = np.nan
    seconds, costs, bounds = np.where(np.isfinite(history), history, np.nan).T
    draw = partial(ax.step, seconds, where="post", marker="o", markersize=3, markevery=[-1])
    draw(costs, color=canvas.BLUE, label="best tour")
    draw(bounds, color=canvas.RED, linestyle="--", label="lower bound")
    low, high = ax.get_ylim()
    if high - low < (least := min(LEAST_RANGE * abs(high), 1.0)):
        ax.set_ylim(low - least / 2, high + least / 2)
    ax.set_xlim(left=0)
    ax.set_xlabel("seconds", size=9)
    ax.locator_params(axis="x", nbins=5)
    ax.tick_params(labelsize=8)
    ax.grid(color=canvas.LIGHT, linewidth=0.6)
    ax.legend(frameon=False, fontsize=9)
    ax.set_title("Cost and bound", loc="left", size=10)
    return ax
