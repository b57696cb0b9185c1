"""Time an order of stops that you give, such as the driver's own.

It finds the best timetable of that order. If the order is late, overloaded or
too long, it says where and by how much.

exit codes:
  0 the order can be driven    2 bad usage or input    3 it cannot
"""

import argparse
from pathlib import Path

from tdtsp.cli.console import Exit
from tdtsp.cli.files import add_instance, add_reading_limit, input_paths, read_instance
from tdtsp.cli.keywords import add_timing, given_keywords
from tdtsp.cli.orders import read_names, whole_order
from tdtsp.cli.outputs import add_outputs, check_exports, check_outputs, report
from tdtsp.output.text import describe
from tdtsp.solve import schedule

EXAMPLES = """\
  tdtsp schedule day.json --tour order.txt
  tdtsp schedule stops.csv --travel-times times.csv --tour stops.csv --export plan.html
"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE --tour FILE [options]"
    add_instance(parser)
    add_reading_limit(parser)
    parser.add_argument(
        "--tour",
        dest="tour_file",
        type=Path,
        required=True,
        metavar="FILE",
        help="the stops' names in order: a list, a table, or an earlier --output",
    )
    add_timing(parser)
    add_outputs(parser)


def run(arguments: argparse.Namespace) -> Exit:
    keywords, tour_file = given_keywords(arguments), arguments.tour_file
    keywords.pop("memory_limit", None)
    check_outputs(arguments, [*input_paths(arguments), tour_file])
    names = read_names(arguments)
    instance = read_instance(arguments)
    check_exports(arguments, instance)
    result = schedule(instance, whole_order(names, instance, tour_file), **keywords)
    best = "This is the best timetable of the order given. Another order may be better."
    return report(result, describe(result, best if result.tour else None), arguments, kept=None)
