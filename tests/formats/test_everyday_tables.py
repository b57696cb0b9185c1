"""Headers, words and rows that everyday tables have, and that once misled the reader."""

from datetime import datetime, timedelta, timezone

import pytest

import tdtsp
from tests.formats.edges import write_workbook
from tests.formats.files import matrix, read_aloud, refusal, windows

SQUARE = "minutes,Yard,a,b\nYard,0,1,2\na,3,0,4\nb,5,6,0"


def names(instance):
    return [stop.name for stop in instance.stops]


@pytest.fixture
def read(save):
    return lambda text, **options: read_aloud(save(text), **{"speed": "60km/h"} | options)


@pytest.mark.parametrize(
    "header",
    [
        "point.lat,point.lon",
        "stop_lat,stop_lon",
        "deliveryLatitude,deliveryLongitude",
        "address.location.lat,address.location.lng",
        "Latitude (WGS84),Longitude (WGS84)",
        "lat_dd,long_dd",
    ],
)
def test_coordinates_under_longer_headers(read, header):
    instance, said = read(f"id,{header}\na,53.8,-1.55\nb,53.9,-1.5")
    assert (instance.stops[0].location, instance.geographic, said) == ((-1.55, 53.8), True, "")


def test_other_fields_under_longer_headers(read):
    instance, said = read(
        "shop_name,pos.x,pos.y,job_duration,stop.window\na,0,0,,\nb,3,4,5,8:00-9:00"
    )
    assert (instance.stops[1], said) == (tdtsp.Stop("b", [(480, 540)], 5, location=(3, 4)), "")


def test_two_pairs_of_coordinates_stay_text(plan):
    with pytest.warns(UserWarning, match="Not using the columns"):
        instance = plan("name,pickup_lat,pickup_lon,drop_lat,drop_lon\na,1,2,3,4\nb,1,2,3,4")
    assert instance.stops[0].location is None


@pytest.mark.parametrize(
    "header",
    [
        "from_location_id,to_location_id,base_time_min",
        "originNode,destinationNode,avg_travel_time (min)",
        "start_stop,end_stop,est_duration_minutes",
        "node_from,node_to,trip time (min)",
        "from_id,to_id,minutes",
    ],
)
def test_roads_under_longer_headers(save, header):
    instance = tdtsp.read(save(f"{header}\na,b,7\nb,a,8"))
    assert (matrix(instance), instance.clock.unit) == ([[0, 7], [8, 0]], "minutes")


def test_a_plain_header_of_the_time_comes_first(save):
    instance, _ = read_aloud(save("from,to,base_time,time\na,b,1,7\nb,a,1,8"))
    assert matrix(instance) == [[0, 7], [8, 0]]


def test_a_column_of_factors_counts_when_it_is_named(save):
    path = save("from,to,minutes,traffic_multiplier\na,b,10,1.5\nb,a,8,")
    instance, said = read_aloud(path)
    assert (matrix(instance), "--column factor=" in said) == ([[0, 10], [8, 0]], True)
    assert matrix(tdtsp.read(path, column="factor=traffic_multiplier")) == [[0, 15], [8, 0]]


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("9-5", [(9, 17)]),
        ("8 to 6", [(8, 18)]),
        ("8.30-5.30", [(8.5, 17.5)]),
        ("9-5:30", [(9, 17.5)]),
        ("12-1", [(12, 13)]),
        ("10-9", [(10, 21)]),
        ("9-12; 1-5", [(9, 12), (13, 17)]),
        ("8-12; 2-7", [(8, 12), (14, 19)]),
        ("14-18; 8-12", [(8, 12), (14, 18)]),
    ],
)
def test_hours_without_am_or_pm(plan, cell, hours):
    instance = plan(f"name,window\na,07:00-22:00\nb,{cell}")
    assert windows(instance)[1] == [(60 * opens, 60 * closes) for opens, closes in hours]


