"""What it costs to stop a proof and go on, and what workers gain, beside one run on one thread.

    python -m benchmarks.long_proofs --output long.jsonl
    python -m benchmarks.long_proofs workers --output long.jsonl --files no_windows/60_90_B_C7.json

The part `workers` needs Dask and two idle cores. The exit code is 1 if a solve failed, or the
unbroken one contradicts it.
"""

import argparse
import sys
from collections.abc import Iterator
from functools import partial

import tdtsp
from benchmarks import arguments, journal, measure
from benchmarks.long_proofs import runs
from benchmarks.long_proofs.simulation import LATENCY, seconds_at_root, simulate
from benchmarks.markdown import duration, page, percent, table
from benchmarks.public import Known
from benchmarks.worker import Record, in_worker

FILES = ("open/40_80_B_0_A7.json", "open/40_90_A_0_C3.json", "open/40_70_B_0_B5.json")
PARTS = ("going-on", "workers", "cluster")
CLUSTERS = (8, 64, 512)

Pair = tuple[Record, Record]  # the unbroken run, and another of the same file


def attempt(given: argparse.Namespace, unbroken: dict[str, Record], task: Record) -> Record:
    instance, part = tdtsp.read(given.data / task["file"]), task["part"]
    options = {key: task[key] for key in ("objective", "time_limit", "memory_limit")}
    options["threads"] = 1
    if part == "workers":  # which have processes of their own
        return runs.on_dask(instance, **options)
    if part == "going-on":
        job = partial(runs.going_on, instance, unbroken[task["file"]]["seconds"], **options)
    else:
        job = partial(runs.recorded if part == "cluster" else runs.unbroken, instance, **options)
    seconds = task["time_limit"] * runs.MOST_RUNS / runs.RUNS
    return in_worker(job, seconds, task["memory_limit"])


def _going_on(one: Record, many: Record) -> Record:
    return {
        "Runs": many["runs"],
        "In all": _time_of(many),
        "Ratio": f"{many['seconds'] / one['seconds']:.2f}x",
        "Writing, in one run": percent(one["writing"] / one["seconds"]),
        "Largest file": f"{many['bytes'] / 1e6:.1f} MB",
    }


def _workers(one: Record, two: Record) -> Record:
    return {"On Dask": _time_of(two), "Speed-up": f"{one['seconds'] / two['seconds']:.2f}x"}


def _cluster(one: Record, recorded: Record) -> Record:
    tree = recorded["tree"]
    return {
        "Jobs": len(tree["jobs"]),
        "Their sum": _time_of(recorded),
        **{f"{n} workers": f"{one['seconds'] / simulate(tree, n):.1f}x" for n in CLUSTERS},
        "The root": duration(seconds_at_root(tree)),
        "The longest chain": duration(simulate(tree, len(tree["jobs"]))),
    }


def _time_of(record: Record) -> str:
    return duration(record["seconds"]) + ", unproved" * (not measure.proved(record))


TABLES = {
    "going-on": (
        "Runs of a tenth of the time each, which go on from each other. Targets: at most 1.3x in "
        "all, and under 2% for writing.",
        _going_on,
    ),
    "workers": (f"{runs.WORKERS} local workers of one thread each. Target: 1.6x.", _workers),
    "cluster": (
        f"Speed-ups simulated from the recorded jobs, with {duration(LATENCY)} of latency for "
        "each. No cluster is quicker than the longest chain of jobs, which begins with the root.",
        _cluster,
    ),
}


def tables(pairs: list[Pair]) -> Iterator[str]:
    for part, (title, cells) in TABLES.items():
        rows = (
            {"File": one["file"], "One run": _time_of(one)} | cells(one, other)
            for one, other in pairs
            if other["part"] == part and other["status"] != "failed"
        )
        yield table(title, rows)


def faults(pairs: list[Pair]) -> Iterator[Record]:
    for one, other in pairs:
        known = Known(one["cost"], exact=True) if measure.proved(one) else None
        if fault := measure.fault(other, known):
            yield {"File": other["file"], "Part": other["part"], "Fault": fault}


def main() -> int:
    parser = arguments.new_parser("long_proofs", __doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)} (default: all)")
    add("--files", nargs="+", default=FILES, help="in --data; by default three that take minutes")
    add("--objective", default="makespan", help="default: makespan")
    add("--time-limit", type=float, default=900.0, help="seconds for a proof (default 900)")
    given = parser.parse_args()
    parts = arguments.parts(parser, given.parts, PARTS)
    for file in given.files:
        if not (given.data / file).is_file():
            parser.error(f"{given.data} has no file {file}; name others with --files")

    common = {key: getattr(given, key) for key in ("objective", "time_limit", "memory_limit")}
    unbroken: dict[str, Record] = {}

    def measured(files: list[str], parts: list[str]) -> list[Record]:
        tasks = [{"file": file, "part": part} | common for part in parts for file in files]
        return journal.complete(given.output, tasks, partial(attempt, given, unbroken), given.jobs)

    unbroken.update((record["file"], record) for record in measured(given.files, ["unbroken"]))
    ended = [file for file, record in unbroken.items() if record["status"] != "failed"]
    pairs = [(unbroken[record["file"]], record) for record in measured(ended, parts)]
    found = list(faults([*((one, one) for one in unbroken.values()), *pairs]))
    print(page(*tables(pairs), table(measure.FAULTS, found)))
    return bool(found)


if __name__ == "__main__":
    sys.exit(main())
