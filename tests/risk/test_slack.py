"""Each visit's slack, against the oracle's timing of the rest of the order from a later arrival."""

import math
from dataclasses import replace

import numpy as np
import pytest

import tdtsp
from tdtsp.problem import Options
from tdtsp.risk import slack
from tests.day.days import seeded_day
from tests.support import exhaustive
from tests.support.judge import solve_quietly

pytestmark = pytest.mark.filterwarnings("ignore:A plan may fetch")


def can_finish(day, result, position, arrival):
    """Whether the order can be completed from this arrival, counted from the opening."""
    search, visits = exhaustive.Search(day, result.options), result.schedule
    left = visits[0].depart - day.origin
    search.breaks, search._skipping = search._breaks_on_leaving(left, left), lambda path: 0
    taken = sum(rest.end <= visits[position].arrive + 1e-7 for rest in result.breaks)
    shift = math.inf if day.max_duration is None else -search.rounded_up(-day.max_duration)
    order, arrival = [day.index(visit.stop) for visit in visits[position:]], np.array([arrival])
    if order == [search.start]:
        *_, (_, rested) = search._rests(taken, arrival)
        return rested[0] < math.inf and arrival[0] <= min(search.deadline, left + shift) + 1e-9
    stop = day.stops[order[0]]
    begin = search._service_start(stop, arrival)
    labels = [
        (count, begin + search.rounded_up(stop.service), np.zeros(1))
        for count, rested in search._rests(taken, arrival)
        if rested[0] <= begin[0] + 1e-9 < math.inf
    ]
    order = order[: len(order) - search.closed]
    for k, i in enumerate(order):
        waits = {False, result.options.wait}
        leaving = [d for x in labels for wait in waits for d in search._departures(i, *x, wait)]
        if k + 1 < len(order):
            labels = [x for way in leaving for x in search._extend(i, order[k + 1], *way)]
    ends = leaving if search.closed else labels
    return any(search._finish(order, *way, left + shift) < math.inf for way in ends)


def judge(seed):
    day, options = seeded_day(seed)
    result, seen = solve_quietly(day, **options), set()
    if not result.tour or len(result.tour) < 3:
        return seen
    step = Options(**options).time_step
    is_exact = exhaustive.is_exact(day, **options)
    for position, visit in enumerate(result.schedule[1:], 1):
        arrival = visit.arrive - day.origin
        if visit.slack is None:
            assert not is_exact or can_finish(day, result, position, arrival + (step or 1) * 3)
        else:
            assert not can_finish(day, result, position, arrival + visit.slack + (step or 1e-3))
            if is_exact and visit.slack > 1e-4:
                last = arrival + visit.slack - (0 if step else 1e-5)
                assert can_finish(day, result, position, last)
        seen.add("none" if visit.slack is None else "some" if visit.slack else "zero")
    return seen


def test_one_may_arrive_that_much_later_and_no_more():
    assert set().union(*map(judge, range(18))) == {"none", "some", "zero"}


def test_it_counts_to_the_true_closing_and_is_saved():
    stops = [tdtsp.Stop("depot"), tdtsp.Stop("mill", [(30, 60)], 5), tdtsp.Stop("quay")]
    day = tdtsp.Instance(stops, np.full((3, 3), 10))
    tour = ["depot", "mill", "quay"]
    result = tdtsp.schedule(day, tour, fixed_start=True, buffer=20)
    assert [visit.get("slack", "no key") for visit in result.schedule] == ["no key", 50, None, None]
    assert tdtsp.Result.from_dict(result.to_dict()).schedule == result.schedule
    shift = tdtsp.schedule(replace(day, max_duration=62), tour, fixed_start=True)
    assert [visit.slack for visit in shift.schedule[1:]] == [27, 7, 7]


def test_ctrl_c_while_a_progress_result_gets_its_slack_still_ends_the_solve(monkeypatch):
    errors, slacks = [KeyboardInterrupt()], slack._Pass.slacks

    def interrupted_once(self):
        if errors:
            raise errors.pop()
        return slacks(self)

    monkeypatch.setattr(slack._Pass, "slacks", interrupted_once)
    day = tdtsp.generate(40, kind="plain")
    result = tdtsp.solve(day, time_limit=20, progress=lambda progress: progress.result())
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
