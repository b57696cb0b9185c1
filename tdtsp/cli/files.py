"""The flags that say how to read an instance, and the care taken over where a command writes."""

import argparse
import sys
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from tdtsp.cli.console import live_line, progress_bar
from tdtsp.formats import read
from tdtsp.output.writing import check_replaceable, json_text, same_file, write
from tdtsp.problem import InputError, Instance


def add_instance(parser: argparse.ArgumentParser, metavar: str = "FILE") -> None:
    """Add the instance's path and the flags for reading it."""
    parser.add_argument(
        "file", type=Path, metavar=metavar, help="an instance in any format, or a table of stops"
    )
    add_reading(parser)


def add_reading(parser: argparse.ArgumentParser) -> None:
    """Add the keywords of `tdtsp.read`. They have no defaults of their own."""
    add = parser.add_argument_group("how to read", argument_default=argparse.SUPPRESS).add_argument
    add(
        "--travel-times",
        action="append",
        metavar="[TIME=]FILE",
        help="for a table of stops: a long table, a matrix or a routing service's reply; "
        "repeat it with TIME= for a matrix per period",
    )
    add("--speed", help="estimate travel times from coordinates, at a speed such as 30km/h")
    add("--detour", type=float, metavar="FACTOR", help="of roads over straight lines (default: 1)")
    add("--osrm", metavar="URL", help="ask this OSRM server for travel times between coordinates")
    add("--trips", metavar="FILE", help="fit the travel times to a log of past trips")
    add("--weekday", metavar="DAY", help="for --trips: the day that is planned, such as mon")
    add("--spread", metavar="SHARE", help="how much trips vary, such as 20%%; --trips fits it")
    add("--costs", action="append", metavar="[TIME=]FILE", help="arc costs, in the same forms")
    add(
        "--factors",
        action="append",
        metavar="TIME=FACTOR|FILE",
        help="time-of-day factors on one matrix of travel times",
    )
    add("--between", metavar="HOW", help="between periods: step (default) or linear")
    add("--unit", help="of durations that state none: ms, seconds, minutes or hours")
    add("--start", metavar="STOP", help="the first stop (default: the first listed)")
    add("--end", metavar="STOP", help="the last stop (default: back at the start)")
    add("--start-anywhere", action="store_true", help="begin at whichever stop is best")
    add("--open-route", action="store_true", help="finish at whichever stop comes last")
    add(
        "--column",
        action="append",
        metavar="FIELD=HEADER",
        help="which column holds a field, as in opens=Ouverture; also zone, one_of and all_or_none",
    )
    add("--decimal", metavar="MARK", help="'.' or ',' where a table does not show which")
    add("--encoding", metavar="NAME", help="of files that are not Unicode, such as cp1250")
    add("--jam", metavar="FILE", help="the congestion factors of raw speed text")
    _add_rules(parser)


def _add_rules(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("rules of the day", argument_default=argparse.SUPPRESS)
    add = group.add_argument
    add(
        "--skip-cost",
        metavar="AMOUNT",
        help="let stops be left out at this price, unless they have their own",
    )
    add(
        "--capacity",
        action="append",
        metavar="N",
        help="the most that the vehicle holds; 1200,7.5 for two measures",
    )
    add("--max-duration", metavar="TIME", help="the longest shift, such as 8h")
    add(
        "--shift-includes-loading",
        action="store_true",
        help="count the shift from the start's service, not from the departure",
    )
    add(
        "--break",
        dest="breaks",
        action="append",
        metavar="FROM-TO=TIME",
        help="when a break may begin and how long it lasts, as in 11:30-13:30=30min; "
        "may be repeated",
    )
    add(
        "--break-after",
        action="append",
        metavar="FROM-TO=TIME",
        help="a break that counts from leaving, as in 3h-4h=30min; may be repeated",
    )
    add("--break-anywhere", action="store_true", help="let breaks be taken on the road too")
    add("--reload", metavar="TIME", help="allow several trips, with this long at the start between")
    add(
        "--reloads",
        type=int,
        metavar="N",
        help="the most reloads (default: enough for the goods, and one more)",
    )
    add("--max-distance", metavar="LENGTH", help="the longest distance, such as 120km")
    add(
        "--finish-by-closing",
        action="store_true",
        help="service must end, not merely start, by the closing time",
    )


def add_reading_limit(parser: argparse.ArgumentParser) -> None:
    """Add --memory-limit to a command that does not search, and so lacks it."""
    parser.add_argument(
        "--memory-limit",
        type=float,
        default=argparse.SUPPRESS,
        metavar="MIB",
        help="for reading (default: half the machine's memory)",
    )


def reader(arguments: argparse.Namespace) -> Callable[..., Instance]:
    """Return `tdtsp.read` with the keywords that were given."""
    given = vars(arguments)
    keywords = {name: given[name] for name in read.__kwdefaults__ or {} if name in given}
    if "open_route" in given:
        if "end" in keywords:
            raise InputError(
                "--open-route leaves the last stop free, and --end names it. Give one."
            )
        keywords["end"] = None
    return partial(read, **keywords)


def read_instance(arguments: argparse.Namespace) -> Instance:
    """Read the command's instance, and show how far a server has come if one is asked."""
    if "osrm" not in arguments or getattr(arguments, "quiet", False):
        return reader(arguments)(arguments.file)
    line = "Reading"

    def notice(done: int, total: int) -> None:
        nonlocal line
        line = f"Asking the OSRM server   {progress_bar(done, total)} pairs"

    with live_line(lambda seconds: f"{line}   {seconds:.0f} s"):
        return reader(arguments)(arguments.file, progress=notice)


def input_paths(arguments: argparse.Namespace) -> list[Path]:
    """Return every path that the instance may be read from, for `check_writable`."""
    given = vars(arguments)
    entries = [str(given[name]) for name in ("file", "jam", "trips") if name in given]
    for name in ("travel_times", "costs", "factors"):
        entries += given.get(name, [])
    entries += [entry.partition("=")[2] for entry in entries]  # TIME=FILE
    entries += [entry.rpartition("#")[0] for entry in entries]  # WORKBOOK#SHEET
    return [Path(entry) for entry in entries if entry]


def add_instance_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="default: standard output"
    )


def write_instance(instance: Instance, path: Path | None) -> None:
    """Write an instance to a file, or to standard output if there is none."""
    if path is not None:
        write(instance, path)
        return
    # JSON is UTF-8, whatever the terminal's encoding.
    sys.stdout.buffer.writelines(piece.encode() for piece in json_text(instance))


def check_writable(path: Path, inputs: Iterable[Path], *, is_export: bool = False) -> None:
    """Refuse, before any work is done, an output that cannot or must not be written."""
    if any(same_file(path, source) for source in inputs):
        raise InputError(f"{path} is an input, and would be overwritten. Name another file.")
    if path.suffix.lower() in (".xlsx", ".xls") and not is_export:
        raise InputError(f"{path}: Only --export writes workbooks. Use it, or .json or .csv.")
    check_replaceable(path)
