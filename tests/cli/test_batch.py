import csv
import json
import signal
import sys

import pytest

import tdtsp
from tests.support.commands import hard_instance, run_python, started, wait_until


def statuses(path):
    return {row["file"]: row["status"] for row in map(json.loads, path.read_text().splitlines())}


def counts(summary):
    table = summary.split("\n\n")[0].splitlines()[1:]
    return {line.split()[0]: int(line.split()[1]) for line in table}


@pytest.mark.usefixtures("clash")
def test_rows_progress_summary_and_a_second_run(run, folder):
    line = "batch day.json absent.json clash.json day.json --workers 1 --output rows.jsonl"
    code, out, err = run(line)
    assert code == 1
    assert counts(out) == {"optimal": 1, "infeasible": 1, "error": 1, "all": 3}
    assert "absent.json: There is no such file" in out
    assert "[3/3]" in err
    rows = {"day.json": "optimal", "absent.json": "error", "clash.json": "infeasible"}
    assert statuses(folder / "rows.jsonl") == rows

    tdtsp.write(tdtsp.generate(4), "absent.json")
    code, out, err = run(f"{line} --quiet")
    assert (code, err) == (0, "")
    assert "Skipped 2" in out
    assert statuses(folder / "rows.jsonl") == rows | {"absent.json": "optimal"}


def test_a_longer_limit_goes_on_from_the_checkpoints_of_the_unfinished(run, folder):
    tdtsp.write(hard_instance(), "hard.json")
    line = "batch hard.json day.json --workers 1 -o rows.jsonl --time-limit"
    assert run(f"{line} 0.3").code == 0
    (kept,) = (folder / "rows.jsonl.checkpoints").iterdir()
    assert run(f"{line} 0.31").code == 0
    assert json.loads(kept.read_text())["content"]["runs"] == 2
    assert run(f"{line} 600 --gap 1").code == 0
    assert not kept.parent.exists()


def test_a_folder_stands_for_its_files_but_not_for_the_output(run, folder):
    (folder / "plans").mkdir()
    line = "batch plans --travel-times times.csv --unit min --output plans/rows.jsonl"
    assert run(line).is_refusal("no files")
    (folder / "stops.csv").rename("plans/monday.csv")
    assert run(line).code == run(line).code == 0
    assert statuses(folder / "plans/rows.jsonl") == {"plans/monday.csv": "optimal"}


@pytest.mark.parametrize(
    ("line", "word"),
    [
        ("day.json", "--output"),
        ("day.json --output day.json", "input"),
        ("day.json --output stops.csv", "not the output of a batch"),
        ("day.json --output rows.jsonl --workers 0", "workers"),
    ],
)
def test_bad_usage_is_refused(line, word, run):
    assert run(f"batch {line}").is_refusal(word)


def test_ctrl_c_keeps_what_is_done_and_prints_the_summary(folder):
    tdtsp.write(hard_instance(), "hard.json")
    rows = folder / "rows.jsonl"
    with started("batch", "day.json", "hard.json", "--workers", 1, "-o", rows) as process:
        wait_until(lambda: rows.exists() and rows.read_text())
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
    assert process.returncode == 130
    assert counts(out)["all"] == 2
    assert "Traceback" not in err
    assert statuses(rows)["day.json"] == "optimal"


ON_A_FULL_DISK = """
import resource, sys
from tdtsp.cli import main

resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
sys.exit(main(sys.argv[1:]))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_full_disk_names_the_file_and_the_batch_carries_on_later(run, folder):
    rows = folder / "rows.jsonl"
    full = run_python("-B", "-c", ON_A_FULL_DISK, "batch", folder / "day.json", "-o", rows)
    assert full.returncode == 2
    [message] = full.stderr.splitlines()
    assert message.startswith(f"tdtsp: error: {rows}: A row cannot be written (File too large).")
    assert run("batch day.json -o rows.jsonl").code == 0
    assert json.loads(rows.read_text())["status"] == "optimal"


@pytest.mark.usefixtures("clash")
def test_the_table_has_a_row_for_each_file_also_when_it_was_skipped(run, folder):
    line = "batch day.json absent.json clash.json --workers 1 --no-labelling -o rows.jsonl"
    run(line)
    assert "Skipped 2" in run(f"{line} --table rows.csv").out
    day, absent, clash = csv.DictReader((folder / "rows.csv").read_text().splitlines())
    best = tdtsp.solve(tdtsp.read("day.json"), labelling=False, threads=1)
    assert (day["file"], day["status"], day["proved_by"]) == ("day.json", "optimal", "model")
    assert (float(day["cost"]), int(day["lp_solves"])) == (best.cost, best.stats.lp_solves)
    assert sum(int(day[key]) for key in day if key.startswith("cuts_")) == best.stats.cuts
    assert (absent["status"], "no such file" in absent["error"]) == ("error", True)
    assert (clash["status"], clash["cost"]) == ("infeasible", "")
    assert run(f"{line} --table rows.jsonl").is_refusal("--table", "two names")
    assert run(f"{line} --table day.json").is_refusal("is an input")
