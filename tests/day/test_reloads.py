"""Planning again on a day of several trips."""

from dataclasses import replace

import pytest

import tdtsp
from tdtsp import Stop
from tests.day.test_replan import NAMES, round_of


def with_reloads(tmp_path, **keywords):
    """Three deliveries that each fill the van."""
    day, _ = round_of(*(Stop(name, service=10, delivery=5) for name in NAMES[1:]))
    tdtsp.write(replace(day, capacity=5, **keywords), tmp_path / "day.json")
    day = tdtsp.read(tmp_path / "day.json", reload=15)
    return day, tdtsp.solve(day, objective="duration", fixed_start=True)


@pytest.mark.parametrize("by_arc", [False, True])
def test_a_day_may_end_at_a_reload(tmp_path, by_arc):
    arcs = [tdtsp.Arc(a, b, [0], [30]) for a in NAMES for b in NAMES if a != b]
    day, plan = with_reloads(tmp_path, **({"travel_time": tdtsp.Arcs(arcs)} if by_arc else {}))
    here, others = plan.tour[2], set(NAMES[1:]) - {plan.tour[1]}
    again = tdtsp.replan(day, plan, now="10:00", after=here, drop=others)
    assert (again.tour, again.cost) == ([here, "depot"], 0)
    assert tdtsp.simulate(day, again, spread=0).late == 0
    assert "depot" in str(again)
    late = tdtsp.replan(day, plan, now="17:55", after=here)
    assert (late.closest.tour, set(late.closest.left_out)) == ([here, "depot"], others)


def test_the_reason_names_the_vehicles_own_capacity(tmp_path):
    day, plan = with_reloads(tmp_path, max_duration=320)
    message = tdtsp.replan(day, plan, now="11:00", after=plan.tour[1]).conflict.message
    assert "the capacity of 5 (a delivery that is not on board needs a reload first) " in message
    assert "measure" not in message
