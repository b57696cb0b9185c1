"""The flags that say where a result goes, and the writing and printing of it."""

import argparse
import json
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations
from pathlib import Path

from tdtsp.cli.console import Exit, say
from tdtsp.cli.files import check_writable
from tdtsp.output import surprises
from tdtsp.output.exports import FORMATS, ending_of, export_format, exporter
from tdtsp.output.plan import Plan
from tdtsp.output.writing import same_file, write
from tdtsp.plot import check_picture_format, save_plot
from tdtsp.problem import InputError, Instance, Result


def add_outputs(parser: argparse.ArgumentParser, *, rewritten: str = "") -> None:
    """Add the flags. `rewritten` ends the help of --output."""
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the result as JSON, not as a timetable")
    add(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help=f"also write the result, as .json or .csv{rewritten}",
    )
    add(
        "--export",
        dest="exports",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help=f"write the plan for a driver, as {', '.join(FORMATS)}; may be repeated",
    )
    add(
        "--export-closest",
        action="store_true",
        help="if there is no tour, export and draw the plan that leaves out the fewest stops",
    )
    add("--plot", type=Path, metavar="FILE", help="draw the result, as .png, .svg or .pdf")
    add("-q", "--quiet", action="store_true", help="show no progress")


def check_outputs(arguments: argparse.Namespace, inputs: list[Path]) -> None:
    """Refuse, before the instance is read, any file that could not be written after the solve."""
    given = [("--plot", arguments.plot), ("--output", arguments.output)]
    given += [("--export", path) for path in arguments.exports]
    given += [("--write-model", vars(arguments).get("write_model"))]
    given += [("--checkpoint", vars(arguments).get("checkpoint"))]
    named = [(flag, path) for flag, path in given if path is not None]
    for (flag, path), (other_flag, other) in combinations(named, 2):
        if same_file(path, other):
            raise InputError(f"{flag} and {other_flag} are both {path}. Give two names.")
    for path in arguments.exports:
        export_format(path)
    for flag, path in named:
        # Only --output may replace the initial tour, which is how a run is carried on.
        tours = [arguments.tour_file] if arguments.tour_file and flag != "--output" else []
        check_writable(path, [*inputs, *tours], is_export=flag == "--export")
    if arguments.plot:
        check_plot(arguments.plot)
    if (output := arguments.output) and (ending := ending_of(output)):
        warnings.warn(
            f"--output writes JSON, also to {output}. For the plan as {ending}, "
            f"use --export {output}.",
            stacklevel=1,
        )


def check_plot(path: Path) -> None:
    try:
        check_picture_format(path)
    except ImportError as error:
        raise InputError(str(error)) from None


def check_exports(arguments: argparse.Namespace, instance: Instance) -> None:
    """Refuse, before the solve, an export that cannot hold this instance's plan."""
    for path in arguments.exports:
        export_format(path, instance)


def report(result: Result, text: str, arguments: argparse.Namespace, kept: Path | None) -> Exit:
    """Write the files, then print `text` or the JSON. A result without a tour spares `kept`.

    A file that fails costs no other. Files come first, since a closed pipe ends the command.
    """
    failures = []
    try:
        for job in _jobs(result, arguments, kept):
            try:
                job()
            except InputError as error:
                failures.append(str(error))
    finally:
        print(json.dumps(result.to_dict(), indent=2) if arguments.json else text)
    instance = result.instance
    if arguments.json and instance and (instance.breaks or instance.max_duration is not None):
        for sentence in surprises.sentences(Plan(result)):  # which the timetable would have said
            say(f"tdtsp: note: {sentence}")
    if failures:
        raise InputError(" ".join(failures))
    if result.stopped_by == "interrupt":
        return Exit.INTERRUPTED
    return {"infeasible": Exit.INFEASIBLE, "unknown": Exit.NO_TOUR}.get(result.status, Exit.OK)


def _jobs(
    result: Result, arguments: argparse.Namespace, kept: Path | None
) -> Iterator[Callable[[], None]]:
    output = arguments.output
    if output and (result.tour or kept is None or not same_file(output, kept)):
        yield partial(write, result, output)
    if arguments.export_closest and result.closest:
        result = result.closest
    export = exporter(result)
    for path in arguments.exports:
        if result.tour or not export_format(path).needs_tour:
            yield partial(export, path)
        else:
            _miss(path, "export", result)
    if arguments.plot and result.tour:
        yield partial(save_plot, result, arguments.plot)
    elif arguments.plot:
        _miss(arguments.plot, "draw", result)


def _miss(path: Path, verb: str, result: Result) -> None:
    cure = " For the closest plan, give --export-closest." * (result.closest is not None)
    warnings.warn(f"There is no tour to {verb}, so {path} was not written.{cure}", stacklevel=1)
