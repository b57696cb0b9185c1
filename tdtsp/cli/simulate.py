"""Drive a plan on many simulated days, and say how often it is late.

Each trip gets its own luck, by the instance's spread or by --spread. Trips are
taken as independent, which understates a bad day. Give the same rules of the
day as when the plan was made; the traffic may differ.
"""

import argparse
import json
from pathlib import Path

from tdtsp.cli.console import Exit
from tdtsp.cli.files import add_instance, add_reading_limit, read_instance
from tdtsp.formats import read_result
from tdtsp.formats.source import blaming
from tdtsp.output.risks import as_json
from tdtsp.problem import scalars
from tdtsp.problem.errors import warn
from tdtsp.risk.simulation import DEFAULT_DAYS, MAX_DAYS, simulate

EXAMPLES = """\
  tdtsp simulate day.json --plan plan.json --spread 20%
  tdtsp simulate stops.csv --trips history.csv --weekday mon --plan plan.json
"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE --plan FILE [options]"
    add_instance(parser)
    add_reading_limit(parser)
    add = parser.add_argument
    add("--plan", type=Path, required=True, metavar="FILE", help="the JSON of 'tdtsp solve'")
    add("--days", type=int, default=DEFAULT_DAYS, metavar="N", help="default: %(default)s")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--json", action="store_true", help="print the risk as JSON")


def run(arguments: argparse.Namespace) -> Exit:
    days = scalars.whole(arguments.days, "--days", 1, MAX_DAYS)
    seed = scalars.whole(arguments.seed, "--seed", 0, 2**64 - 1)
    plan = read_result(arguments.plan)
    instance = read_instance(arguments)
    if plan.closest is not None:
        warn(f"{arguments.plan} has no tour, so its closest plan is simulated.")
        plan = plan.closest
    with blaming(arguments.plan):
        risk = simulate(instance, plan, days=days, seed=seed)
    print(json.dumps(as_json(risk)) if arguments.json else risk)
    return Exit.OK
