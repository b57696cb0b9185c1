"""The whole tree with no tour search, and with cuts and splits forced on small problems."""

import time
from collections import Counter
from dataclasses import replace

import pytest

from tdtsp.kernel.relaxation import Relaxation
from tdtsp.search import Node
from tdtsp.tree import Tree
from tests.stress import Forbid, main
from tests.support import dense
from tests.support.audit import Audit
from tests.support.judge import assert_solves, solve_quietly
from tests.support.ruled_cases import DRAWS
from tests.support.rush_hours import rush_hours
from tests.support.small_cases import SEEDS
from tests.support.unaided import FORCED, UNAIDED, using
from tests.support.wide_cases import wide_case
from tests.walks.test_branching import kind_of

HANG = 60


@pytest.fixture
def parts(monkeypatch):
    """Counts the kinds of decision and of row that take part."""
    seen, child, set_rows = Counter(), Node.child, Relaxation.set_rows

    def counted_child(node, decision, *rest):
        seen[kind_of(decision)] += 1
        return child(node, decision, *rest)

    def counted_rows(relaxation, rows):
        seen.update({"timed cut" if is_timed else "subtour row" for is_timed in rows.are_timed})
        set_rows(relaxation, rows)

    monkeypatch.setattr(Node, "child", counted_child)
    monkeypatch.setattr(Relaxation, "set_rows", counted_rows)
    return seen


def test_no_good_order_is_lost_to_any_kind_of_cut_or_split(parts):
    variants = list(FORCED)
    for shift, draw in enumerate(DRAWS.values()):
        for seed in SEEDS:
            case, name = draw(seed), variants[(seed + shift) % len(variants)]
            if case.best:
                search = Audit(case)
                search.limits.threads = 1 + seed % 3
                search.limits.deadline = time.monotonic() + HANG
                Tree(search, FORCED[name]).run()
    assert set(parts) == {"start", "time", "visit", "arc", "timed cut", "subtour row"}


@pytest.mark.parametrize(("family", "seed"), [("ruled", 15), ("timeless", 19), ("rising", 11)])
def test_times_that_are_equally_cheap_are_not_split_without_end(family, seed):
    search = Audit(DRAWS[family](seed))
    tree = Tree(search, FORCED["walks alone"])
    while not search.finished:
        tree.run_round()
        assert search.stats.nodes < 300


def test_the_stress_command_agrees_with_exhaustive_search(parts, capsys):
    assert main(["--forced", "--count", "40"]) == 0, capsys.readouterr().out
    assert parts["arc"]


def test_it_agrees_with_the_dense_dynamic_program(parts):
    for seed, methods in enumerate(FORCED.values()):
        with using(methods):
            assert_solves(*wide_case(seed, size=10), [{}], dense)
    assert set(parts) >= {"arc", "timed cut"}


@pytest.mark.parametrize("widest_beam", [2, 1 << 20])
@pytest.mark.parametrize("objective", ["travel_time", "duration"])
def test_reject_keeps_the_walks_and_the_labelling(objective, widest_beam):
    instance, options = rush_hours(3, 7, 200), {"objective": objective}
    forbid = Forbid(solve_quietly(instance, **options).tour[2:4])
    with using(replace(UNAIDED, model=False, widest_beam=widest_beam)):
        (result,) = assert_solves(instance, options | {"reject": forbid}, [{}])
    assert result.stats.labels > 0 == result.stats.lp_solves
    assert forbid(list(result.tour)) is None


@pytest.mark.parametrize("name", FORCED)
def test_rejecting_every_tour_is_infeasible(name):
    with using(FORCED[name]):
        assert solve_quietly(rush_hours(0, 5, 200), reject=lambda tour: tour).status == "infeasible"
