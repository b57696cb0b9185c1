"""Say what it would add to promise a stop each time of the day.

The day is solved once as it is, and once for each slot with the stop's windows
cut to it. --time-limit is for all of these together.

exit codes:
  0 some slot has a tour    2 bad usage or input    3 it is proved that none has
  4 a limit was reached with no tour                130 interrupted    143 terminated
"""

import argparse
import json
import math
import time

from tdtsp.cli.console import Exit, live_line
from tdtsp.cli.files import add_instance, read_instance
from tdtsp.cli.keywords import add_limits, add_timing, duration, given_keywords
from tdtsp.day.time_slots import Window, promisable, slots
from tdtsp.output.offers import as_json, describe_offers
from tdtsp.output.plan import Plan
from tdtsp.problem import InputError, Instance, Result, Stop
from tdtsp.problem.buffer import buffer_length
from tdtsp.remainder.hours import cut
from tdtsp.solve import solve

EXAMPLES = """\
  tdtsp slots day.json --stop mill --every 1h
  tdtsp slots stops.csv --speed 30km/h --stop mill --every 30min --time-limit 10 --json
"""

MOST_SLOTS = 500
SHARE_FOR_THE_DAY = 0.25  # of the time limit


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE --stop NAME --every TIME [options]"
    add = parser.add_argument
    add("--stop", required=True, metavar="NAME", help="the stop that is to get a slot")
    add("--every", type=duration, required=True, metavar="TIME", help="a slot's length, such as 1h")
    add("--json", action="store_true", help="print each slot and its result as JSON")
    add_instance(parser)
    add_timing(parser)
    add_limits(parser)


def run(arguments: argparse.Namespace) -> Exit:
    keywords, instance = given_keywords(arguments), read_instance(arguments)
    stop = promisable(instance, arguments.stop)
    if not (every := buffer_length(arguments.every, instance, "--every")):
        raise InputError("--every is 0. Give the length of a slot, such as 1h.")
    started, limit = time.monotonic(), keywords.pop("time_limit", math.inf)
    with live_line(lambda seconds: f"{seconds:7.2f} s   solving"):
        day = solve(instance, **keywords, time_limit=SHARE_FOR_THE_DAY * limit)
        is_over = day.status == "infeasible" or day.stopped_by == "interrupt"
        windows = [] if is_over else _windows(instance, stop, every, day)
        left = max(started + limit - time.monotonic(), 0.0)
        results = slots(
            instance, stop.name, windows, **keywords, time_limit=left, initial_tour=day.tour
        )
    if arguments.json:
        print(json.dumps(as_json(stop.name, day, windows, results), indent=2))
    else:
        print(day if is_over else describe_offers(stop.name, day, windows, results))
    if any(result.stopped_by == "interrupt" for result in (day, *results)):
        return Exit.INTERRUPTED
    if any(result.tour for result in results):
        return Exit.OK
    return Exit.NO_TOUR if any(r.status == "unknown" for r in (day, *results)) else Exit.INFEASIBLE


def _windows(instance: Instance, stop: Stop, every: float, day: Result) -> list[Window]:
    """Slots begin at multiples of their length. A day with no end runs to its plan's finish."""
    first = max(instance.origin, stop.windows[0][0] if stop.windows else -math.inf)
    ends = [stop, *(s for s in instance.stops if s.name == instance.end)]
    last = min(s.windows[-1][1] if s.windows else math.inf for s in ends)
    if last == math.inf:
        plan = day if day.tour else day.closest
        last = max(first, Plan(plan).span[1] if plan else first)
    begin = math.floor(first / every + 1e-9)
    count = max(math.ceil(last / every - 1e-9) - begin, 1)
    if count > MOST_SLOTS:
        raise InputError(
            f"--every gives {count:,} slots, and the limit is {MOST_SLOTS}. Make them longer."
        )
    spans = ((k * every, (k + 1) * every) for k in range(begin, begin + count))
    # A slot that only touches a window is no offer, unless the window is that one moment.
    return [
        span
        for span in spans
        if (kept := cut(stop, *span))
        and any(w[0] < w[1] or w in stop.windows for w in kept.windows)
    ]
