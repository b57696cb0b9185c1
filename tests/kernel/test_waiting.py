"""The walks forgo waiting only where it never pays. Other tests bound the `rising` cases."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from tdtsp import Break, Factors, Instance, Slices, Steps, Stop
from tests.support.networks import compiled, feasible_orders
from tests.support.random_rules import rules_of
from tests.support.ruled_cases import EVERY_FAMILY, rising_case, tour_cases_of


def test_where_it_holds_no_order_gains_by_waiting():
    cases = [case for family in EVERY_FAMILY for case in tour_cases_of(family)]
    held = [case for case in cases if case.compiled.needs_no_waiting and case.compiled.waiting]
    assert len(cases) / 8 < len(held) < len(cases)
    for case in (case for case in held if not case.instance.breaks):  # `rising` bounds those
        hurried = feasible_orders(compiled(case.instance, **case.options | {"wait": False}))
        assert hurried == pytest.approx(case.costs, abs=case.slack), case


def test_it_holds_under_jumps_flats_windows_and_rules():
    seen = Counter()
    for case in map(rising_case, range(24)):
        if case.network is not None and case.network.needs_no_waiting:
            roads = case.instance.travel_time
            has = {
                "any": True,
                roads.between: len(roads.times) > 1,
                "windows": any(len(stop.windows) > 1 for stop in case.instance.stops),
                "latency": case.network.latency_weight > 0,
                "grid": case.network.grid,
            }
            seen.update([*rules_of(case.instance), *filter(has.get, has)])
    assert seen["any"] >= 16
    assert set(seen) >= {
        "step",
        "linear",
        "windows",
        "latency",
        "grid",
        "shift",
        "optional",
        "breaks",
    }


MINUTES = 5.0 * (1 - np.eye(3))
PLAIN = Instance([Stop("s", [(0, 100)]), Stop("a"), Stop("b")], MINUTES)
CLOSED = np.where(np.eye(3, k=1) * [0, 0, 1], np.inf, MINUTES)  # from a to b


def with_stop(**rules):
    return {"stops": [*PLAIN.stops[:2], Stop("b", **rules)]}


WAITING_PAYS = {
    "a road closes for a while": {"travel_time": Slices([0, 20, 30], [MINUTES, CLOSED, MINUTES])},
    "a road opens late": {"travel_time": Slices([0, 20], [CLOSED, MINUTES])},
    "a toll drops": {"cost": Factors(MINUTES, [0, 20], [2, 1])},
    "a toll sinks": {"cost": Factors(MINUTES, [0, 20], [2, 1], "linear")},
    "a later trip overtakes": {"travel_time": Factors(MINUTES, [0, 20], [3, 1]), "cost": MINUTES},
    "a break is on the road": {"breaks": [Break(10, 20, 5, on_road=True)]},
    "a break counts from leaving": {"breaks": [Break(10, 20, 5, after_leaving=True)]},
    "a break fits between two windows": {"breaks": [Break(10, 20, 5)]}
    | with_stop(windows=[(0, 9), (30, 60)]),
    "it is dear to be early": with_stop(windows=[(50, 60)], early_cost=1),
    "it is dear to wait later": with_stop(waiting_cost=Steps([0, 20], [0, 1])),
}


@pytest.mark.parametrize("time_step", [None, 1])
@pytest.mark.parametrize("reason", WAITING_PAYS)
def test_it_does_not_hold_where_waiting_can_pay(reason, time_step):
    assert compiled(PLAIN, time_step=time_step).needs_no_waiting
    instance = replace(PLAIN, **WAITING_PAYS[reason])
    assert not compiled(instance, time_step=time_step).needs_no_waiting
