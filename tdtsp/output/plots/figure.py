"""The plots together in one figure."""

from __future__ import annotations

import io
from pathlib import Path
from typing import TYPE_CHECKING

from tdtsp.output import wording
from tdtsp.output.plan import Plan
from tdtsp.output.plots import canvas
from tdtsp.output.plots.history import plot_history
from tdtsp.output.plots.route import names_collide, plot_route
from tdtsp.output.plots.timeline import number_rows, plot_timeline, timeline_height
from tdtsp.output.plots.traffic import TRAFFIC_HEIGHT, plot_traffic
from tdtsp.output.writing import save
from tdtsp.problem import InputError, Instance, Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WIDTH = 10.0
PICTURE_FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def plot_result(result: Result, ax: Axes | None = None, *, figure: Figure | None = None) -> Figure:
    """Draw the timeline, the route if the stops have locations, and cost and bound over time.

    If the travel times were fitted to past trips, the day's curve stands below.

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
    plan = Plan.of_tour(result, "draw")
    heights = _heights(plan)
    if figure is None:
        pyplot = canvas.matplotlib_module("pyplot")
        figure = pyplot.figure(figsize=(WIDTH, sum(heights)), layout="constrained")
    grid = figure.add_gridspec(len(heights), 2 if plan.is_located else 1, height_ratios=heights)
    timeline = plot_timeline(result, figure.add_subplot(grid[0, :]))
    if plan.is_located:
        route = plot_route(result, figure.add_subplot(grid[1, 0]))
        if names_collide(plan, route):
            number_rows(timeline, plan)
    plot_history(result, figure.add_subplot(grid[1, -1]))
    if plan.instance is not None and plan.instance.traffic is not None:
        plot_traffic(plan.instance, figure.add_subplot(grid[2, :]))
    figure.suptitle(_headline(plan))
    return figure


def check_picture_format(path: Path) -> None:
    """Raise now what `save_plot` would: for the ending of `path`, or if matplotlib is missing."""
    if path.suffix.lower() not in PICTURE_FORMATS:
        raise InputError(f"The name of the plot, {path}, must end in {', '.join(PICTURE_FORMATS)}.")
    canvas.matplotlib_module("figure")


def save_plot(result: Result, path: Path) -> None:
    """Write the figure of `plot_result` to a file, with no need of a screen."""
    figure = _off_screen(sum(_heights(Plan.of_tour(result, "draw"))))
    _save(plot_result(result, figure=figure), path)


def save_traffic_plot(instance: Instance, path: Path) -> None:
    """Write the picture of `plot_traffic` to a file."""
    figure = _off_screen(1.5 * TRAFFIC_HEIGHT)
    plot_traffic(instance, figure.add_subplot())
    _save(figure, path)


def _off_screen(height: float) -> Figure:
    module = canvas.matplotlib_module("figure")
    figure: Figure = module.Figure(figsize=(WIDTH, height), layout="constrained")
    return figure


def _save(figure: Figure, path: Path) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=Path(path).suffix.removeprefix(".") or None, dpi=130)
    save(path, [picture.getvalue()])


def _heights(plan: Plan) -> list[float]:
    has_traffic = plan.instance is not None and plan.instance.traffic is not None
    return [timeline_height(plan), 4.2 if plan.is_located else 2.4, *[TRAFFIC_HEIGHT] * has_traffic]


def _headline(plan: Plan) -> str:
    result = plan.result
    gap = f", gap {result.gap:.2%}" if result.gap and wording.has_bound(result) else ""
    return f"{result.status.capitalize()}: cost {wording.cost(plan)}{gap}"
