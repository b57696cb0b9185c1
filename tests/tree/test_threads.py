"""Threads at work on several nodes: the same answer each time, and an end that leaves none."""

import signal
import threading
from dataclasses import replace

import pytest

import tdtsp
from tdtsp.kernel import LimitReached, Limits, OutOfMemory
from tdtsp.tree.bounding import Bounder
from tdtsp.tree.threads import run_at_once
from tests.support.commands import wait_until
from tests.support.medium_cases import MEDIUM, medium_network, optimum
from tests.support.networks import SLACK
from tests.support.unaided import FORCED, using

SPLITTING = replace(FORCED["narrow beams"], tours=True)


@pytest.fixture(autouse=True)
def _no_thread_is_left_behind():
    before = set(threading.enumerate())
    yield
    wait_until(lambda: set(threading.enumerate()) <= before, seconds=10)


def test_tasks_run_at_once_and_the_first_on_the_callers_thread():
    meeting = threading.Barrier(3, timeout=60)

    def task(number):
        return lambda: (meeting.wait(), number, threading.current_thread())[1:]

    numbers, threads = zip(*run_at_once([*map(task, range(3))], threading.Event()), strict=True)
    assert numbers == (0, 1, 2)
    assert threads[0] is threading.current_thread()


@pytest.mark.parametrize("failing", [0, 1, 2])
@pytest.mark.parametrize("error", [OutOfMemory, KeyboardInterrupt, ZeroDivisionError])
def test_the_first_error_stops_the_others_and_is_the_one_raised(error, failing):
    stop, ended = threading.Event(), []

    def fail():
        raise error

    def wait():
        ended.append(stop.wait(60))
        Limits(stop=stop).check()

    with pytest.raises(error):
        run_at_once([fail if k == failing else wait for k in range(3)], stop)
    assert ended == [True, True]


def on_workers(monkeypatch, act):
    """Call `act(task)` whenever a worker thread takes up a node. Returns the turns under way."""
    advance, busy = Bounder.advance, []

    def watched(bounder, task):
        busy.append(task)
        try:
            if threading.current_thread() is not threading.main_thread():
                act(task)
            return advance(bounder, task)
        finally:
            busy.pop()

    monkeypatch.setattr(Bounder, "advance", watched)
    return busy


def solve_splitting(name="duration", **options):
    instance, own = MEDIUM[name]
    with using(SPLITTING):
        result = tdtsp.solve(instance, **own, **options)
    assert result.bound <= optimum(name) + medium_network(name).problem.clock_offset + SLACK
    return result


@pytest.mark.parametrize("threads", [2, 3])
def test_a_seed_and_the_threads_fix_the_tour_and_the_statistics(threads, monkeypatch):
    turns = []
    on_workers(monkeypatch, turns.append)
    first, second = (solve_splitting(threads=threads, seed=3) for _ in range(2))
    assert turns
    assert (first.status, first.schedule, first.stats) == ("optimal", second.schedule, second.stats)
    assert first.stats.nodes > 1
    assert [entry[1:] for entry in first.history] == [entry[1:] for entry in second.history]


def press_ctrl_c(task):
    signal.raise_signal(signal.SIGINT)
    assert task.limits.stop.wait(60)


def run_out_of_time(task):
    task.limits.deadline = 0


def run_out_of_memory(task):
    task.limits.memory = 0


@pytest.mark.parametrize(
    ("act", "stopped_by"),
    [
        (press_ctrl_c, "interrupt"),
        (run_out_of_time, "time_limit"),
        (run_out_of_memory, "memory_limit"),
    ],
)
@pytest.mark.parametrize("turn", [1, 4])
def test_a_limit_met_by_a_worker_leaves_the_tour_and_a_true_bound(
    act, stopped_by, turn, monkeypatch
):
    turns = []
    busy = on_workers(
        monkeypatch, lambda task: turns.append(1) or (len(turns) >= turn and act(task))
    )
    result = solve_splitting(threads=2)
    assert (result.status, result.stopped_by) == ("feasible", stopped_by)
    assert not busy


def test_an_error_in_a_callback_ends_the_workers(monkeypatch):
    turns = []
    busy = on_workers(monkeypatch, turns.append)
    with pytest.raises(ZeroDivisionError):
        solve_splitting(threads=2, progress=lambda _: turns and 1 / 0)
    assert not busy


def test_a_stop_is_a_limit():
    limits = Limits().for_task(1, 100, stop := threading.Event())
    limits.check()
    stop.set()
    with pytest.raises(LimitReached):
        limits.check()
