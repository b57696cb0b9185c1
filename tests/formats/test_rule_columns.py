"""The columns skip_cost, load, pickup, delivery and after."""

import numpy as np
import pytest

import tdtsp

TENS = np.full((4, 4), 10)


@pytest.fixture
def read(save):
    """Read the stops Yard, a, b and c, given further headers and each stop's further cells."""

    def table(headers, *cells, names=("Yard", "a", "b", "c"), **options):
        rows = [f"name;{headers}", *map(";".join, zip(names, cells, strict=True))]
        return tdtsp.read(save("\n".join(rows)), travel_times=TENS, **options)

    return table


def of_stops(instance, field):
    return [getattr(stop, field) for stop in instance.stops]


@pytest.mark.parametrize("header", ["skip_cost", "Penalty (EUR)", "prize", "Strafkosten", "boete"])
def test_an_empty_price_is_a_stop_that_must_be_visited(read, header):
    instance = read(header, "0", "12,5", "", "0")
    assert of_stops(instance, "skip_cost") == [None, 12.5, None, 0]


def test_the_flag_prices_only_the_stops_without_a_price(read):
    instance = read("prize", "", "5", "", "", skip_cost=9, end="c")
    assert of_stops(instance, "skip_cost") == [None, 5, 9, None]


def test_the_start_has_no_price_unless_the_route_starts_anywhere(read):
    with pytest.warns(UserWarning, match="Ignoring the 'prize' of 'Yard'"):
        assert read("prize", *"7123").stops[0].skip_cost is None
    instance = read("prize", *"7123", start_anywhere=True, end=None)
    assert of_stops(instance, "skip_cost") == [None, 7, 1, 2, 3]


def test_a_penalty_beside_a_due_time_is_doubted(read):
    with pytest.warns(UserWarning, match="'due'|late_cost=HEADER") as said:
        read("due;penalty", ";", "50;2", "60;2", ";")
    assert "price of being late" in str(said[-1].message)
    instance = read("due;penalty", ";", "50;2", ";", ";", column="late_cost=penalty")
    assert (instance.stops[1].late_cost, instance.stops[1].skip_cost) == (2, None)


@pytest.mark.parametrize(
    "headers",
    [
        "pickup;delivery",
        "Pick-up (kg);Drop-off weight",
        "Abholung;Lieferung",
        "enlèvement;livraison",
        "recogida;entrega",
        "ritiro;consegna",
        "ophalen;levering",
        "recolha;entrega",
    ],
)
def test_deliveries_are_carried_from_the_start(read, headers):
    instance = read(headers, ";", "1;4", ";3", "5;", capacity=9)
    assert (of_stops(instance, "delivery"), instance.capacity) == ([0, 4, 3, 0], 9)
    assert (of_stops(instance, "pickup"), of_stops(instance, "load")) == ([0, 1, 0, 5], [0] * 4)
    assert [text for _, text in instance.stops[1].details] == ["1", "4"]


@pytest.mark.parametrize(
    ("options", "loads"),
    [({"start": "c"}, [0, -4, -4, 7]), ({"start_anywhere": True, "end": None}, [7, 0, -4, -4, 0])],
)
def test_beside_a_negative_load_deliveries_are_a_load_of_the_start(read, options, loads):
    instance = read("delivery;load", ";", "4;", "3;-1", ";", capacity=9, **options)
    assert of_stops(instance, "load") == loads


def test_measures_are_paired_by_their_words(read):
    headers = "delivery kg;delivery m³;pickup m³;pickup kg"
    instance = read(headers, ";;;", "40;1;;", ";;2;30", ";;;", capacity="100,5")
    assert (instance.stops[1].delivery, instance.stops[2].pickup) == ((40, 1), (30, 2))


def test_named_columns_may_have_any_header(read):
    columns = ["load=Dauer", "load=B", "skip_cost=C", "after=ab"]
    cells = ";;;", "1;2;3;b", "-1;0;;", ";;;"
    instance = read("B;Dauer;C;ab", *cells, column=columns, capacity=[5, 5])
    assert instance.stops[1] == tdtsp.Stop("a", skip_cost=3, load=(2, 1))
    assert instance.precedences == (("b", "a"),)


