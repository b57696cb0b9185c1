"""The day as a timeline: a row for each visit, with its windows and what the vehicle does."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from tdtsp.output import wording
from tdtsp.output.plan import Activity, Plan, Row
from tdtsp.output.plots import canvas
from tdtsp.problem import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Bar = tuple[int, float, float]  # row, from, to

MOST_LABELS = 120
MOST_TICKS = {"clock": 11, "date": 5}
STYLES: dict[Activity, tuple[str, str]] = {
    "drive": ("driving", canvas.BLUE),
    "idle": ("idle until it opens", canvas.YELLOW),
    "service": ("service", canvas.GREEN),
    "wait": ("waiting to leave", canvas.RED),
    "break": ("break", canvas.PURPLE),
}


def plot_timeline(result: Result, ax: Axes | None = None) -> Axes:
    """Draw windows, driving, idle time, service, waiting and breaks on `ax`, or on new axes.

    Loads stand beside the bars, and skipped stops below the tour.
    """
    plan = Plan.of_tour(result, "draw")
    rows = plan.rows
    ax = canvas.prepare(ax, (9, timeline_height(plan)))

    first, last = plan.span
    margin = 0.03 * (last - first) or 1.0
    left, right = first - margin, last + margin
    _draw_bars(ax, _windows(plan, left, right), "window", canvas.LIGHT, height=0.8)
    for activity, (label, colour) in STYLES.items():
        _draw_bars(ax, _spells(plan, activity), label, colour, height=0.5)
    # The line from each departure down to the next row keeps instant visits visible.
    departures = [row.depart for row in rows[:-1] if row.depart is not None]
    lines = range(len(departures))
    ax.vlines(departures, [k - 0.25 for k in lines], [k + 1.25 for k in lines], canvas.DARK, lw=0.5)
    if due := [(row.due, line) for line, row in enumerate(rows) if row.due is not None]:
        ax.plot(*zip(*due, strict=True), "d", color=canvas.DARK, markersize=4, label="due")

    ax.set(xlim=(left, right), ylim=(len(_lines(plan)) - 0.4, -0.6))
    _name_rows(ax, plan)
    _write_loads(ax, plan)
    _label_times(ax, plan, left, right)
    ax.grid(axis="x", color=canvas.LIGHT, linewidth=0.6)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=7,
            frameon=False,
            fontsize=9,
            handlelength=1.2,
            columnspacing=1.2,
            borderaxespad=0.2,
        )
    return ax


def timeline_height(plan: Plan) -> float:
    """Return the inches in which the names of the rows can be read."""
    rows = len(_lines(plan))
    return min(1.4 + 0.28 * rows, 4.6 + 0.085 * min(rows, MOST_LABELS))


def number_rows(ax: Axes, plan: Plan) -> None:
    """Number the rows on the right, as the key to a route that has no room for names."""
    lines, size = _labelled(plan)
    right = ax.secondary_yaxis("right")
    visits = [line for line in lines if line < len(plan.rows)]
    right.set_yticks(visits, [str(plan.rows[line].number) for line in visits], size=size)
    right.tick_params(length=0)
    right.spines["right"].set_visible(False)


def _lines(plan: Plan) -> list[Row]:
    return [*plan.rows, *plan.skipped]


def _name_rows(ax: Axes, plan: Plan) -> None:
    (lines, size), rows = _labelled(plan), _lines(plan)
    names = [
        canvas.label(rows[line].stop) + " (skipped)" * (line >= len(plan.rows)) for line in lines
    ]
    ax.set_yticks(lines, names, size=size, parse_math=False)
    ax.tick_params(axis="y", length=0)
    if plan.skipped:
        ax.axhline(len(plan.rows) - 0.5, color=canvas.GREY, linewidth=0.7, linestyle="--")
        for line, name in zip(lines, ax.get_yticklabels(), strict=True):
            if line >= len(plan.rows):
                name.set(color=canvas.GREY, style="italic")


def _write_loads(ax: Axes, plan: Plan) -> None:
    """Write each after its row's bars, or before them where the day draws to its end."""
    (lines, size), (first, last) = _labelled(plan), plan.span
    for line, row in enumerate(plan.rows):
        if row.load and line in lines:
            times = [t for t in (row.set_off, row.arrive, row.end, row.depart) if t is not None]
            is_after = last - times[-1] >= min(times[0] - first, (last - first) / 5)
            ax.annotate(
                f"load {wording.goods(row.load)}",
                (times[-1 if is_after else 0], line),
                xytext=(4 if is_after else -4, 0),
                textcoords="offset points",
                ha="left" if is_after else "right",
                va="center",
                size=size - 1,
                color=canvas.DARK,
            )


def _labelled(plan: Plan) -> tuple[range, float]:
    """The rows that there is room to label, and the size of their type."""
    count = len(_lines(plan))
    lines = range(0, count, math.ceil(count / MOST_LABELS))
    return lines, 9 if len(lines) <= 35 else 7.5 if len(lines) <= 60 else 6.5


def _windows(plan: Plan, left: float, right: float) -> list[Bar]:
    return [
        (line, max(opens, left), min(closes, right))
        for line, row in enumerate(_lines(plan))
        for opens, closes in row.stop.windows
        if opens <= right and closes >= left
    ]


def _spells(plan: Plan, activity: Activity) -> list[Bar]:
    return [
        (line, spell.first, spell.last)
        for line, row in enumerate(plan.rows)
        for spell in row.spells
        if spell.activity == activity
    ]


def _draw_bars(ax: Axes, bars: list[Bar], label: str, colour: str, height: float) -> None:
    if bars:
        rows, firsts, _ = zip(*bars, strict=True)
        widths = [last - first for _, first, last in bars]
        ax.barh(rows, widths, height, firsts, color=colour, edgecolor=colour, lw=0.3, label=label)


def _label_times(ax: Axes, plan: Plan, left: float, right: float) -> None:
    clock = plan.notation.clock
    if clock is None or clock.notation == "number":
        ax.set_xlabel("time" if clock is None else f"time ({clock.unit})")
        return
    step = plan.notation.tick((right - left) / MOST_TICKS.get(clock.notation, 6))
    ax.xaxis.set_major_locator(canvas.matplotlib_module("ticker").MultipleLocator(step))
    ax.xaxis.set_major_formatter(
        lambda time, _: "\n".join(clock.show(time).replace("T", " ").split())
    )
