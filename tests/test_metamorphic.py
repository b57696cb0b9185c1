"""A few of the families that `python -m tests.metamorphic` draws by the thousand."""

from dataclasses import replace
from functools import cache

import pytest

from tests.metamorphic import main
from tests.support.large_cases import KINDS, RULES
from tests.support.random_instances import TERMS
from tests.support.sisters import contradictions, solve_family

QUICKLY_PROVED = (104, 114, 125, 127, 130, 131, 132, 147, 166, 191)


@cache
def proved(seed):
    return solve_family(seed, time_limit=60)


@pytest.mark.parametrize("seed", QUICKLY_PROVED)
def test_sisters_agree_on_the_optimum(seed):
    assert {result.status for _, result in proved(seed)} == {"optimal"}
    assert not contradictions(proved(seed))


def test_those_families_have_every_kind_rule_objective_and_change():
    sisters = [sister for seed in QUICKLY_PROVED for sister, _ in proved(seed)]
    cases = [sister.case for sister in sisters if sister.name == "drawn"]
    assert {case.kind for case in cases} == set(KINDS)
    assert {rule for case in cases for rule in case.rules} == set(RULES)
    assert {term for case in cases for term in case.options["objective"]} == set(TERMS)
    assert {sister.case.options["labelling"] for sister in sisters} == {True, False}
    changes = {change.split()[0] for sister in sisters for change in sister.name.split(", ")[1:]}
    assert changes == {"times", "costs", "clock", "relabelled", "idle", "relaxed"}


def test_the_command_passes_a_timeless_day_under_an_idle_shift_in_a_small_unit(capsys):
    """A shift that is read as a count of stops gives a wrong optimum here."""
    assert main(["--first", "175", "--count", "1", "--time-limit", "0.7", "--verbose"]) == 0
    assert "idle shift, times x 0.0001" in capsys.readouterr().out


@pytest.mark.parametrize("claim", ["bound", "history", "infeasible"])
def test_a_false_claim_is_found(claim):
    (sister, result), *others = proved(127)
    too_high = 1.0001 * result.cost
    false = {
        "bound": {"cost": too_high, "bound": too_high},
        "history": {"cost": None, "history": [(0.0, None, too_high), *result.history]},
        "infeasible": {"cost": None, "status": "infeasible"},
    }[claim]
    assert contradictions([(sister, replace(result, **false)), *others])
