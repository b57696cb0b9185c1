"""The suites: which files, solved how, against which known values and targets."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import tdtsp
from benchmarks import public
from benchmarks.cases import read
from benchmarks.public import Known


@dataclass(frozen=True)
class Suite:
    patterns: tuple[str, ...]
    options: dict[str, Any]
    known: Callable[[Path], dict[str, Known]]
    target: str
    threads: int = 2
    known_files_only: bool = False
    takes: Callable[[str], bool] = lambda file: True
    seconds: float = 60.0
    read: Callable[[Path], tdtsp.Instance] = read

    def files(self, data: Path) -> list[str]:
        found = list(filter(self.takes, public.files(data, *self.patterns)))
        known = self.known(data) if self.known_files_only else None
        return sorted(known.keys() & found) if known else found


_PAPER, _WIDE, _LARGE = ("set1/*.json", "w100/*.json"), ("wide/*.json",), ("large/*.json",)
_TRAVEL_TIME = {"objective": "travel_time"}
_STEP_1 = _TRAVEL_TIME | {"time_step": 1}


def _paper_grid(setting: str) -> Suite:
    known = partial(public.at_step_1, setting=setting)
    target = "all proved and equal"
    return Suite(_PAPER, _STEP_1 | public.SETTINGS[setting], known, target, threads=1)


def _published(patterns: tuple[str, ...], objective: str, target: str, **more: Any) -> Suite:
    known = partial(public.published, objective=objective)
    return Suite(patterns, {"objective": objective}, known, target, **more)


def _against_plain_labelling(patterns: tuple[str, ...]) -> Suite:
    target = "equal, and about 5x faster"
    return Suite(patterns, _STEP_1, public.at_step_1, target, known_files_only=True)


def _hard(patterns: tuple[str, ...], objective: str, target: str, **more: Any) -> Suite:
    return Suite(patterns, {"objective": objective}, public.hard, target, **more)


def _without_zones(path: Path) -> tdtsp.Instance:
    return replace(read(path), zones=())


_AMAZON = Suite(("amazon/*",), _TRAVEL_TIME, lambda data: {}, "18 of 20 proved", seconds=10)
SUITES = {
    "grid": _paper_grid("free"),
    "grid-no-wait": _paper_grid("no_wait"),
    "off-grid": Suite(
        _PAPER,
        _TRAVEL_TIME,
        public.on_any_grid,
        "all proved and met",
        threads=1,
    ),
    "makespan": _published(_PAPER, "makespan", "all proved and met", threads=1),
    "duration": _published(_PAPER, "duration", "all proved and met", threads=1),
    "cities": _published(("cities/*.vrp.json",), "duration", "9 met, 1 infeasible"),
    "wide": Suite(_WIDE, _TRAVEL_TIME, public.on_any_grid, "all 216 proved"),
    "wide-makespan": _published(_WIDE, "makespan", "195 of 216 proved, all met"),
    "wide-grid": _against_plain_labelling(_WIDE),
    "large": Suite(_LARGE, _TRAVEL_TIME, public.on_any_grid, "all 84 proved"),
    "large-grid": _against_plain_labelling(_LARGE),
    "static": _published(("static/*/*",), "travel_time", "215 of 235 proved", seconds=10),
    "open": _hard(("open/*.json",), "makespan", "all 44 proved"),
    "no-windows": _hard(("no_windows/[345]0_*.json",), "makespan", "all 30 proved"),
    "no-windows-60": _hard(("no_windows/60_*.json",), "makespan", "5 of 10 proved"),
    "tsplib": _hard(
        ("tsplib/*",),
        "travel_time",
        "15 of 17 proved",
        takes=public.is_for_a_proof,
    ),
    "sop": _hard(("tsplib/*.sop",), "travel_time", "8 of 11 proved"),
    "amazon": _AMAZON,
    "amazon-no-zones": replace(_AMAZON, read=_without_zones),
    "pickup-delivery": Suite(
        ("pickup_delivery/*.txt",),
        _TRAVEL_TIME,
        public.with_solutions,
        "proved up to 20 pairs, a mean gap of 3% beyond",
        seconds=30,
    ),
}
