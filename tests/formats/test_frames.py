"""Data frames and arrays in the place of files."""

from datetime import date, time, timedelta

import numpy as np
import pytest

import tdtsp
from tests.formats.files import LONG, SAMPLES, SQUARE, STOPS, matrix, refusal, windows

pd = pytest.importorskip("pandas", reason="needs the pandas extra")

NAMES = ["yard", "mill", "quay"]
ROADS = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
NAMED = pd.DataFrame({"name": NAMES})
LISTED = pd.DataFrame(
    [(a, b, ROADS[i][j]) for i, a in enumerate(NAMES) for j, b in enumerate(NAMES) if i != j],
    columns=["from", "to", "minutes"],
)
PIVOT = LISTED.pivot(index="from", columns="to", values="minutes")


@pytest.mark.parametrize(
    ("path", "how"),
    [(LONG, {}), (SQUARE, {}), (SQUARE, {"index_col": 0}), (SQUARE, {"header": None})],
)
def test_a_frame_is_the_twin_of_its_file(path, how):
    instance = tdtsp.read(pd.read_csv(STOPS), travel_times=pd.read_csv(path, **how))
    assert instance == tdtsp.read(STOPS, travel_times=path)


@pytest.mark.parametrize(
    "roads",
    [
        PIVOT,
        PIVOT.iloc[::-1].rename_axis(index=None, columns=None),
        PIVOT.astype("Int64"),
        PIVOT * pd.Timedelta(minutes=1),
        LISTED.set_index(["from", "to"]),
        LISTED.sort_values("to"),
        pd.DataFrame(ROADS),
        np.array(ROADS, dtype=np.float32),
        np.array(ROADS, dtype="m8[m]"),
        ROADS,
    ],
    ids=range(10),
)
@pytest.mark.parametrize("stops", [NAMED, NAMED.set_index("name"), NAMED.set_axis([7, 3, 9])])
def test_the_shapes_of_a_matrix(stops, roads):
    assert matrix(tdtsp.read(stops, travel_times=roads)) == ROADS


def test_a_matrix_alone():
    assert tdtsp.read(PIVOT).start == "mill"
    assert matrix(tdtsp.read(np.array(ROADS))) == ROADS


def test_periods_costs_and_factors():
    by_period = {time(7): PIVOT, "09:00": 2 * np.array(ROADS), timedelta(hours=11): ROADS}
    instance = tdtsp.read(NAMED, travel_times=by_period, costs=3 * PIVOT, unit="min")
    assert instance.travel_time.matrices[:3, 0, 2].tolist() == [2, 4, 2]
    assert instance.cost.matrices[0, 0, 2] == 6
    table = pd.read_csv(SAMPLES / "factors.csv")
    expected = tdtsp.read(STOPS, travel_times=SQUARE, factors=SAMPLES / "factors.csv")
    for factors in (table, table.set_index(table.columns[0]).iloc[:, 0]):
        assert tdtsp.read(STOPS, travel_times=SQUARE, factors=factors) == expected


def test_cells_of_pandas_own_types():
    stops = NAMED.assign(
        opens=pd.to_datetime(["2030-05-17 08:00", None, "2030-05-18 00:00"]).tz_localize("+02:00"),
        service=pd.to_timedelta([None, "90s", "1.125min"]),
        early_cost=[None, 1.125, 2],
    )
    instance = tdtsp.read(stops, travel_times=LISTED, decimal=",")
    assert windows(instance) == [[(480, np.inf)], [], [(1440, np.inf)]]
    assert [stop.service for stop in instance.stops] == [0, 1.5, 1.125]
    assert instance.stops[1].early_cost == 1.125
    assert instance.clock.show(480) == "2030-05-17T08:00+02:00"


def test_numbers_as_names_survive_a_missing_value():
    stops = pd.DataFrame({"id": [30, 10, 20], "service": [None, 1, 2]})
    roads = PIVOT.rename(index=dict(zip(NAMES, stops.id, strict=True))).set_axis(
        [10.0, 20.0, 30.0], axis=1
    )
    assert matrix(tdtsp.read(stops, travel_times=roads)) == ROADS


def test_labels_that_name_no_stop_are_passed_over_aloud():
    with pytest.warns(UserWarning, match="read by position"):
        instance = tdtsp.read(NAMED, travel_times=pd.DataFrame(ROADS, [*"zyx"], [*"zyx"]))
    assert matrix(instance) == ROADS


@pytest.mark.parametrize(
    ("stops", "roads", "message"),
    [
        (
            NAMED.assign(opens=["7:00", "soon", ""]),
            ROADS,
            "frame [name, opens]: Row 3, column 'opens'",
        ),
        (NAMED.assign(closes=date(2030, 5, 17)), ROADS, "has no time of day"),
        (NAMED.assign(closes=pd.Timestamp("2030-05-17")), ROADS, "has no time of day"),
        (NAMED, PIVOT.rename(index={"mill": "mil"}, columns={"mill": "mil"}), "same as 'mil'"),
        (NAMED, np.zeros((2, 2)), "The array: The matrix is 2 x 2, but there are 3 stops"),
        (NAMED, np.zeros((2, 3, 3)), "each needs the time"),
        (NAMED, [PIVOT, PIVOT], "each needs the time"),
        (NAMED.iloc[:0], ROADS, "No stops follow"),
        (pd.DataFrame(), ROADS, "The data frame"),
    ],
    ids=range(9),
)
def test_a_fault_names_the_frame_and_the_place(stops, roads, message):
    assert message in refusal(stops, travel_times=roads)


@pytest.mark.parametrize(
    "reshaped",
    [
        lambda long: long.pivot(index="from", columns="to"),
        lambda long: long.pivot(index="to", columns="from", values="minutes"),
        lambda long: long.groupby(["from", "to"])["minutes"].min(),
    ],
)
def test_a_reshaped_long_table_keeps_its_directions(reshaped):
    long = pd.DataFrame({"from": ["b", "a"], "to": ["a", "b"], "minutes": [1, 2]})
    instance = tdtsp.read(pd.DataFrame({"name": ["b", "a"]}), travel_times=reshaped(long))
    assert instance.travel_time.matrices[0].tolist() == [[0, 1], [2, 0]]
