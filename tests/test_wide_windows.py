"""Problems too large for the exhaustive search, against the dense dynamic program.

`python -m tests.stress --wide` runs as many as one likes.
"""

from collections import Counter

import pytest

from tdtsp.branch_and_cut.callbacks.subtours import Subtours
from tdtsp.kernel import Network
from tdtsp.kernel.relaxation import Relaxation
from tdtsp.labelling import Labelling
from tests.stress import DEFAULT_METHOD, main
from tests.support import dense
from tests.support.judge import assert_solves
from tests.support.unaided import unaided
from tests.support.wide_cases import wide_case

SEEDS = {"irregular": 12, "town": 7, "shift": 2, "smooth": 15, "symmetric": 22, "precedences": 23}
SEEDS_UNAIDED = {
    "irregular": 11,
    "town": 11,
    "shift": 3,
    "smooth": 7,
    "symmetric": 10,
    "precedences": 2,
}


@pytest.mark.parametrize(("family", "seed"), SEEDS.items())
def test_status_cost_and_every_bound_are_right(family, seed):
    instance, options = wide_case(seed, family, size=13)
    results = assert_solves(instance, options, DEFAULT_METHOD, dense)
    assert [result.status for result in results] == ["optimal", "optimal"]


def test_the_exact_methods_are_right_unaided_and_each_takes_part(monkeypatch):
    parts = Counter()

    def watch(owner, name, **effects):
        original = getattr(owner, name)

        def watched(own, *arguments, **keywords):
            returned = original(own, *arguments, **keywords)
            parts.update(part for part, has in effects.items() if has(own, returned))
            return returned

        monkeypatch.setattr(owner, name, watched)

    def prices_time(_, step):
        return step.multipliers.times.std(axis=1).any()

    watch(Relaxation, "ascend", prices_of_time=prices_time)
    watch(Relaxation, "ascend", dualised_rows=lambda _, step: step.multipliers.rows.any())
    watch(Relaxation, "fixed", fixing=lambda walks, left: left and left.span < walks.network.span)
    watch(Network, "counting_stops", counting=lambda *_: True)
    watch(Labelling, "run", labelling=lambda *_: True)
    watch(Subtours, "duals", duals=lambda _, duals: duals.crossings)
    with unaided(widest_beam=8):
        for family, seed in SEEDS_UNAIDED.items():
            assert_solves(*wide_case(seed, family, size=13), DEFAULT_METHOD[:1], dense)
    assert len(parts) == 6, parts


def test_the_stress_command_reports_a_bound_above_the_oracles_optimum(monkeypatch, capsys):
    arguments = ["--wide", "--family", "symmetric", "--stops", "7", "--count", "1"]
    assert main(arguments) == 0
    best_cost = dense.best_cost
    monkeypatch.setattr(dense, "best_cost", lambda day, **options: best_cost(day, **options) - 1)
    assert main(arguments) == 1
    assert "the bounds were" in capsys.readouterr().out
