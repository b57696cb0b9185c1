"""One search on workers that lose jobs, answer out of turn, or give out."""

import json
import pickle
import random
import threading
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import tdtsp
from tdtsp.spread import coordinator, jobs
from tdtsp.spread.workers import Workers
from tdtsp.tree.methods import MODEL_ALONE
from tests.support import exhaustive
from tests.support.judge import assert_right, assert_true, solve_quietly
from tests.support.more_rules import with_more_rules
from tests.support.random_rules import ruled_case
from tests.support.rush_hours import rush_hours
from tests.support.small_cases import SEEDS
from tests.support.unaided import FORCED, UNAIDED, using

VARIANTS = [*FORCED.values(), MODEL_ALONE]
DAY = rush_hours(4, 8, 200)
WALKS = FORCED["walks alone"]


class Unreliable(Executor):
    """Three workers, each with its own copy of the brief, whose jobs end in any order.

    A job may be lost with its worker, or be done and have only its reply lost.
    """

    _max_workers = 3

    def __init__(self, monkeypatch, seed=0, chance_of_loss=0.25):
        self.jobs, self.losses = [], 0
        self._draw, self._chance = random.Random(seed), chance_of_loss
        self._running, self._briefs = [], {}
        wait = Workers.next_ended
        monkeypatch.setattr(jobs, "_latest", _Forgetful())
        monkeypatch.setattr(Workers, "next_ended", lambda own, _: self._end_one() or wait(own, 0))

    def submit(self, function, brief, job):
        self.jobs.append(job)
        self._running.append((Future(), function, brief, pickle.dumps(job)))
        return self._running[-1][0]

    def _end_one(self):
        if not self._running:
            return
        pending, function, brief, job = self._running.pop(self._draw.randrange(len(self._running)))
        worker = brief, self._draw.randrange(self._max_workers)
        if worker not in self._briefs:
            self._briefs[worker] = pickle.loads(pickle.dumps(brief))
        reply = function(self._briefs[worker], pickle.loads(job))
        if not pending.set_running_or_notify_cancel():
            return
        if self._draw.random() >= self._chance:
            pending.set_result(pickle.loads(pickle.dumps(reply)))
            return
        self.losses += 1
        if self._draw.random() < 0.5:
            del self._briefs[worker]
        pending.set_exception(ConnectionError("the worker was killed"))


class _Forgetful(dict):
    def __setitem__(self, key, value):
        pass


@pytest.mark.filterwarnings("ignore:A plan may fetch")
def test_it_agrees_with_exhaustive_search_whatever_is_lost(monkeypatch):
    sent = losses = 0
    for seed in SEEDS:
        instance, options = ruled_case(seed, grid=True)
        if seed % 2:
            instance, options = with_more_rules(instance, options, seed)
        with monkeypatch.context() as patch, using(VARIANTS[seed % len(VARIANTS)]):
            executor = Unreliable(patch, seed)
            result = solve_quietly(instance, executor=executor, **options)
        assert_right(instance, result, exhaustive.best_cost(instance, **options))
        sent, losses = sent + len(executor.jobs), losses + executor.losses
    assert sent > 3 * losses > len(SEEDS)


@pytest.mark.parametrize("methods", [WALKS, MODEL_ALONE], ids=["walks", "model"])
def test_a_larger_tree_ends_as_the_unbroken_one_does(methods, monkeypatch):
    executor, seen = Unreliable(monkeypatch), []
    with using(methods):
        result = solve_quietly(DAY, executor=executor, progress=seen.append)
    assert_right(DAY, result, solve_quietly(DAY).cost)
    assert (executor.losses > 0, result.stats.nodes > 5) == (True, True)
    assert result.stats.root_bound < result.bound
    assert sum(result.stats.cuts_by_family.values()) == result.stats.cuts
    assert max(progress.open_nodes for progress in seen) > 1
    assert (seen[-1].open_nodes, seen[-1].workers) == (0, 3)
    sent = [job.best[1].cost for job in executor.jobs if job.best]
    assert sent == sorted(sent, reverse=True) != []


