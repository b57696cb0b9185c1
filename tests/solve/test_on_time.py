"""`buffer`, and the search for the least one that holds."""

import math
import pickle
import time
from dataclasses import replace
from datetime import timedelta
from statistics import NormalDist

import pytest

import tdtsp
from tdtsp import Instance, Stop
from tdtsp.problem import Options
from tdtsp.solve.on_time import solve_on_time
from tests.support import exhaustive
from tests.support.random_rules import ruled_case
from tests.support.trip_logs import Town, log_text

# To leave late is cheap, so the tightest plan arrives just as the shop closes.
STOPS = [Stop("depot"), Stop("shop", [(0, 200)]), Stop("mill", [(400, None)])]
ROADS = [[0, 60, 60], [60, 0, 10], [10, 10, 0]]
DAY = Instance(STOPS, ROADS, unit="minutes", spread=0.2)


@pytest.mark.filterwarnings("ignore:.*FIFO")
def test_a_buffer_gives_the_best_tour_of_the_day_that_closes_earlier():
    changed = 0
    for seed in range(30):
        instance, options = ruled_case(seed, size=4, integer=True)
        stops = [
            replace(stop, windows=[(a, max(a, b - 4)) for a, b in stop.windows])
            for stop in instance.stops
        ]
        result = tdtsp.solve(instance, buffer=4, threads=1, **options)
        least = exhaustive.best_cost(replace(instance, stops=stops), **options)
        if exhaustive.is_exact(instance, **options):
            assert result.cost == (least and pytest.approx(least, abs=1e-3)), seed
            changed += least != exhaustive.best_cost(instance, **options)
        assert result.instance is instance
        tdtsp.check(instance, result.to_dict())
    assert changed > 3


@pytest.mark.parametrize("buffer", [15, "15min", timedelta(minutes=15)])
def test_the_buffer_is_recorded_said_and_checked(buffer):
    seen = []
    result = tdtsp.solve(DAY, objective="duration", buffer=buffer, progress=seen.append)
    assert (result.schedule[1].arrive, result.options.buffer) == (185, 15)
    assert "no tour is better with a buffer of 15 min" in str(result)
    assert seen[-1].result().options.buffer == 15
    assert tdtsp.schedule(DAY, result, objective="duration", buffer=buffer).cost == result.cost
    with pytest.raises(tdtsp.CheckError, match="after its last window closes"):
        tdtsp.check(DAY, replace(result, options=replace(result.options, buffer=16)))


def test_no_tour_is_said_to_be_for_the_buffer():
    assert "no tour with a buffer of 150 min" in str(tdtsp.solve(DAY, buffer=150))


def test_the_reason_names_the_buffer_and_its_cure_is_true():
    """A buffer cuts a short window down to its opening, so a later closing may change nothing."""

    def day(opens, closes):
        return replace(DAY, stops=[STOPS[0], Stop("shop", [(opens, closes)]), STOPS[2]])

    assert "Only buffer=30 is to blame" in tdtsp.solve(day(50, 65), buffer=30).conflict.message
    message = tdtsp.solve(day(50, 55), buffer=30).conflict.message
    assert "'shop' (50 to 55)" in message
    assert "closed 5 min later, there would be a tour without buffer=30" in message
    assert tdtsp.solve(day(50, 60)).tour
    late = tdtsp.schedule(day(50, 65), ["depot", "shop", "mill"], buffer=30)
    assert "buffer=30" in late.conflict.message


def test_unused_keywords_leave_the_keys_of_batches_alone():
    assert not {"buffer", "on_time"} & Options().to_dict().keys()


def test_the_least_buffer_is_the_one_worked_out_by_hand():
    result = tdtsp.solve(DAY, objective="duration", on_time="90%")
    buffer = result.options.buffer
    assert buffer == pytest.approx(60 * math.exp(NormalDist(-0.02, 0.2).inv_cdf(0.9)) - 60, abs=2)
    assert result.on_time == tdtsp.simulate(DAY, result).on_time >= 0.9
    assert tdtsp.simulate(DAY, tdtsp.solve(DAY, objective="duration", buffer=buffer - 1)).late > 0.1
    assert (result.status, result.cost - result.tightest.cost) == ("optimal", buffer)
    assert f"costs {buffer:g} min" in str(result)
    assert tdtsp.Result.from_dict(result.to_dict()) == result == pickle.loads(pickle.dumps(result))
    assert tdtsp.check(DAY, result) == result.cost


