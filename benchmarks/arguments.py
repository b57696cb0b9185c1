"""The flags that the benchmark commands share."""

import argparse
from collections.abc import Iterable, Sequence
from fnmatch import fnmatch
from functools import partial
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from benchmarks.public import DEFAULT_DATA, DEFAULT_ORDINARY


def new_parser(
    module: str, description: str | None, *, folders: Sequence[str] | None = ()
) -> argparse.ArgumentParser:
    """`folders` are those that --data must hold; with None, there is no such flag."""
    parser = argparse.ArgumentParser(
        prog=f"python -m benchmarks.{module}",
        description=description,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    if folders is not None:
        add_data(parser, folders)
    add("--output", type=_output, required=True, help="a JSON Lines file, to go on from")
    add("--jobs", type=count, default=1, help="solves at a time (default 1)")
    add("--memory-limit", type=count, default=4096, help="MiB for each solve (default 4096)")
    add("--seed", type=int, default=0, help="of the choice of instances (default 0)")
    return parser


def add_data(parser: argparse.ArgumentParser, folders: Sequence[str] = ()) -> None:
    data = partial(_data, folders)
    parser.add_argument(
        "--data", type=data, default=str(DEFAULT_DATA), help="default: ../shared/data"
    )


def add_only(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--only",
        nargs="+",
        metavar="PATTERN",
        help="files whose names hold one of these, such as att48 or '_80_?.json' (default: all)",
    )


def only(given: argparse.Namespace, files: Iterable[str]) -> list[str]:
    """The files that --only lets through."""
    patterns = [f"*{pattern}*" for pattern in given.only or [""]]
    return [file for file in files if any(fnmatch(file, pattern) for pattern in patterns)]


def add_timed(parser: argparse.ArgumentParser, time_limits: str) -> None:
    """The flags of a command that solves ordinary days within a few time limits."""
    parser.add_argument(
        "--ordinary",
        type=ordinary,
        default=str(DEFAULT_ORDINARY),
        metavar="FOLDER",
        help="with best_known.csv and lyon/ (default: ../shared/ordinary)",
    )
    add_limits(parser, time_limits)


def add_limits(parser: argparse.ArgumentParser, time_limits: str) -> None:
    """The flags that say which files get how much time, and how many threads."""
    add = parser.add_argument
    add("--time-limits", type=float, nargs="+", metavar="SECONDS", help=f"default: {time_limits}")
    add("--threads", type=count, default=2, help="default 2")
    add("--sample", type=count, help="files of each set, a kind of day in turn (default: all)")
    add_only(parser)


def parts(parser: argparse.ArgumentParser, given: list[str], known: Iterable[str]) -> list[str]:
    """Those named, or else all. Before Python 3.12, `choices` refuses an empty list."""
    for part in set(given).difference(known):
        parser.error(f"there is no part {part}; choose from {', '.join(known)}")
    return given or list(known)


def count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be at least 1, not {text}")
    return int(text)


def existing(text: str) -> Path:
    if not Path(text).is_file():
        raise argparse.ArgumentTypeError(f"there is no file {text}")
    return Path(text)


def installed(parser: argparse.ArgumentParser, peers: Iterable[str]) -> str:
    """The versions of the peers' distributions. Without them or matplotlib, the command ends."""
    try:
        version("matplotlib")
        return ", ".join(f"{peer} {version(peer)}" for peer in peers)
    except PackageNotFoundError as error:
        parser.error(f'{error}. Install the peers with: pip install --editable ".[bench]"')


def _data(folders: Sequence[str], text: str) -> Path:
    for folder in "", *folders:
        if not Path(text, folder).is_dir():
            raise argparse.ArgumentTypeError(f"there is no folder {Path(text, folder)}")
    return Path(text)


def ordinary(text: str) -> Path:
    if not Path(text, "best_known.csv").is_file():
        raise argparse.ArgumentTypeError(f"{text} should hold best_known.csv")
    return Path(text)


def _output(text: str) -> Path:
    if not Path(text).parent.is_dir():
        raise argparse.ArgumentTypeError(f"there is no folder {Path(text).parent}")
    return Path(text)
