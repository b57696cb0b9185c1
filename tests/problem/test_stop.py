import math

import numpy as np
import pytest

from tdtsp import InputError, Steps, Stop


def test_windows_are_sorted_and_merged():
    stop = Stop("a", [(50, None), (5, 10), (-3, 5), (6, 7), np.array([20, 20])])
    assert stop.windows == ((-3, 10), (20, 20), (50, math.inf))


def test_waiting_cost_may_be_a_mapping():
    stop = Stop("a", waiting_cost={"times": [0, 5], "values": np.array([1, 2])})
    assert stop.waiting_cost == Steps((0, 5), (1, 2))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"windows": [(20, 10)]}, "closes at 10, before it opens at 20"),
        ({"windows": (0, 10)}, "must be a pair"),
        ({"windows": [(0, 1, 2)]}, "must be a pair"),
        ({"windows": "0-10"}, "'0-10'"),
        ({"windows": [(math.nan, 1)]}, "NaN"),
        ({"windows": [(0, math.nan)]}, "NaN"),
        ({"windows": [(-math.inf, 1)]}, "-inf"),
        ({"windows": [("08:00", 1)]}, "'08:00'"),
        ({"windows": [(0, 1)] * 10_001}, "limit is 10,000"),
        ({"service": -1.5}, "-1.5"),
        ({"service": True}, "True"),
        ({"service": math.inf}, "inf"),
        ({"service": 10**5000}, "over 300 digits"),
        ({"due": 1e31}, "past the limit"),
        ({"early_cost": None}, "None"),
        ({"late_cost": -2}, "-2"),
        ({"waiting_cost": {"times": [0], "value": [1]}}, "Did you mean 'values'"),
        ({"waiting_cost": {"times": [0, 1], "values": [1]}}, "2 times but 1 values"),
        ({"waiting_cost": {"times": [0, 1], "values": [1, -4]}}, "from time 1 is -4"),
        ({"location": (1,)}, "a pair"),
    ],
)
def test_bad_field_is_refused_with_the_stop_and_the_value(fields, words):
    with pytest.raises(InputError, match="'mill'") as error:
        Stop("mill", **fields)
    assert words in str(error.value)


@pytest.mark.parametrize("name", ["", 3, None, "\ud800"])
def test_bad_name(name):
    with pytest.raises(InputError, match="name of a stop"):
        Stop(name)


def test_details_are_pairs_of_text_in_order():
    stop = Stop("mill", details={"Phone": "0171", "Notes": "=ring twice"})
    assert stop.details == (("Phone", "0171"), ("Notes", "=ring twice"))
    with pytest.raises(InputError, match="The detail 'Phone' of stop 'mill' is 171"):
        Stop("mill", details={"Phone": 171})
