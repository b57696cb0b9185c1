import pytest

import tdtsp
from tdtsp.examples import DELIVERIES

TOLL_ENDS = 9.5 * 60


def test_the_van_waits_for_the_toll_to_end():
    result = tdtsp.solve(tdtsp.read(DELIVERIES))
    longest_wait = max(result.schedule[1:-1], key=lambda visit: visit.depart - visit.end)
    assert result.status == "optimal"
    assert longest_wait.depart == pytest.approx(TOLL_ENDS)
    assert longest_wait.depart - longest_wait.end > 15
    assert result.breakdown.waiting > 0


def test_waiting_pays():
    instance = tdtsp.read(DELIVERIES)
    assert tdtsp.solve(instance).cost < tdtsp.solve(instance, wait=False).cost - 5


def test_without_the_tariff_there_is_no_reason_to_wait():
    flat = tdtsp.read(DELIVERIES)
    flat = tdtsp.Instance(flat.stops, flat.travel_time, cost=flat.cost.matrices[0])
    assert tdtsp.solve(flat).breakdown.waiting == pytest.approx(0)
