"""Rebuild the paper's three tables, and compare re-solving with keeping one model.

    python -m benchmarks.paper_tables --output paper.jsonl
    python -m benchmarks.paper_tables --output paper.jsonl --all-files --jobs 8
    python -m benchmarks.paper_tables --output paper.jsonl --methods Z-Agg "Z-Agg, persistent"

Step 1, a gap of 1% and one thread, on a seeded sample of the files that have a tour at that step.
The exit code is 1 if a solve failed or the default method's optimum contradicts it.
"""

import argparse
import itertools
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

import tdtsp
from benchmarks import arguments, journal, measure, public
from benchmarks.markdown import page, table
from benchmarks.measure import proved, shares_by_size
from benchmarks.public import PAPER_SETS, PAPER_SIZES, Known
from benchmarks.worker import Record, in_worker

GAP = 0.01
FROM_OPTIMUM = "Z-Agg, given an optimal tour"
METHODS: dict[str, dict[str, Any]] = {
    "Full network": {"method": "full"},
    "Path": {"method": "ddd", "formulation": "path"},
    "Z": {"method": "ddd", "formulation": "z"},
    "Z-Agg": {"method": "ddd", "formulation": "z-agg"},
    FROM_OPTIMUM: {"method": "ddd", "formulation": "z-agg"},
    "Z-Flow": {"method": "ddd", "formulation": "z-flow"},
    "Z-Agg, persistent": {"formulation": "z-agg"},
    "Z-Flow, persistent": {"formulation": "z-flow"},
    "Intervals, persistent": {"labelling": False},
}


class Series(NamedTuple):
    """One row of a table."""

    folder: str
    setting: str
    method: str


# Vu, Hewitt and Vu (arXiv 2311.08111), Tables 1 to 3: how many of 240 instances of each size.
SOLVED_WITHOUT_WAITING = {
    Series("set1", "no_wait", "Path"): [240, 239, 214, 147],
    Series("set1", "no_wait", "Z"): [240, 239, 218, 149],
    Series("set1", "no_wait", "Z-Agg"): [240, 240, 224, 169],
    Series("w100", "no_wait", "Path"): [240, 226, 192, 115],
    Series("w100", "no_wait", "Z"): [240, 228, 230, 167],
    Series("w100", "no_wait", "Z-Agg"): [240, 231, 232, 188],
}
FOUND_WITH_WAITING = {
    Series("set1", "free", "Full network"): [239, 228, 115, 14],
    Series("set1", "free", "Z-Agg"): [240, 240, 240, 240],
}
SOLVED_WITH_WAITING = {
    Series("set1", "free", "Full network"): [218, 145, 29, 4],
    Series("set1", "free", "Z-Agg"): [228, 199, 157, 128],
}
COMPARED = [Series("set1", "free", method) for method in list(METHODS)[3:]]
EVERY_SERIES = list(dict.fromkeys([*SOLVED_WITHOUT_WAITING, *SOLVED_WITH_WAITING, *COMPARED]))
TIME_LIMIT = 20.0


def files_of(data: Path, folder: str, size: int) -> list[str]:
    return public.files(data, f"{folder}/{size}_*.json")


def sample(data: Path, folder: str, size: int, count: int | None, seed: int) -> list[str]:
    """Files with a tour at step 1. A larger `count` only adds to a smaller one; None is all."""
    files = public.sample(files_of(data, folder, size), None, seed)
    feasible = (file for file in files if tdtsp.solve(tdtsp.read(data / file), time_step=1).tour)
    return list(itertools.islice(feasible, count))


def tasks(given: argparse.Namespace) -> Iterator[Record]:
    """One file of each size in turn, so that a run cut short is a fair sample too."""
    count = None if given.all_files else given.files
    chosen = [series for series in EVERY_SERIES if series.method in given.methods]
    groups = itertools.product({series.folder for series in chosen}, given.sizes)
    files = {group: sample(given.data, *group, count, given.seed) for group in groups}
    limits = {"time_limit": given.time_limit, "memory_limit": given.memory_limit}
    turns = range(max(map(len, files.values())))
    for turn, size, series in itertools.product(turns, given.sizes, chosen):
        for file in files[series.folder, size][turn : turn + 1]:
            yield series._asdict() | {"file": file} | limits


