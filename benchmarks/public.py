"""The public files: what is known of their optima, and fair samples of them."""

import csv
import itertools
import json
import random
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

DEFAULT_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
DEFAULT_ORDINARY = DEFAULT_DATA.with_name("ordinary")
PAPER_SETS = {"set1": "Set 1", "w100": "Set w100"}  # by folder
PAPER_SIZES = (15, 20, 30, 40)
SETTINGS: dict[str, dict[str, Any]] = {"free": {}, "no_wait": {"wait": False, "fixed_start": True}}
NOISE = 1e-6
PUBLISHED_SLACK = 0.01
PUBLISHED_ROUNDING = 0.005  # the coarsest source gives two decimals


class Known(NamedTuple):
    """The cost of a known tour. If `exact` there is no better one, and None means no tour."""

    cost: float | None
    exact: bool = False
    slack: float = NOISE
    seconds: float | None = None  # that a plain labelling program took for its proof

    def met_by(self, cost: float | None) -> bool:
        if self.cost is None or cost is None:
            return self.cost == cost
        return cost <= self.cost + self.slack

    def contradicts(self, cost: float | None, bound: float | None) -> bool:
        """Whether a tour's cost or a bound cannot be true. No bound claims that no tour exists."""
        if self.cost is None:
            return cost is not None
        too_cheap = self.exact and cost is not None and cost < self.cost - self.slack
        return too_cheap or not self.met_by(bound)


def at_step_1(data: Path, setting: str = "free") -> dict[str, Known]:
    """By file, the least travel time on the grid of step 1."""
    known = {}
    for row in _rows(data, "travel_time.csv"):
        if (row["setting"], row["time_step"]) == (setting, "1"):
            proved = row["proved"] == "yes"
            seconds = float(row["seconds"]) if proved and row["seconds"] else None
            cost = float(row["value"]) if row["value"] else None
            known[row["file"]] = Known(cost, exact=proved, seconds=seconds)
    return known


def on_any_grid(data: Path) -> dict[str, Known]:
    """By file, the least travel time listed for a grid, which real-valued time can only beat."""
    rows = [row for row in _rows(data, "travel_time.csv") if row["setting"] == "free"]
    return _least(((row["file"], row["value"]) for row in rows if row["value"]), NOISE)


def published(data: Path, objective: str) -> dict[str, Known]:
    """By file, the least published value. These are rounded, and not all are optimal."""
    rows = [row for row in _rows(data, "published.csv") if row["objective"] == objective]
    values = ((f"{row['set']}/{row['instance']}", row["value"]) for row in rows)
    return _least(values, PUBLISHED_SLACK)


def hard(data: Path) -> dict[str, Known]:
    """By file of open/, no_windows/ and tsplib/, its published value. Only TSPLIB's are proved."""
    return {
        row["file"]: Known(float(row["value"]), row["source"] == "tsplib", PUBLISHED_SLACK)
        for row in _rows(data, "hard.csv")
        if row["value"]
    }


def with_solutions(data: Path) -> dict[str, Known]:
    """By file of pickup_delivery/, the cost of the best known tour that lies beside it."""
    return {
        file.replace(".sol", ".txt"): Known(json.loads((data / file).read_bytes())["cost"])
        for file in files(data, "pickup_delivery/*.sol")
    }


def files(data: Path, *patterns: str) -> list[str]:
    return sorted(path.relative_to(data).as_posix() for of in patterns for path in data.glob(of))


def size(file: str) -> int | None:
    """The number that leads the name of a speed-zone file."""
    lead = Path(file).name.split("_")[0]
    return int(lead) if lead.isdigit() else None


def tsplib_size(file: str) -> int:
    """The number in the name of a TSPLIB file, which is near enough its count of stops."""
    return int(re.findall(r"\d+", Path(file).name)[0])


def is_for_a_proof(file: str) -> bool:
    """Whether a file of tsplib/ is an ATSP, or a TSP of up to 200 stops."""
    return file.endswith(".atsp") or (file.endswith(".tsp") and tsplib_size(file) <= 200)


def sample(
    names: Iterable[str],
    count: int | None,
    seed: int = 0,
    group_of: Callable[[str], Hashable] = lambda name: f"{Path(name).parent} {size(name)}",
) -> list[str]:
    """One file of each folder and size in turn, so that a run cut short is a fair sample too.

    A larger `count` only adds to a smaller one; None is all.
    """
    groups = defaultdict(list)
    for name in sorted(names):
        groups[group_of(name)].append(name)
    for key, group in groups.items():
        random.Random(f"{seed} {key}").shuffle(group)
    in_turn = itertools.chain.from_iterable(itertools.zip_longest(*groups.values()))
    return list(filter(None, in_turn))[:count]


@cache
def _rows(data: Path, table: str) -> list[dict[str, str]]:
    """Without the table nothing is known, and the benchmarks check only what they can replay."""
    if not (path := data / "expected" / table).is_file():
        print(f"There is no {path}, so no result is held against its values.", file=sys.stderr)
        return []
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _least(values: Iterable[tuple[str, str]], slack: float) -> dict[str, Known]:
    dearest_first = sorted(values, key=lambda pair: -float(pair[1]))
    return {file: Known(float(value), slack=slack) for file, value in dearest_first}
