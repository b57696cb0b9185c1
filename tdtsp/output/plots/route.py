"""The route on a map of the stops' locations."""

from __future__ import annotations

import math
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from tdtsp.output import maps
from tdtsp.output.plan import Plan, Row
from tdtsp.output.plots import canvas
from tdtsp.problem import Result
from tdtsp.problem.arrays import Floats
from tdtsp.problem.globe import Point

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MARGIN = 0.12
MOST_NAMES = 40
NEARBY = 1.25  # times the route's size: how far beside it a skipped stop is still drawn
# In points. A letter is about 0.6 of its size wide.
NAME_SIZE, NAME_LIFT, LETTER_WIDTH = 8, 6, 0.6


def plot_route(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the stops and the legs between them on `ax`, or on new axes.

    Where names would collide, the stops are numbered in the order of the tour, the start being 0.
    Skipped stops are grey crosses; the legend counts those too far off to be drawn.
    """
    plan = Plan.of_tour(result, "draw")
    points = _points(plan)
    ax = canvas.prepare(ax, (6, 6))
    few = len(points) <= MOST_NAMES

    ax.plot(*points.T, "o-", color=canvas.BLUE, lw=1.2 if few else 0.8, ms=4.5 if few else 2.5)
    legs = np.diff(points, axis=0)
    for origin, leg in zip(points, legs, strict=False):
        if np.hypot(*leg) > 0.08 * np.ptp(points, axis=0).max():
            arrow = {"arrowstyle": "-|>", "color": canvas.BLUE, "lw": 0, "shrinkA": 0, "shrinkB": 0}
            ax.annotate("", origin + 0.55 * leg, origin + 0.45 * leg, arrowprops=arrow, size=12)
    ax.plot(*points[0], "s", color=canvas.RED, markersize=8)
    if located := len(maps.skipped_places(plan)):
        skipped = _places(plan)[len(plan.places) :]
        far = located - len(skipped)
        label = f"skipped ({far} off the map)" if far else "skipped"
        ax.plot(*skipped.T, "x", color=canvas.GREY, ms=6 if few else 4, label=label)
        ax.legend(
            loc="lower right",
            bbox_to_anchor=(1, 1),
            frameon=False,
            fontsize=9,
            borderaxespad=0,
            handletextpad=0,
        )
    (_write_numbers if names_collide(plan, ax) else _write_names)(plan, ax)

    ax.margins(MARGIN)
    ax.set_aspect(_aspect(plan), adjustable="datalim")
    ax.tick_params(labelsize=8)
    if plan.is_geographic:
        ax.ticklabel_format(useOffset=False)
        ax.locator_params(nbins=5)
        ax.set_xlabel("longitude", size=9)
        ax.set_ylabel("latitude", size=9)
    ax.set_title("Route", loc="left", size=10)
    return ax


def names_collide(plan: Plan, ax: Axes) -> bool:
    """Whether a name would cover another name or a stop, on axes of this size."""
    if len(rows := _drawn(plan)) > MOST_NAMES:
        return True
    widths = np.array([len(canvas.label(row.stop)) for row in rows])
    widths = LETTER_WIDTH * NAME_SIZE * widths
    places = _on_paper(plan, ax)
    across, up = np.abs(places[:, None] - places).transpose(2, 0, 1)
    covers = (across < (widths[:, None] + widths) / 2) & (up < NAME_LIFT + NAME_SIZE)
    return bool(np.triu(covers, 1).any())


def _write_names(plan: Plan, ax: Axes) -> None:
    for row, point in zip(_drawn(plan), _places(plan), strict=True):
        ax.annotate(
            canvas.label(row.stop),
            point,
            xytext=(0, NAME_LIFT),
            textcoords="offset points",
            ha="center",
            size=NAME_SIZE,
            color=canvas.GREY if row.role == "skipped" else None,
            parse_math=False,
            bbox={"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5},
        )


def _write_numbers(plan: Plan, ax: Axes) -> None:
    chosen = maps.numbered(len(plan.places))
    size = 7 if len(chosen) <= MOST_NAMES else 5
    places, points = _on_paper(plan, ax)[chosen], _points(plan)
    offsets = maps.spread(places, 1.9 * size) - places
    for position, offset in zip(chosen, offsets, strict=True):
        colour = canvas.BLUE if position else canvas.RED
        ax.annotate(
            str(plan.places[position].number),
            points[position],
            xytext=offset,
            textcoords="offset points",
            ha="center",
            va="center",
            size=size,
            bbox={"boxstyle": "circle,pad=0.2", "fc": "white", "ec": colour, "lw": 0.7},
        )


def _drawn(plan: Plan) -> list[Row]:
    """The stops on the map: those visited, then those skipped."""
    return [*plan.places, *(row for row, _ in _skipped_nearby(plan))]


def _skipped_nearby(plan: Plan) -> list[tuple[Row, Point]]:
    """Those that can share the frame with the route, and not make it a speck."""
    route, skipped = maps.locations(plan), maps.skipped_places(plan)
    points = _unsplit(plan, route + [point for _, point in skipped]) * (1, _aspect(plan))
    own, others = points[: len(route)], points[len(route) :]
    margin = NEARBY * np.ptp(own, axis=0).max() or math.inf
    is_near = (own.min(axis=0) - margin <= others) & (others <= own.max(axis=0) + margin)
    return list(compress(skipped, is_near.all(axis=1)))


def _places(plan: Plan) -> Floats:
    skipped = [point for _, point in _skipped_nearby(plan)]
    return _unsplit(plan, maps.locations(plan)[: len(plan.places)] + skipped)


def _points(plan: Plan) -> Floats:
    return _unsplit(plan, maps.locations(plan))


def _unsplit(plan: Plan, points: list[Point]) -> Floats:
    return maps.near(points, points[0][0]) if plan.is_geographic else np.array(points)


def _aspect(plan: Plan) -> float:
    """How much longer a unit is upwards than across. Meridians draw together towards the poles."""
    if not plan.is_geographic:
        return 1.0
    return 1 / max(math.cos(math.radians(_points(plan)[:, 1].mean())), 0.01)


def _on_paper(plan: Plan, ax: Axes) -> Floats:
    """About where each place will be drawn, in points."""
    places: Floats = _places(plan) * (1, _aspect(plan))
    room = np.array(ax.bbox.size) * 72 / ax.figure.dpi / (1 + 2 * MARGIN)
    return places / (float((np.ptp(places, axis=0) / room).max()) or 1.0)
