"""No method can mix two clocks, and no shortcut is taken under a rule that it does not know."""

import ast
import math
from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np
import pytest

import tdtsp
from tdtsp.kernel import Limits, Problem
from tdtsp.kernel.shortcuts import DECLARED, Shortcut
from tdtsp.problem import Options
from tdtsp.solve.ceiling import cost_ceiling
from tests.support.networks import compiled


def short_trips(stops):
    """The shift cannot bind, but as a number it is less than the count of stops."""
    hours = np.random.default_rng(0).integers(1, 1000, (stops, stops)) / 10000
    np.fill_diagonal(hours, 0)
    return tdtsp.Instance([tdtsp.Stop(str(k)) for k in range(stops)], hours, max_duration=8)


def test_a_shift_in_hours_is_not_taken_for_a_count_of_stops():
    result = tdtsp.solve(short_trips(70), fixed_start=True, threads=1)
    assert (result.status, result.cost) == ("optimal", pytest.approx(0.1510))


def test_a_shift_in_hours_does_not_shut_out_the_one_tour_that_reject_allows():
    def all_but_counting_up(tour):
        wrong = (k for k in range(15) if int(tour[k + 1]) != (k + 1) % 15)
        return next((tour[k : k + 2] for k in wrong), None)

    instance = short_trips(15)
    result = tdtsp.solve(instance, fixed_start=True, threads=1, reject=all_but_counting_up)
    only = sum(instance.travel_time.matrices[0, k, (k + 1) % 15] for k in range(15))
    assert (result.status, result.cost) == ("optimal", pytest.approx(only))


def test_every_copy_of_a_network_that_counts_stops_is_on_that_clock():
    real = compiled(short_trips(6), objective="makespan", wait=False, fixed_start=True)
    assert (real.counts_stops, real.waiting, real.grid) == (False, False, False)
    assert real.rules.limits_day
    assert real.clock_weight == 1
    timing = real.schedule(range(7))
    assert real.departures_of(timing)[-1] == pytest.approx(timing.cost)
    counted = real.tightened(Limits()).counting_stops()
    for network in counted, counted.tightened(Limits()).tightened(Limits()):
        assert (network.counts_stops, network.waiting, network.grid) == (True, True, True)
        assert (network.rules.shift, network.rules.limits_day) == (math.inf, False)
        assert (network.clock_weight, network.latency_weight) == (0, 0)
        assert network.tolerance != real.tolerance
        assert list(network.departures_of(timing)) == list(network.schedule(range(7)).departures)


def reads_of_another_clock(source):
    """Where code reaches past its network: to the problem, the whole network or a timing."""
    reads = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Attribute)]
    harmless = {read.value for read in reads if read.attr in ("is_timeless", "nodes", "options")}
    return [
        f"line {read.lineno}: {ast.unparse(read)}"
        for read in reads
        if (read.attr in ("problem", "whole_network") and read not in harmless)
        or ast.unparse(read).endswith("best.timing.departures")
    ]


def test_the_exact_methods_take_times_and_rules_from_their_network_alone():
    assert reads_of_another_clock("day = model.search.problem.rules.shift")
    package = Path(tdtsp.__file__).parent
    for folder in "branch_and_cut", "labelling", "tree", "walks":
        # Two modules only describe a search: they name its stops, its unit and its clock.
        apart = "programs", "snapshot"
        paths = [path for path in package.glob(f"{folder}/**/*.py") if path.stem not in apart]
        found = {path: reads_of_another_clock(path.read_text(encoding="utf-8")) for path in paths}
        assert found, folder
        assert not {path: reads for path, reads in found.items() if reads}


@pytest.mark.parametrize("kind", DECLARED, ids=lambda kind: kind.__name__)
def test_every_field_declares_its_shortcuts(kind):
    assert {field.name for field in fields(kind)} == set(DECLARED[kind]), (
        "Say in tdtsp/kernel/shortcuts.py which shortcuts stay true under each field."
    )


@dataclass(frozen=True, init=False)
class StopWithNewRule(tdtsp.Stop):
    new_rule: float | None = None


@dataclass(frozen=True, init=False, repr=False)
class InstanceWithNewRule(tdtsp.Instance):
    new_rule: tuple = ()


def shortcuts_taken(instance):
    network = compiled(instance)
    taken = {
        "timeless": network.is_timeless,
        "time quantum": network.time_quantum > 0,
        "cost quantum": network.cost_quantum > 0,
        "no waiting": network.needs_no_waiting,
        "ceiling": cost_ceiling(Problem(instance, Options())) < math.inf,
    }
    return {name for name, is_taken in taken.items() if is_taken}


@pytest.mark.parametrize("owner", ["stop", "instance"])
def test_a_forgotten_rule_switches_the_shortcuts_off_where_it_is_used(owner):
    stops = [tdtsp.Stop("a"), tdtsp.Stop("b"), StopWithNewRule("c")]
    instance = InstanceWithNewRule(stops, 5 * (1 - np.eye(3)))
    assert len(shortcuts_taken(instance)) == 5
    object.__setattr__(instance.stops[2] if owner == "stop" else instance, "new_rule", np.ones(2))
    assert not shortcuts_taken(instance)


def test_a_rule_switches_off_only_the_shortcuts_that_it_is_not_safe_for():
    instance = replace(short_trips(4), breaks=[tdtsp.Break(1, 2, 1)])
    assert Problem(instance, Options()).shortcuts == ~Shortcut.TIMELESS
    instance = replace(instance, breaks=[tdtsp.Break(1, 2, 1, on_road=True)])
    assert Problem(instance, Options()).shortcuts == Shortcut.CEILING
