import csv
import inspect
import json
import os
import pty
import signal
import sys
import threading
from contextlib import suppress
from dataclasses import fields

import pytest

import tdtsp
from tdtsp.cli import build_parser
from tdtsp.cli import solve as command
from tdtsp.formats import read_result
from tdtsp.problem import Options
from tests.support.commands import ENVIRONMENT, hard_instance, started, wait_until

TABLES = "stops.csv --travel-times times.csv --unit min"


def test_the_timetable_goes_to_standard_output_and_progress_does_not(run):
    code, out, err = run(f"solve {TABLES}")
    assert code == 0
    assert out.startswith("Status: optimal")
    assert "Cost: 63" in out
    assert "08:30" in out
    assert err.endswith("best 63   bound 63   gap 0.00%\n")
    assert not {"\r", "\x1b"} & set(err)


@pytest.mark.parametrize("flags", ["", "--no-labelling"])
def test_json_is_all_that_is_printed(flags, run):
    code, out, err = run(f"solve day.json --json --quiet {flags}")
    assert (code, err) == (0, "")
    assert json.loads(out)["cost"] == pytest.approx(tdtsp.solve(tdtsp.read("day.json")).cost)


def test_every_flag_reaches_the_solver(run):
    flags = (
        "--objective cost=2 --objective duration --no-wait --fixed-start --time-step 2 --method ddd"
        " --formulation z --no-labelling --gap 0.25 --time-limit 99 --memory-limit 900 --threads 1"
        " --seed 5"
    )
    result = json.loads(run(f"solve {TABLES} --json {flags}").out)
    assert result["objective"] == {"cost": 2, "duration": 1}
    assert result["options"] == {
        "wait": False,
        "fixed_start": True,
        "time_step": 2,
        "method": "ddd",
        "formulation": "z",
        "labelling": False,
        "gap": 0.25,
        "time_limit": 99,
        "memory_limit": 900,
        "threads": 1,
        "seed": 5,
        "initial_tour": None,
    }


def test_every_keyword_of_read_and_solve_has_a_flag(capsys):
    with pytest.raises(SystemExit):
        build_parser().parse_args(["solve", "--help"])
    flags = capsys.readouterr().out.replace("--no-", "--").replace("--break ", "--breaks ")
    keywords = {*inspect.signature(tdtsp.read).parameters, *(each.name for each in fields(Options))}
    for keyword in keywords - {"path", "progress", "reject", "cancel", "lazy", "executor"}:
        assert f"--{keyword.replace('_', '-')}" in flags


@pytest.mark.parametrize(
    ("flags", "cost"),
    [
        ("--open-route", 32),
        ("--end Mill", 32),
        ("--factors 00:00=2", 126),
        ("--costs 07:00=times.csv --costs 12:00=times.csv", 63),
    ],
)
def test_the_readers_flags(flags, cost, run):
    assert json.loads(run(f"solve {TABLES} --json {flags}").out)["cost"] == pytest.approx(cost)


@pytest.mark.filterwarnings("default::UserWarning")
def test_a_warning_is_one_plain_line(run, folder):
    (folder / "stops.csv").write_text("name,colour\nYard,red\nBäckerei,red\nMill,blue\n", "utf-8")
    code, _, err = run(f"solve {TABLES} --quiet")
    assert code == 0
    assert err.startswith("tdtsp: warning: stops.csv")
    assert "colour" in err
    assert err.count("\n") == 1


@pytest.mark.usefixtures("clash")
def test_infeasible_is_exit_code_3(run):
    code, out, _ = run("solve clash.json --json")
    assert (code, json.loads(out)["status"]) == (3, "infeasible")


def test_a_limit_without_a_tour_is_exit_code_4(run):
    code, out, _ = run("solve day.json --json --time-limit 0")
    assert (code, json.loads(out)["stopped_by"]) == (4, "time_limit")


@pytest.mark.parametrize(
    ("line", "word"),
    [
        ("absent.json", "absent.json"),
        (".", "cannot be read"),
        ("stops.csv", "--travel-times"),
        ("day.json --objective durration", "duration"),
        ("day.json --objective cost=much", "much"),
        ("day.json --objective cost --objective cost=2", "twice"),
        ("day.json --gap nan", "gap"),
        ("day.json --time-limit soon", "soon"),
        ("day.json --end c1 --open-route", "--open-route"),
        ("day.json --initial-tour absent.json", "absent.json"),
        ("day.json --output absent/plan.json", "no folder"),
        ("day.json --output .", "folder"),
        ("day.json --output plan.xlsx", ".csv"),
        ("day.json --output ./day.json", "input"),
        (f"{TABLES} --output times.csv", "input"),
        ("stops.csv --travel-times 07:00=times.csv --output times.csv", "input"),
        ("day.json --plot day.bmp", ".png"),
        ("day.json --plot both.png --output both.png", "two names"),
    ],
)
def test_bad_input_is_refused_before_solving(line, word, run, monkeypatch):
    monkeypatch.delattr(command, "solve")
    assert run(f"solve {line}").is_refusal(word)


