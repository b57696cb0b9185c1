"""Make a random instance that is certain to have a tour.

It is a day of deliveries in a town with two rush hours, in minutes after midnight.
"""

import argparse

from tdtsp.cli.console import Exit
from tdtsp.cli.files import add_instance_output, check_writable, write_instance
from tdtsp.generate import generate

EXAMPLES = """\
  tdtsp generate 30 --output day.json
  tdtsp generate 100 --window 120 --periods 48 --seed 7 --output wide.json
"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s STOPS [options]"
    add = parser.add_argument
    add("stops", type=int, metavar="STOPS", help="how many stops, the depot included")
    add(
        "--periods",
        type=int,
        default=24,
        metavar="N",
        help="travel-time matrices over 24 hours (default: %(default)s)",
    )
    add(
        "--window",
        type=float,
        metavar="MINUTES",
        help="the width of each time window; wider is harder (default: about six visits)",
    )
    add("--seed", type=int, default=0, metavar="N", help="default: %(default)s")
    add_instance_output(parser)


def run(arguments: argparse.Namespace) -> Exit:
    if arguments.output:
        check_writable(arguments.output, [])
    instance = generate(
        arguments.stops, periods=arguments.periods, seed=arguments.seed, window=arguments.window
    )
    write_instance(instance, arguments.output)
    return Exit.OK
