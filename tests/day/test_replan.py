"""Planning a day again."""

import json
import threading
from collections import Counter
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import tdtsp
from tdtsp import Break, Instance, Stop
from tdtsp.cli import main
from tdtsp.problem import Clock, Result
from tests.day.days import judge_twice, replan_quietly
from tests.support.more_rules import MORE_RULES

pytestmark = pytest.mark.filterwarnings("ignore:A plan may fetch")

NAMES = ["depot", "mill", "quay", "farm"]


def round_of(*stops, **rules):
    """Four places on a one-way ring: 20 min to the next, and 50 min to any other."""
    stops = {name: Stop(name, service=10 * (name != "depot")) for name in NAMES} | {
        "depot": Stop("depot", "08:00-18:00"),
        **{stop.name: stop for stop in stops},
    }
    travel = np.full((len(stops),) * 2, 50.0)
    travel[range(4), [1, 2, 3, 0]] = 20
    day = Instance(stops.values(), travel, clock=Clock("clock", "minutes"), **rules)
    return day, tdtsp.solve(day, objective="duration", fixed_start=True)


def test_it_agrees_with_exhaustive_search_twice_in_a_row():
    seen = Counter(word for seed in range(27) for word in judge_twice(seed))
    assert seen.keys() >= {"replanned", "closest", "missed", "broken"}
    assert seen["second"] > 12


@pytest.mark.parametrize("rule", MORE_RULES)
def test_it_does_so_under_each_further_rule(rule):
    assert "second" in [word for seed in (1, 2, 3) for word in judge_twice(seed, [rule])]


def test_the_rest_runs_from_the_vehicle_and_lists_what_changed():
    day, plan = round_of()
    again = tdtsp.replan(day, plan, now="08:45", after="mill", drop=["quay"])
    assert (again.tour, again.cost, again.skipped) == (["mill", "farm", "depot"], 80, [])
    assert again.changes == [
        {"stop": "farm", "was": 560, "now": 575},
        {"stop": "quay", "was": 530, "now": None},
    ]
    assert Result.from_dict(json.loads(json.dumps(again.to_dict()))) == again
    assert "15 min later" in str(again)
    assert "No longer on the tour: quay." in str(again)
    assert tdtsp.simulate(day, again, spread=0).finish.tolist() == [605]
    assert tdtsp.replan(day, again, now="09:45", after="farm").tour == ["farm", "depot"]


def test_a_stop_that_has_closed_is_named_and_left_out():
    day, plan = round_of(Stop("quay", "08:00-09:00"))
    with pytest.warns(UserWarning, match="Stop 'quay' can no longer be served"):
        again = tdtsp.replan(day, plan, now="09:30", after="mill")
    assert (again.status, again.left_out, again.skipped) == ("optimal", ["quay"], ["quay"])


def test_the_shift_counts_from_the_first_departure_in_every_later_plan():
    day, plan = round_of(max_duration="2h")
    first = tdtsp.replan(day, plan, now="08:35", after="mill")
    assert first.schedule[-1].slack == 5
    second = tdtsp.replan(day, first, now="09:11", after="quay")
    assert (second.status, second.closest) == ("infeasible", None)  # The way home is no shorter.
    over = tdtsp.replan(day, first, now="10:01", after="farm")
    assert (over.status, over.conflict.message[-25:]) == ("infeasible", "The shift ended at 10:00.")


def test_an_overdue_break_is_taken_at_once():
    day, plan = round_of(breaks=[Break("09:00", "09:05", 30)])
    again = tdtsp.replan(day, plan, now="09:40", after="mill", breaks_taken=0)
    assert again.breaks == [{"stop": "mill", "start": 580, "end": 610}]
    assert "30 min at 09:40" in str(again)
    assert tdtsp.replan(day, plan, now="09:40", after="mill").breaks == []


def test_a_new_pickup_is_taken_in_but_a_delivery_that_is_not_on_board_is_not():
    day, plan = round_of(Stop("quay", delivery=3), capacity=5)
    new = Stop("shop", pickup=4), Stop("school", delivery=1)
    longer, _ = round_of(day.stops[2], *new, capacity=5)
    again = replan_quietly(longer, plan, now=510, after="mill")
    assert again.left_out == ["school"]
    assert again.tour.index("quay") < again.tour.index("shop")
    assert (again.schedule[0].load, again.schedule[-1].load) == (3, 4)
    assert [change.stop for change in again.changes if change.was is None] == ["shop"]


def test_a_reload_that_is_ruled_out_fetches_no_delivery():
    _, plan = round_of(capacity=5)
    new = Stop("shop", delivery=1), Stop("store", reload=True, skip_cost=0)
    longer, _ = round_of(*new, capacity=5, one_of=[["mill", "store"]])
    assert replan_quietly(longer, plan, now=510, after="mill").left_out == ["shop"]


@pytest.mark.parametrize("is_saved", [False, True])
def test_the_goods_of_a_stop_that_is_gone_still_count(is_saved):
    day, plan = round_of(Stop("mill", load=4), Stop("farm", load=-3), capacity=5)
    fewer = Instance(
        [day.stops[k] for k in (0, 2, 3)], np.full((3, 3), 20), clock=day.clock, capacity=5
    )
    again = tdtsp.replan(fewer, plan.to_dict() if is_saved else plan, now=540, after="quay")
    assert [visit.load for visit in again.schedule] == [4, 1, 1]
    assert tdtsp.check(fewer, again.to_dict()) == again.cost


