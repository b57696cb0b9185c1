"""Verify a result's timetable and cost against its instance.

The checker shares no code with the solver. It replays the tour; it does not
repeat the proof that the tour is best. It says so if the result was solved for
another instance.

exit codes:
  0 the result holds    1 it does not    2 bad usage or input
"""

import argparse
from pathlib import Path

from tdtsp.check import CheckError, check
from tdtsp.cli.console import Exit, say
from tdtsp.cli.files import add_instance, add_reading_limit, read_instance
from tdtsp.formats import read_result
from tdtsp.output import changes
from tdtsp.output.plan import Plan
from tdtsp.problem.display import show_cost

EXAMPLES = """\
  tdtsp check day.json plan.json
  tdtsp check stops.csv plan.json --travel-times times.csv
"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s INSTANCE RESULT [options]"
    add_instance(parser, metavar="INSTANCE")
    add_reading_limit(parser)
    parser.add_argument("result", type=Path, metavar="RESULT", help="the JSON of 'tdtsp solve'")


def run(arguments: argparse.Namespace) -> Exit:
    instance = read_instance(arguments)
    result = read_result(arguments.result, instance)
    try:
        check(instance, result)
    except CheckError as error:
        say(f"Not valid: {error}")
        return Exit.FAILED
    if result.cost is None:
        print(f"Nothing to replay: the result is {result.status!r} and has no tour.")
        if result.status == "infeasible":
            print("The claim that no tour exists was not checked.")
        if result.closest is not None:
            print(" ".join(["Its closest plan is valid.", *changes.left_out(Plan(result.closest))]))
    else:
        print(f"Valid: the timetable keeps every rule and costs {show_cost(result.cost)}.")
        for line in changes.occasion(plan := Plan(result)) + changes.left_out(plan):
            print(line)
        claim = "the claim that it is optimal" if result.status == "optimal" else "the bound"
        print(f"The tour was checked, and not {claim}.")
    return Exit.OK
