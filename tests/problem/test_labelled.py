"""Matrices with labels are matched to the stops by name."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from tdtsp import Factors, InputError, Instance, Slices, Speeds, Stop, solve

pd = pytest.importorskip("pandas", reason="needs the pandas extra")
pytestmark = pytest.mark.filterwarnings("error")

NAMES = ["yard", "mill", "quay"]
STOPS = [Stop(name) for name in NAMES]
ROADS = np.array([[0, 1, 2], [3, 0, 4], [5, 6, 0]])
CLASSES = np.array([[0, 1, 0], [0, 0, 1], [1, 1, 0]])


def shuffled(matrix, names=NAMES):
    """Return a frame whose rows and columns are each in an order of their own."""
    frame = pd.DataFrame(matrix, names, names).mask(np.eye(3, dtype=bool))
    return frame.iloc[[1, 2, 0], [2, 1, 0]]


PROFILES = {
    "constant": lambda frame: frame(ROADS),
    "slices": lambda frame: Slices([0, 5, 9], [frame(ROADS), 2 * ROADS, frame(3 * ROADS)]),
    "mapping": lambda frame: {"times": [0], "matrices": [frame(ROADS)]},
    "factors": lambda frame: Factors(frame(ROADS), [0, 5], [1, 2]),
    "speeds": lambda frame: Speeds(frame(ROADS), [0], [[1], [2]], frame(CLASSES)),
    "classes alone": lambda frame: Speeds(ROADS, [0], [[1], [2]], frame(CLASSES)),
    "nullable": lambda frame: pd.DataFrame(frame(ROADS)).astype("Int64"),
    "origins as columns": lambda frame: (
        m.rename_axis(index="from", columns="to").T if hasattr(m := frame(ROADS), "loc") else m
    ),
    "a level for the values": lambda frame: (
        pd.concat({"minutes": m}, axis=1) if hasattr(m := frame(ROADS), "loc") else m
    ),
    "a list of series": lambda frame: [row for _, row in pd.DataFrame(frame(ROADS)).iterrows()],
    "changed copy": lambda frame: replace(Factors(frame(ROADS), [0], [1]), factors=[2]),
    "pickled": lambda frame: pickle.loads(pickle.dumps(Slices([0], [frame(ROADS)]))),
}


@pytest.mark.parametrize("kind", PROFILES)
def test_every_profile_matches_by_name(kind):
    assert Instance(STOPS, PROFILES[kind](shuffled)) == Instance(STOPS, PROFILES[kind](np.array))


def test_costs_and_distances_match_by_name():
    instance = Instance(STOPS, ROADS, shuffled(ROADS), distances=shuffled(ROADS))
    assert instance.cost.matrices[0].tolist() == instance.distances.tolist() == ROADS.tolist()


def test_a_day_is_not_made_feasible_by_sorted_labels():
    stops = [Stop("yard"), Stop("mill", [(0, 5)]), Stop("quay")]
    frame = pd.DataFrame([[0, 9, 9], [1, 0, 1], [1, 1, 0]], NAMES, NAMES).sort_index()
    assert solve(Instance(stops, frame.sort_index(axis=1))).status == "infeasible"


def test_a_profile_keeps_its_own_copy():
    frame = shuffled(ROADS)
    profile = Slices([0], [frame])
    frame.iloc[0, 0] = 99
    assert profile == Slices([0], [shuffled(ROADS)])


def test_numbers_are_names_if_the_stops_have_them():
    stops = [Stop(name) for name in ("2", "0", "1")]
    assert Instance(stops, shuffled(ROADS, [2, 0, 1])) == Instance(stops, ROADS)


@pytest.mark.parametrize("names", [NAMES, ["1", "2", "3"], ["2", "0", "1"]])
def test_a_frame_without_labels_is_read_by_position(names):
    stops = [Stop(name) for name in names]
    assert Instance(stops, pd.DataFrame(ROADS)) == Instance(stops, ROADS)


def test_one_named_axis_in_the_stops_order_leaves_no_doubt():
    assert Instance(STOPS, pd.DataFrame(ROADS, columns=NAMES)) == Instance(STOPS, ROADS)


def test_other_labels_are_read_by_position_aloud():
    with pytest.warns(UserWarning, match="such as 'c', is a stop's name") as caught:
        assert Instance(STOPS, pd.DataFrame(ROADS, [*"cba"], [*"abc"])) == Instance(STOPS, ROADS)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (
            shuffled(ROADS).rename(index={"mill": "Mill"}),
            "No row is labelled 'mill'.* Is it 'Mill'",
        ),
        (shuffled(ROADS).rename(columns={"mill": "quay"}), "Two columns are labelled 'quay'"),
        (shuffled(ROADS).assign(weir=1), "The column 'weir' is not among the stops"),
        (shuffled(ROADS).reset_index(drop=True), "Label the rows with the stops' names too"),
        (shuffled(ROADS).replace(4, np.nan), "from 'mill' to 'quay' is NaN"),
    ],
)
def test_labels_that_fit_in_part_are_refused(frame, message):
    with pytest.raises(InputError, match=message):
        Instance(STOPS, frame)


def test_ids_as_labels_are_read_by_position_aloud():
    with pytest.warns(UserWarning, match="such as '10', is a stop's name"):
        Instance(STOPS, pd.DataFrame(ROADS, [10, 20, 30], [10, 20, 30]))
    assert Instance(STOPS, pd.DataFrame(ROADS, [1, 2, 3], [1, 2, 3])) == Instance(STOPS, ROADS)
