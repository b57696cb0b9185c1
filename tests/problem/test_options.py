import math

import pytest

from tdtsp.problem import InputError, Objective, Options, Result


@pytest.mark.parametrize(
    ("given", "formulation", "time_step"),
    [
        ({}, "interval-z-agg", None),
        ({"formulation": "z-agg"}, "z-agg", 1),
        ({"method": "ddd"}, "z-agg", 1),
        ({"method": "ddd", "formulation": "path", "time_step": 0.5}, "path", 0.5),
        ({"method": "full"}, None, 1),
    ],
)
def test_defaults_follow_the_method(given, formulation, time_step):
    options = Options(**given)
    assert (options.formulation, options.time_step) == (formulation, time_step)
    assert Options(**options.to_dict()) == options


def test_objective_by_name_or_by_weights():
    assert Objective.parse("latency") == Objective(latency=1)
    assert str(Objective.parse({"duration": 0.5, "cost": 1})) == "cost + 0.5 x duration"


def test_initial_tour_in_every_form():
    result = Result("feasible", tour=["a", "b", "a"])
    for tour in (["a", "b"], ("a", "b", "a"), result, result.to_dict()):
        assert Options(initial_tour=tour).initial_tour == ("a", "b")


def test_an_infinite_limit_is_none():
    assert Options(time_limit=math.inf, memory_limit=math.inf) == Options()


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"timelimit": 1}, "Did you mean 'time_limit'"),
        ({"objective": "make_span"}, "Did you mean 'makespan'"),
        ({"objective": {}}, "must be a name"),
        ({"objective": {"cost": -1}}, "weight for cost is -1"),
        ({"wait": "no"}, "True or False"),
        ({"time_step": 0}, "above zero"),
        ({"method": "simplex"}, "Choose from"),
        ({"formulation": "path"}, "no formulation 'path'"),
        ({"method": "full", "formulation": "z"}, "takes no formulation"),
        ({"gap": 5}, "For 1%"),
        ({"time_limit": math.nan}, "NaN"),
        ({"memory_limit": -1}, "-1"),
        ({"threads": 0}, "whole number from 1"),
        ({"seed": 1.5}, "1.5"),
        ({"initial_tour": "abc"}, "list of names"),
        ({"progress": True}, "must be a function"),
    ],
)
def test_bad_option(given, words):
    with pytest.raises(InputError, match=words):
        Options(**given)
