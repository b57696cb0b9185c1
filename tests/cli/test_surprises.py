"""A shift that leaves the loading out, and a break that falls before the start."""

import json
from pathlib import Path

import pytest

DAY = "solve early.csv --travel-times times.csv --unit min --objective duration --quiet"
STOPS = "name,opens,closes,service\nYard,06:00,20:00,30\nBäckerei,{},20:00,10\nMill,,,15\n"


def opening_at(time, loading=30):
    Path("early.csv").write_text(STOPS.format(time).replace(",30", f",{loading}"), encoding="utf-8")


def test_a_day_that_is_longer_than_its_shift_is_pointed_out(run):
    opening_at("15:00")
    said = run(f"{DAY} --max-duration 8h").out
    assert "With the loading at 06:00, the day takes 10 h 8 min" in said
    assert "--shift-includes-loading" in run(f"{DAY} --max-duration 8h --json").err
    assert "loading" not in run(f"{DAY} --max-duration 11h").out


@pytest.mark.parametrize(
    ("flags", "opens", "one_minute_later"),
    [("", "13:25", "13:26"), ("--open-route", "13:50", "13:51"), ("--end Mill", "13:23", "13:24")],
)
def test_with_the_flag_the_day_ends_a_shift_after_the_loading(run, flags, opens, one_minute_later):
    command = f"{DAY} {flags} --max-duration 8h --shift-includes-loading --json"
    opening_at(opens)
    last = json.loads(run(command).out)["schedule"][-1]
    assert (last["clock"]["end"] or last["clock"]["arrive"]) == "14:00"
    opening_at(one_minute_later)
    assert run(command).code == 3


def test_the_flag_needs_a_shift_and_a_loading(run):
    opening_at("15:00", loading=0)
    assert run(f"{DAY} --shift-includes-loading").is_refusal("--max-duration")
    outcome = run(f"{DAY} --max-duration 8h --shift-includes-loading")
    assert (outcome.code, "changes nothing" in outcome.err) == (0, True)


def test_a_break_before_the_start_is_pointed_out(run):
    opening_at("15:00", loading=0)
    assert "falls before the start at 14:" in run(f"{DAY} --break 11:30-13:30=30min").out
    assert "falls before" not in run(f"{DAY} --break 11:30-13:30=30min --fixed-start").out
