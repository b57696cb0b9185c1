"""Plain days on which several rules bind at once. The draws are those of best_known_full.csv."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

import tdtsp
from tdtsp import Break, Instance, Stop

HOUR = 60
LUNCH = Break(11.5 * HOUR, 13.5 * HOUR, 30)
SKIP_COSTS = (60, 60, 120, 600)
SLOT_SHARE, SLOT_OPENINGS, SLOT_HOURS = 0.4, (8, 10, 12, 14), 2
OPENING_HOURS = {  # and the share of the shops that keep them
    ((9, 18),): 0.4,
    ((8, 12), (14, 18)): 0.25,
    ((10, 20),): 0.2,
    ((7, 13),): 0.1,
    ((11, 14), (17, 20)): 0.05,
}


def full_day(kind: str, stops: int, seed: int) -> Instance:
    plain = tdtsp.generate(stops, seed=seed, kind="plain")
    return KINDS[kind](plain, np.random.default_rng([seed, stops, 7]))


def _rested(day: Instance, random: Generator) -> Instance:
    return replace(day, breaks=(LUNCH,), max_duration=11 * HOUR)


def _busy(day: Instance, random: Generator) -> Instance:
    def booked(stop: Stop) -> Stop:
        stop = replace(stop, skip_cost=random.choice(SKIP_COSTS))
        if random.random() >= SLOT_SHARE:
            return stop
        opens = random.choice(SLOT_OPENINGS)
        return replace(stop, windows=[(opens * HOUR, (opens + SLOT_HOURS) * HOUR)])

    return _with_customers(day, booked, breaks=(LUNCH,), max_duration=9.5 * HOUR)


def _shops(day: Instance, random: Generator) -> Instance:
    def shop(stop: Stop) -> Stop:
        drawn = random.choice(len(OPENING_HOURS), p=list(OPENING_HOURS.values()))
        hours = list(OPENING_HOURS)[drawn]
        return replace(stop, windows=[(opens * HOUR, closes * HOUR) for opens, closes in hours])

    return _with_customers(day, shop, breaks=(LUNCH,))


def _courier(day: Instance, random: Generator) -> Instance:
    stops, pairs = list(day.stops), []
    stops[0] = replace(stops[0], windows=[(7 * HOUR, 24 * HOUR)])
    for at in range(1, len(stops) - 1, 2):
        size = random.integers(1, 4)
        stops[at : at + 2] = replace(stops[at], load=size), replace(stops[at + 1], load=-size)
        pairs.append((stops[at].name, stops[at + 1].name))
    return replace(day, stops=stops, precedences=pairs, capacity=12)


def _overfull(day: Instance, random: Generator) -> Instance:
    def priced(stop: Stop) -> Stop:
        return replace(stop, skip_cost=random.integers(10, 100))

    return _with_customers(day, priced, max_duration=5 * HOUR)


def _with_customers(day: Instance, changed: Callable[[Stop], Stop], **rules: object) -> Instance:
    return replace(day, stops=[day.stops[0], *map(changed, day.stops[1:])], **rules)


KINDS = {
    "rested": _rested,
    "shops": _shops,
    "overfull": _overfull,
    "busy": _busy,
    "courier": _courier,
}
