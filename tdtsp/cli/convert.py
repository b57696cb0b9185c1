"""Rewrite an instance of any supported format as tdtsp's JSON, losing nothing."""

import argparse

from tdtsp.cli.console import Exit
from tdtsp.cli.files import (
    add_instance,
    add_instance_output,
    add_reading_limit,
    check_writable,
    input_paths,
    read_instance,
    write_instance,
)

EXAMPLES = """\
  tdtsp convert n20w120.002.txt --output instance.json
  tdtsp convert stops.csv --travel-times times.csv --output day.json
  tdtsp convert stops.csv --osrm http://localhost:5000 --output day.json
"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [options]"
    add_instance(parser)
    add_reading_limit(parser)
    add_instance_output(parser)


def run(arguments: argparse.Namespace) -> Exit:
    if arguments.output:
        check_writable(arguments.output, input_paths(arguments))
    write_instance(read_instance(arguments), arguments.output)
    return Exit.OK
