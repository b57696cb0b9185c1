"""How the time to a first tour, the memory and the gap grow on generated instances.

    python -m benchmarks.scaling --output scaling.jsonl

Two tables vary the stops and the periods of days with a window at every stop, which are known to
have a tour. The third has ordinary days, without windows. A flag with no numbers leaves its table
out. The peak memory is that of the whole process, the instance included.
"""

from functools import partial

import tdtsp
from benchmarks import arguments, journal, measure
from benchmarks.markdown import duration, number, page, table
from benchmarks.worker import Record, in_worker
from tdtsp.generate.ordinary import OBJECTIVES

HOURLY = 24
SECONDS_TO_GENERATE = 60.0
WINDOWS_TARGET = "Target: at 500 stops and 24 periods, a tour within 5 s and under 2 GB."
ORDINARY_TARGET = "Target: a tour within 1 s at 1,000 stops, and within 3 s and 1 GB at 3,000."


def solve(task: Record) -> Record:
    day = {key: task[key] for key in ("stops", "periods", "seed", "kind")}
    options = {key: task[key] for key in ("threads", "time_limit", "memory_limit")}
    options["objective"] = OBJECTIVES.get(task["kind"], "cost")
    job = partial(measure.solve, partial(tdtsp.generate, **day), **options)
    return in_worker(job, task["time_limit"] + SECONDS_TO_GENERATE, task["memory_limit"])


def row(record: Record) -> Record:
    size = {"Stops": record["stops"], "Periods": record["periods"]}
    if record["status"] == "failed":
        return size | {"Status": record["error"]}
    return size | {
        "Status": record["status"],
        "First tour": duration(measure.seconds_to(record)),
        "Cost": number(record["cost"], ".1f"),
        "Ended after": duration(record["seconds"]),
        "Gap": number(record["gap"], ".2%"),
        "MiB before the solve": f"{record['loaded_mib']:.0f}",
        "Peak MiB": f"{record['peak_mib']:.0f}",
    }


def main() -> None:
    parser = arguments.new_parser("scaling", __doc__, folders=None)
    add, count = parser.add_argument, arguments.count
    add("--stops", type=count, nargs="*", default=[50, 100, 200, 300, 400, 500])
    add("--periods", type=count, nargs="*", default=[24, 48, 96, 240], help="at the most stops")
    add("--ordinary-stops", type=count, nargs="*", default=[100, 400, 1000, 2000, 3000])
    add("--ordinary-periods", type=count, default=HOURLY, help="in 24 hours (default 24)")
    add("--kind", choices=OBJECTIVES, default="plain", help="of ordinary day (default plain)")
    add("--threads", type=count, default=2, help="default 2")
    add("--time-limit", type=float, default=5.0, help="seconds (default 5)")
    given = parser.parse_args()

    common = {key: getattr(given, key) for key in ("seed", "threads", "time_limit", "memory_limit")}

    def series(title: str, kind: str, sizes: list[tuple[int, int]]) -> str:
        tasks = [{"kind": kind, "stops": n, "periods": periods} | common for n, periods in sizes]
        return table(title, map(row, journal.complete(given.output, tasks, solve, given.jobs)))

    more_stops = [(stops, HOURLY) for stops in given.stops]
    more_periods = [(max(given.stops), periods) for periods in given.periods if given.stops]
    ordinary = [(stops, given.ordinary_periods) for stops in given.ordinary_stops]
    print(
        page(
            f"Seed {given.seed}; threads: {given.threads}; {given.time_limit:g} s each.",
            series(f"More stops. {WINDOWS_TARGET}", "windows", more_stops),
            series("More periods.", "windows", more_periods),
            series(f"Ordinary days, {given.kind}. {ORDINARY_TARGET}", given.kind, ordinary),
        )
    )


if __name__ == "__main__":
    main()
