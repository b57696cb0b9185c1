"""Solve the example that comes with tdtsp.

It takes the options of 'tdtsp solve'.
"""

import argparse

from tdtsp.cli.console import Exit, say
from tdtsp.cli.solve import add_solving, checked_keywords, solve_and_report
from tdtsp.examples import DELIVERIES, STORY
from tdtsp.formats import read

EXAMPLES = """\
  tdtsp demo
  tdtsp demo --no-wait
  tdtsp demo --objective duration --plot day.png
"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [options]"
    add_solving(parser)


def run(arguments: argparse.Namespace) -> Exit:
    keywords = checked_keywords(arguments, [DELIVERIES])
    if not arguments.quiet:
        say(f"{STORY}\nThe instance is {DELIVERIES}\n")
    return solve_and_report(read(DELIVERIES), keywords, arguments)
