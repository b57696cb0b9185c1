"""The day as a timeline: a row for each visit, with its windows and what the vehicle does."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import TYPE_CHECKING

from tdtsp.output.plots import canvas
from tdtsp.problem import Clock, Result, Stop, Visit
from tdtsp.problem.clock import SECONDS_PER_DAY, UNITS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Bar = tuple[int, float, float]  # row, from, to

MOST_LABELS = 120
MOST_TICKS = {"clock": 11, "date": 5}
TICK_SECONDS = (1, 5, 15, 60, 300, 900, 1800, 3600, 2 * 3600, 3 * 3600, 6 * 3600, 12 * 3600)
COLOURS = {
    "driving": canvas.BLUE,
    "idle until it opens": canvas.YELLOW,
    "service": canvas.GREEN,
    "waiting to leave": canvas.RED,
}


def plot_timeline(result: Result, ax: Axes | None = None) -> Axes:
    """Draw windows, driving, idle time, service and waiting on `ax`, or on new axes."""
    stops = canvas.stops_in_order(result)
    assert result.schedule is not None
    assert result.instance is not None
    visits = result.schedule
    ax = canvas.prepare(ax, (9, timeline_height(len(visits))))

    times = [time for visit in visits for time in _times(visit) if time is not None]
    margin = 0.03 * (max(times) - min(times)) or 1.0
    left, right = min(times) - margin, max(times) + margin
    _draw_bars(ax, _windows(stops, left, right), "window", canvas.LIGHT, height=0.8)
    for activity, bars in _activities(visits).items():
        _draw_bars(ax, bars, activity, COLOURS[activity], height=0.5)
    # The line from each departure down to the next row keeps instant visits visible.
    departures = [visit.depart for visit in visits[:-1] if visit.depart is not None]
    rows = range(len(departures))
    ax.vlines(departures, [r - 0.25 for r in rows], [r + 1.25 for r in rows], canvas.DARK, lw=0.5)
    if due := [(stop.due, row) for row, stop in enumerate(stops) if stop.due is not None]:
        ax.plot(*zip(*due, strict=True), "d", color=canvas.DARK, markersize=4, label="due")

    ax.set(xlim=(left, right), ylim=(len(visits) - 0.4, -0.6))
    _label_rows(ax, stops)
    _label_times(ax, result.instance.clock, left, right)
    ax.grid(axis="x", color=canvas.LIGHT, linewidth=0.6)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=6,
            frameon=False,
            fontsize=9,
            handlelength=1.2,
            columnspacing=1.2,
            borderaxespad=0.2,
        )
    return ax


def timeline_height(rows: int) -> float:
    """Return the inches in which the names of so many rows can be read."""
    return min(1.4 + 0.28 * rows, 4.6 + 0.085 * min(rows, MOST_LABELS))


def _times(visit: Visit) -> tuple[float | None, ...]:
    return visit.arrive, visit.start, visit.end, visit.depart


def _windows(stops: list[Stop], left: float, right: float) -> list[Bar]:
    return [
        (row, max(opens, left), min(closes, right))
        for row, stop in enumerate(stops)
        for opens, closes in stop.windows
        if opens <= right and closes >= left
    ]


def _activities(visits: list[Visit]) -> dict[str, list[Bar]]:
    activities: dict[str, list[Bar]] = {activity: [] for activity in COLOURS}
    left_previous = None
    for row, visit in enumerate(visits):
        spans = pairwise((left_previous, *_times(visit)))
        for bars, (first, last) in zip(activities.values(), spans, strict=True):
            if first is not None and last is not None and last - first > 1e-5:
                bars.append((row, first, last))
        left_previous = visit.depart
    return activities


def _draw_bars(ax: Axes, bars: list[Bar], label: str, colour: str, height: float) -> None:
    if bars:
        rows, firsts, _ = zip(*bars, strict=True)
        widths = [last - first for _, first, last in bars]
        ax.barh(rows, widths, height, firsts, color=colour, edgecolor=colour, lw=0.3, label=label)


def _label_rows(ax: Axes, stops: list[Stop]) -> None:
    rows = range(0, len(stops), math.ceil(len(stops) / MOST_LABELS))
    size = 9 if len(rows) <= 35 else 7.5 if len(rows) <= 60 else 6.5
    ax.set_yticks(rows, [canvas.label(stops[row]) for row in rows], size=size, parse_math=False)
    ax.tick_params(axis="y", length=0)


def _label_times(ax: Axes, clock: Clock | None, left: float, right: float) -> None:
    ticker = canvas.matplotlib_module("ticker")
    if clock is None or clock.notation == "number":
        ax.set_xlabel("time" if clock is None else f"time ({clock.unit})")
        return
    unit = UNITS[clock.unit].seconds
    least = (right - left) * unit / MOST_TICKS.get(clock.notation, 6)
    days = math.ceil(least / SECONDS_PER_DAY) * SECONDS_PER_DAY
    step = next((seconds for seconds in TICK_SECONDS if seconds >= least), days)
    ax.xaxis.set_major_locator(ticker.MultipleLocator(step / unit))
    ax.xaxis.set_major_formatter(
        lambda time, _: "\n".join(clock.show(time).replace("T", " ").split())
    )
