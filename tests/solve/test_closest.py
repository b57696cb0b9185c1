"""A day that does not fit: the plan that leaves out the fewest stops, and the cure."""

import json
import re
import threading
import time
from dataclasses import replace

import pytest

import tdtsp
from tdtsp.cli import main
from tdtsp.problem import Options, Result
from tdtsp.problem.excusing import excused, required_stops
from tdtsp.solve.api import solve_quietly as trial
from tdtsp.solve.closest import with_closest
from tests.day.days import seeded_day
from tests.support import exhaustive
from tests.support.judge import solve_quietly

pytestmark = pytest.mark.filterwarnings("ignore:A plan may fetch")

PRICE = 1e5  # above the cost of any seeded tour


def line(**changes):
    """Stops 10 apart on a road. `near` and `far` cannot both be served."""
    stops = [
        tdtsp.Stop("depot", [(0, 500)]),
        tdtsp.Stop("near", [(0, 12)], service=20, location=(1, 0)),
        tdtsp.Stop("far", [(0, 25)], service=20),
        tdtsp.Stop("extra", skip_cost=5),
    ]
    places = [0, 10, 20, 40]
    return replace(tdtsp.Instance(stops, [[abs(a - b) for b in places] for a in places]), **changes)


def stalled(instance, options):
    """A search that finds nothing and proves nothing."""
    return Result("unknown", "time_limit", bound=0.0, options=options, instance=instance)


def after_stalling(instance, **options):
    return with_closest(instance, Options(threads=1, **options), time.monotonic(), stalled, trial)


def test_it_leaves_out_the_fewest_and_then_costs_least():
    seen = []
    for seed in range(21):
        day, options = seeded_day(seed)
        slow = [replace(s, service=s.service + 5 * (s.name != day.start)) for s in day.stops]
        day = replace(day, stops=slow)
        result = solve_quietly(day, **options)
        if result.tour:
            assert result.closest is None
            continue
        priced = excused(day, required_stops(day), PRICE)
        best, closest = exhaustive.best_cost(priced, **options), result.closest
        if closest is None:
            assert best is None, seed
            continue
        found = closest.cost + PRICE * len(closest.left_out)
        assert closest.status == "optimal"
        assert best is None or found <= best + exhaustive.TOLERANCE, seed
        if exhaustive.is_exact(priced, **options):
            assert found == pytest.approx(best, abs=exhaustive.TOLERANCE), seed
        assert tdtsp.check(day, result.to_dict()["closest"]) == pytest.approx(closest.cost)
        seen.append(len(closest.left_out))
    assert len(seen) > 8
    assert {1, 2} <= set(seen)


def test_optional_stops_keep_their_price_and_do_not_count():
    result = tdtsp.solve(line())
    closest = result.closest
    assert (result.status, result.tour, result.skipped) == ("infeasible", None, [])
    assert (closest.skipped, closest.left_out, closest.cost) == (["far", "extra"], ["far"], 25)
    assert Result.from_dict(json.loads(json.dumps(result.to_dict()))).closest == closest
    assert "costs 25.\nLeaves out 1 required stop: far." in str(result)
    assert "Skipped: extra\n" in str(result)
    assert "Leaves out" in result._repr_html_()


def test_a_steep_price_that_no_tour_pays_does_not_blur_the_choice():
    day = line()
    far = replace(day.stops[2], windows=[(0, 25)], due=400, late_cost=1e13)
    closest = tdtsp.solve(replace(day, stops=[*day.stops[:2], far, day.stops[3]])).closest
    assert (closest.status, closest.cost, closest.bound) == ("optimal", 25, 25)


def test_the_checker_finds_a_stop_that_is_left_out_unsaid():
    day = line()
    result = tdtsp.solve(day).to_dict()
    del result["closest"]["left_out"]
    with pytest.raises(tdtsp.CheckError, match="In the closest plan: The tour misses stop 'far'"):
        tdtsp.check(day, result)


def test_there_is_none_where_no_skipping_helps():
    day = line(end="far", breaks=[tdtsp.Break(1, 2, 400)])
    assert tdtsp.solve(day).closest is None


def test_an_unproved_day_is_told_how_much_later_a_stop_must_close():
    result = after_stalling(line())
    assert (result.status, result.closest.left_out) == ("unknown", ["far"])
    assert result.cure.startswith("If 'far' closed 15 later, there would be a tour.")
    assert result.cure in str(result)


def test_an_unproved_day_is_told_how_much_longer_the_shift_must_be():
    day = line(stops=[replace(stop, windows=()) for stop in line().stops], max_duration=70)
    more = float(re.match(r"If the shift were (\S+) longer", after_stalling(day).cure)[1])
    assert more == 10


def test_a_plan_that_leaves_out_nothing_becomes_the_answer():
    day = line(stops=[replace(stop, windows=()) for stop in line().stops])
    result = after_stalling(day)
    assert (result.status, result.cost, result.closest) == ("optimal", 45, None)


def test_it_is_sought_beside_a_search_that_has_no_tour():
    """The first search ends only once the second has had its plan."""
    has_plan, threads = threading.Event(), set()

    def waiting(instance, options):
        assert has_plan.wait(60)
        return stalled(instance, options)

    def noted(instance, options):
        threads.add(threading.current_thread())
        result = trial(instance, options)
        has_plan.set()
        return result

    options = Options(time_limit=1e18)
    result = with_closest(line(), options, -1e9, waiting, noted)
    assert result.closest.left_out == ["far"]
    assert threading.current_thread() not in threads
    assert not any(thread.is_alive() for thread in threads)


def test_the_command_keeps_its_exit_code_and_exports_the_plan_if_asked(tmp_path, capsys):
    day, page, reply = (tmp_path / name for name in ("day.json", "a.html", "a.vroom.json"))
    tdtsp.write(line(), day)
    command = ["solve", str(day), "-q", "--export", str(page), "--export", str(reply)]
    assert main(command) == 3
    assert "--export-closest" in capsys.readouterr().err
    assert not page.exists()
    answer = json.loads(reply.read_text())
    assert [job["description"] for job in answer["unassigned"]] == ["far", "extra"]
    assert (len(answer["routes"]), answer["tdtsp"]["status"]) == (1, "infeasible")
    assert main([*command, "--export-closest"]) == 3
    assert "far" in page.read_text(encoding="utf-8")