def test_a_weight_is_taken_for_a_pickup_aloud(read):
    with pytest.warns(UserWarning, match="'Weight' as goods that are picked up"):
        assert of_stops(read("Weight", *"0123", capacity=9), "load") == [0, 1, 2, 3]


def test_without_a_capacity_loads_bind_nothing_and_refuse_nothing(read):
    with pytest.warns(UserWarning, match="Without --capacity, .*'weight' bind nothing"):
        assert read("weight", *"0123").capacity is None
    with pytest.warns(UserWarning, match="Not using the column 'weight'"):
        assert of_stops(read("weight", "0", "1", "2 kg", "?"), "load") == [0] * 4


@pytest.mark.parametrize(
    ("header", "cell"),
    [("penalty", "yes"), ("delivery", "17.05.2030"), ("pickup", "2030-05-17"), ("nach", "Köln")],
)
def test_a_header_with_other_cells_stays_text(read, header, cell):
    with pytest.warns(UserWarning, match=f"Not using the column '{header}'"):
        assert read(header, "", cell, cell, "") == tdtsp.Instance(
            map(tdtsp.Stop, ["Yard", *"abc"]), TENS
        )


def test_delivery_and_after_may_still_head_times(read):
    for header, cell, window in (
        ("delivery", "8:00-9:00", (480, 540)),
        ("after", "8:00", (480, np.inf)),
    ):
        assert read(header, "", cell, "", "", unit="min").stops[1].windows == (window,)


def test_after_takes_names_with_commas_and_any_letter_case(read):
    names = ("Yard", "Lee, Ott & Co", "b", "c")
    instance = read("after", "", "", "lee, ott & co", '"B; Lee, Ott & Co"', names=names)
    assert instance.precedences == ((names[1], "b"), ("b", "c"), (names[1], "c"))


def test_after_takes_ids_that_look_like_times(read):
    instance = read("id;Après", "1;", "2;4", "3;2, 4", "4;")
    assert instance.precedences == (("c", "a"), ("a", "b"), ("c", "b"))
    assert not any(of_stops(instance, "windows"))


@pytest.mark.parametrize(
    ("headers", "cells", "options", "message"),
    [
        ("after", ["", "Yrad", "", ""], {}, "Row 3, column 'after'.*Did you mean 'Yard'"),
        ("after", ["", "a", "", ""], {}, "cannot come after itself"),
        ("skip cost", ["", "high", "", ""], {}, "Row 3, column 'skip cost': 'high' is not a"),
        ("prize", ["", "-1", "", ""], {}, "must not be negative"),
        ("prize;penalty", ["1;1"] * 4, {}, "both mean 'skip_cost'"),
        ("pickup", ["", "2 kg", "", ""], {"capacity": 5}, "Row 3.*'2 kg' is not a number"),
        ("load 1;load 2", ["1;1"] * 4, {"capacity": 5}, "1 number, but each load has 2"),
        ("pickup;load 1;load 2", ["1;1;1"] * 4, {"capacity": 5}, "the same measures"),
        ("x", ["1"] * 4, {"column": "load=y"}, "no column 'y'"),
    ],
)
def test_a_fault_is_named(read, headers, cells, options, message):
    with pytest.raises(tdtsp.InputError, match=message):
        read(headers, *cells, **options)


def test_a_load_in_two_rows_of_one_stop_counts_once_aloud(plan):
    with pytest.warns(UserWarning, match="rows 3, 4 are one stop 'b'.*counts once"):
        instance = plan("name,opens,closes,load\na,0,99,\nb,1,9,4\nb,20,30,4", capacity=5)
    assert instance.stops[1].load == 4


def test_frames_and_workbooks_read_as_text_does(read, tmp_path):
    pandas = pytest.importorskip("pandas")
    pytest.importorskip("openpyxl")
    columns = {"id": [1, 2, 3, 4], "prize": [None, 2.5, None, 1], "after": [None, None, 2, None]}
    frame = pandas.DataFrame({"name": ["Yard", *"abc"], "delivery": [0, 1, None, 3]} | columns)
    frame.to_excel(tmp_path / "stops.xlsx", index=False)
    expected = read("prize;after;delivery", ";;", "2,5;;1", ";a;", "1;;3", capacity=4)
    for table in frame, tmp_path / "stops.xlsx":
        assert tdtsp.read(table, travel_times=TENS, capacity=4) == expected
