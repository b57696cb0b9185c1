import json

import pytest


def test_a_result_holds_with_the_options_it_records(run):
    tables = "--travel-times times.csv --unit min"
    run(f"solve stops.csv {tables} --objective makespan --time-step 5 -o plan.json")
    code, out, _ = run(f"check stops.csv plan.json {tables}")
    assert code == 0
    assert out.startswith("Valid")
    assert out.endswith("The tour was checked, and not the claim that it is optimal.\n")


@pytest.mark.parametrize(("shift", "code"), [(9999, 0), (1, 1)])
def test_another_instance_is_mentioned_and_leaves_the_exit_code_alone(run, shift, code):
    run("solve day.json -o plan.json")
    assert run("check day.json plan.json").err == ""
    checked = run(f"check day.json plan.json --max-duration {shift}")
    assert checked.code == code
    assert "solved for another instance" in checked.err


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
    out = run("check clash.json plan.json").out
    assert out.startswith("Nothing to replay")
    assert "claim that no tour exists was not checked" in out


def test_a_file_that_is_no_result_is_refused(run):
    assert run("check day.json day.json").is_refusal("day.json")
