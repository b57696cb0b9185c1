"""How many files each solver has proved by each time."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from benchmarks.markdown import grouped
from benchmarks.measure import OURS, proved
from benchmarks.peers.contests import TO_A_PROOF
from benchmarks.worker import Record

_FIRST_SECOND = 0.001
_STYLES = {
    OURS: ("#0072b2", "-"),
    "DIDPPy": ("#d55e00", "--"),
    "HiGHS": ("#009e73", "-."),
    "CP-SAT": ("#cc79a7", ":"),
}


def save(records: list[Record], path: Path) -> None:
    contests = grouped(records, lambda record: record["contest"])
    figure = Figure(figsize=(4.5 * len(contests), 3.6), layout="constrained")
    panels = figure.subplots(1, len(contests), squeeze=False)[0]
    for axes, (name, own) in zip(panels, contests.items(), strict=True):
        contest = TO_A_PROOF[name]
        files, limit = len({record["file"] for record in own}), own[0]["time_limit"]
        for solver in (OURS, *contest.peers):
            times = sorted(of["seconds"] for of in own if of["solver"] == solver and proved(of))
            counts = [*range(len(times) + 1), len(times)]
            colour, line = _STYLES[solver]
            style = {"color": colour, "linestyle": line, "label": solver}
            axes.step([_FIRST_SECOND, *times, limit], counts, where="post", **style)
        axes.set(xscale="log", xlim=(_FIRST_SECOND, limit), ylim=(-0.02 * files, 1.02 * files))
        axes.set(title=contest.title, xlabel=f"Seconds with set-up; threads: {own[0]['threads']}")
        axes.set(ylabel=f"Files proved, of {files}")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
        axes.legend(loc="upper left", frameon=False)
    figure.savefig(path, dpi=130)
