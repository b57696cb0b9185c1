"""Rewrite an instance of any supported format as tdtsp's JSON, losing nothing."""

import argparse
from pathlib import Path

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
from tdtsp.cli.outputs import check_plot
from tdtsp.output.plots.figure import save_traffic_plot
from tdtsp.output.writing import same_file
from tdtsp.problem import InputError

EXAMPLES = """\
  tdtsp convert n20w120.002.txt --output instance.json
  tdtsp convert stops.csv --travel-times times.csv --output day.json
  tdtsp convert stops.csv --osrm http://localhost:5000 --output day.json
  tdtsp convert stops.csv --trips history.csv --output day.json --plot traffic.png
"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [options]"
    add_instance(parser)
    add_reading_limit(parser)
    add_instance_output(parser)
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="with --trips: draw the day's curve over them"
    )


def run(arguments: argparse.Namespace) -> Exit:
    output, plot = arguments.output, arguments.plot
    for path in filter(None, (output, plot)):
        check_writable(path, input_paths(arguments))
    if plot:
        if "trips" not in arguments:
            raise InputError("--plot draws the traffic that is fitted to --trips. Give that too.")
        if output and same_file(output, plot):
            raise InputError(f"--plot and --output are both {plot}. Give two names.")
        check_plot(plot)
    instance = read_instance(arguments)
    write_instance(instance, output)
    if plot:
        save_traffic_plot(instance, plot)
    return Exit.OK
