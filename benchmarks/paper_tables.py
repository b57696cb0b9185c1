"""Rebuild the paper's three tables, and compare re-solving with keeping one model.

    python benchmarks/paper_tables.py --data DATA --output paper.jsonl
    python benchmarks/paper_tables.py --data DATA --output paper.jsonl --all-files --jobs 8

Step 1, a gap of 1% and one thread, on a seeded sample of the files that have a tour at that step.
Each result is held against the default method's optimum and appended to the output at once, and a
second run goes on where the first one stopped.
"""

import argparse
import itertools
import json
import random
import statistics
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Any, NamedTuple

import tdtsp

Record = dict[str, Any]

SIZES = [15, 20, 30, 40]
GAP = 0.01
FOLDERS = {"set1": "Set 1", "w100": "Set w100"}
SETTINGS: dict[str, dict[str, Any]] = {"free": {}, "no_wait": {"wait": False, "fixed_start": True}}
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
WARM_UP = tdtsp.Instance(
    [tdtsp.Stop(name, [(0, 30)]) for name in "abcd"],
    [[0, 1, 5, 6], [1, 0, 7, 5], [5, 7, 0, 1], [6, 5, 1, 0]],
)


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


def sample(data: Path, folder: str, size: int, count: int | None, seed: int) -> list[str]:
    """Files with a tour at step 1. A larger `count` only adds to a smaller one; None is all."""
    files = sorted((data / folder).glob(f"{size}_*.json"))
    random.Random(f"{seed} {folder} {size}").shuffle(files)
    feasible = (file for file in files if tdtsp.solve(tdtsp.read(file), time_step=1).tour)
    return [file.name for file in itertools.islice(feasible, count)]


def tasks(given: argparse.Namespace) -> Iterator[Record]:
    """One file of each size in turn, so that a run cut short is a fair sample too."""
    count = None if given.all_files else given.files
    groups = itertools.product(FOLDERS, given.sizes)
    files = {group: sample(given.data, *group, count, given.seed) for group in groups}
    every_series = dict.fromkeys([*SOLVED_WITHOUT_WAITING, *SOLVED_WITH_WAITING, *COMPARED])
    turns = range(max(map(len, files.values())))
    for turn, size, series in itertools.product(turns, given.sizes, every_series):
        for file in files[series.folder, size][turn : turn + 1]:
            yield series._asdict() | {"size": size, "file": file, "time_limit": given.time_limit}


def measure(data: Path, task: Record) -> Record:
    instance = tdtsp.read(data / task["folder"] / task["file"])
    common = {"time_step": 1, "threads": 1, **SETTINGS[task["setting"]]}
    method = METHODS[task["method"]]
    best = tdtsp.solve(instance, **common)
    tdtsp.solve(WARM_UP, **common, **method)  # loads CBC, off the clock
    result = tdtsp.solve(
        instance,
        gap=GAP,
        time_limit=task["time_limit"],
        initial_tour=best if task["method"] == FROM_OPTIMUM else None,
        **common,
        **method,
    )
    assert best.cost is not None
    too_cheap = result.cost is not None and result.cost < best.cost - 1e-6
    if too_cheap or result.status == "infeasible" or result.bound > best.cost + 1e-6:
        raise AssertionError(f"{task}: the optimum is {best.cost}, but the result is\n{result}")
    return task | {
        "solved": result.status == "optimal",
        "found": result.tour is not None,
        "cost": result.cost,
        "bound": result.bound,
        "optimum": best.cost,
        "seconds": result.seconds,
        "models": result.stats.models_built,
    }


def run(wanted: Iterable[Record], given: argparse.Namespace) -> Iterator[Record]:
    """The record of each task: from the output file if it is there, or else measured."""
    lines = given.output.read_text(encoding="utf-8").splitlines() if given.output.exists() else []
    keys = (*Series._fields, "file", "time_limit")
    known = {tuple(record[key] for key in keys): record for record in map(json.loads, lines)}
    pool, running = ProcessPoolExecutor(given.jobs), []
    try:
        for task in wanted:
            if record := known.get(tuple(task[key] for key in keys)):
                yield record
            else:
                running.append(pool.submit(measure, given.data, task))
        for done in as_completed(running):
            with given.output.open("a", encoding="utf-8") as output:
                print(json.dumps(done.result()), file=output)
            yield done.result()
    finally:
        pool.shutdown(cancel_futures=True)


def of_series(records: list[Record], series: Series) -> list[Record]:
    return [record for record in records if series._asdict().items() <= record.items()]


def counts(records: list[Record], field: str) -> list[str]:
    """For each size: in how many of its records the field holds."""
    by_size = [[record[field] for record in records if record["size"] == n] for n in SIZES]
    return [f"{sum(flags)}/{len(flags)}" if flags else "-" for flags in by_size]


def table(title: str, rows: list[list[str]]) -> str:
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "\n".join([title, "", *("| " + " | ".join(line) + " |" for line in lines)])


def beside_published(
    title: str, records: list[Record], field: str, published: dict[Series, list[int]]
) -> str:
    rows = [["Set", "Method", *(f"n = {n}" for n in SIZES), "Published, of 240 each"]]
    for series, theirs in published.items():
        ours = counts(of_series(records, series), field)
        rows.append([FOLDERS[series.folder], series.method, *ours, ", ".join(map(str, theirs))])
    return table(title, rows)


def comparison(records: list[Record]) -> str:
    means = ["Mean time", "Mean models built", "Mean bound / optimum"]
    rows = [["Method", *(f"n = {n}" for n in SIZES), *means]]
    for series in COMPARED:
        own = of_series(records, series)
        seconds = statistics.mean(record["seconds"] for record in own)
        models = statistics.mean(record["models"] for record in own)
        share = statistics.mean(record["bound"] / record["optimum"] for record in own)
        cells = [f"{seconds:.1f} s", f"{models:.1f}", f"{share:.1%}"]
        rows.append([series.method, *counts(own, "solved"), *cells])
    return table("Re-solved against persistent: solved, Set 1 with free waiting", rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, required=True, help="holds set1/ and w100/")
    parser.add_argument("--output", type=Path, required=True, help="a JSON Lines file")
    parser.add_argument("--files", type=int, default=8, help="of each set and size (default 8)")
    parser.add_argument("--all-files", action="store_true", help="the full sets, not a sample")
    parser.add_argument("--sizes", type=int, nargs="+", choices=SIZES, default=SIZES)
    parser.add_argument("--time-limit", type=float, default=20.0, help="seconds (default 20)")
    parser.add_argument("--seed", type=int, default=0, help="of the sample")
    parser.add_argument("--jobs", type=int, default=1, help="solves at a time")
    given = parser.parse_args()
    if min(given.files, given.jobs) < 1:
        parser.error("--files and --jobs must be at least 1")
    for folder, size in itertools.product(FOLDERS, given.sizes):
        if not any((given.data / folder).glob(f"{size}_*.json")):
            parser.error(f"there is no file {given.data / folder / f'{size}_*.json'}")

    records = list(run(tasks(given), given))
    files = "All files" if given.all_files else f"{given.files} files a size, seed {given.seed}"
    print(
        f"{files}; {given.time_limit:g} s each; step 1; gap {GAP:.0%}.",
        beside_published("Table 1: solved, no waiting", records, "solved", SOLVED_WITHOUT_WAITING),
        beside_published("Table 2: tour found, free waiting", records, "found", FOUND_WITH_WAITING),
        beside_published("Table 3: solved, free waiting", records, "solved", SOLVED_WITH_WAITING),
        comparison(records),
        sep="\n\n",
    )


if __name__ == "__main__":
    main()
