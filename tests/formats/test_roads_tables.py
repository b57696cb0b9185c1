"""The planner's travel times and costs: long tables, matrices, periods and factors."""

from math import inf

import pytest

import tdtsp
from tdtsp.formats.source import Source
from tdtsp.formats.tables.sheet import Sheet
from tests.formats.files import LONG, SAMPLES, SQUARE, STOPS, matrix, refusal, sample

ROADS = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]


@pytest.fixture
def stops(save):
    return save("id,name\n17,a\n23,b\n42,c", "stops.csv")


@pytest.mark.parametrize(
    "text",
    [
        "0,1,2\n3,0,4\n5,6,0",
        "0 1 2\n3 0 4\n5 6 0",
        ",1,2\n3,,4\n5,6,",
        "[[0, 1, 2], [3, 0, 4], [5, 6, 0]]",
        "a,b,c\n0,1,2\n3,0,4\n5,6,0",
        "a,0,1,2\nb,3,0,4\nc,5,6,0",
        ",B,C,A\nc,6,-,5\na,1,2,-\nb,-,4,3",
        ",0,1,2\n0,0,1,2\n1,3,0,4\n2,5,6,0",
        ",23,17,42\n23,0,3,4\n17,1,0,2\n42,6,5,0",
        "from,to,value\nc,b,6\nc,a,5\nB,c,4\nb,a,3\na,c,2\na,b,1\na,a,0\na,b,1",
    ],
)
def test_layouts(save, stops, text):
    assert matrix(tdtsp.read(stops, travel_times=save(text))) == ROADS


def test_a_pair_that_is_marked_has_no_road(save):
    assert matrix(tdtsp.read(save(",a,b\na,0,closed\nb,2,0"))) == [[0, inf], [2, 0]]


def test_a_pair_that_is_missing_has_no_road_aloud(save):
    with pytest.warns(UserWarning, match="from 'b' to 'a'. A value holds in one direction only"):
        assert matrix(tdtsp.read(save("from,to,time\na,b,2"))) == [[0, 2], [inf, 0]]


def test_a_row_without_a_value_is_mentioned(save):
    with pytest.warns(UserWarning, match="such as row 2, where the column 'minutes' is empty"):
        tdtsp.read(save(sample(LONG.name, "22:00,24", "22:00,")))


def test_places_that_are_no_stops_are_mentioned(save):
    with pytest.warns(UserWarning, match="Not using 2 of the places"):
        instance = tdtsp.read(save("name\nMill\nYard"), travel_times=SQUARE)
    assert matrix(instance) == [[0, 30], [30, 0]]


def test_the_unit_is_never_guessed(save):
    bare = SAMPLES / "bare.csv"
    assert "--unit minutes or --unit seconds" in refusal(STOPS, travel_times=bare)
    expected = tdtsp.read(STOPS, travel_times=SQUARE)
    assert tdtsp.read(STOPS, travel_times=bare, unit="min") == expected
    titled = save("Driving times in minutes\n" + sample("bare.csv"))
    assert tdtsp.read(STOPS, travel_times=titled) == expected


def test_a_header_outranks_the_unit_asked_for():
    instance = tdtsp.read(STOPS, travel_times=SQUARE, unit="seconds")
    assert (matrix(instance)[0][1], instance.stops[1].service) == (24 * 60, 10)


def test_a_matrix_for_each_period_is_the_twin_of_a_long_table(save):
    late = save([[0, 16, 14, 22], [16, 0, 15, 8.5], [14, 15, 0, 20], [22, 8.5, 20, 0]])
    twin = tdtsp.read(STOPS, travel_times=LONG)
    for periods in ({"22:00": SQUARE, "23:45": late}, [f"23:45={late}", f"22:00={SQUARE}"]):
        assert tdtsp.read(STOPS, travel_times=periods, unit="min") == twin


@pytest.mark.parametrize(
    "factors", [SAMPLES / "factors.csv", {"22:00": 1.5, "23:45": 1}, ["22:00=1,5", "23:45=1"]]
)
def test_factors(factors):
    instance = tdtsp.read(STOPS, travel_times=SQUARE, factors=factors, between="linear")
    profile = instance.travel_time
    assert (profile.times.tolist()[:2], profile.factors.tolist()[:2]) == ([1320, 1425], [1.5, 1])
    assert profile.between == "linear"


