"""How many of the paper's instances the branch-and-cut proves without the labelling.

    python benchmarks/branch_and_cut_alone.py --data DATA --output alone.jsonl

One thread, on a seeded sample of the files of each size that are feasible at step 1. A result is
appended to the output as soon as it is known, and a second run goes on where the first one stopped.
"""

import argparse
import csv
import itertools
import json
import random
import statistics
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import tdtsp

SETTINGS: dict[str, dict[str, Any]] = {"free": {}, "no_wait": {"wait": False, "fixed_start": True}}
GROUPS = [("set1", "free"), ("set1", "no_wait"), ("w100", "no_wait")]
SIZES = [15, 20, 30, 40]


class Case(NamedTuple):
    folder: str
    setting: str
    size: int
    file: str
    optimum: float


def sample(data: Path, count: int, seed: int) -> Iterator[Case]:
    """One file of each group and size in turn, so that a run cut short is a fair sample too."""
    feasible = defaultdict(list)
    with (data / "expected" / "travel_time.csv").open(newline="", encoding="utf-8") as table:
        for row in csv.DictReader(table):
            folder, name = row["file"].split("/")
            if (folder, row["setting"]) in GROUPS and row["time_step"] == "1" and row["value"]:
                key = folder, row["setting"], int(name.split("_")[0])
                feasible[key].append(Case(*key, row["file"], float(row["value"])))
    shuffled = random.Random(seed)
    for key in sorted(feasible):
        shuffled.shuffle(feasible[key])
    for turn in itertools.islice(zip(*feasible.values(), strict=False), count):
        yield from turn


def measure(data: Path, case: Case, options: dict[str, Any]) -> dict[str, Any]:
    instance = tdtsp.read(data / case.file)
    started = time.process_time()
    result = tdtsp.solve(instance, labelling=False, threads=1, **options, **SETTINGS[case.setting])
    if (options["objective"], options["time_step"]) == ("cost", 1):  # the optimum is known
        too_cheap = result.cost is not None and result.cost < case.optimum - 1e-6
        if too_cheap or result.bound > case.optimum + 1e-6 or result.status == "infeasible":
            raise AssertionError(f"{case}: cost {result.cost} and bound {result.bound} are wrong")
    return {
        "proved": result.status in ("optimal", "infeasible"),
        "cost": result.cost,
        "bound": result.bound,
        "seconds": result.seconds,
        "cpu_seconds": time.process_time() - started,
        "nodes": result.stats.nodes,
        "lp_solves": result.stats.lp_solves,
    }


def summary(records: list[dict[str, Any]]) -> str:
    lines = [
        "| Set | Setting | Gap | " + " | ".join(f"n = {n}" for n in SIZES) + " | Median | Mean |",
        "| --- " * (len(SIZES) + 5) + "|",
    ]
    groups = defaultdict(list)
    for record in records:
        groups[record["folder"], record["setting"], record["gap"]].append(record)
    for (folder, setting, gap), group in sorted(groups.items()):
        by_size = [[record["proved"] for record in group if record["size"] == n] for n in SIZES]
        seconds = [record["seconds"] for record in group]
        cells = [folder, setting, f"{gap:.0%}", *(f"{sum(of)}/{len(of)}" for of in by_size)]
        cells += [f"{statistics.median(seconds):.2f} s", f"{statistics.mean(seconds):.2f} s"]
        lines.append("| " + " | ".join(cells) + " |")
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, required=True, help="holds set1/, w100/, expected/")
    parser.add_argument("--output", type=Path, required=True, help="a JSON Lines file")
    parser.add_argument("--files", type=int, default=30, help="for each size")
    parser.add_argument("--gaps", type=float, nargs="+", default=[0.01, 0.0])
    parser.add_argument("--time-limit", type=float, default=60.0)
    parser.add_argument("--objective", default="cost")
    parser.add_argument("--no-grid", action="store_true", help="real-valued time, not step 1")
    parser.add_argument("--seed", type=int, default=0, help="of the sample")
    given = parser.parse_args()

    lines = given.output.read_text(encoding="utf-8").splitlines() if given.output.exists() else []
    known = [json.loads(line) for line in lines]
    records = []
    for gap, case in itertools.product(given.gaps, sample(given.data, given.files, given.seed)):
        options = {
            "objective": given.objective,
            "time_step": None if given.no_grid else 1,
            "gap": gap,
            "time_limit": given.time_limit,
        }
        task = case._asdict() | options
        record = next((record for record in known if task.items() <= record.items()), None)
        if record is None:
            record = task | measure(given.data, case, options)
            with given.output.open("a", encoding="utf-8") as output:
                print(json.dumps(record), file=output)
        records.append(record)
    print(summary(records))


if __name__ == "__main__":
    main()
