"""At the edges of the limits on the input, a solve keeps its own. `tests.edges` goes further.

Times are the processor's, and several times what is measured, so they only guard against hangs.
"""

import pkgutil
import subprocess
import sys
from pathlib import Path

import pytest

import tdtsp
from tdtsp.kernel import LimitReached, Network
from tdtsp.solve import api
from tests.support.edge_instances import EDGES, edge_instance
from tests.support.judge import solve_quietly
from tests.support.metering import metered_solve

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's memory figures")

HANG = 1.0
SLOW_TO_TIME = ["many_breaks", "many_jumps_without_waiting", "many_windows"]

MEMORY = """
from tests.support.edge_instances import edge_instance
from tests.support.metering import metered_solve
instance, options = edge_instance("many_windows")
found = metered_solve(instance, **options, memory_limit=100, interrupt_after=1.5)
print(found.result.status, found.grown_mib)
"""


@pytest.mark.parametrize("name", EDGES)
def test_ctrl_c_is_heard_at_a_part_of_each_limit(name):
    instance, options = edge_instance(name, share=0.03)
    found = metered_solve(instance, **options, interrupt_after=0.25)
    assert found.result.stopped_by == "interrupt" or found.result.status == "optimal"
    assert max(found.overrun, found.deafness) < HANG, found.deaf_in


@pytest.mark.parametrize("name", SLOW_TO_TIME)
def test_ctrl_c_leaves_a_tour_that_is_slow_to_time(name):
    instance, options = edge_instance(name)
    found = metered_solve(instance, **options, interrupt_after=1.0)
    assert (found.result.status, found.result.stopped_by) == ("feasible", "interrupt")
    assert max(found.overrun, found.deafness) < HANG, found.deaf_in


@pytest.mark.parametrize("name", SLOW_TO_TIME)
def test_the_time_limit_holds_on_several_threads(name):
    instance, options = edge_instance(name)
    found = metered_solve(instance, **options, time_limit=0.4, threads=2)
    assert found.result.stopped_by == "time_limit"
    assert found.overrun < HANG


def test_the_most_windows_give_a_tour_within_the_memory_limit():
    root = Path(__file__).resolve().parents[1]
    run = subprocess.run([sys.executable, "-c", MEMORY], cwd=root, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    status, grown_mib = run.stdout.split()
    assert status == "feasible"
    assert float(grown_mib) < 115


@pytest.mark.parametrize("error", [KeyboardInterrupt(), LimitReached("time_limit")])
def test_a_tour_whose_timing_is_stopped_is_kept_as_the_tour_search_timed_it(monkeypatch, error):
    errors = iter([error])

    def stopped(*_, **__):
        raise next(errors, LimitReached("time_limit"))

    monkeypatch.setattr(Network, "schedule", stopped)
    result = solve_quietly(tdtsp.generate(120, kind="plain"), gap=1.0)
    assert len(result.tour) == 121


def test_ctrl_c_during_the_set_up_gives_a_result(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    day = tdtsp.Instance([tdtsp.Stop("yard", [(-50, 0)]), tdtsp.Stop("mill")], [[0, 1], [1, 0]])
    best = tdtsp.solve(day, objective="makespan").cost
    monkeypatch.setattr(api, "Problem", interrupted)
    result = tdtsp.solve(day, objective="makespan")
    assert (result.status, result.stopped_by) == ("unknown", "interrupt")
    assert result.bound <= best < 0


@pytest.mark.parametrize("place", ["api.restated", "closest.ThreadPoolExecutor.shutdown"])
@pytest.mark.parametrize("is_under_way", [False, True])
def test_ctrl_c_just_after_the_search_loses_no_proof(monkeypatch, place, is_under_way):
    original, errors = pkgutil.resolve_name(f"tdtsp.solve.{place}"), [KeyboardInterrupt()]

    def struck_once(*arguments, **keywords):
        if errors:
            raise errors.pop()
        return original(*arguments, **keywords)

    day = tdtsp.Instance([tdtsp.Stop("yard"), tdtsp.Stop("mill")], [[0, 1], [2, 0]])
    plan = tdtsp.solve(day, objective="travel_time")
    owner, name = f"tdtsp.solve.{place}".rsplit(".", 1)
    monkeypatch.setattr(pkgutil.resolve_name(owner), name, struck_once)
    result = (
        tdtsp.replan(day, plan, now=0)
        if is_under_way
        else tdtsp.solve(day, objective="travel_time")
    )
    assert not errors
    assert (result.status, result.cost, result.stopped_by) == ("optimal", 3, None)
