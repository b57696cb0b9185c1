"""The model's timed cuts hold for every tour, and cut off what circles in one part of the day."""

import math

import numpy as np
import pytest

from tdtsp.branch_and_cut.callbacks import refinement
from tdtsp.branch_and_cut.regions import Regions
from tests.branch_and_cut.test_audit import audit
from tests.support.audit import AuditCase, audit_case
from tests.support.rush_hours import rush_hours


def random_regions(draw, nodes, times, count):
    """Their borders are often among the `times`, where a row is most easily wrong."""
    members = draw.random((count, nodes)) < draw.random((count, 1))
    witness = draw.integers(1, nodes, count)
    members[np.arange(count), witness], members[:, 0] = True, False
    borders = [*times, *draw.uniform(min(times), max(times), 4), -math.inf, math.inf]
    start, end = np.sort(draw.choice(borders, (2, count)), axis=0)
    return Regions(members, witness, start, end).chosen(start < end)


def ranges_of(leaves, ready, spread=(0, 0, 0, 0)):
    return {
        "first": leaves - spread[0],
        "last": leaves + spread[1],
        "soonest": ready - spread[2],
        "latest_ready": ready + spread[3],
    }


@pytest.mark.parametrize("seed", range(20))
def test_no_tour_sums_to_less_than_nothing_in_any_intervals(seed):
    draw, nodes = np.random.default_rng(seed), 8
    order = np.array([0, *draw.permutation(range(1, nodes - 1))[seed % 3 :], nodes - 1])
    times = draw.integers(0, 3, 2 * len(order) - 2).cumsum()  # some trips take no time
    regions = random_regions(draw, nodes, times, 400)
    for spread in np.zeros((4, 1)), draw.integers(0, 3, (4, len(order) - 1)):
        ranges = ranges_of(times[::2], times[1::2], spread)
        sums = regions.coefficients(order[:-1], order[1:], ranges, 1e-9).sum(axis=1)
        assert sums.min() == 0


def test_a_circle_breaks_the_cut_of_its_hours_though_the_set_is_entered_later():
    tails, heads, leaves = np.array([1, 2, 3]), np.array([2, 1, 1]), np.array([5.0, 6.0, 20.0])
    members = np.array([[False, True, True, False]] * 2)
    regions = Regions(members, np.array([2, 2]), np.array([4.0, 4.0]), np.array([9.0, 30.0]))
    counts = regions.coefficients(tails, heads, ranges_of(leaves, leaves + 1), 1e-9)
    assert counts.tolist() == [[-1, 0, 0], [-1, 0, 1]]


@pytest.mark.parametrize("first", range(0, 48, 16))
def test_no_good_order_is_lost_under_any_cuts_and_their_splits(first, monkeypatch):
    draw, asked = np.random.default_rng(first), []

    def any_regions(model, used):
        times = np.append(used.estimates.departure, used.estimates.ready)
        asked.append(model)
        count = 6 * (asked.count(model) <= 8)
        return random_regions(draw, model.network.nodes, [0, *times[np.isfinite(times)]], count)

    monkeypatch.setattr(refinement, "broken_regions", any_regions)
    for seed in range(first, first + 16):
        audit(audit_case(seed))
    audit(AuditCase(rush_hours(first, 7), {"wait": first != 16}))
    assert len(asked) > 16


def test_the_model_finds_cuts_of_its_own_where_times_swing(monkeypatch):
    found, separate = [], refinement.broken_regions

    def noting(model, used):
        regions = separate(model, used)
        found.extend(regions.witness)
        return regions

    monkeypatch.setattr(refinement, "broken_regions", noting)
    for seed in range(2):
        audit(AuditCase(rush_hours(seed, 7), {"objective": "makespan"}))
    assert found