def test_the_plans_options_hold_unless_others_are_given():
    day, _ = round_of(Stop("quay", "08:00-09:10"))
    plan = tdtsp.solve(day, objective="makespan", buffer=10)
    assert tdtsp.replan(day, plan, now=525, after="mill").status == "infeasible"
    assert tdtsp.replan(day, plan, now=525, after="mill", buffer=0).cost == 595
    never = lambda tour: tour[:2] if tour[:2] == ["mill", "quay"] else None  # noqa: E731
    assert tdtsp.replan(*round_of(), now=510, after="mill", reject=never).tour[1] == "farm"


def test_it_can_be_cancelled():
    cancel = threading.Event()
    cancel.set()
    again = tdtsp.replan(*round_of(), now=510, after="mill", keep_within=5, cancel=cancel)
    assert again.stopped_by == "interrupt"


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data["under_way"].update(now=520), "'start' is 525|'depart' is|'arrive' is"),
        (lambda data: data["under_way"].update(shift_from=400), "is over|max_duration allows"),
        (lambda data: data["under_way"]["done"].remove("mill"), "begins at 'mill'"),
        (lambda data: data["schedule"][1].update(load=5), "'load' is 5"),
        (lambda data: data.update(cost=60), "The cost is"),
    ],
)
def test_the_checker_refuses_a_false_one(damage, message):
    day, plan = round_of(Stop("mill", load=4), capacity=5, max_duration=180)
    data = tdtsp.replan(day, plan, now=525, after="mill").to_dict()
    damage(data)
    with pytest.raises(tdtsp.CheckError, match=message):
        tdtsp.check(day, data)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"after": "mil"}, "Did you mean 'mill'"),
        ({"after": "mill", "done": ["mill"]}, "Give one of them"),
        ({"done": ["mill", "mill"]}, "in done twice"),
        ({"after": "quay", "drop": ["mill"]}, "served already"),
        ({"after": "mill", "now": 10}, "begins only at 08:00"),
        ({"after": "mill", "keep_within": -1}, "keep_within"),
        ({"after": "mill", "breaks_taken": 1}, "breaks_taken"),
        ({"after": "mill", "timelimit": 1}, "Did you mean 'time_limit'"),
    ],
)
def test_bad_arguments_are_named(keywords, message):
    with pytest.raises(tdtsp.InputError, match=message):
        tdtsp.replan(*round_of(), **{"now": 540} | keywords)


def test_the_command_plans_again_and_its_files_are_taken_like_any_other(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    day, plan = round_of()
    placed = [replace(stop, location=(k / 50, k % 2 / 50)) for k, stop in enumerate(day.stops)]
    tdtsp.write(replace(day, stops=placed, geographic=True), "day.json")
    tdtsp.write(plan, "plan.json")
    exports = [f"--export=a.{ending}" for ending in ("xlsx", "gpx", "geojson", "vroom.json")]
    command = "replan day.json --plan plan.json --now 08:45 --after mill --drop quay -o plan.json"
    assert main([*command.split(), "--keep-within", "10min", *exports]) == 0
    assert "Moved by more than 10 min: farm." in capsys.readouterr().out
    assert main(["check", "day.json", "plan.json"]) == 0
    assert "Planned again at 08:45, after mill." in capsys.readouterr().out
    changes = [row[:2] for row in openpyxl.load_workbook("a.xlsx")["Changes"].values]
    assert changes[1:] == [("farm", "later, promise broken"), ("quay", "dropped")]
    reply = json.loads((tmp_path / "a.vroom.json").read_text())
    assert [step["type"] for step in reply["routes"][0]["steps"]] == ["start", "job", "end"]
    assert reply["unassigned"] == []
    features = json.loads((tmp_path / "a.geojson").read_text())["features"]
    points = [f["properties"]["name"] for f in features if f["geometry"]["type"] == "Point"]
    assert points == ["mill", "farm", "depot"]


def test_a_reason_speaks_of_the_callers_own_capacity_and_shift():
    day, plan = round_of(Stop("quay", delivery=3), Stop("farm", delivery=2), capacity=5)
    fuller = replace(day, stops=[replace(s, pickup=3) if s.delivery else s for s in day.stops])
    said = tdtsp.replan(fuller, plan, now="08:45", after="mill").conflict.message
    assert "come to 6, which is 1 over the capacity of 5." in said
    said = tdtsp.replan(*round_of(max_duration="2h"), now="08:15").conflict.message
    assert said.endswith("the shift, which counts from the planned departure at 08:00.")


def test_it_says_that_lazy_no_longer_binds():
    day, _ = round_of()
    with pytest.warns(UserWarning, match="made with lazy"):
        tdtsp.replan(day, tdtsp.solve(day, lazy=lambda flow: []), now="08:45", after="mill")


@pytest.mark.parametrize("is_saved", [False, True])
def test_goods_from_a_reload_that_is_gone_are_not_on_board(is_saved):
    goods = Stop("mill", delivery=4), Stop("quay", reload=True), Stop("farm", delivery=4)
    day, plan = round_of(*goods, capacity=5)
    stops = [stop for stop in day.stops if not stop.reload]
    fewer = replace(day, stops=stops, travel_time=np.full((3, 3), 20))
    again = replan_quietly(fewer, plan.to_dict() if is_saved else plan, now="08:45", after="mill")
    assert (again.left_out, again.schedule[0].load) == (["farm"], 0)