def solve(data: Path, task: Record) -> Record:
    instance = tdtsp.read(data / task["file"])
    common = {"time_step": 1, "threads": 1, **public.SETTINGS[task["setting"]]}
    best = tdtsp.solve(instance, **common)
    options = common | METHODS[task["method"]]
    measure.warm_up(**options)
    return {"optimum": best.cost} | measure.solve(
        lambda: instance,
        gap=GAP,
        time_limit=task["time_limit"],
        memory_limit=task["memory_limit"],
        initial_tour=best if task["method"] == FROM_OPTIMUM else None,
        **options,
    )


def attempt(data: Path, task: Record) -> Record:
    seconds = task["time_limit"] + measure.WARM_UP_SECONDS
    return in_worker(partial(solve, data, task), seconds, task["memory_limit"])


def has_tour(record: Record) -> bool:
    return record["cost"] is not None


def of_series(records: list[Record], series: Series) -> list[Record]:
    return [record for record in records if series._asdict().items() <= record.items()]


def beside_published(
    records: list[Record], holds: Callable[[Record], bool], published: dict[Series, list[int]]
) -> Iterator[Record]:
    for series, theirs in published.items():
        if own := of_series(records, series):
            yield (
                {"Set": PAPER_SETS[series.folder], "Method": series.method}
                | shares_by_size(own, holds)
                | {"Published, of 240 each": ", ".join(map(str, theirs))}
            )


def comparison(records: list[Record]) -> Iterator[Record]:
    for series in COMPARED:
        if not (own := of_series(records, series)):
            continue
        row = {"Method": series.method} | shares_by_size(own, proved)
        if ended := [record for record in own if record["status"] != "failed"]:
            row |= {
                "Mean time": f"{mean(r['seconds'] for r in ended):.1f} s",
                "Mean models built": f"{mean(r['stats']['models_built'] for r in ended):.1f}",
                "Mean bound / optimum": f"{mean(_share_proved(r) for r in ended):.1%}",
            }
        yield row


def _share_proved(record: Record) -> float:
    return (record["bound"] or 0.0) / record["optimum"]


def faults(records: list[Record]) -> Iterator[Record]:
    for record in records:
        if fault := measure.fault(record, Known(record.get("optimum"), exact=True)):
            where = {key.capitalize(): record[key] for key in ("file", "setting", "method")}
            yield where | {"Fault": fault}


def report(records: list[Record]) -> str:
    published = [
        ("Table 1: solved, no waiting", proved, SOLVED_WITHOUT_WAITING),
        ("Table 2: tour found, free waiting", has_tour, FOUND_WITH_WAITING),
        ("Table 3: solved, free waiting", proved, SOLVED_WITH_WAITING),
    ]
    return page(
        *(table(title, beside_published(records, *rest)) for title, *rest in published),
        table("Re-solved against persistent: solved, Set 1 with free waiting", comparison(records)),
        table(measure.FAULTS, faults(records)),
    )


def main() -> int:
    parser = arguments.new_parser("paper_tables", __doc__, folders=list(PAPER_SETS))
    add = parser.add_argument
    add("--files", type=arguments.count, default=8, help="of each set and size (default 8)")
    add("--all-files", action="store_true", help="the full sets, not a sample")
    add("--sizes", type=int, nargs="+", choices=PAPER_SIZES, default=PAPER_SIZES)
    add("--methods", nargs="+", choices=METHODS, default=list(METHODS), help="default: all")
    add("--time-limit", type=float, default=TIME_LIMIT, help="seconds (default 20)")
    given = parser.parse_args()
    for folder, size in itertools.product(PAPER_SETS, given.sizes):
        if not files_of(given.data, folder, size):
            parser.error(f"{given.data / folder} has no file of size {size}")

    due = list(tasks(given))
    records = journal.complete(given.output, due, partial(attempt, given.data), given.jobs)
    files = "All files" if given.all_files else f"{given.files} files a size, seed {given.seed}"
    print(page(f"{files}; {given.time_limit:g} s each; step 1; gap {GAP:.0%}.", report(records)))
    return any(faults(records))


if __name__ == "__main__":
    sys.exit(main())