def test_where_the_model_splits_the_labelling_goes_on_with_the_whole_root(monkeypatch):
    times = np.random.default_rng(4).integers(1, 99, (14, 14))
    stops, pairs = [tdtsp.Stop(str(k)) for k in range(14)], [("3", "2"), ("9", "5"), ("2", "7")]
    instance, executor = tdtsp.Instance(stops, times, precedences=pairs), Unreliable(monkeypatch)
    with using(replace(UNAIDED, widest_beam=1)):
        result = solve_quietly(instance, executor=executor)
    assert_right(instance, result, solve_quietly(instance).cost)
    assert {(job.methods.model, job.methods.walks) for job in executor.jobs} == {
        (True, True),
        (True, False),
        (False, True),
    }


def test_jobs_that_are_too_short_to_gain_anything_get_longer(monkeypatch):
    monkeypatch.setattr(coordinator, "LONGEST_AT_FIRST", 1e-5)
    monkeypatch.setattr(coordinator, "LONGEST", 1e-5)
    with using(WALKS):
        result = solve_quietly(DAY, executor=Unreliable(monkeypatch, chance_of_loss=0))
    assert_right(DAY, result, solve_quietly(DAY).cost)


def test_a_checkpoint_holds_the_parts_that_workers_have_in_hand(monkeypatch, tmp_path):
    executor, cancel, best = Unreliable(monkeypatch), threading.Event(), solve_quietly(DAY).cost

    def stop_once_spread(progress):
        if progress.open_nodes > 2:
            cancel.set()

    keywords = {"checkpoint": tmp_path / "kept", "executor": executor}
    with using(WALKS):
        first = solve_quietly(DAY, cancel=cancel, progress=stop_once_spread, **keywords)
        parts = json.loads((tmp_path / "kept").read_text())["content"]["snapshot"]["parts"]
        second = solve_quietly(DAY, **keywords)
    assert (first.stopped_by, len(parts) > 2) == ("interrupt", True)
    assert_true(DAY, first, best)
    assert_right(DAY, second, best)


def test_reject_goes_to_the_workers(monkeypatch):
    best = solve_quietly(DAY).tour
    keywords = {"reject": lambda tour: tour if tour == best else None}
    with using(WALKS):
        result = solve_quietly(DAY, executor=Unreliable(monkeypatch), **keywords)
    assert_right(DAY, result, solve_quietly(DAY, **keywords).cost)


def test_threads_will_do_as_workers():
    with ThreadPoolExecutor(2) as executor, using(WALKS):
        result = solve_quietly(DAY, executor=executor)
        assert executor.submit(int).result() == 0
    assert_right(DAY, result, solve_quietly(DAY).cost)
    assert pickle.loads(pickle.dumps(result)).options.executor is None


def test_without_workers_the_search_goes_on_here(monkeypatch):
    closed = ThreadPoolExecutor(1)
    closed.shutdown()
    for executor, words in (closed, "shutdown"), (Unreliable(monkeypatch, 0, 1), "was killed"):
        with pytest.warns(UserWarning, match=f"{words}.*goes on in this process"), using(WALKS):
            result = solve_quietly(DAY, executor=executor)
        assert_right(DAY, result, solve_quietly(DAY).cost)


@pytest.mark.usefixtures("without_closest")
def test_workers_that_never_answer_leave_a_true_bound_at_the_limit(monkeypatch):
    class Silent(Executor):
        def submit(self, *_):
            return Future()

    result = solve_quietly(DAY, executor=Silent(), time_limit=0.7)
    assert (result.status, result.stopped_by) == ("unknown", "time_limit")
    assert_true(DAY, result, solve_quietly(DAY).cost)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"executor": 2}, "must be a concurrent.futures.Executor"),
        ({"lazy": lambda flow: []}, "cannot be used with lazy"),
        ({"method": "ddd"}, "only the default method"),
    ],
)
def test_keywords_that_will_not_do_are_refused(keywords, words):
    with pytest.raises(tdtsp.InputError, match=words):
        tdtsp.solve(DAY, **{"executor": Executor()} | keywords)
