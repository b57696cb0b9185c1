"""The reply in VROOM's shape, beside VROOM's own; and exports to an open file."""

import io
import json
from dataclasses import replace
from itertools import pairwise

import pytest

import tdtsp
from tests.formats.test_vroom_peer import random_problem, vroom, with_rules, with_steps
from tests.support.plans import ruled_day

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# The keys that VROOM's API document does not mark as optional.
TOTALS = {"cost", "setup", "service", "duration", "waiting_time", "priority", "violations"}
STEP = {"type", "arrival", "duration", "setup", "service", "waiting_time", "violations"}
BY_THE_CLOCK = ("arrival", "waiting_time", "computing_times", "distance")


def place(index):
    return {"location_index": index, "location": [2 + index / 10, 48]}


REQUEST = {
    "vehicles": [
        {"id": 7, "description": "van", "capacity": [9], "time_window": [700, 9000]}
        | {"start_index": 0, "end_index": 0, "start": [2, 48], "end": [2, 48]}
        | {
            "breaks": [
                {"id": 3, "service": 100, "description": "tea", "time_windows": [[1030] * 2]}
            ]
        }
    ],
    "jobs": [
        {"id": 1, "setup": 10, "service": 20, "delivery": [2], "pickup": [1], "priority": 3}
        | {"description": "shop", "time_windows": [[900, 1000]], **place(1)},
        {"id": 2, "description": "shut", "delivery": [1], "time_windows": [[0, 1]], **place(2)},
    ],
    "shipments": [
        {
            "amount": [3],
            "priority": 2,
            "pickup": {"id": 1, "setup": 5, "time_windows": [[3000, 3000]], **place(1)},
            "delivery": {"id": 5, **place(2)},
        }
    ],
    "matrices": {"car": {"durations": [[0, 300, 400], [300, 0, 200], [400, 200, 0]]}},
}


def reply_to(result):
    file = io.BytesIO()
    tdtsp.export(result, file, format="vroom")
    reply = json.loads(file.getvalue())
    assert reply["summary"].keys() >= TOTALS | {"routes", "unassigned"}
    for route in reply["routes"]:
        assert route.keys() >= TOTALS | {"vehicle", "steps"}
        steps = route["steps"]
        assert all(step.keys() >= STEP for step in steps)
        for step, following in pairwise(steps):
            done = step["arrival"] + step["waiting_time"] + step["setup"] + step["service"]
            driven = following["duration"] - step["duration"]
            assert step.get("departure", done) + driven == pytest.approx(
                following["arrival"], abs=1
            )
    return reply


def vrooms_reply(request, tmp_path):
    (path := tmp_path / "request.json").write_text(json.dumps(request))
    return vroom.Input.from_json(path).solve(exploration_level=5, nb_threads=1).to_dict()


def without(value, *keys):
    if isinstance(value, dict):
        return {key: without(part, *keys) for key, part in value.items() if key not in keys}
    return [without(part, *keys) for part in value] if isinstance(value, list) else value


def test_where_the_timing_is_forced_it_is_vrooms_reply_key_for_key(tmp_path):
    ours = reply_to(tdtsp.solve(tdtsp.read(REQUEST)))
    assert ours.pop("tdtsp")["status"] == "optimal"
    theirs = vrooms_reply(REQUEST, tmp_path)
    assert without(ours, "computing_times") == without(theirs, "computing_times")


def test_random_requests_get_the_steps_that_vroom_gives_the_same_order(tmp_path):
    compared = 0
    for seed in range(120):
        request = random_problem(seed)
        request = with_rules(request, seed) if seed % 2 else request
        request["vehicles"][0].pop("speed_factor", None)  # VROOM drops parts of a second
        ours = reply_to(tdtsp.solve(tdtsp.read(request), threads=1))
        steps = [step for route in ours["routes"] for step in route["steps"] if "job" in step]
        tasks = {task["id"]: task for task in request["jobs"]}
        for step in (step for step in steps if step["type"] == "job"):
            begins = step["arrival"] + step["waiting_time"]
            hours = tasks[step["id"]].get("time_windows", [[0, begins]])
            assert any(opens <= begins <= closes for opens, closes in hours), seed
        if not steps or "breaks" in request["vehicles"][0]:
            continue
        names = [f"{step['type']} {step['id']}".removeprefix("job ") for step in steps]
        theirs = vrooms_reply(with_steps(request, names), tmp_path)
        if [s["id"] for s in theirs["routes"][0]["steps"] if "id" in s] == [s["id"] for s in steps]:
            compared += 1
            assert ours["summary"]["cost"] == pytest.approx(theirs["summary"]["cost"], abs=3.5)
            for reply in ours, theirs:
                reply["unassigned"].sort(key=lambda task: task["id"])
            apart = (*BY_THE_CLOCK, "cost", "tdtsp")
            assert without(ours, *apart) == without(theirs, *apart), seed
            metres = request["matrices"]["car"]["distances"]
            places = [step["location_index"] for step in theirs["routes"][0]["steps"]]
            assert ours["summary"]["distance"] == sum(metres[a][b] for a, b in pairwise(places))
    assert compared > 60


