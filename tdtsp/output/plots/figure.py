"""The three plots together in one figure."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from tdtsp.output.plots import canvas
from tdtsp.output.plots.history import plot_history
from tdtsp.output.plots.route import plot_route
from tdtsp.output.plots.timeline import plot_timeline, timeline_height
from tdtsp.problem import InputError, Result
from tdtsp.problem.display import show_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WIDTH = 10.0
PICTURE_FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def plot_result(result: Result, ax: Axes | None = None, *, figure: Figure | None = None) -> Figure:
    """Draw the timeline, the route if the stops have locations, and cost and bound over time.

    Parameters
    ----------
    result
        One with a tour.
    ax
        Draw the timeline alone, on these axes.
    figure
        Draw on this figure. By default pyplot makes a new one, sized to the number of stops.

    Returns
    -------
    Figure
        The one drawn on. Call its ``savefig``, or ``matplotlib.pyplot.show()``.
    """
    if ax is not None:
        drawn_on = plot_timeline(result, ax).get_figure(root=True)
        assert drawn_on is not None
        return drawn_on
    heights = _heights(result)
    if figure is None:
        pyplot = canvas.matplotlib_module("pyplot")
        figure = pyplot.figure(figsize=(WIDTH, sum(heights)), layout="constrained")
    lower = [plot_route, plot_history] if _has_locations(result) else [plot_history]
    grid = figure.add_gridspec(2, len(lower), height_ratios=heights)
    plot_timeline(result, figure.add_subplot(grid[0, :]))
    for column, plot in enumerate(lower):
        plot(result, figure.add_subplot(grid[1, column]))
    figure.suptitle(_headline(result))
    return figure


def check_picture_format(path: Path) -> None:
    """Raise now what `save_plot` would: for the ending of `path`, or if matplotlib is missing."""
    if path.suffix.lower() not in PICTURE_FORMATS:
        raise InputError(f"The name of the plot, {path}, must end in {', '.join(PICTURE_FORMATS)}.")
    canvas.matplotlib_module("figure")


def save_plot(result: Result, path: Path) -> None:
    """Write the figure of `plot_result` to a file, with no need of a screen."""
    size = (WIDTH, sum(_heights(result)))
    figure = canvas.matplotlib_module("figure").Figure(figsize=size, layout="constrained")
    plot_result(result, figure=figure).savefig(path, dpi=130)


def _has_locations(result: Result) -> bool:
    return all(stop.location is not None for stop in canvas.stops_in_order(result))


def _heights(result: Result) -> tuple[float, float]:
    rows = len(canvas.stops_in_order(result))
    return timeline_height(rows), 4.2 if _has_locations(result) else 2.4


def _headline(result: Result) -> str:
    assert result.cost is not None
    gap = f", gap {result.gap:.2%}" if result.gap else ""
    return f"{result.status.capitalize()}: {result.objective} = {show_number(result.cost)}{gap}"
