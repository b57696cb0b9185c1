import math
from dataclasses import replace

import numpy as np
import pytest

from tdtsp.kernel import Limits
from tdtsp.kernel.labels import label
from tests.kernel.relaxations import assert_true, lineage
from tests.support.networks import SLACK, WIDE, arcs_of


def usable(case):
    return [relaxation for relaxation, bound in lineage(case) if bound < math.inf]


def test_a_wide_beam_is_exact_with_or_without_tightening(cases):
    for case in cases:
        for network in filter(None, [case.compiled, case.network]):
            for cutoff in [case.best - 3 * SLACK, *case.cutoffs()]:
                found = label(network, Limits(), WIDE, cutoff, exact=True)
                assert found.bound == math.inf, case
                assert_true(case, found, cutoff, case.best)


def test_a_wide_beam_is_exact_under_completion_bounds(open_cases):
    saved = 0
    for case in open_cases:
        for relaxation in usable(case):
            for cutoff in case.cutoffs():
                found = label(case.network, Limits(), WIDE, cutoff, relaxation)
                assert found.bound == math.inf, case
                assert_true(case, found, cutoff, case.best)
                saved += found.labels < label(case.network, Limits(), WIDE, cutoff).labels
    assert saved


def test_a_narrow_beam_gives_a_true_bound(open_cases):
    missed = 0
    for case in open_cases:
        guides = [
            {},
            {"time_weight": 1.0, "deadline_weight": 0.2},
            *({"relaxation": r} for r in usable(case)),
        ]
        for guide in guides:
            for width in (1, 2, 5):
                for cutoff in case.cutoffs():
                    found = label(case.network, Limits(), width, cutoff, **guide)
                    assert_true(case, found, cutoff, case.best)
                    missed += found.cost > case.best + SLACK and found.bound > 0
    assert missed


def test_an_exact_beam_that_is_too_narrow_claims_nothing(open_cases):
    outcomes = [(case, label(case.network, Limits(), 5, exact=True)) for case in open_cases]
    assert any(found.bound == -math.inf for _, found in outcomes)
    for case, found in outcomes:
        if found.bound > -math.inf:
            assert found.cost == pytest.approx(case.best, abs=SLACK), case


def test_a_relaxation_serves_the_networks_cut_from_its_own(open_cases):
    changed = 0
    for seed, case in enumerate(open_cases):
        allowed = np.random.default_rng(seed).random(arcs_of(case.network).shape) < 0.85
        costs = [cost for o, cost in case.costs.items() if allowed[o[:-1], o[1:]].all()]
        best = min(costs, default=math.inf)
        changed += case.best + SLACK < best < math.inf
        for relaxation in usable(case):
            for cutoff in (best + 3 * SLACK, 1.3 * best + 3 * SLACK):
                fixed = relaxation.fixed(cutoff, Limits())
                part = fixed and fixed.tightened(Limits(), allowed, cutoff)
                assert part is not None or not costs, case
                for width in (1, 2, 5, WIDE) if part else ():
                    assert_true(
                        case, label(part, Limits(), width, cutoff, relaxation), cutoff, best
                    )
    assert changed


def test_a_relaxation_serves_the_network_that_its_own_was_fixed_from(open_cases):
    """The tree's nodes may be older than the labelling's last fixing."""
    for case in (case for case in open_cases if case.costs):
        cutoff = case.cutoffs()[0]
        fixed = usable(case)[-1].fixed(cutoff, Limits())
        for relaxation in usable(replace(case, network=fixed)):
            assert_true(
                case, label(case.network, Limits(), WIDE, cutoff, relaxation), cutoff, case.best
            )
