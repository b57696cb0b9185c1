"""Problems too large for the exhaustive search, against the dense dynamic program.

`python -m tests.stress --wide` runs as many as one likes.
"""

import pytest

from tests.stress import DEFAULT_METHOD, main
from tests.support import dense
from tests.support.judge import assert_solves
from tests.support.wide_cases import wide_case

SEEDS = {"irregular": 12, "town": 7, "shift": 2, "smooth": 15, "symmetric": 22, "precedences": 23}


@pytest.mark.parametrize(("family", "seed"), SEEDS.items())
def test_status_cost_and_every_bound_are_right(family, seed):
    instance, options = wide_case(seed, family, size=13)
    results = assert_solves(instance, options, DEFAULT_METHOD, dense)
    assert [result.status for result in results] == ["optimal", "optimal"]


def test_the_stress_command_reports_a_bound_above_the_oracles_optimum(monkeypatch, capsys):
    arguments = ["--wide", "--family", "symmetric", "--stops", "7", "--count", "1"]
    assert main(arguments) == 0
    best_cost = dense.best_cost
    monkeypatch.setattr(dense, "best_cost", lambda day, **options: best_cost(day, **options) - 1)
    assert main(arguments) == 1
    assert "the bounds were" in capsys.readouterr().out
