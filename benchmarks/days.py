"""The sets of working days, with the best known tour of each where there is one."""

import csv
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import tdtsp
from benchmarks import full_days, public
from benchmarks.cases import Case, read
from benchmarks.public import Known
from tdtsp.generate.ordinary import OBJECTIVES
from tdtsp.generate.rules import RULES

MOST_STOPS_OF_A_SMALL_DAY = 150
_ROUNDING = 1e-3  # of the best known costs
_TOWN_ROUND_DURATION = 450.457


def ordinary(folder: Path) -> Iterator[Case]:
    """The days of best_known.csv: Lyon's from their files, and the others from their seeds."""
    for file, objective, best in _best_known(folder / "best_known.csv"):
        if size := public.size(file):
            load = partial(read, folder / file)
            yield Case(file, Path(file).parent.name, size, load, objective, _known(best), best)
        else:
            yield _generated(*_parts(file))._replace(known=_known(best), best=best)


def _ordinary(folder: Path, *, small: bool) -> Iterator[Case]:
    return (day for day in ordinary(folder) if (day.size <= MOST_STOPS_OF_A_SMALL_DAY) == small)


def _full(folder: Path, kinds: tuple[str, ...] = tuple(full_days.KINDS)) -> Iterator[Case]:
    for file, objective, best in _best_known(folder / "best_known_full.csv"):
        kind, stops, seed = _parts(file)
        if kind in kinds:
            load = partial(full_days.full_day, kind, stops, seed)
            yield Case(file, kind, stops, load, objective, _known(best), best)


def _town_round(folder: Path, seeds: int) -> Iterator[Case]:
    load = partial(read, folder.with_name("cases") / "town_round.json")
    best, size = _TOWN_ROUND_DURATION, len(load().stops)
    for seed in range(seeds):
        name = f"town_round, seed {seed}"
        yield Case(name, "town", size, load, {"duration": 1.0}, _known(best), best, seed)


def _generated(kind: str, stops: int, seed: int = 0) -> Case:
    load = partial(tdtsp.generate, stops, seed=seed, kind=kind)
    return Case(f"{kind}_{stops}_{seed}.json", kind, stops, load, OBJECTIVES[kind], None, None)


def _best_known(table: Path) -> Iterator[tuple[str, dict[str, float], float]]:
    with table.open(newline="", encoding="utf-8") as rows:
        for row in csv.DictReader(rows):
            yield row["file"], {row["objective"]: 1.0}, float(row["value"])


def _parts(file: str) -> tuple[str, int, int]:
    kind, stops, seed = Path(file).stem.split("_")
    return kind, int(stops), int(seed)


def _known(best: float) -> Known:
    return Known(best, slack=_ROUNDING)


# Each takes the folder of --ordinary.
DAYS: dict[str, Callable[[Path], Iterator[Case]]] = {
    "ordinary": partial(_ordinary, small=True),
    "ordinary-400": partial(_ordinary, small=False),
    "plain-400": lambda folder: iter([_generated("plain", 400)]),
    "plain-1000": lambda folder: iter([_generated("plain", 1000)]),
    "one-rule": lambda folder: (_generated(kind, 60) for kind in RULES),
    "full": _full,
    "rested-shops-overfull": partial(_full, kinds=("rested", "shops", "overfull")),
    "busy-courier": partial(_full, kinds=("busy", "courier")),
    "town": partial(_town_round, seeds=1),
    "town-seeds": partial(_town_round, seeds=10),
}
