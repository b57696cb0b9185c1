"""How many of the paper's instances the branch-and-cut proves without the labelling.

    python -m benchmarks.branch_and_cut_alone --output alone.jsonl

One thread, on a seeded sample of the files of each size that are feasible at step 1. The exit code
is 1 if a solve failed or, for the cost at step 1, the known optimum contradicts it.
"""

import itertools
import random
import sys
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from statistics import mean, median

import tdtsp
from benchmarks import arguments, journal, measure, public
from benchmarks.markdown import duration, page, table
from benchmarks.worker import Record, in_worker

GROUPS = [("set1", "free"), ("set1", "no_wait"), ("w100", "no_wait")]


@cache
def optima(data: Path, setting: str) -> dict[str, public.Known]:
    """At step 1: those listed, or else the default method's, which takes a minute for all."""
    if listed := public.at_step_1(data, setting):
        return listed
    folders = [f"{folder}/*.json" for folder, own in GROUPS if own == setting]
    options = {"time_step": 1, "threads": 1, **public.SETTINGS[setting]}
    return {
        file: public.Known(tdtsp.solve(tdtsp.read(data / file), **options).cost, exact=True)
        for file in public.files(data, *folders)
    }


def sample(data: Path, count: int, seed: int) -> Iterator[Record]:
    """One file of each group and size in turn, so that a run cut short is a fair sample too."""
    feasible = defaultdict(list)
    for folder, setting in GROUPS:
        for file, known in optima(data, setting).items():
            if Path(file).parent.name == folder and known.cost is not None:
                case = {"folder": folder, "setting": setting, "file": file}
                feasible[folder, setting, public.size(file)].append(case)
    shuffler = random.Random(seed)
    for key in sorted(feasible):
        shuffler.shuffle(feasible[key])
    for turn in itertools.islice(zip(*feasible.values(), strict=False), count):
        yield from turn


def solve(data: Path, task: Record) -> Record:
    measure.warm_up(labelling=False)
    return measure.solve(
        partial(tdtsp.read, data / task["file"]),
        labelling=False,
        threads=1,
        gap=task["allowed_gap"],
        **{key: task[key] for key in ("objective", "time_step", "time_limit", "memory_limit")},
        **public.SETTINGS[task["setting"]],
    )


def attempt(data: Path, task: Record) -> Record:
    seconds = task["time_limit"] + measure.WARM_UP_SECONDS
    return in_worker(partial(solve, data, task), seconds, task["memory_limit"])


def rows(records: list[Record]) -> Iterator[Record]:
    groups = defaultdict(list)
    for record in records:
        groups[record["folder"], record["setting"], record["allowed_gap"]].append(record)
    for (folder, setting, gap), group in sorted(groups.items()):
        seconds = [measure.charged_seconds(record) for record in group]
        yield (
            {"Set": public.PAPER_SETS[folder], "Setting": setting, "Gap": f"{gap:.0%}"}
            | measure.shares_by_size(group, measure.proved)
            | {"Median": duration(median(seconds)), "Mean": duration(mean(seconds))}
        )


def faults(data: Path, records: list[Record]) -> Iterator[Record]:
    for record in records:
        file, setting = record["file"], record["setting"]
        is_listed = (record["objective"], record["time_step"]) == ("cost", 1)
        if fault := measure.fault(record, optima(data, setting)[file] if is_listed else None):
            yield {"File": file, "Setting": setting, "Fault": fault}


def main() -> int:
    parser = arguments.new_parser("branch_and_cut_alone", __doc__, folders=list(public.PAPER_SETS))
    add = parser.add_argument
    add("--files", type=arguments.count, default=30, help="of each group and size (default 30)")
    add("--gaps", type=float, nargs="+", default=[0.01, 0.0], help="default: 0.01 0")
    add("--time-limit", type=float, default=60.0, help="seconds (default 60)")
    add("--objective", default="cost", help="default: cost")
    add("--no-grid", action="store_true", help="real-valued time, not step 1")
    given = parser.parse_args()

    common = {key: getattr(given, key) for key in ("objective", "time_limit", "memory_limit")}
    common["time_step"] = None if given.no_grid else 1
    cases = list(sample(given.data, given.files, given.seed))
    tasks = [case | {"allowed_gap": gap} | common for gap in given.gaps for case in cases]
    records = journal.complete(given.output, tasks, partial(attempt, given.data), given.jobs)

    found = list(faults(given.data, records))
    title = f"Proved. A solve without a proof counts as its limit, {given.time_limit:g} s."
    print(page(table(title, rows(records)), table(measure.FAULTS, found)))
    return bool(found)


if __name__ == "__main__":
    sys.exit(main())
