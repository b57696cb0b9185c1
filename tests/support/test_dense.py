"""The dense oracle against the exhaustive one, on instances small enough for both."""

import pytest

from tests.support import dense, exhaustive
from tests.support.cases import EXPECTED, case_id, load_case
from tests.support.judge import solve_quietly
from tests.support.random_instances import random_instance, random_options
from tests.support.wide_cases import FAMILIES, wide_case


def assert_agree(instance, options):
    assert dense.is_exact(instance, **options)
    best = exhaustive.best_cost(instance, **options)
    assert dense.best_cost(instance, **options) == pytest.approx(best, abs=exhaustive.TOLERANCE)


@pytest.mark.parametrize("row", EXPECTED, ids=case_id)
def test_gives_the_known_answers_or_where_it_is_not_exact_no_less(row):
    instance, options = load_case(row["file"]), row["options"]
    cost = dense.best_cost(instance, **options)
    if dense.is_exact(instance, **options):
        assert cost == pytest.approx(row["cost"], abs=1e-4)
    else:
        assert cost is None or cost >= row["cost"] - 1e-4


@pytest.mark.parametrize("seed", range(40))
def test_equals_exhaustive_search_on_integer_steps(seed):
    assert_agree(random_instance(seed, size=2 + seed % 4, integer=True), random_options(seed))


@pytest.mark.parametrize("seed", range(20))
def test_equals_exhaustive_search_on_a_grid(seed):
    assert_agree(random_instance(seed, size=5, integer=False), random_options(seed, grid=True))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(4))
def test_is_right_on_each_family(family, seed):
    instance, options = wide_case(seed, family, size=5)
    if family == "smooth" and "time_step" not in options:
        best = solve_quietly(instance, **options).cost
        assert best - exhaustive.TOLERANCE <= dense.best_cost(instance, **options)
    else:
        assert_agree(instance, options)
