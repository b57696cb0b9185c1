"""The benchmark commands, on folders of tiny instances whose optima the tests know."""

import csv
import json

import pytest

import tdtsp
from benchmarks import full_days, manual, methods, rows
from benchmarks.long_proofs import simulation
from benchmarks.peers.trail import Trail
from benchmarks.rules.additions import RULES
from tests.support.commands import run_python

OPENING = 420


@pytest.fixture
def run(tmp_path):
    def command(name, *arguments):
        done = run_python("-m", f"benchmarks.{name}", *arguments)
        assert "Traceback" not in done.stderr, done.stderr
        return done

    (tmp_path / "expected").mkdir()
    (tmp_path / "expected" / "hard.csv").write_text(
        "file,objective,value,source\nopen/6_a.json,makespan,,\nopen/6_b.json,makespan,9999,\n"
    )
    return command


def ordinary_flags(folder, share_of_optimum):
    """List one day, with a best known latency that is this share of the true one."""
    best = tdtsp.solve(tdtsp.generate(6, kind="latency"), objective="latency").cost
    value = 5 * OPENING + share_of_optimum * (best - 5 * OPENING)
    (folder / "best_known.csv").write_text(
        f"file,objective,value\nlatency_6_0.json,latency,{value}\n"
    )
    (folder / "best_known_full.csv").write_text("file,objective,value\n")
    return "--ordinary", folder, "--output", folder / "runs.jsonl", "--time-limits", 60


def test_excess_counts_latency_from_the_opening(run, tmp_path):
    done = run("tours", "ordinary", "--data", tmp_path, *ordinary_flags(tmp_path, 1.25))
    assert done.returncode == 0
    assert "| ordinary | 60 s | 1 | -20.00% |" in done.stdout


def test_a_bound_above_the_best_known_tour_is_a_fault(run, tmp_path):
    done = run("gaps", "ordinary", *ordinary_flags(tmp_path, 0.9))
    assert done.returncode == 1
    assert "| ordinary | 60 s | 0.00% |" in done.stdout
    assert "Faults" in done.stdout


def test_only_unpublished_optima_are_listed_and_a_false_one_is_refused(run, tmp_path):
    (tmp_path / "open").mkdir()
    instance = tdtsp.generate(6)
    for name in "6_a.json", "6_b.json":
        tdtsp.write(instance, tmp_path / "open" / name)
    proofs, table = tmp_path / "proofs.jsonl", tmp_path / "optima.csv"
    assert run("suites", "open", "--data", tmp_path, "--output", proofs).returncode == 0
    assert run("optima", proofs, "--data", tmp_path, "--table", table).returncode == 0
    (row,) = csv.DictReader(table.read_text().splitlines())
    best = tdtsp.solve(instance, objective="makespan").cost
    assert (row["file"], float(row["value"])) == ("open/6_a.json", pytest.approx(best))

    records = map(json.loads, proofs.read_text().splitlines())
    proofs.write_text("".join(json.dumps(record | {"cost": 1}) + "\n" for record in records))
    assert "and not 1" in run("optima", proofs, "--data", tmp_path, "--table", table).stderr


def test_the_optimum_of_a_day_is_listed(run, tmp_path):
    flags, table = ordinary_flags(tmp_path, 1.25), tmp_path / "optima.csv"
    assert run("gaps", "ordinary", *flags).returncode == 0
    run("optima", tmp_path / "runs.jsonl", *flags[:2], "--data", tmp_path, "--table", table)
    (row,) = csv.DictReader(table.read_text().splitlines())
    best = tdtsp.solve(tdtsp.generate(6, kind="latency"), objective="latency").cost
    assert (row["objective"], float(row["value"])) == ("latency", pytest.approx(best))


def test_a_trail_gives_the_last_order_by_each_moment_once(monkeypatch):
    trail = Trail(time_limit=1.0)
    for seconds in 0.2, 0.3, 0.6, 1.1:
        monkeypatch.setattr(trail, "seconds", lambda seconds=seconds: seconds)
        trail.add([round(10 * seconds)])
    assert trail.at([0.1, 0.4, 0.5, 1.0]) == [(0.3, [3]), (1.0, [11])]


ORIENTEERING = """\
4 1 2 1
0 200
0 0 0 0 0 0 0 0 30
1 3 4 5 10 1 1 1 0 9
2 1 -9 5 20 1 1 1 0 10
"""


