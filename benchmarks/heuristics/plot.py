"""Each solver's mean excess against time, for each kind of day."""

import math
from pathlib import Path
from statistics import mean

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from benchmarks.cases import Run
from benchmarks.heuristics.report import TIE, mean_excess
from benchmarks.markdown import grouped
from benchmarks.measure import OURS, cost_at

COLUMNS = 4
FIRST_SECOND = 0.05
BEHIND = "#fbe3d6"
STYLES = {
    OURS: {"color": "#0072b2", "marker": "o", "linewidth": 2.2, "zorder": 3},
    "PyVRP": {"color": "#d55e00", "marker": "s", "linestyle": "--"},
    "VROOM": {"color": "#e69f00", "marker": "P", "linestyle": (0, (8, 2))},
    "OR-Tools": {"color": "#009e73", "marker": "^", "linestyle": "-."},
    "nextroute": {"color": "#cc79a7", "marker": "D", "linestyle": ":"},
    "kayros": {"color": "#3c4043", "marker": "v", "linestyle": (0, (5, 1, 1, 1, 1, 1))},
}


def save(runs: list[Run], path: Path) -> None:
    kinds = grouped(runs, lambda run: run.case.kind)
    columns = min(COLUMNS, len(kinds) + 1)
    rows = math.ceil((len(kinds) + 1) / columns)
    figure = Figure(figsize=(3 * columns, 0.4 + 2.8 * rows), layout="constrained")
    panels = figure.subplots(rows, columns, squeeze=False).ravel()
    for axes, (kind, of_kind) in zip(panels, kinds.items(), strict=False):
        _draw(axes, of_kind)
        axes.set_title(f"{kind} ({len({run.case.file for run in of_kind})})", loc="left", size=10)
    for axes in panels[len(kinds) :]:
        axes.set_axis_off()
    solvers = {run.record["solver"] for run in runs}
    keys = [Line2D([], [], label=name, **STYLES[name]) for name in STYLES if name in solvers]
    keys.append(Patch(color=BEHIND, label="a peer is ahead"))
    title = "Lines: once a solver has\na tour on every day.\nMarks: the end of each run."
    panels[len(kinds)].legend(handles=keys, title=title, loc="center", frameon=False)
    figure.supxlabel("Seconds", size=10)
    figure.supylabel("Mean excess over the best known tour", size=10)
    figure.savefig(path, dpi=130)


def _draw(axes: Axes, runs: list[Run]) -> None:
    longest = max(run.record["time_limit"] for run in runs)
    times = np.geomspace(min(FIRST_SECOND, longest / 10), longest, 200)
    curves = {}
    for solver, own in grouped(runs, lambda run: run.record["solver"]).items():
        by_limit = grouped(own, lambda run: run.record["time_limit"])
        # A peer may tell only its last tour, so its shorter runs count too.
        counted = [by_limit[longest]] if solver == OURS else by_limit.values()
        curves[solver] = np.array([min(_mean_at(group, at) for group in counted) for at in times])
        ends = [mean_excess([run.excess for run in group]) for group in by_limit.values()]
        axes.step(times, curves[solver], where="post", **STYLES[solver] | {"marker": ""})
        axes.plot(list(by_limit), ends, **STYLES[solver] | {"linestyle": "", "markersize": 5})
    behind = np.min(list(curves.values()), axis=0) < curves[OURS] - TIE
    whole_height = axes.get_xaxis_transform()
    axes.fill_between(
        times, 0, 1, where=behind, color=BEHIND, lw=0, step="post", transform=whole_height
    )
    axes.set_xscale("log")
    axes.set_yscale("symlog", linthresh=0.01)
    axes.set_xlim(times[0], 1.25 * longest)
    axes.xaxis.set_major_formatter("{x:g}")
    low, high = axes.dataLim.intervaly
    axes.set_yticks([-0.1, -0.03, -0.01, 0, 0.005, 0.01, 0.03, 0.1, 0.3, 1, 3])
    axes.set_ylim(min(1.5 * low, 0) - 0.001, 1.5 * max(high, 0.01))
    axes.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)


def _mean_at(runs: list[Run], seconds: float) -> float:
    return mean(run.excess_of(cost_at(run.record, seconds)) for run in runs)
