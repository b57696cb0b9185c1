"""Which method did what, and the search log."""

import json
import logging
from dataclasses import replace

import pytest

import tdtsp
from tdtsp.tree.methods import MODEL_ALONE
from tests.support.judge import solve_quietly
from tests.support.rush_hours import rush_hours
from tests.support.transform import retimed
from tests.support.unaided import FORCED, UNAIDED, using

DAY = rush_hours(3, 8, 200)


@pytest.mark.parametrize(
    ("methods", "found_by", "proved_by"),
    [
        (MODEL_ALONE, "model", "model"),
        (FORCED["walks alone"], "walks", "walks"),
        (replace(UNAIDED, plain_labelling=True), "labelling", "labelling"),
        (replace(MODEL_ALONE, tours=True, is_hasty=False), "tour search", "model"),
    ],
)
def test_the_methods_get_their_credit(methods, found_by, proved_by):
    with using(methods):
        result = solve_quietly(DAY)
    assert (result.stats.found_by, result.stats.proved_by) == (found_by, proved_by)
    assert sum(result.stats.cuts_by_family.values()) == result.stats.cuts
    assert tdtsp.Result.from_dict(json.loads(json.dumps(result.to_dict()))).stats == result.stats


def test_nobody_finds_a_tour_that_is_given():
    assert solve_quietly(DAY, initial_tour=solve_quietly(DAY)).stats.found_by is None


@pytest.mark.parametrize("methods", [MODEL_ALONE, FORCED["walks alone"]])
def test_the_root_bound_is_one_that_was_reported_before_the_proof(methods):
    with using(methods):
        result = solve_quietly(retimed(DAY, 1, 5000), objective="latency")
    assert result.stats.nodes > 1
    assert result.stats.root_bound in [bound for _, _, bound in result.history]
    assert 5000 * 7 < result.stats.root_bound < result.bound


def test_without_branching_the_root_bound_is_the_bound():
    result = solve_quietly(DAY)
    assert (result.stats.nodes, result.stats.root_bound) == (0, pytest.approx(result.bound))


def test_the_log_has_each_tour_and_ends_with_the_proof(caplog):
    with caplog.at_level(logging.INFO, "tdtsp"), using(MODEL_ALONE):
        result = solve_quietly(DAY)
    headings, *lines = (message.split() for message in caplog.messages)
    last = dict(zip(headings, lines[-1], strict=False))
    assert (last["open"], last["gap"], int(last["nodes"])) == ("0", "0.00%", result.stats.nodes)
    assert float(last["bound"]) == float(last["tour"]) == pytest.approx(result.cost)
    assert min(int(last["rows"]), int(last["columns"])) > 16
    assert lines[-1][-3:] == ["proved", "by", "model"]
    tours = {cost for _, cost, _ in result.history} - {None}
    assert sum("found" in line for line in lines) == len(tours)
