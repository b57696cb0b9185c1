"""Solve many instances side by side, one line of JSON for each.

Run the same command again to carry on: what is done with the same input and
options is skipped. A bad file or a killed worker costs only its own row.
With a longer --time-limit, each unfinished search goes on from its checkpoint.

exit codes:
  0 every file has a result    1 some file has none    2 bad usage
  130 interrupted
"""

import argparse
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import timedelta
from pathlib import Path

from tdtsp.batch import Failure, Row, run_batch
from tdtsp.batch.cluster import dask_executor
from tdtsp.batch.run import ExecutorLost
from tdtsp.batch.table import Table
from tdtsp.cli.console import Exit, live_line, on_terminal, progress_bar, say
from tdtsp.cli.files import add_reading, check_writable, input_paths, reader
from tdtsp.cli.keywords import add_keywords, given_keywords
from tdtsp.output.writing import same_file
from tdtsp.problem import InputError
from tdtsp.problem.display import printable, show_cost

EXAMPLES = """\
  tdtsp batch instances/*.json --output results.jsonl --time-limit 60
  tdtsp batch instances --output results.jsonl --workers 8 --table results.csv
  tdtsp batch instances --output results.jsonl --scheduler tcp://127.0.0.1:8786
"""

STATUSES = ("optimal", "feasible", "infeasible", "unknown", "error", "cancelled")
MOST_FAILURES_LISTED = 10


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILES --output RESULTS.jsonl [options]"
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILES", help="instances, or folders of them")
    add("-o", "--output", type=Path, required=True, metavar="FILE", help="where the rows go")
    add("--table", type=Path, metavar="FILE", help="also write each one's figures, as CSV")
    add(
        "--workers",
        type=int,
        metavar="N",
        help="instances solved at once (default: as many as fill the cores or the cluster)",
    )
    add("--scheduler", metavar="ADDRESS", help="solve on the Dask cluster with this scheduler")
    add("-q", "--quiet", action="store_true", help="show no progress")
    add_reading(parser)
    add_keywords(parser, default_threads="1 for each instance")


def run(arguments: argparse.Namespace) -> Exit:
    keywords = given_keywords(arguments)
    outputs = [arguments.output, *filter(None, [arguments.table])]
    files = list(dict.fromkeys(_expand(arguments.files, outputs)))
    for output in outputs:
        check_writable(output, [*files, *input_paths(arguments)])
    if arguments.table and same_file(*outputs):
        raise InputError(f"--output and --table are both {arguments.table}. Give two names.")
    tally = _Tally(len(files), lines=not arguments.quiet and not on_terminal())
    table, lost = Table(), None

    def report(row: Row) -> None:
        tally.add(row)
        table.add(row)

    with ExitStack() as stack:
        executor = None
        if arguments.scheduler:
            executor = stack.enter_context(dask_executor(arguments.scheduler))
        if not arguments.quiet:
            stack.enter_context(live_line(tally.bar))
        try:
            finished = run_batch(
                files,
                keywords,
                report,
                output=arguments.output,
                workers=arguments.workers,
                executor=executor,
                reader=reader(arguments),
            )
        except ExecutorLost as error:
            lost = error
    if arguments.table:
        table.write(arguments.table)
    print(*tally.summary(), sep="\n")
    if lost is not None:
        say(f"tdtsp: error: {lost}")
        return Exit.FAILED
    if not finished:
        say("tdtsp: interrupted; run the same command again to carry on")
        return Exit.INTERRUPTED
    return Exit.FAILED if tally.failures else Exit.OK


def _expand(paths: list[Path], outputs: list[Path]) -> Iterator[Path]:
    """Put a folder's files in its place, but not hidden ones or the batch's own outputs."""
    for path in paths:
        if not path.is_dir():
            yield path
            continue
        files = [
            entry
            for entry in sorted(path.iterdir())
            if entry.is_file()
            and not entry.name.startswith(".")
            and not any(same_file(entry, output) for output in outputs)
        ]
        if not files:
            raise InputError(f"The folder {path} holds no files. Its subfolders are not searched.")
        yield from files


class _Tally:
    """Counts rows without keeping them, since each holds its whole instance."""

    def __init__(self, total: int, *, lines: bool) -> None:
        self._total = total
        self._lines = lines
        self._counts: Counter[str] = Counter()
        self._seconds: defaultdict[str, list[float]] = defaultdict(list)
        self._done = self._skipped = 0
        self.failures: list[str] = []

    def add(self, row: Row) -> None:
        outcome, name = row.outcome, printable(row.name)
        self._counts[outcome.status] += 1
        if outcome.status == "cancelled":
            return
        self._done += 1
        self._skipped += row.skipped
        if isinstance(outcome, Failure):
            news = outcome.error.removeprefix(f"{row.name}: ")
            self.failures.append(f"{name}: {news}")
        else:
            self._seconds[outcome.status].append(outcome.seconds)
            cost = "" if outcome.cost is None else f", cost {show_cost(outcome.cost)}"
            news = f"{outcome.status}{cost}, {outcome.seconds:.2f} s"
        if self._lines and not row.skipped:
            say(f"[{self._done}/{self._total}] {name}: {news}")

    def bar(self, seconds: float) -> str:
        parts = [progress_bar(self._done, self._total), _clock(seconds)]
        if solved := self._done - self._skipped:
            parts.append(f"{_clock(seconds / solved * (self._total - self._done))} left")
        if self.failures:
            parts.append(f"{len(self.failures)} failed")
        return "   ".join(parts)

    def summary(self) -> Iterator[str]:
        yield f"{'status':<10}{'files':>7}{'median s':>11}{'longest s':>11}{'total s':>11}"
        for status in filter(self._counts.get, STATUSES):
            yield _summary_line(status, self._counts[status], self._seconds.get(status, []))
        all_seconds = [time for times in self._seconds.values() for time in times]
        yield _summary_line("all", self._counts.total(), all_seconds)
        if self._skipped:
            yield f"\nSkipped {self._skipped} that an earlier run had done."
        if self.failures:
            yield "\nErrors:"
            yield from (f"  {failure}" for failure in self.failures[:MOST_FAILURES_LISTED])
            if (more := len(self.failures) - MOST_FAILURES_LISTED) > 0:
                yield f"  and {more} more, each in its row"


def _summary_line(label: str, count: int, seconds: list[float]) -> str:
    figures = [statistics.median(seconds), max(seconds), sum(seconds)] if seconds else []
    return f"{label:<10}{count:>7}" + "".join(f"{figure:>11.3f}" for figure in figures)


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(seconds)))
