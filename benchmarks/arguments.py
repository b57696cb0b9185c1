"""The flags that the benchmark commands share."""

import argparse
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from benchmarks.public import DEFAULT_DATA


def new_parser(
    module: str, description: str | None, *, folders: Sequence[str] = ("expected",)
) -> argparse.ArgumentParser:
    """`folders` are those that --data must hold; with none, there is no such flag."""
    parser = argparse.ArgumentParser(
        prog=f"python -m benchmarks.{module}",
        description=description,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    if folders:
        data = partial(_data, folders)
        add("--data", type=data, default=str(DEFAULT_DATA), help="default: ../shared/data")
    add("--output", type=_output, required=True, help="a JSON Lines file, to go on from")
    add("--jobs", type=count, default=1, help="solves at a time (default 1)")
    add("--memory-limit", type=count, default=4096, help="MiB for each solve (default 4096)")
    add("--seed", type=int, default=0, help="of the choice of instances (default 0)")
    return parser


def count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be at least 1, not {text}")
    return int(text)


def _data(folders: Sequence[str], text: str) -> Path:
    for folder in folders:
        if not Path(text, folder).is_dir():
            raise argparse.ArgumentTypeError(f"{text} should hold the public files, with {folder}/")
    return Path(text)


def _output(text: str) -> Path:
    if not Path(text).parent.is_dir():
        raise argparse.ArgumentTypeError(f"there is no folder {Path(text).parent}")
    return Path(text)