def test_profit_is_what_is_not_skipped(run, tmp_path):
    (tmp_path / "orienteering").mkdir()
    (tmp_path / "orienteering" / "c101.txt").write_text(ORIENTEERING)
    (tmp_path / "expected" / "hard.csv").write_text(
        "file,objective,value,source\norienteering/c101.txt,profit,20,\n"
    )
    done = run("orienteering", "--data", tmp_path, "--output", tmp_path / "runs.jsonl", "--no-peer")
    assert done.returncode == 0
    assert "| all | 0.00% |" in done.stdout
    assert "| c101 | 20 | 20 | 20.0 |" in done.stdout


def test_the_instances_alone_will_do(run, tmp_path):
    (data := tmp_path / "public" / "orienteering").mkdir(parents=True)
    (data / "c101.txt").write_text(ORIENTEERING)
    done = run("orienteering", "--data", data.parent, "--output", tmp_path / "runs", "--no-peer")
    assert (done.returncode, done.stderr.count("hard.csv, so no result is held")) == (0, 1)
    assert "| c101 | 20 | 20 | 20.0 |" in done.stdout


def test_a_recorded_tree_is_as_quick_as_its_workers_and_its_longest_chain_allow(monkeypatch):
    monkeypatch.setattr(simulation, "LATENCY", 0)
    jobs = [(None, 4), (0, 2), (1, 3), (1, 3), (1, 1), (4, 5)]
    tree = {"jobs": jobs, "before": 1, "set_up": 0, "merge": 0}
    assert [simulation.simulate(tree, workers) for workers in (1, 2, 512)] == [19, 16, 13]
    assert simulation.simulate(tree | {"set_up": 1}, 1) == 20
    assert simulation.seconds_at_root(tree) == 7


def test_each_rule_binds_and_leaves_a_tour(run, tmp_path):
    (tmp_path / "set1").mkdir()
    tdtsp.write(tdtsp.generate(9, seed=1), tmp_path / "set1" / "40_a.json")
    flags = ordinary_flags(tmp_path, 1)
    done = run("rules", "set1", "--data", tmp_path, *flags)
    assert done.returncode == 0
    for rule in RULES:
        assert f"| {rule} | 60 s | 1 of 1 | 1/1 | 1/1 |" in done.stdout


def test_each_method_can_be_turned_off(run, tmp_path):
    (tmp_path / "open").mkdir()
    tdtsp.write(tdtsp.generate(6), tmp_path / "open" / "6_a.json")
    done = run("methods", "--data", tmp_path, *ordinary_flags(tmp_path, 1))
    assert done.returncode == 0
    assert done.stdout.count("| 1/1, ") == len(methods.VARIANTS)


def test_the_manual_gets_the_wanted_tables_of_the_chosen_sections(run, tmp_path):
    commands = r"printf 'Kept.\n\n| a |\n\nDropped.\n\n| b |\n'"
    block = f"```sh\n{commands}\n```\n\n<!-- tables, but not: Dropped -->\nstale\n<!-- end -->\n"
    page = tmp_path / "page.md"
    page.write_text(f"## One\n\n{block}\n### Two\n\n{block}\n## Three\n\n{block}")
    folders = "--runs", tmp_path, "--rows", tmp_path
    assert run("manual", *folders, "--pages", page, "--sections", "Two").returncode == 0
    fresh = block.replace("stale", f"Kept. Measured on {manual.machine()}.\n\n| a |")
    assert page.read_text() == f"## One\n\n{block}\n### Two\n\n{fresh}\n## Three\n\n{block}"


def test_rows_that_were_not_measured_again_are_kept(tmp_path):
    def measured(*costs):
        lines = (json.dumps({"file": file, "cost": cost}) + "\n" for file, cost in costs)
        (tmp_path / "gaps.jsonl").write_text("".join(lines))
        rows.write_rows(tmp_path, tmp_path)
        table = csv.DictReader((tmp_path / "gaps.csv").read_text().splitlines())
        return [(row["file"], row["cost"]) for row in table]

    assert measured(("a", 1.5), ("b", None)) == [("a", "1.5"), ("b", "")]
    assert measured(("b", 2)) == [("a", "1.5"), ("b", "2")]


def test_a_full_day_stays_the_one_whose_best_tour_is_known():
    order = [
        0,
        14,
        17,
        10,
        24,
        23,
        12,
        28,
        2,
        27,
        25,
        19,
        6,
        9,
        29,
        18,
        11,
        7,
        16,
        13,
        20,
        26,
        3,
        4,
    ]
    day, tour = full_days.full_day("busy", 30, 1), [f"s{number}" for number in order]
    assert tdtsp.schedule(day, tour, objective="duration").cost == pytest.approx(957.2481)
