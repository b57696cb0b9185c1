"""No cut, refinement, fixing, propagation or branch loses a tour below the cutoff."""

from collections import Counter
from itertools import permutations

import numpy as np
import pytest

import tdtsp
from tdtsp.branch_and_cut.callbacks.blossoms import violated_blossoms
from tdtsp.branch_and_cut.model import Model
from tests.support.audit import ALL_RULES, UNITS, Audit, AuditCase, audit_case
from tests.support.more_rules import MORE_RULES
from tests.support.random_instances import random_instance, random_options
from tests.support.rush_hours import rush_hours
from tests.support.unaided import model_alone


def audit(case):
    """The statistics of an audited search, or None if tightening leaves nothing to search."""
    search = Audit(case)
    if case.network is None:
        return None
    model_alone(search).run()
    assert not search.missing
    return search.stats


def audited_rules(cases):
    """Audit the cases, and count for each rule those with a tour whose best orders it changes."""
    for case in cases:
        audit(case)
    return Counter(
        rule for case in cases if case.best for rule in case.rules if case.is_changed_by(rule)
    )


def test_no_good_order_is_lost_under_the_rules_of_a_day_in_any_unit():
    cases = [audit_case(seed) for seed in range(48)]
    assert set(audited_rules(cases)) == set(ALL_RULES)
    assert {case.unit for case in cases if case.best} == set(UNITS)


def test_no_good_order_is_lost_under_any_rule_where_time_plays_no_part():
    cases = [audit_case(seed, timeless=True) for seed in range(48)]
    assert set(audited_rules(cases)) >= set(ALL_RULES) - {"fixed start", "no waiting"}
    counted = [case for case in cases if case.best and case.network.counts_stops]
    assert {rule for case in counted for rule in case.rules} == set(ALL_RULES) - {"breaks"}
    assert any((case.instance.max_duration or 6) < 5 for case in counted), "as if of fewer stops"


def test_no_good_order_is_lost_under_the_further_rules():
    cases = [audit_case(seed, timeless=seed % 3 == 2, more=True) for seed in range(48)]
    assert set(audited_rules(cases)) >= set(MORE_RULES)


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_no_good_order_is_lost_under_any_profile_or_objective(first):
    seeds = range(first, first + 20)
    instances = {seed: random_instance(seed, size=6 + seed % 2) for seed in seeds}
    found = [audit(AuditCase(instances[seed], random_options(seed))) for seed in seeds]
    assert sum(stats.refinements for stats in found if stats) > 0


@pytest.mark.parametrize("time_step", [None, 1])
@pytest.mark.parametrize("wait", [True, False])
@pytest.mark.parametrize("objective", ["cost", "makespan", "duration", "latency"])
def test_no_good_order_is_lost_where_times_swing(objective, wait, time_step):
    options = {"objective": objective, "wait": wait, "time_step": time_step}
    found = [audit(AuditCase(rush_hours(seed, 7), options)) for seed in range(2)]
    assert sum(stats.cuts for stats in found) > 0


def two_towns(seed, stops=8):
    """Symmetric distances between points in two clusters, on which fractional solutions abound."""
    draw = np.random.default_rng(seed)
    points = draw.normal(0, 9, (stops, 2)) + 30 * (np.arange(stops) % 2)[:, None]
    distances = np.hypot(*(points[:, None] - points).T).round()
    return tdtsp.Instance([tdtsp.Stop(str(k)) for k in range(stops)], distances)


def test_no_good_order_is_lost_by_branching_on_both_directions_at_once(monkeypatch):
    asked, detour = [], Model.detour
    monkeypatch.setattr(Model, "detour", lambda model, arc: asked.append(arc) or detour(model, arc))
    for seed in range(8):
        audit(AuditCase(two_towns(seed), {}))
    assert asked


def test_every_tour_meets_the_blossoms_that_a_flow_breaks():
    stops, found = 7, 0
    orders = np.array([(0, *middle, 0) for middle in permutations(range(1, stops))])
    for seed in range(40):
        # Two triangles at one half, joined by three paths: the smallest point of its kind.
        a, b, c, d, e, f, g = np.random.default_rng(seed).permutation(stops)
        both = np.zeros((stops, stops))
        both[[a, b, c, d, e, f], [b, c, a, e, f, d]] = 0.5
        both[[a, b, c, g], [d, e, g, f]] = 1
        both = (both + both.T) / 2
        flow = np.zeros((stops + 1, stops + 1))
        flow[:-1, 1:] = np.roll(both, -1, axis=1)
        for handle, teeth in violated_blossoms(flow):
            counted = handle[:, None] & handle
            counted[teeth[0], teeth[1]] = counted[teeth[1], teeth[0]] = True
            most = handle.sum() + teeth.shape[1] // 2
            assert counted[orders[:, :-1], orders[:, 1:]].sum(axis=1).max() <= most
            assert both[counted].sum() > most
            found += 1
    assert found >= 40