def test_a_period_after_midnight_falls_within_the_night_shift():
    instance = tdtsp.read(STOPS, travel_times=SQUARE, factors={"22:00": 1, "00:30": 0.5})
    profile = instance.travel_time
    assert dict(zip(profile.times, profile.factors, strict=True))[24 * 60 + 30] == 0.5


def test_each_road_may_have_its_own_departure_times(save):
    instance = tdtsp.read(save("from,to,depart,time\na,b,0,9\na,b,5,2\nb,a,,4"))
    assert tdtsp.solve(instance, objective="makespan").cost == 5 + 2 + 4


def test_costs_in_a_column_or_in_a_file(save):
    both = tdtsp.read(save("from,to,minutes,cost\na,b,5,1.5\nb,a,6,0"))
    times, costs = save("from,to,minutes\na,b,5\nb,a,6"), save(",b,a\nb,,0\na,1.5,", "costs")
    assert tdtsp.read(times, costs=costs) == both
    assert tdtsp.solve(both).cost == 1.5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1\n1,0", "The matrix is 2 x 2, but there are 3 stops"),
        ("0,1,2\n3,0,4", "not square"),
        ("0,1,2\n3,0\n5,6,0", "Row 2 has 2 cells"),
        (",a,b,c", "No travel times or costs follow row 1"),
        (",a,b,c,note\na,0,1,2,\nb,3,0,4,\nc,5,6,0,", "'note' stands on one side only"),
        (",a,b,cc\na,0,1,2\nb,3,0,4\ncc,5,6,0", "'c' is not in this file. Is it the same as 'cc'?"),
        (",a,b,c\na,0,1,2\nb,3,0,#REF!\nc,5,6,0", "Row 3, column 'c': '#REF!'"),
        ("from,to,time\na,b,1\na,b,2", "Rows 2 and 3 give different values"),
        ("from,to,time\na,b,1\nb,a,2 min", "Row 2, column 'time' states no unit"),
        ("from,to,time,toll\na,b,1,2\nb,a,1,", "Row 3, column 'toll' is empty"),
        ("from,to,km\na,b,1", "no column holds the travel time"),
        ('{"stops": []}', "neither a list of rows nor a matrix reply"),
    ],
)
def test_a_fault_is_blamed_on_the_file_of_roads(save, stops, text, message):
    path = save(text)
    assert refusal(stops, travel_times=path).startswith(f"{path}: ")
    assert message in refusal(stops, travel_times=path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"travel_times": [SQUARE, SQUARE]}, "each needs the time"),
        ({"travel_times": {"7:00": SQUARE, "07:00": SQUARE}}, "Give each period once"),
        ({"travel_times": {"7:00": LONG, "9:00": SQUARE}}, "its own departure times"),
        ({"travel_times": {"7:00": SQUARE, "9:00": SAMPLES / "bare.csv"}}, "--unit"),
        ({"travel_times": LONG, "factors": {"7:00": 2}}, "one matrix"),
        ({"travel_times": SQUARE, "factors": ["7:00=-1"]}, "must not be negative"),
        ({"travel_times": SQUARE, "unit": "fortnights"}, "'fortnights'"),
        ({"travel_times": SQUARE, "start": "Yart"}, "'Yart'"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, message):
    assert message in refusal(STOPS, **options)


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("shown", ["", "2.5", "2,5"])
@pytest.mark.parametrize(
    "text", ["7", "007", "1.25", "1,25", "1.250", "0,250", "1234.567", "1.2500"]
)
def test_the_quick_reading_of_a_number_is_the_careful_one(save, mark, shown, text):
    sheet = Sheet(Source(save(f"a;b\n{shown};1"), None), None if shown else mark)
    quick = sheet.bare_number(text)
    assert quick == sheet.number(text) or (quick is None and text[-4] in ".,")


@pytest.mark.parametrize(
    ("corner", "words"),
    [("To \\ From", "rows are read as origins"), ("km", "read as travel times")],
)
def test_a_corner_that_speaks_against_the_reading_is_said(save, corner, words):
    with pytest.warns(UserWarning, match=words):
        tdtsp.read(save("name\na\nb"), travel_times=save(f"{corner},a,b\na,0,1\nb,2,0", "roads"))
