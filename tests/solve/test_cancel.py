"""`cancel`, `solve_async`, and several solves in one process. `tests.edges` measures the delays."""

import asyncio
import inspect
import pickle
import pkgutil
import sys
import threading
import traceback
from dataclasses import replace

import pytest

import tdtsp
from tdtsp import Instance, Stop
from tests.support.commands import hard_instance, run_python

HARD, SMALL = hard_instance(), tdtsp.generate(12, periods=3, window=200)
CLASH = Instance([Stop("depot"), Stop("a", [(5, 6)]), Stop("b", [(5, 6)])], [[5] * 3] * 3)
PATIENCE = 60


class SetIn(threading.Event):
    """It is set from the first look at it that comes from within this file or function."""

    def __init__(self, place):
        super().__init__()
        self.place = place

    def is_set(self):
        for frame, _ in traceback.walk_stack(sys._getframe()):
            if self.place in f"{frame.f_globals['__name__']}.{frame.f_code.co_name}":
                self.set()
        return super().is_set()


@pytest.mark.parametrize(
    ("place", "instance", "keywords"),
    [
        ("tdtsp.heuristics", HARD, {}),
        ("tdtsp.search.state.compile", HARD, {}),
        ("tdtsp.walks", HARD, {}),
        ("tdtsp.walks", HARD, {"threads": 2}),
        ("tdtsp.labelling", SMALL, {}),
        ("simplex.optimize", SMALL, {"labelling": False}),
        ("cbc_process", SMALL, {"method": "ddd"}),
        ("cbc_process", SMALL, {"method": "full"}),
        ("tdtsp.paper.persistent", SMALL, {"formulation": "z-agg"}),
        ("on_time.search", replace(SMALL, spread=0.5), {"on_time": 1, "objective": "duration"}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.filterwarnings("ignore:No buffer")
def test_each_phase_hears_it(place, instance, keywords):
    keywords = {"threads": 1, "time_limit": PATIENCE} | keywords
    result = tdtsp.solve(instance, cancel=SetIn(place), **keywords)
    assert result.stopped_by == "interrupt"
    tdtsp.check(instance, result)


@pytest.mark.parametrize(
    ("step", "instance", "keywords", "status"),
    [
        ("tdtsp.solve.api.Problem", SMALL, {}, "unknown"),
        ("tdtsp.branch_and_cut.simplex.Simplex._slice", SMALL, {"labelling": False}, "feasible"),
        ("tdtsp.solve.infeasibility.explain", CLASH, {}, "infeasible"),
    ],
)
def test_a_step_that_cannot_hear_it_is_not_waited_for(
    step, instance, keywords, status, monkeypatch
):
    cancel, returned, ended = threading.Event(), threading.Event(), threading.Event()

    def deaf(*_):
        cancel.set()
        returned.wait(PATIENCE)
        ended.set()

    owner, _, name = step.rpartition(".")
    monkeypatch.setattr(pkgutil.resolve_name(owner), name, deaf)
    result = tdtsp.solve(instance, cancel=cancel, **keywords)
    assert (result.status, ended.is_set()) == (status, False)
    returned.set()


def test_set_beforehand_it_keeps_the_initial_tour_and_spoils_no_later_solve():
    best, cancel = tdtsp.solve(SMALL), threading.Event()
    cancel.set()
    result = tdtsp.solve(SMALL, cancel=cancel, initial_tour=best)
    assert (result.stopped_by, result.tour) == ("interrupt", best.tour)
    assert result.options.cancel is None
    assert pickle.loads(pickle.dumps(result)) == result
    assert [each.status for each in tdtsp.solve_many([SMALL], cancel=cancel)] == ["cancelled"]


def test_never_set_it_changes_nothing():
    day = tdtsp.generate(9, periods=3, window=200)
    alone, watched = (
        tdtsp.solve(day, labelling=False, threads=1, cancel=cancel)
        for cancel in (None, threading.Event())
    )
    assert (watched.status, watched.tour, watched.stats) == ("optimal", alone.tour, alone.stats)


def test_only_an_event_will_do():
    with pytest.raises(tdtsp.InputError, match=r"threading\.Event"):
        tdtsp.solve(SMALL, cancel=True)
    with pytest.raises(tdtsp.InputError, match=r"threading\.Event"):
        asyncio.run(tdtsp.solve_async(SMALL, cancel=True))


def test_solve_async_gives_what_solve_gives():
    assert inspect.iscoroutinefunction(tdtsp.solve_async)
    result = asyncio.run(tdtsp.solve_async(SMALL, objective="duration", threads=1))
    assert result.schedule == tdtsp.solve(SMALL, objective="duration", threads=1).schedule


def test_cancelling_a_task_ends_its_own_solve_and_no_other():
    shared = threading.Event()

    async def main():
        loop, threads, running = asyncio.get_running_loop(), set(), asyncio.Event()

        def notice(progress):
            if progress.tour:
                threads.add(threading.current_thread())
            if len(threads) == 2:
                loop.call_soon_threadsafe(running.set)

        keywords = {"threads": 1, "time_limit": PATIENCE, "cancel": shared, "progress": notice}
        first, second = (asyncio.create_task(tdtsp.solve_async(HARD, **keywords)) for _ in "12")
        await running.wait()
        first.cancel()
        with pytest.raises(asyncio.CancelledError):
            await first
        assert not shared.is_set()
        assert not second.done()
        shared.set()
        return await second, threads

    result, threads = asyncio.run(main())
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
    for thread in threads:
        thread.join(PATIENCE / 6)
        assert not thread.is_alive()


AT_ONCE = """
import asyncio, signal, threading, tdtsp
days = [tdtsp.generate(9, periods=3, window=200, seed=seed) for seed in range(6)]
ways = [{"labelling": False}] * 4 + [{"method": "ddd", "time_step": 5}, {}]
def cancelled(day):
    stop = threading.Event()
    at_a_bound = lambda progress: progress.bound and stop.set()
    return tdtsp.solve_async(day, labelling=False, cancel=stop, progress=at_a_bound)
async def main():
    doomed = map(cancelled, days[:2])
    solves = [tdtsp.solve_async(day, threads=1, **way) for day, way in zip(days, ways)]
    return (await asyncio.gather(*solves, *doomed))[:6]
for result, day, way in zip(asyncio.run(main()), days, ways):
    alone = tdtsp.solve(day, threads=1, **way)
    assert result.status == "optimal"
    assert (result.schedule, result.stats) == (alone.schedule, alone.stats)
    assert result.stats.lp_solves or not way
try:
    signal.raise_signal(signal.SIGINT)
except KeyboardInterrupt:
    print("heard")
"""


def test_solves_that_all_load_cbc_at_once_give_what_they_give_alone():
    run = run_python("-c", AT_ONCE)
    assert (run.returncode, run.stdout, run.stderr) == (0, "heard\n", "")
