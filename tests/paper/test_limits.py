"""Limits, Ctrl-C, threads and a crash of CBC: each leaves the caller a true result."""

import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import tdtsp
from tdtsp.paper import cbc_process
from tdtsp.paper.cbc_process import Worker
from tests.paper.paper import METHODS, Drawn
from tests.support.judge import assert_solves, solve_quietly

each_method = pytest.mark.parametrize("name", ["full", "ddd z-agg", "persistent z-agg"])


@pytest.fixture(scope="module")
def hard():
    """An instance that none of the paper's methods solves soon, and its optimal result."""
    instance = Drawn(0, "priced", size=13, width=50).instance
    return instance, solve_quietly(instance, time_step=1)


def assert_true_so_far(result, best, stopped_by):
    assert result.stopped_by == stopped_by
    assert result.bound <= best.cost
    assert result.status == ("unknown" if result.tour is None else "feasible")


@each_method
@pytest.mark.parametrize("seconds", [0, 0.7])
def test_time_limit(hard, name, seconds):
    instance, best = hard
    result = solve_quietly(instance, **METHODS[name], time_limit=seconds)
    assert_true_so_far(result, best, "time_limit")


@pytest.mark.parametrize("name", ["full", "ddd z-agg"])
def test_ctrl_c_keeps_the_tour_and_ends_the_worker(hard, name, monkeypatch):
    instance, best = hard
    run, workers = Worker.run, []

    def run_until_ctrl_c(worker, job, limits, report):
        def interrupt_after(bound, solutions, nodes):
            report(bound, solutions, nodes)
            if not workers and not solutions:  # the LP is solved, and CBC's search begins
                workers.append(worker)
                signal.pthread_kill(threading.get_ident(), signal.SIGINT)

        run(worker, job, limits, interrupt_after)

    monkeypatch.setattr(Worker, "run", run_until_ctrl_c)
    result = solve_quietly(instance, **METHODS[name], initial_tour=best)
    assert_true_so_far(result, best, "interrupt")
    assert result.cost == best.cost
    assert workers[0].process.poll() is not None


@each_method
def test_nothing_is_printed_and_signal_handlers_stay(name, capfd):
    signals = signal.SIGINT, signal.SIGTERM, signal.SIGSEGV, signal.SIGCHLD
    handlers = [signal.getsignal(number) for number in signals]
    assert solve_quietly(Drawn(0, "free").instance, **METHODS[name]).status == "optimal"
    assert capfd.readouterr() == ("", "")
    assert [signal.getsignal(number) for number in signals] == handlers
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


def test_solves_from_several_threads():
    instance = Drawn(1, "priced").instance
    with ThreadPoolExecutor(3) as pool:
        results = pool.map(lambda method: tdtsp.solve(instance, **method), METHODS.values())
        found = {(result.status, result.cost) for result in results}
    assert found == {("optimal", solve_quietly(instance, time_step=1).cost)}


@each_method
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_step": 1e-9}, r"e\+\d+ steps.*longer step"),
        ({"time_step": 1e-6, "memory_limit": 500}, r"[\d,]{11} timed arcs.*MiB.*larger time_step"),
        ({"memory_limit": 0.5}, r"timed arcs.*0\.5 MiB.*default method"),
    ],
)
def test_a_network_too_large_is_refused(name, options, message):
    instance = tdtsp.Instance([tdtsp.Stop(str(k), [(0, 50)]) for k in range(12)], [[1] * 12] * 12)
    with pytest.raises(tdtsp.InputError, match=message):
        solve_quietly(instance, **METHODS[name], **options)


def test_a_network_that_outgrows_the_memory_limit_ends_the_search(hard):
    instance, best = hard
    result = solve_quietly(instance, method="ddd", memory_limit=1.4)
    assert_true_so_far(result, best, "memory_limit")


@pytest.mark.parametrize("name", ["full", "ddd z-agg"])
@pytest.mark.parametrize("python", ["false", "no-such-program"], ids=["dies", "does not start"])
def test_the_branch_and_cut_takes_over_when_the_worker_fails(name, python, monkeypatch):
    monkeypatch.setattr(cbc_process, "_idle", [])
    monkeypatch.setattr(sys, "executable", python)
    drawn = Drawn(0, "priced")
    with pytest.warns(RuntimeWarning, match="CBC's search failed"):
        assert_solves(drawn.instance, drawn.options, [METHODS[name]])
