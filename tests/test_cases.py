"""Small inputs of the kinds that trip solvers up, with answers found by exhaustive search."""

import pytest

import tdtsp
from tests.support.cases import CASES, EXPECTED, EXPECTED_WITH_RULES, case_id
from tests.support.judge import solve_quietly


@pytest.mark.parametrize("labelling", [True, False])
@pytest.mark.parametrize("row", EXPECTED + EXPECTED_WITH_RULES, ids=case_id)
def test_expected_cost(row, labelling):
    instance = tdtsp.read(CASES / row["file"])
    result = solve_quietly(instance, **{"labelling": labelling} | row["options"])
    if row["cost"] is None:
        assert (result.status, result.tour, result.bound) == ("infeasible", None, None)
    else:
        assert result.status == "optimal"
        assert result.cost == pytest.approx(row["cost"], abs=1e-4)
        assert tdtsp.check(instance, result.to_dict()) == pytest.approx(row["cost"], abs=1e-4)


def test_a_misspelt_key_is_refused_with_the_right_one():
    with pytest.raises(tdtsp.InputError, match=r"'window'.*'windows'"):
        tdtsp.read(CASES / "misspelt_key.json")


def test_the_clash_leaves_out_the_innocent_stop():
    conflict = tdtsp.solve(tdtsp.read(CASES / "two_windows_clash.json")).conflict
    assert conflict.stops == ["a", "c"]
    assert "'c' closed 6 later" in conflict.message


def test_the_grid_is_blamed():
    result = tdtsp.solve(tdtsp.read(CASES / "tour_needs_a_finer_grid.json"), time_step=1)
    assert "Only time_step=1 is to blame" in result.conflict.message
