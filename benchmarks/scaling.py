"""How the time to a first tour, the memory and the gap grow on generated instances.

    python -m benchmarks.scaling --output scaling.jsonl

One table varies the stops at 24 periods, and one the periods. Each instance is known to have a
tour. The peak memory is that of the whole process, the instance included.
"""

from functools import partial

import tdtsp
from benchmarks import arguments, journal, measure
from benchmarks.markdown import duration, number, page, table
from benchmarks.worker import Record, in_worker

HOURLY = 24
TARGET = "Target: at 500 stops and 24 periods, a tour within 5 s and under 2 GB."


def solve(task: Record) -> Record:
    load = partial(tdtsp.generate, task["stops"], periods=task["periods"], seed=task["seed"])
    limits = {key: task[key] for key in ("threads", "time_limit", "memory_limit")}
    job = partial(measure.solve, load, **limits)
    return in_worker(job, task["time_limit"], task["memory_limit"])


def row(record: Record) -> Record:
    size = {"Stops": record["stops"], "Periods": record["periods"]}
    if record["status"] == "failed":
        return size | {"Status": record["error"]}
    return size | {
        "Status": record["status"],
        "First tour": duration(measure.seconds_to(record)),
        "Ended after": duration(record["seconds"]),
        "Gap": number(record["gap"], ".2%"),
        "MiB before the solve": f"{record['loaded_mib']:.0f}",
        "Peak MiB": f"{record['peak_mib']:.0f}",
    }


def main() -> None:
    parser = arguments.new_parser("scaling", __doc__, folders=())
    add, count = parser.add_argument, arguments.count
    add("--stops", type=count, nargs="+", default=[50, 100, 200, 300, 400, 500])
    add("--periods", type=count, nargs="+", default=[24, 48, 96, 240], help="at the most stops")
    add("--threads", type=count, default=2, help="default 2")
    add("--time-limit", type=float, default=5.0, help="seconds (default 5)")
    given = parser.parse_args()

    common = {key: getattr(given, key) for key in ("seed", "threads", "time_limit", "memory_limit")}

    def series(title: str, sizes: list[tuple[int, int]]) -> str:
        tasks = [{"stops": stops, "periods": periods} | common for stops, periods in sizes]
        return table(title, map(row, journal.complete(given.output, tasks, solve, given.jobs)))

    print(
        page(
            f"Seed {given.seed}; threads: {given.threads}; {given.time_limit:g} s each. {TARGET}",
            series("More stops", [(stops, HOURLY) for stops in given.stops]),
            series("More periods", [(max(given.stops), periods) for periods in given.periods]),
        )
    )


if __name__ == "__main__":
    main()
