"""Travel times from past trips, and the risk of being late.

The fit on the last week of real trips, which it has not seen; the fit and plans for 90% on
generated logs with a known truth; and the processor time of a large fit and a simulation.
"""

import argparse
import csv
import statistics
import tempfile
import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import tdtsp
from benchmarks import markdown
from benchmarks.arguments import add_data, count
from tests.support.trip_logs import Town, log_text, rush


class Miss(NamedTuple):
    """How predictions of so many trips are off: in minutes on average, and as a share in all."""

    trips: int
    error: float
    bias: float


def fitted(stops: str, log: str, weekday: str | None = "mon") -> tuple[tdtsp.Instance, float]:
    """Return the instance of two tables' texts, and the processor time of reading them."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        paths = Path(folder, "stops.csv"), Path(folder, "log.csv")
        for path, text in zip(paths, (stops, log), strict=True):
            path.write_text(text, encoding="utf-8")
        started = time.process_time()
        return tdtsp.read(paths[0], trips=paths[1], weekday=weekday), time.process_time() - started


def held_out_week(data: Path) -> dict[str, Miss]:
    """Predict the last week's trips between two stops, on weekdays from 06:00 to 22:00."""
    trips = []
    with (data / "trips" / "history.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            left, came = (datetime.fromisoformat(row[key]) for key in ("departure", "arrival"))
            if row["from"] != row["to"]:
                trips.append((row["from"], row["to"], left, (came - left).total_seconds() / 60))
    last_known = max(left for _, _, left, _ in trips).date() - timedelta(weeks=1)
    known = [trip for trip in trips if trip[2].date() <= last_known]
    later = [
        (a, b, left, minutes)
        for a, b, left, minutes in trips
        if left.date() > last_known and left.weekday() < 5 and 6 <= left.hour < 22
    ]
    stops = (data / "trips" / "stops.csv").read_text(encoding="utf-8")
    weekdays, mixed = (fitted(stops, log_text(known), day)[0] for day in ("mon", None))
    overall = statistics.mean(trip[3] for trip in known)
    means = {
        pair: statistics.mean(trip[3] for trip in own)
        for pair, own in markdown.grouped(known, lambda trip: trip[:2]).items()
    }
    predictors = {
        "fit": lambda a, b, left: weekdays.travel(a, b, left.time()),
        "fit without --weekday": lambda a, b, left: mixed.travel(a, b, left.time()),
        "each pair's mean": lambda a, b, left: means.get((a, b), overall),
        "the mean of all trips": lambda a, b, left: overall,
    }
    actual, misses = np.array([trip[3] for trip in later]), {}
    for name, predict in predictors.items():
        errors = np.array([predict(*trip[:3]) for trip in later]) - actual
        misses[name] = Miss(len(later), abs(errors).mean(), errors.sum() / actual.sum())
    return misses


def known_truth(trips: int, spread: float, towns: int) -> dict[str, object]:
    """Towns of 12 stops without coordinates, in whose logs 3% of the trips hold a lunch."""
    peaks, spreads, tight, safe, unreached = [], [], [], [], 0
    for seed in range(towns):
        town = Town(12, seed)
        day, _ = fitted(town.stops_text(), log_text(town.trips(trips, spread, lunches=0.03)))
        day = replace(day, stops=town.stops_with_deadlines())
        truth = town.truth(day.stops, spread)
        peaks.append(
            day.travel("Depot", "Shop 1", "08:00") / day.travel("Depot", "Shop 1", "12:00")
        )
        spreads.append(day.spread)
        with warnings.catch_warnings(action="ignore"):
            plans = [tdtsp.solve(day, objective="duration", on_time=s) for s in (None, 0.9)]
        if (plans[1].on_time or 0) < 0.9:
            unreached += 1
            continue
        for plan, shares in zip(plans, (tight, safe), strict=True):
            shares.append(tdtsp.simulate(truth, plan, days=10_000, seed=1).on_time)
    return {
        "trips": f"{trips:,}",
        "spread": spread,
        "fitted": f"{np.mean(spreads):.2f}",
        f"08:00 over 12:00 (truly {rush(8) / rush(12):.2f})": f"{np.mean(peaks):.2f}",
        "tightest plan on time": f"{np.mean(tight):.0%}",
        "plan for 90%": f"{np.mean(safe):.0%}",
        "least": f"{min(safe):.0%}",
        "towns at 85%": markdown.share(share >= 0.85 for share in safe),
        "no plan for 90%": unreached,
    }


def speeds() -> Iterator[dict[str, Any]]:
    town = Town(200)
    _, seconds = fitted(town.stops_text(), log_text(town.trips(100_000, 0.25, lunches=0.03)))
    yield {"work": "read and fit 100,000 trips among 200 stops", "time": markdown.duration(seconds)}
    day = tdtsp.generate(150)
    plan = tdtsp.solve(day, gap=1)
    started = time.process_time()
    tdtsp.simulate(day, plan, spread=0.25)
    seconds = time.process_time() - started
    yield {"work": "simulate 1,000 days of 150 stops", "time": markdown.duration(seconds)}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.trips", description=__doc__)
    add_data(parser, ("trips",))
    parser.add_argument("--towns", type=count, default=20, help="for each row (default 20)")
    given = parser.parse_args()
    real = (
        {"by": name, "trips": m.trips, "off by": f"{m.error:.2f} min", "bias": f"{m.bias:+.1%}"}
        for name, m in held_out_week(given.data).items()
    )
    logs = [(trips, spread) for trips in (500, 3000) for spread in (0.15, 0.3)]
    print(
        markdown.page(
            markdown.table("The last week of real trips", real),
            markdown.table("Generated logs", (known_truth(*log, given.towns) for log in logs)),
            markdown.table("Processor time", speeds()),
        )
    )


if __name__ == "__main__":
    main()