def test_a_plan_that_holds_needs_no_buffer_beyond_the_one_given():
    assert tdtsp.solve(DAY, fixed_start=True, on_time=0.9).options.buffer == 0
    assert tdtsp.solve(DAY, objective="duration", buffer=50, on_time=0.9).options.buffer == 50


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"stops": [STOPS[0], Stop("shop", [(0, 65)]), STOPS[2]]}, "most often at 'shop'"),
        ({"max_duration": 281}, "safest plan"),
    ],
)
def test_if_no_buffer_holds_the_safest_plan_comes_with_a_warning(change, words):
    day = replace(DAY, **change)
    with pytest.warns(UserWarning, match=words):
        result = tdtsp.solve(day, objective="duration", on_time=0.95)
    plans = (tdtsp.solve(day, objective="duration", buffer=buffer) for buffer in range(13))
    assert result.on_time == max(tdtsp.simulate(day, plan).on_time for plan in plans if plan.tour)


def test_a_day_without_a_tour_keeps_its_reason():
    day = replace(DAY, stops=[STOPS[0], Stop("shop", [(0, 5)]), STOPS[2]])
    result = tdtsp.solve(day, on_time=0.9)
    assert (result.status, result.conflict.stops, result.on_time) == ("infeasible", ["shop"], None)


def test_ctrl_c_ends_the_whole_search():
    buffers = set()

    def interrupt(progress):
        buffers.add(progress.result().options.buffer)
        if len(buffers) > 1:
            raise KeyboardInterrupt

    with pytest.warns(UserWarning, match="cut short"):
        result = tdtsp.solve(DAY, objective="duration", on_time=1, progress=interrupt)
    assert (result.stopped_by, len(buffers), len(result.tour)) == ("interrupt", 2, 4)


def with_slow_trials(seconds_needed):
    """Search for 800 s, with solves that find nothing in less than `seconds_needed(buffer)`."""
    limits = []

    def solver(options, is_quiet):
        limits.append(options.time_limit)
        if options.time_limit < seconds_needed(options.buffer):
            return tdtsp.Result("unknown", "time_limit", options=options)
        return tdtsp.solve(DAY, objective="duration", buffer=options.buffer)

    options = Options(objective="duration", on_time=0.9, time_limit=800)
    return solve_on_time(DAY, options, time.monotonic(), solver), limits


def test_a_trial_that_runs_out_of_time_is_tried_again():
    result, _ = with_slow_trials(lambda buffer: 200 * (buffer > 0))
    assert result.on_time >= 0.9
    assert result.stopped_by is None


def test_trials_that_never_finish_are_owned_up_to():
    with pytest.warns(UserWarning, match="cut short"):
        result, _ = with_slow_trials(lambda buffer: 900 * (buffer > 0))
    assert (result.stopped_by, result.options.buffer) == ("time_limit", 0)


def test_a_slow_first_trial_leaves_time_for_the_others():
    result, limits = with_slow_trials(lambda buffer: 200 * (buffer == 0))
    assert limits[0] < limits[1] < 400
    assert result.on_time >= 0.9


def test_a_time_limit_that_is_ample_changes_nothing_and_one_of_0_is_reported():
    free, limited, none = (
        tdtsp.solve(DAY, objective="duration", on_time=0.9, time_limit=seconds)
        for seconds in (None, 1000, 0)
    )
    assert (limited.options.buffer, limited.stopped_by) == (free.options.buffer, None)
    assert none.stopped_by == "time_limit"


def test_progress_and_so_the_output_file_never_go_back_to_a_worse_plan():
    seen = []
    result = tdtsp.solve(DAY, objective="duration", on_time=0.9, progress=seen.append)
    plans = [progress.result() for progress in seen if progress.tour]
    ranks = [(min(tdtsp.simulate(DAY, p).on_time, 0.9), -p.options.buffer) for p in plans]
    assert ranks == sorted(ranks)
    assert plans[-1].schedule == result.schedule
    assert all((plan.options.on_time is None) == (plan.on_time is None) for plan in plans)


@pytest.mark.filterwarnings("ignore:.*log.csv")
def test_a_plan_from_a_log_holds_in_the_true_traffic(tmp_path):
    town = Town(9)
    (tmp_path / "log.csv").write_text(log_text(town.trips(1500, 0.25, lunches=0.03)))
    (tmp_path / "stops.csv").write_text(town.stops_text())
    fitted = tdtsp.read(tmp_path / "stops.csv", trips=tmp_path / "log.csv", weekday="tue")
    day = replace(fitted, stops=town.stops_with_deadlines())
    truth = town.truth(day.stops, 0.25)
    tight, safe = (tdtsp.solve(day, objective="duration", on_time=share) for share in (None, 0.9))
    assert tdtsp.simulate(truth, safe, seed=1).late < 0.15 < tdtsp.simulate(truth, tight).late


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"on_time": 0.9}, "--spread 20%"),
        ({"on_time": 90}, "For 90%, give 0.9"),
        ({"on_time": 0}, "any plan"),
        ({"on_time": "often"}, "Write a share"),
        ({"buffer": -1}, "negative"),
        ({"buffer": "10min"}, "--unit minutes"),
    ],
)
def test_refusals(keywords, words):
    with pytest.raises(tdtsp.InputError, match=words):
        tdtsp.solve(Instance(STOPS, ROADS), **keywords)
