"""--export, and what the files of one command owe each other."""

import json
from dataclasses import replace

import pytest

import tdtsp
from tdtsp.cli import outputs
from tdtsp.cli import solve as command
from tests.support.plans import hostile_day, town_day

NAMES = ["plan.html", "plan.xlsx", "plan.geojson", "plan.gpx"]


@pytest.fixture(autouse=True)
def town(folder):
    tdtsp.write(town_day(5).instance, "town.json")


def test_each_export_is_the_librarys(run, folder):
    code, out, _ = run(f"solve town.json --json --export {' --export '.join(NAMES)}")
    assert code == 0
    assert sorted(path.name for path in folder.glob("plan.*")) == sorted(NAMES)
    tdtsp.export(tdtsp.Result.from_dict(json.loads(out), tdtsp.read("town.json")), "again.html")
    assert (folder / "plan.html").read_bytes() == (folder / "again.html").read_bytes()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("town.json --export plan.pdf", ".html, .xlsx"),
        ("town.json --export absent/plan.html", "no folder"),
        ("town.json --export plan.gpx --export ./plan.gpx", "two names"),
        ("town.json --output plan.xlsx", "--export"),
        ("stops.xlsx --export stops.xlsx", "is an input"),
        ("town.json --initial-tour mine.xlsx --export mine.xlsx", "is an input"),
        ("day.json --export plan.geojson", "plan.geojson: This format needs latitudes"),
    ],
)
def test_a_bad_export_is_refused_before_solving(line, words, run, monkeypatch):
    monkeypatch.delattr(command, "solve")
    assert run(f"solve {line}").is_refusal(words)


@pytest.mark.filterwarnings("default::UserWarning")
def test_output_keeps_writing_json_and_points_to_export(run, folder):
    code, _, err = run("solve town.json --output plan.html")
    assert (code, json.loads((folder / "plan.html").read_bytes())["status"]) == (0, "optimal")
    assert "--export plan.html" in err


@pytest.mark.filterwarnings("default::UserWarning")
@pytest.mark.usefixtures("clash")
def test_without_a_tour_nothing_is_exported(run, folder):
    code, _, err = run("solve clash.json --export plan.html")
    assert (code, list(folder.glob("plan.*"))) == (3, [])
    assert "no tour to export, so plan.html was not written" in err


def test_a_file_that_fails_costs_neither_the_others_nor_the_timetable(run, folder, monkeypatch):
    def fail(*_):
        raise tdtsp.InputError("The disk is full.")

    monkeypatch.setattr(outputs, "write", fail)
    code, out, err = run("solve town.json --quiet --output best.json --export plan.html")
    assert (code, err) == (2, "tdtsp: error: The disk is full.\n")
    assert "Totals" in out
    assert (folder / "plan.html").exists()


def test_active_characters_are_inert_in_a_csv_that_still_gives_the_tour(run, folder):
    day = hostile_day()
    tdtsp.write(day.instance, "odd.json")
    tdtsp.write(day, "odd.csv")
    for name in "odd.json", "odd.csv":
        assert "".join((folder / name).read_text("utf-8-sig").splitlines()).isprintable()
    assert json.loads(run("schedule odd.json --tour odd.csv --json").out)["tour"] == day.tour


def test_a_message_is_inert_too(run):
    assert run("solve \x1b[2J\u202e.json").is_refusal(r"\x1b[2J\u202e.json")


@pytest.mark.parametrize(
    ("order", "words"),
    [
        ("Mill\nBäckerei", "Saved 40 min (38.8%) against the initial tour, which costs 103 min."),
        ("Bäckerei\nMill", "Nothing was saved"),
    ],
)
def test_the_saving_against_an_initial_tour(order, words, run, folder):
    instance = tdtsp.read("stops.csv", travel_times="times.csv", unit="min")
    stops = [replace(stop, windows=((480, 1080),)) for stop in instance.stops]
    tdtsp.write(
        replace(instance, stops=stops, travel_time=[[0, 20, 38], [25, 0, 12], [31, 40, 0]]),
        "open.json",
    )
    (folder / "order.txt").write_text(order, "utf-8")
    assert words in run("solve open.json --initial-tour order.txt").out
    _, out, err = run("solve open.json --initial-tour order.txt --json")
    assert json.loads(out)["cost"] == 63
    assert words in err


@pytest.mark.filterwarnings("ignore:initial_tour")
def test_an_initial_tour_that_is_late_is_explained(run, folder):
    (folder / "order.txt").write_text("Mill\nBäckerei", "utf-8")
    out = run("solve stops.csv --travel-times times.csv --unit min --initial-tour order.txt").out
    assert "The initial tour cannot be driven" in out
    assert "25 min late at 'Bäckerei'" in out
