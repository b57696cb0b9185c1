"""What each slot for a stop would add."""

import json
from dataclasses import replace

import pytest

import tdtsp
from tdtsp import Stop
from tdtsp.cli import main
from tests.day.test_replan import round_of
from tests.support import exhaustive
from tests.support.judge import assert_right
from tests.support.random_instances import random_instance, random_options


@pytest.mark.parametrize("seed", range(6))
def test_each_is_the_best_day_with_that_window(seed):
    day, options = random_instance(seed, size=5, integer=True), random_options(seed)
    stop = next(stop for stop in day.stops if stop.name != day.start)
    windows = [(day.origin + k, day.origin + k + 8) for k in (0, 8, 16)]
    results = tdtsp.slots(day, stop.name, windows, threads=1, **options)
    for (opens, closes), result in zip(windows, results, strict=True):
        hours = [(max(a, opens), min(b, closes)) for a, b in stop.windows or [(opens, closes)]]
        kept = replace(stop, windows=[w for w in hours if w[0] <= w[1]] or [(opens - 99,) * 2])
        cut = replace(day, stops=[kept if other is stop else other for other in day.stops])
        assert_right(result.instance, result, exhaustive.best_cost(cut, **options))


def test_slots_are_written_as_a_stops_hours_are():
    day, _ = round_of(Stop("quay", "08:00-12:00"))
    early, good, shut = tdtsp.slots(day, "quay", ["08:00-08:30", ("09:00", None), (780, 840)])
    assert early.conflict.message.startswith("No tour serves 'quay' from 08:00 to 08:30")
    assert good.cost == 80
    assert shut.conflict.message == "Stop 'quay' is closed from 13:00 to 14:00."
    with pytest.raises(tdtsp.InputError, match="is the start"):
        tdtsp.slots(day, "depot", [(0, 1)])


def test_the_command_says_what_each_adds(tmp_path, capsys):
    day, _ = round_of(Stop("mill", "08:00-08:30", 10), Stop("quay", "08:00-10:00", 10))
    tdtsp.write(day, path := tmp_path / "day.json")
    command = ["slots", str(path), "--stop", "quay", "--every", "30min"]
    assert main([*command, "--objective", "makespan"]) == 0
    rows = [line.split()[1:] for line in capsys.readouterr().out.splitlines()[3:]]
    assert rows == [
        ["impossible"],
        ["08:50", "nothing"],
        ["09:00", "10", "min"],
        ["09:30", "40", "min"],
    ]
    assert main([*command, "--json"]) == 0
    assert [slot["adds"] for slot in json.loads(capsys.readouterr().out)["slots"]] == [
        None,
        0,
        0,
        0,
    ]
    assert main([*command[:-1], "0"]) == 2