def test_bare_hours_at_night(plan):
    assert windows(plan("name,window\na,21:00-06:00\nb,22-2"))[1] == [(1320, 1560)]
    with pytest.raises(tdtsp.InputError, match="cannot be compared"):
        plan("name,window\na,21:00-06:00\nb,11-2")


def test_a_window_that_runs_backwards_shows_bare_hours(plan):
    with pytest.warns(UserWarning, match="reading 9-5 and the other windows as hours of the day"):
        assert windows(plan("name,window\na,7-18\nb,9-5")) == [[(420, 1080)], [(540, 1020)]]


@pytest.mark.parametrize(
    ("header", "pickup", "dropoff"),
    [("type", "pickup", "dropoff"), ("Stop Type", "Pick-up", "DELIVERY"), ("Art", "P", "D")],
)
def test_a_column_gives_each_weight_its_direction(read, header, pickup, dropoff):
    text = f"name,{header},x,y,weight\nYard,depot,0,0,\na,{pickup},1,0,4\nb,{dropoff},2,0,3"
    instance, said = read(text, capacity=9)
    assert [(stop.pickup, stop.delivery) for stop in instance.stops] == [(0, 0), (4, 0), (0, 3)]
    assert "carried from the start" in said
    assert (header, pickup) in instance.stops[1].details


def test_a_dropoff_after_a_pickup_takes_its_goods(read):
    text = "name,type,x,y,load,after\nYard,,0,0,,\na,pickup,1,0,4,\nb,dropoff,2,0,4,a"
    instance, said = read(text, capacity=4)
    assert ([stop.load for stop in instance.stops], said) == ([0, 4, -4], "")


@pytest.mark.parametrize(("kind", "weight"), [("bakery", 3), ("dropoff", -3)])
def test_other_types_and_signed_loads_stay_as_they_are(read, kind, weight):
    instance, _ = read(f"name,type,x,y,load\nYard,,0,0,5\nb,{kind},2,0,{weight}", capacity=9)
    assert [stop.load for stop in instance.stops] == [5, weight]


def test_a_pickup_and_a_dropoff_of_one_name_are_two_visits(read):
    instance, _ = read("name,type,x,y\nYard,,0,0\nLab,pickup,1,0\nLab,dropoff,1,0")
    assert names(instance) == ["Yard", "Lab (pickup)", "Lab (dropoff)"]


def test_a_depot_that_is_not_first_is_mentioned(read):
    text = "name,type,x,y\na,delivery,1,0\nYard,depot,0,0"
    assert "'Yard' is marked as the depot" in read(text)[1]
    assert "is marked" not in read(text, start="Yard")[1]


