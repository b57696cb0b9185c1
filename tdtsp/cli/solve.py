"""Solve an instance and print its timetable.

Ctrl-C or SIGTERM ends the search and still gives the best tour so far.

exit codes:
  0 a tour was found    2 bad usage or input    3 proved infeasible
  4 a limit was reached with no tour            130 interrupted    143 terminated
"""

import argparse
import math
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from tdtsp.batch.cluster import dask_executor
from tdtsp.cli.console import Exit, live_line, on_terminal, say, saying_later, search_log
from tdtsp.cli.files import add_instance, input_paths, read_instance
from tdtsp.cli.keywords import add_keywords, given_keywords
from tdtsp.cli.orders import read_names, whole_order
from tdtsp.cli.outputs import add_outputs, check_exports, check_outputs, report
from tdtsp.cli.saving import Saver
from tdtsp.output import wording
from tdtsp.output.plan import Plan
from tdtsp.output.writing import is_stream
from tdtsp.problem import Instance, Progress, Result
from tdtsp.problem.display import show_cost
from tdtsp.solve import schedule, solve

EXAMPLES = """\
  tdtsp solve day.json
  tdtsp solve day.json --objective cost=1 --objective duration=0.5 --json
  tdtsp solve stops.csv --travel-times times.csv --export plan.html
  tdtsp solve stops.csv --travel-times 07:00=am.json --travel-times 10:00=day.json
  tdtsp solve stops.csv --trips history.csv --weekday mon --on-time 90%
  tdtsp solve day.json --max-duration 8h --break 11:30-13:30=30min --skip-cost 100
  tdtsp solve day.json --time-limit 600 --output best.json
  tdtsp solve day.json --initial-tour best.json --output best.json
  tdtsp solve day.json --time-limit 3600 --checkpoint day.checkpoint --log
"""

SECONDS_BETWEEN_BOUND_LINES = 1.0
SECONDS_BEFORE_HINT = 10.0
HINT = (
    "Still searching. Ctrl-C stops and keeps the best tour so far. "
    "To end a search sooner, give --time-limit SECONDS, or --gap 0.01 to settle for 1%."
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [options]"
    add_instance(parser)
    add_solving(parser)


def add_solving(parser: argparse.ArgumentParser) -> None:
    """Add every flag that is not about reading the instance."""
    add_keywords(parser)
    parser.add_argument(
        "--initial-tour",
        dest="tour_file",
        type=Path,
        metavar="FILE",
        help="start from an earlier --output, or from a list of names",
    )
    add_outputs(parser, rewritten="; rewritten at each better tour or bound")
    add = parser.add_argument_group("the search in the open, and long proofs").add_argument
    add("--log", action="store_true", help="show the search log in place of the progress")
    add("--write-model", type=Path, metavar="FILE", help="write the model, as .lp or .mps")
    add("--checkpoint", type=Path, metavar="FILE", help="keep the search here, and go on from it")
    add("--scheduler", metavar="ADDRESS", help="spread the search over this Dask cluster")


def run(arguments: argparse.Namespace) -> Exit:
    keywords = checked_keywords(arguments, input_paths(arguments))
    return solve_and_report(read_instance(arguments), keywords, arguments)


def checked_keywords(arguments: argparse.Namespace, inputs: list[Path]) -> dict[str, Any]:
    """Return the keywords for `solve`, and refuse now whatever would fail after it."""
    keywords = given_keywords(arguments)
    check_outputs(arguments, inputs)
    if arguments.tour_file:
        keywords["initial_tour"] = read_names(arguments)
    return keywords


def solve_and_report(
    instance: Instance, keywords: dict[str, Any], arguments: argparse.Namespace
) -> Exit:
    """Solve with progress on standard error, then write and print the result."""
    check_exports(arguments, instance)
    if arguments.tour_file:
        tour = whole_order(keywords["initial_tour"], instance, arguments.tour_file)
        keywords = keywords | {"initial_tour": tour}
    shows_progress = not (arguments.quiet or arguments.log)
    watcher = _Watcher(arguments.output, lines=shows_progress and not on_terminal())
    with ExitStack() as stack:
        stack.callback(watcher.close)
        if arguments.scheduler:
            executor = stack.enter_context(dask_executor(arguments.scheduler))
            keywords = keywords | {"executor": executor}
        if arguments.log:
            stack.enter_context(search_log())
        if shows_progress:
            stack.enter_context(live_line(watcher.describe))
            stack.enter_context(saying_later(SECONDS_BEFORE_HINT, HINT))
        result = solve(instance, **keywords, progress=watcher.notice)
    text = str(result)
    if arguments.tour_file and result.tour:
        saving = _saving(instance, keywords["initial_tour"], result)
        text += f"\n{saving}"
        if arguments.json and not arguments.quiet:
            say(saving)
    return report(result, text, arguments, kept=arguments.tour_file)


def _saving(instance: Instance, initial_tour: list[str], result: Result) -> str:
    options = result.options
    before = schedule(
        instance,
        initial_tour,
        objective=options.objective,
        wait=options.wait,
        fixed_start=options.fixed_start,
        time_step=options.time_step,
        buffer=options.buffer,
    )
    return wording.saving(Plan(result), before)


class _Watcher:
    """Follows a solve: keeps its best on disk and knows what to say about it."""

    def __init__(self, output: Path | None, *, lines: bool) -> None:
        self._saver = None if output is None or is_stream(output) else Saver(output)
        self._lines = lines
        self._latest: Progress | None = None
        self._last_line_at = -math.inf

    def notice(self, progress: Progress) -> None:
        improved = progress.cost != (self._latest.cost if self._latest else None)
        self._latest = progress
        overdue = progress.seconds - self._last_line_at >= SECONDS_BETWEEN_BOUND_LINES
        is_said = self._lines and (improved or overdue or progress.gap == 0)
        if self._saver:
            self._saver.offer(progress, at_once=improved or is_said)
        if is_said:
            self._last_line_at = progress.seconds
            say(self.describe(progress.seconds))

    def close(self) -> None:
        if self._saver:
            self._saver.close()

    def describe(self, seconds: float) -> str:
        latest = self._latest
        if latest is None:
            return f"{seconds:7.2f} s   no tour yet"
        best = "no tour yet" if latest.cost is None else f"best {show_cost(latest.cost)}"
        gap = "" if latest.gap is None else f"   gap {latest.gap:.2%}"
        line = f"{seconds:7.2f} s   {best}   bound {show_cost(latest.bound)}{gap}"
        if latest.workers:
            line += f"   open nodes {latest.open_nodes}   workers {latest.workers}"
        return line
