import json
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import tdtsp
from tdtsp.batch import journal
from tdtsp.batch.journal import digest, open_journal
from tdtsp.output.writing import replace_file
from tdtsp.problem import Options


@pytest.fixture
def output(tmp_path):
    return tmp_path / "results.jsonl"


@pytest.fixture
def run(output):
    """Run a batch into `output`; return the positions that were not skipped."""

    def run(sources, **keywords):
        rows = []
        with ThreadPoolExecutor(1) as executor:
            tdtsp.solve_many(
                sources, executor=executor, output=output, progress=rows.append, **keywords
            )
        return sorted(row.position for row in rows if not row.skipped)

    return run


def rows_of(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def test_each_row_is_a_result_that_can_be_checked(run, files, output):
    run(files)
    rows = rows_of(output)
    assert sorted(row["file"] for row in rows) == list(map(str, files))
    for row in rows:
        tdtsp.check(tdtsp.read(row["file"]), tdtsp.Result.from_dict(row))


def test_a_second_run_returns_the_results_and_solves_nothing(run, files, output, costs):
    run(files)
    before = output.read_bytes()
    assert run(files) == []
    assert [result.cost for result in tdtsp.solve_many(files, output=output)] == costs
    assert output.read_bytes() == before


def test_a_changed_file_is_solved_again(run, files):
    run(files)
    tdtsp.write(tdtsp.generate(7, seed=99), files[2])
    assert run(files) == [2]


def test_other_options_add_rows_and_keep_the_old(run, files, output):
    run(files)
    assert run(files, objective="makespan") == [0, 1, 2, 3]
    assert run(files, objective={"cost": 1}, gap=0) == []
    assert len(rows_of(output)) == 8


def test_a_proof_holds_for_any_longer_time_limit(run, files, output, costs):
    run(files[:2], time_limit=100)
    run(files[2:], time_limit=0)
    assert run(files, time_limit=200) == [2, 3]
    assert run(files) == []
    results = tdtsp.solve_many(files, output=output, time_limit=300)
    assert [result.cost for result in results] == costs
    assert {result.options.time_limit for result in results} == {300}
    assert len(rows_of(output)) == 4 * len(files)
    assert run(files, time_limit=50) == run(files, time_limit=400, seed=1) == [0, 1, 2, 3]


def test_a_row_that_stopped_is_no_proof_though_another_with_its_limit_is(run, files, output):
    run(files[:2], time_limit=100)
    proved, stopped = rows_of(output)
    stopped |= {"status": "feasible", "stopped_by": "time_limit"}
    output.write_text(f"{json.dumps(proved)}\n{json.dumps(stopped)}\n")
    assert run(files[:2], time_limit=200) == [1]


def test_a_repeated_optimum_keeps_its_warnings(run, files, output):
    run(files[:1], time_limit=100)
    output.write_text(json.dumps(rows_of(output)[0] | {"warnings": ["A doubt."]}) + "\n")
    assert run(files[:1], time_limit=200) == []
    assert [row["warnings"] for row in rows_of(output)] == [["A doubt."]] * 2


def test_a_plan_that_is_on_time_is_made_again_with_more_time(run):
    day = replace(tdtsp.generate(5), spread=0.1)
    assert run([day], on_time=0.9, time_limit=100) == run([day], on_time=0.9) == [0]


@pytest.mark.parametrize("limit", [-1, True, -math.inf, 1e300, "soon", [1]])
def test_a_row_with_an_odd_limit_holds_up_no_other(limit, files, output, costs):
    row = {"file": "other.json", "key": "0", "status": "optimal", "options": {"time_limit": limit}}
    output.write_text(json.dumps(row) + "\n")
    with ThreadPoolExecutor(1) as executor:
        results = tdtsp.solve_many(files, executor=executor, output=output)
    assert [result.cost for result in results] == costs


def test_a_copy_gets_a_row_of_its_own(run, files, output):
    run(files[:1])
    files[1].write_bytes(files[0].read_bytes())
    assert run(files[:2]) == []
    assert [row["file"] for row in rows_of(output)] == list(map(str, files[:2]))


def test_nothing_is_skipped_with_reject(run, files):
    run(files)
    assert run(files, reject=lambda tour: None) == [0, 1, 2, 3]
    assert run(files, reject=lambda tour: None) == [0, 1, 2, 3]


@pytest.mark.parametrize("whole_rows", [0, 2])
@pytest.mark.parametrize("bytes_kept", [0, 1, 5, 200, -2])
def test_a_kill_in_mid_line_costs_that_row(whole_rows, bytes_kept, run, files, output):
    run(files, workers=1)
    lines = output.read_bytes().splitlines(keepends=True)
    output.write_bytes(b"".join(lines[:whole_rows]) + lines[whole_rows][:bytes_kept])
    assert run(files) == list(range(whole_rows, 4))
    assert sorted(row["file"] for row in rows_of(output)) == list(map(str, files))


def test_a_row_that_lacks_only_its_newline_is_kept(run, files, output):
    run(files[:2])
    output.write_bytes(output.read_bytes()[:-1])
    assert run(files) == [2, 3]
    assert len(rows_of(output)) == 4


def test_a_failed_row_is_tried_again_and_replaced(run, files, output):
    good = files[0].read_bytes()
    files[0].write_text("{")
    run(files)
    assert run(files) == [0]
    assert sorted(row["status"] for row in rows_of(output)) == ["error", *["optimal"] * 3]
    files[0].write_bytes(good)
    assert run(files) == [0]
    assert [row["status"] for row in rows_of(output)] == ["optimal"] * 4


def test_the_file_is_tidied_where_no_open_file_can_be_replaced(run, files, output, monkeypatch):
    """As on Windows."""
    locked = []

    def replace_if_closed(path, text):
        if not locked[0].closed:
            raise PermissionError
        replace_file(path, text)

    monkeypatch.setattr(journal, "lock", lambda file: not locked.append(file))
    monkeypatch.setattr(journal, "replace_file", replace_if_closed)
    output.write_text('{"file": "torn')
    run(files)
    assert len(rows_of(output)) == len(files)


def test_an_interrupted_row_is_not_done(run, files, output):
    run(files[:1])
    output.write_text(json.dumps(rows_of(output)[0] | {"stopped_by": "interrupt"}) + "\n")
    assert run(files[:1]) == [0]
    assert [row["stopped_by"] for row in rows_of(output)] == [None]


@pytest.mark.parametrize("text", ["notes\n", '{"stops": []}', '{\n  "stops": []\n}\n', "{\n"])
def test_another_kind_of_file_is_left_alone(text, run, files, output):
    output.write_text(text + "\nmore\n")
    with pytest.raises(tdtsp.InputError, match="not the output of a batch"):
        run(files)
    assert output.read_text() == text + "\nmore\n"


def test_two_batches_do_not_share_a_file(run, files, output):
    with open_journal(output), pytest.raises(tdtsp.InputError, match="Another batch"):
        run(files)


def test_the_key_sees_every_part_of_an_instance():
    def key(service=0, corner=1.0, between="step", **rules):
        stops = [tdtsp.Stop("a"), tdtsp.Stop("b", service=service), tdtsp.Stop("c")]
        matrix = [[0, 1, 1], [1, 0, 1], [1, corner, 0]]
        instance = tdtsp.Instance(stops, tdtsp.Slices([0], [matrix], between), **rules)
        return digest(instance, Options())

    changes = [
        {"service": 1},
        {"corner": 1 + 1e-15},
        {"between": "linear"},
        {"end": None},
        {"start": "b"},
        {"precedences": [("b", "c")]},
        {"cost": [[1] * 3] * 3},
    ]
    assert key() == key()
    assert len({key(), *(key(**change) for change in changes)}) == len(changes) + 1