def test_an_input_is_known_through_a_link(run, folder):
    (folder / "link.json").symlink_to("day.json")
    assert run("solve day.json --output link.json").is_refusal("input")


def test_output_as_json_and_as_csv(run, folder):
    printed = json.loads(run("solve day.json --json --output plan.json").out)
    assert json.loads((folder / "plan.json").read_text()) == printed
    run("solve day.json --output plan.csv")
    rows = csv.DictReader((folder / "plan.csv").read_text("utf-8-sig").splitlines())
    assert [row["stop"] for row in rows] == printed["tour"]


def test_a_stream_gets_only_the_final_result(run):
    assert run("solve day.json --output /dev/stderr --quiet").err.count("tdtsp-result/1") == 1


def test_resuming_into_the_same_file_never_loses_the_tour(run, monkeypatch):
    run("solve day.json --output plan.json")
    tour = read_result("plan.json").tour
    resume = "solve day.json --initial-tour plan.json --output plan.json"
    assert run(resume).code == 0
    assert list(read_result("plan.json").options.initial_tour) == tour[:-1]
    monkeypatch.setattr(command, "solve", lambda *_, **__: tdtsp.Result("unknown", "time_limit"))
    assert run(resume).code == 4
    assert read_result("plan.json").tour == tour


@pytest.mark.filterwarnings("default::UserWarning")
@pytest.mark.usefixtures("clash")
def test_plot(run, folder):
    pytest.importorskip("matplotlib", reason="needs the extra 'plot'")
    assert run("solve day.json --plot day.png").code == 0
    assert (folder / "day.png").read_bytes().startswith(b"\x89PNG")
    code, _, err = run("solve clash.json --plot clash.png")
    assert code == 3
    assert "no tour to draw" in err


def test_plot_without_matplotlib_is_refused_at_once(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert run("solve day.json --plot day.png").is_refusal("matplotlib")


@pytest.mark.parametrize(
    ("how", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)]
)
def test_a_stopped_run_leaves_a_valid_tour(how, code, folder):
    instance = hard_instance()
    tdtsp.write(instance, "hard.json")
    with started("solve", "hard.json", "--json", "--no-labelling", "-o", "best.json") as process:
        wait_until((folder / "best.json").exists)
        process.send_signal(how)
        out, err = process.communicate(timeout=60)
    saved = read_result("best.json")
    tdtsp.check(instance, saved)
    assert (process.returncode, saved.status) == (code, "feasible")
    assert "Traceback" not in err
    if how != signal.SIGKILL:
        assert (json.loads(out)["tour"], saved.stopped_by) == (saved.tour, "interrupt")


def test_a_terminal_gets_one_live_line_that_is_erased():
    tdtsp.write(hard_instance(), "hard.json")
    screen, terminal = pty.openpty()
    shown = b""
    environment = ENVIRONMENT | {"TERM": "xterm"}
    with started(
        "solve", "hard.json", "--no-labelling", stderr=terminal, env=environment
    ) as process:
        os.close(terminal)
        while b"gap" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=60)
    with open(screen, "rb", buffering=0) as rest, suppress(OSError):
        while chunk := rest.read(4096):
            shown += chunk
    assert b"\n" not in shown
    assert shown.endswith(b"\r\x1b[K")


@pytest.mark.parametrize(("flags", "hints"), [("", 1), ("--quiet", 0)])
def test_a_long_solve_says_once_how_to_end_it(flags, hints, run, monkeypatch):
    def outlast_the_hint(instance, **keywords):
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.join()
        return tdtsp.solve(instance, **keywords)

    monkeypatch.setattr(command, "SECONDS_BEFORE_HINT", 0)
    monkeypatch.setattr(command, "solve", outlast_the_hint)
    err = run(f"solve day.json {flags}").err
    assert [err.count(word) for word in ("Ctrl-C", "--time-limit", "--gap")] == [hints] * 3


def test_a_short_solve_gives_no_hint(run, monkeypatch):
    monkeypatch.setattr(command, "SECONDS_BEFORE_HINT", 3600)
    assert "Ctrl-C" not in run("solve day.json").err


def test_an_initial_tour_of_other_stops_is_refused_by_its_file(run, folder):
    (folder / "old.txt").write_text("depot\nwharf\n")
    assert run("solve day.json --initial-tour old.txt").is_refusal("old.txt: ", "'wharf'")


def test_the_log_and_the_model_leave_standard_output_to_the_result(run, folder):
    code, out, err = run("solve day.json --json --log --write-model day.lp")
    assert (code, json.loads(out)["status"]) == (0, "optimal")
    assert err.split()[:8] == ["time", "nodes", "open", "bound", "tour", "gap", "rows", "columns"]
    assert "x_0_" in (folder / "day.lp").read_text()
    assert run("solve day.json --quiet").err == ""
    assert run("solve day.json --write-model day.lp -o day.lp").is_refusal("two names")
