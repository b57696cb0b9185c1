"""Plan the rest of a day that is under way.

FILE is the whole day as it now is, with the same rules as when the plan was
made. The objective and the options are the plan's, unless they are given.

exit codes:
  0 a tour was found    2 bad usage or input    3 proved infeasible
  4 a limit was reached with no tour            130 interrupted    143 terminated
"""

import argparse
from contextlib import ExitStack
from pathlib import Path

from tdtsp.cli.console import Exit, live_line, saying_later
from tdtsp.cli.files import add_instance, input_paths, read_instance
from tdtsp.cli.keywords import add_limits, add_timing, duration, given_keywords, moment
from tdtsp.cli.outputs import add_outputs, check_exports, check_outputs, report
from tdtsp.cli.solve import HINT, SECONDS_BEFORE_HINT
from tdtsp.day import replan
from tdtsp.formats import read_result
from tdtsp.formats.source import blaming
from tdtsp.problem import InputError

EXAMPLES = """\
  tdtsp replan day.json --plan plan.json --now 10:40 --after mill --output again.json
  tdtsp replan day.json --plan again.json --now 11:15 --after farm --drop quay
  tdtsp replan day.json --plan plan.json --now 10:40 --after mill --keep-within 30min
"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE --plan FILE --now TIME --after STOP [options]"
    add = parser.add_argument_group("how far the day has come").add_argument
    add(
        "--plan",
        dest="tour_file",
        type=Path,
        required=True,
        metavar="FILE",
        help="the JSON of 'tdtsp solve', or of an earlier 'tdtsp replan'",
    )
    add("--now", type=moment, required=True, metavar="TIME", help="from when the vehicle may leave")
    add("--after", metavar="STOP", help="the plan's stops up to this one are served")
    add("--done", action="append", metavar="STOP", help="or name each that is served, in order")
    add("--drop", action="append", metavar="STOP", help="it needs no visit; may be repeated")
    add(
        "--keep-within",
        type=duration,
        metavar="TIME",
        help="move as few visits as possible by more than this, such as 30min",
    )
    add("--breaks-taken", type=int, metavar="N", help="default: those that the plan ended by now")
    add_instance(parser)
    add_timing(parser)
    add_limits(parser)
    add_outputs(parser)


def run(arguments: argparse.Namespace) -> Exit:
    keywords = given_keywords(arguments)
    check_outputs(arguments, input_paths(arguments))
    plan = read_result(arguments.tour_file)
    if not plan.schedule and plan.closest is None:
        with blaming(arguments.tour_file):
            raise InputError(f"The plan is {plan.status!r} and has no tour to go on from.")
    instance = read_instance(arguments)
    check_exports(arguments, instance)
    for key in ("now", "after", "done", "drop", "keep_within", "breaks_taken"):
        keywords[key] = getattr(arguments, key)
    with ExitStack() as stack:
        if not arguments.quiet:
            stack.enter_context(live_line(lambda seconds: f"{seconds:7.2f} s   planning"))
            stack.enter_context(saying_later(SECONDS_BEFORE_HINT, HINT))
        result = replan(instance, plan, **keywords)
    return report(result, str(result), arguments, kept=arguments.tour_file)
