import json

import pytest


def test_a_result_holds_with_the_options_it_records(run):
    tables = "--travel-times times.csv --unit min"
    run(f"solve stops.csv {tables} --objective makespan --time-step 5 -o plan.json")
    code, out, _ = run(f"check stops.csv plan.json {tables}")
    assert code == 0
    assert out.startswith("Valid")


def test_a_wrong_cost_is_exit_code_1(run, folder):
    result = json.loads(run("solve day.json --json").out)
    result["cost"] = result["bound"] = result["cost"] - 1
    (folder / "plan.json").write_text(json.dumps(result))
    code, out, err = run("check day.json plan.json")
    assert (code, out) == (1, "")
    assert err.startswith("Not valid")


@pytest.mark.usefixtures("clash")
def test_a_result_without_a_tour_is_not_called_valid(run):
    run("solve clash.json -o plan.json")
    assert run("check clash.json plan.json").out.startswith("Nothing to replay")


def test_a_file_that_is_no_result_is_refused(run):
    assert run("check day.json day.json").is_refusal("day.json")