def test_a_changed_copy_of_the_instance_still_answers_the_request():
    (route,) = reply_to(tdtsp.solve(replace(tdtsp.read(REQUEST), max_duration=9999)))["routes"]
    assert route["vehicle"] == 7


def test_a_shipment_is_unassigned_whole():
    reply = reply_to(tdtsp.schedule(tdtsp.read(REQUEST), ["start", "1"]))
    steps = reply["routes"][0]["steps"]
    assert [step["type"] for step in steps] == ["start", "job", "break", "end"]
    assert [task["type"] for task in reply["unassigned"]] == ["job", "pickup", "delivery"]


def test_a_request_that_is_given_reloads_keeps_its_ids():
    jobs = [{"id": 10 * k, "delivery": [6], **place(k)} for k in (1, 2)]
    request = without(REQUEST, "shipments", "breaks") | {"jobs": jobs}
    reply = reply_to(tdtsp.solve(tdtsp.read(request, reload="1min")))
    _, first, reload, second, _ = reply["routes"][0]["steps"]
    assert ({first["id"], second["id"]}, reply["unassigned"]) == ({10, 20}, [])
    assert [reload[key] for key in ("type", "location_index", "service")] == ["reload", 0, 60]
    assert (reload["load"], reply["summary"]["delivery"]) == ([6], [12])


def test_without_a_tour_the_tasks_are_unassigned():
    request = without(REQUEST, "priority", "shipments") | {"jobs": REQUEST["jobs"][1:]}
    reply = reply_to(tdtsp.solve(tdtsp.read(request)))
    assert (reply["code"], reply["routes"], reply["summary"]["unassigned"]) == (0, [], 1)
    assert (reply["tdtsp"]["status"], "'2'" in reply["tdtsp"]["reason"]) == ("infeasible", True)


def test_any_other_instance_is_told_in_seconds_with_its_stops_numbered():
    reply = reply_to(ruled_day())
    (route,) = reply["routes"]
    told = [
        (step.get("description", step["type"]), step["arrival"] / 60) for step in route["steps"]
    ]
    assert told == [
        *[("start", 480), ("Bakery", 500), ("break", 540), ("School", 555), ("break", 590)],
        *[("Hotel", 645), ("break", 660), ("end", 690)],
    ]
    assert [(task["id"], task["description"]) for task in reply["unassigned"]] == [
        (3, "Farm"),
        (5, "Clinic"),
    ]
    assert (route["cost"], route["duration"], route["waiting_time"]) == (210, 80 * 60, 20 * 60)
    assert route["steps"][1]["load"] == [3, 0.1]


@pytest.mark.parametrize("ending", ["html", "geojson", "gpx", "vroom.json", "xlsx"])
def test_an_open_file_gets_what_a_path_gets(ending, tmp_path):
    result, unnamed, name = ruled_day(), io.BytesIO(), ending.split(".")[0]
    paths = [tmp_path / each for each in (f"a.{ending}", f"b.{ending}", "c.txt")]
    tdtsp.export(result, paths[0])
    with paths[1].open("wb") as named:
        tdtsp.export(result, named)
    tdtsp.export(result, paths[2], format=name)
    tdtsp.export(result, unnamed, format=name)
    contents = [unnamed.getvalue(), *(path.read_bytes() for path in paths)]
    # A workbook holds the time at which it was written.
    assert len({content[:4] if name == "xlsx" else content for content in contents}) == 1


def test_refusals(tmp_path):
    (path := tmp_path / "plan.gpx").touch()
    with path.open("rb") as for_reading:
        for file, keywords, words in [
            (io.BytesIO(), {}, "Give format="),
            (io.BytesIO(), {"format": "htm"}, "Did you mean 'html'"),
            (io.StringIO(), {"format": "gpx"}, "open for text"),
            (for_reading, {}, "plan.gpx: It cannot be written"),
        ]:
            with pytest.raises(tdtsp.InputError, match=words):
                tdtsp.export(ruled_day(), file, **keywords)


def test_a_day_of_which_no_trip_is_left():
    day = tdtsp.Instance([tdtsp.Stop("yard"), tdtsp.Stop("mill")], [[0, 5], [5, 0]], end=None)
    over = tdtsp.replan(day, tdtsp.solve(day), now=9, after="mill")
    steps = reply_to(over)["routes"][0]["steps"]
    assert [(step["type"], step["arrival"]) for step in steps] == [("start", 9), ("end", 9)]
