"""The keywords of `tdtsp.solve` as flags."""

import argparse
from dataclasses import fields
from typing import Any

from tdtsp.problem import InputError, Options
from tdtsp.problem.options import FORMULATIONS

_THREADS = "the cores, up to 8"


def add_timing(parser: argparse.ArgumentParser) -> "argparse._ArgumentGroup":
    """Add the flags that are keywords of `tdtsp.schedule` too, and return their group."""
    group = parser.add_argument_group("what to solve", argument_default=argparse.SUPPRESS)
    add = group.add_argument
    add(
        "--objective",
        action="append",
        metavar="NAME[=WEIGHT]",
        help="cost (default), travel_time, makespan, duration or latency; "
        "repeat it for a weighted sum",
    )
    add(
        "--no-wait",
        dest="wait",
        action="store_false",
        help="leave every stop but the start as soon as service ends",
    )
    add("--fixed-start", action="store_true", help="leave the start as soon as its service ends")
    add(
        "--time-step",
        type=float,
        metavar="STEP",
        help="round times to a grid (default: nothing is rounded)",
    )
    add(
        "--buffer",
        type=duration,
        metavar="TIME",
        help="plan as if each window closed this much earlier, such as 10min",
    )
    return group


def add_limits(
    parser: argparse.ArgumentParser, *, default_threads: str = _THREADS
) -> "argparse._ArgumentGroup":
    """Add the flags of every command that searches, and return the group of how it does."""
    add = parser.add_argument_group("when to stop", argument_default=argparse.SUPPRESS).add_argument
    add("--gap", type=float, help="relative gap to the bound; 0.01 is 1%% (default: 0)")
    add("--time-limit", type=float, metavar="SECONDS", help="default: none")
    add("--memory-limit", type=float, metavar="MIB", help="default: half the machine's memory")
    group = parser.add_argument_group("how to solve", argument_default=argparse.SUPPRESS)
    group.add_argument("--threads", type=int, metavar="N", help=f"default: {default_threads}")
    group.add_argument("--seed", type=int, metavar="N", help="default: 0")
    return group


def add_keywords(parser: argparse.ArgumentParser, *, default_threads: str = _THREADS) -> None:
    """Add the flags. They have no defaults of their own, so the library's hold."""
    add_timing(parser).add_argument(
        "--on-time",
        metavar="SHARE",
        help="find the least buffer with which the plan holds on this share of days, such as 90%%",
    )
    add = add_limits(parser, default_threads=default_threads).add_argument
    add("--method", help=f"{', '.join(FORMULATIONS)} (default: the first)")
    offered = (
        f"for {method}: {', '.join(names)}" for method, names in FORMULATIONS.items() if names
    )
    add("--formulation", metavar="NAME", help=f"{'; '.join(offered)} (default: the first)")
    add(
        "--no-labelling",
        dest="labelling",
        action="store_false",
        help="take every bound and proof from the mixed-integer program",
    )


def given_keywords(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the keywords that were given, checked before any large file is read."""
    given = vars(arguments)
    keywords = {field.name: given[field.name] for field in fields(Options) if field.name in given}
    if "objective" in keywords:
        keywords["objective"] = _weights(keywords["objective"])
    Options(**keywords)
    return keywords


def moment(text: str) -> float | str:
    """A plain number is on the instance's own clock."""
    try:
        return float(text)
    except ValueError:
        return text


def duration(text: str) -> float | str:
    """A plain number is in the instance's unit, and 0:10 is ten minutes, as in other flags."""
    try:
        return float(text)
    except ValueError:
        return f"{text}:00" if text.count(":") == 1 else text


def _weights(terms: list[str]) -> dict[str, float]:
    weights: dict[str, float] = {}
    for term in terms:
        name, has_weight, weight = term.partition("=")
        name = name.strip().replace("-", "_")
        if name in weights:
            raise InputError(f"--objective names {name!r} twice. Give it once, with one weight.")
        try:
            weights[name] = float(weight) if has_weight else 1.0
        except ValueError:
            raise InputError(
                f"In --objective {term!r}, the weight {weight!r} is not a number. "
                "Write each term as in: --objective cost=1 --objective duration=0.5"
            ) from None
    return weights
