import math
import pickle
import tracemalloc

import numpy as np
import pytest

from tdtsp import Arc, Arcs, Factors, InputError, Instance, Slices, Speeds, Stop

STOPS = [Stop("yard"), Stop("mill")]
GOOD = [[0, 1], [2, 0]]
ARC = {"from": "yard", "to": "mill", "times": [0], "values": [1]}


@pytest.mark.parametrize(
    "matrix",
    [
        [[0, 3], [None, 0]],
        (("x", 3.0), (math.inf, math.nan)),
        np.array([[-5, 3], [np.inf, np.nan]], np.float32),
        np.array([[None, 3], [None, True]]),
        np.asfortranarray([[0, 3], [np.inf, 0]]),
        np.ma.masked_equal([[0, 3], [-1, 0]], -1),
        [np.array([9, 3]), [None, 9]],
    ],
)
def test_every_spelling_of_a_matrix_is_the_same(matrix):
    profile = Instance(STOPS, matrix).travel_time
    assert profile.matrices.tolist() == [[[0, 3], [math.inf, 0]]]
    assert profile.matrices.flags.c_contiguous
    assert profile.matrices.dtype == np.float64


def test_the_callers_arrays_are_neither_kept_nor_changed():
    times, matrices = np.array([0.0]), np.ones((1, 2, 2))
    profile = Slices(times, matrices)
    assert matrices.min() == 1
    times[:] = matrices[:] = 7
    assert profile == Slices([0], [[[0, 1], [1, 0]]])


@pytest.mark.parametrize(
    ("mapping", "profile"),
    [
        ({"times": [0], "matrices": [GOOD], "between": "linear"}, Slices([0], [GOOD], "linear")),
        ({"matrix": GOOD, "times": [0], "factors": [2]}, Factors(GOOD, [0], [2])),
        ({"distances": GOOD, "times": [0], "speeds": [[2]]}, Speeds(GOOD, [0], [2])),
        ({"arcs": [ARC, ARC | {"to": "yard"}]}, Arcs([Arc("yard", "mill", [0], [1])])),
    ],
)
def test_mappings_become_profiles_that_pickle(mapping, profile):
    built = Instance(STOPS, mapping).travel_time
    copy = pickle.loads(pickle.dumps(built))
    assert built == profile == copy != Slices([1], [GOOD])
    assert hash(copy) == hash(profile)
    holder = copy.arcs[0] if isinstance(copy, Arcs) else copy
    assert not holder.times.flags.writeable


def test_classes_are_ignored_where_there_is_no_road():
    speeds = Speeds([[0, 1], [None, 0]], [0], [[1], [2]], [[-1, 1], [99, None]])
    assert speeds.classes.tolist() == [[0, 1], [0, 0]]


def speeds(**changes):
    return {"distances": GOOD, "times": [0, 5], "speeds": [[1, 2]]} | changes


@pytest.mark.parametrize(
    ("profile", "words"),
    [
        ([[0, -4], [1, 0]], "from 'yard' to 'mill' is -4"),
        ([[0, 1], [math.nan, 0]], "from 'mill' to 'yard' is NaN"),
        ([[0, math.nan], [None, 0]], "is NaN"),
        ([[0, 1e200], [1, 0]], "at most 1e\\+30"),
        ([[0, 10**400], [1, 0]], "over 300 digits"),
        ([[0, "7"], [1, 0]], "from 'yard' to 'mill'.*'7'"),
        ([[0, True], [1, 0]], "True"),
        (np.ones((2, 2), bool), "True"),
        (np.ones((2, 3)), "must be square"),
        (np.ones((2, 2, 2)), "must be a number"),
        ([[0, 1], [1]], "Row 1 .* has 1 entries"),
        ([1, 2], "must be a list of numbers"),
        ([[0] * 3] * 3, "3 x 3, but there are 2 stops"),
        ([], "no rows"),
        (None, "None"),
        (np.broadcast_to(1.0, (20_000, 20_000)), "limit is 10,000"),
        ({"times": [0], "matrices": np.broadcast_to(1.0, (10**3,) * 3)}, "Too many values"),
        ({"times": [0, 9], "matrices": [GOOD, [[0, -1], [1, 0]]]}, "'mill' at time 9 is -1"),
        ({"times": [0, 9], "matrices": [GOOD, [[0]]]}, r"matrices\[1\] has 1 rows"),
        ({"times": [0, 9], "matrices": [GOOD]}, "2 times but 1 matrices"),
        ({"times": [9, 9], "matrices": [GOOD] * 2}, "9 follows 9"),
        ({"times": [0, math.nan], "matrices": [GOOD] * 2}, "NaN"),
        ({"times": [], "matrices": []}, "At least one time"),
        ({"times": [0], "matrices": [GOOD], "between": "liner"}, "Did you mean 'linear'"),
        ({"times": [0], "matrixes": [GOOD]}, "Did you mean 'matrices'"),
        ({"matrix": GOOD, "times": [0]}, "'factors' is missing"),
        ({"matrix": GOOD, "times": [3], "factors": [-1]}, "factor at time 3 is -1"),
        (speeds(speeds=[[1, 0]]), "class 0 from time 5 is 0"),
        (speeds(speeds=[[1, math.nan]]), "NaN"),
        (speeds(speeds=[[1]]), "2 times but 1 speeds"),
        (speeds(speeds=[[1, 1], [2, 2]]), "classes must say"),
        (speeds(classes=[[0, 1], [0, 0]]), "from 'yard' to 'mill'.*classes is 1"),
        (speeds(distances=[[0, -3], [1, 0]]), "distance from 'yard' to 'mill' is -3"),
        ({"arcs": [ARC | {"to": "mil"}]}, "Did you mean 'mill'"),
        ({"arcs": [ARC, ARC]}, "listed twice"),
        ({"arcs": [ARC | {"values": [-2]}]}, "'yard' to 'mill' at time 0 is -2"),
        ({"arcs": [ARC | {"times": [1, 1], "values": [1, 2]}]}, "time 1 twice"),
        ({"arcs": [ARC | {"times": [1] * 3, "values": [1] * 3}], "between": "linear"}, "twice"),
        ({"arcs": [5]}, "must be an Arc"),
    ],
)
def test_bad_profile_is_refused_with_its_place_and_value(profile, words):
    with pytest.raises(InputError, match=words):
        Instance(STOPS, profile)


def test_speeds_are_no_cost():
    with pytest.raises(InputError, match="travel_time only"):
        Instance(STOPS, GOOD, cost=speeds())


def test_sampling_a_function():
    def travel(origin, destination, time):
        assert origin != destination
        return None if origin == "mill" else 1 + time

    expected = Slices([0, 2], [[[0, 1], [None, 0]], [[0, 3], [None, 0]]], "linear")
    assert Slices.sample(travel, ["yard", "mill"], [0, 2]) == expected
    assert Slices.sample(lambda i, j, time: i + 1, 2, [0], "step") == Slices([0], [GOOD])


def test_validation_holds_one_copy_of_the_matrices():
    matrices = np.ones((100, 100, 100))
    matrices[:, 0, 1] = np.inf
    stops = [Stop(str(index)) for index in range(100)]
    tracemalloc.start()
    Instance(stops, Slices(range(100), matrices))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.1 * matrices.nbytes