@pytest.mark.parametrize("stops", ["name,service\na,5\nb,", "id,address\na,1 Ash Way\nb,2 Elm Way"])
def test_a_depot_that_only_the_matrix_has(save, stops):
    options = {"path": save(stops), "travel_times": save(SQUARE, "times.csv")}
    instance = tdtsp.read(**options, start="yard")
    assert (instance.start, instance.end) == ("Yard", "Yard")
    assert matrix(instance) == [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
    assert matrix(tdtsp.read(**options, end="Yard")) == [[0, 4, 3], [6, 0, 5], [1, 2, 0]]
    assert "If it is the depot, name it with --start" in read_aloud(**options)[1]
    assert "Yurd" in refusal(**options, start="Yurd")


def test_the_start_may_go_by_its_id(save):
    stops = save("id,name\na,Mill\nb,Quay\nYard,Home")
    instance = tdtsp.read(stops, travel_times=save(SQUARE, "times.csv"), start="Yard")
    assert (instance.start, len(instance.stops)) == ("Home", 3)


@pytest.mark.parametrize(
    "last",
    [
        "Total,9,5,25",
        "TOTAL:,,,25",
        "Grand total,,,25",
        "Summe,9,5,25",
        ",,,25",
        "Subtotal,,,25\nTotal,,,25",
    ],
)
def test_a_row_of_totals_is_no_stop(read, last):
    instance, said = read(f"name,x,y,service\nDepot,0,0,0\nMill,3,4,10\nQuay,6,1,15\n{last}")
    assert names(instance) == ["Depot", "Mill", "Quay"]
    assert "holds the sums of the rows above" in said


@pytest.mark.parametrize(
    ("rows", "is_doubted"),
    [
        ("Total,2,7,25\nKiln,1,1,5", False),
        ("Total,2,7,25", True),
        ("All,9,5,25", True),
        ("Kiln,9,5,5", False),
    ],
)
def test_a_stop_that_may_be_a_total_is_kept(read, rows, is_doubted):
    instance, said = read(f"name,x,y,service\nDepot,0,0,0\nMill,3,4,10\nQuay,6,1,15\n{rows}")
    assert (names(instance)[3], "row of totals" in said) == (rows.split(",")[0], is_doubted)


@pytest.mark.parametrize(
    ("rows", "is_doubted"),
    [
        ("b,08:00-09:00,5\nb,15:00-16:00,5", True),
        ("b,,\nb,,", True),
        ("b,08:00-09:00,\nb,08:00-09:00,", True),
        ("b,08:00-09:00,5\nb,15:00-16:00,", False),
        ("b,,5\na,,", False),
    ],
)
def test_rows_that_may_be_several_visits(save, rows, is_doubted):
    stops = save(f"name,window,service\na,,\n{rows}")
    _, said = read_aloud(stops, travel_times=save("minutes,a,b\na,0,1\nb,1,0", "times.csv"))
    assert ("rows 3, 4 are one stop 'b' with one visit" in said, bool(said)) == (is_doubted,) * 2


def test_a_split_shift_is_mentioned_until_a_break_fills_it(read):
    text = "name,x,y,window\nYard,0,0,10:00-12:00; 17:00-20:00\na,1,1,"
    assert "'Yard' is closed from 12:00 to 17:00" in read(text)[1]
    assert read(text, breaks="12:00-12:00=5h")[1] == ""


@pytest.mark.parametrize(("before", "after"), [("+01:00", "+02:00"), ("+01:00", "Z")])
def test_the_day_on_which_the_clocks_change(read, before, after):
    _, said = read(f"name,x,y,opens\na,0,0,2031-03-30T00:30{before}\nb,1,1,2031-03-30T06:00{after}")
    assert "Row 3, column 'opens'" in said
    assert "clocks change. All times are shown in UTC+01:00" in said


def test_the_clocks_change_in_python_too():
    window = [datetime(2031, 3, 30, 4 * k, tzinfo=timezone(timedelta(hours=k))) for k in (1, 2)]
    with pytest.warns(UserWarning, match="clocks change"):
        tdtsp.Instance([tdtsp.Stop("a", [window])], [[0]], unit="minutes")


@pytest.mark.parametrize(
    "far", ['<row r="1048576"><c r="T1048576" s="0"/></row>', '<row r="3"><c r="XFD3"/></row>']
)
def test_a_cell_with_only_a_format_is_no_part_of_the_table(tmp_path, far):
    pytest.importorskip("openpyxl", reason="needs the xlsx extra")
    rows = [f"<row><c><v>{a}</v></c><c><v>{b}</v></c></row>" for a, b in ((0, 7), (8, 0))]
    assert matrix(tdtsp.read(write_workbook(tmp_path / "m.xlsx", [*rows, far]))) == [[0, 7], [8, 0]]


def test_a_filling_station_called_total_is_a_stop_whatever_it_adds_up_to(save):
    stops = save("name,window,service\nYard,,5\na,,5\nTotal,08:00-09:00,10")
    instance, _ = read_aloud(stops, travel_times=save(SQUARE.replace("b", "Total"), "times.csv"))
    assert names(instance) == ["Yard", "a", "Total"]
