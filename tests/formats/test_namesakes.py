"""Rows of one name: a second window, or another stop."""

import pytest

import tdtsp
from tests.formats.files import matrix, refusal

APART = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
TWO_SHOPS = "id,name,address\n7,Depot,Yard 1\n8,Spar,High St\n9,Spar,Mill Rd"

pytestmark = pytest.mark.filterwarnings("ignore:.*each with a visit of its own")


@pytest.fixture(autouse=True)
def _no_unexpected_warnings():
    """The mark above must outrank the folder's rule."""


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("id,name\n7,Depot\n8,Spar\n9,Spar", ["Spar (8)", "Spar (9)"]),
        ("Order ID,name\n7,D\n8,Spar\n9,Spar", ["Spar (8)", "Spar (9)"]),
        ("customer id,order id,name\n1,7,D\n2,8,Spar\n2,9,Spar", ["Spar (8)", "Spar (9)"]),
        (TWO_SHOPS, ["Spar (High St)", "Spar (Mill Rd)"]),
        ("Name,Straße,Ort\nD,A,B\nSpar,Markt,Ulm\nSpar,Markt,Hof", ["Spar (Ulm)", "Spar (Hof)"]),
        ("name,x,y\nDepot,0,0\nSpar,1,1\nSpar,2,2", ["Spar (row 3)", "Spar (row 4)"]),
    ],
)
def test_a_difference_makes_two_stops(save, text, names):
    with pytest.warns(UserWarning, match="rows 3, 4 have one name but differ"):
        instance = tdtsp.read(save(text), travel_times=APART)
    assert [stop.name for stop in instance.stops[1:]] == names


def test_the_same_id_or_none_adds_a_window(save):
    rows = "7,Depot,,\n8,Spar,30,31\n,Spar,40,41\n9,Spar,50,51\n8,Spar,60,61"
    instance = tdtsp.read(save(f"id,name,opens,closes\n{rows}"), travel_times=APART)
    assert [len(stop.windows) for stop in instance.stops] == [0, 3, 1]


@pytest.mark.parametrize(
    "roads",
    [
        ",9,8,7\n9,0,6,5\n8,4,0,3\n7,2,1,0",
        ",Mill Rd,high st,Yard 1\nMill Rd,0,6,5\nHigh St,4,0,3\nYard 1,2,1,0",
        ",Depot,Spar,Spar\nDepot,0,1,2\nSpar,3,0,4\nSpar,5,6,0",
    ],
    ids=["by id", "by address", "in the table's order"],
)
def test_the_matrix_tells_them_apart(save, roads):
    assert matrix(tdtsp.read(save(TWO_SHOPS), travel_times=save(roads, "roads"))) == APART


def test_two_visits_to_one_place_have_no_travel_between_them(save):
    stops, roads = save("id,name\n7,a\n8,b\n9,b"), save("from,to,time\na,b,1\nb,a,2", "roads")
    with pytest.warns(UserWarning, match="are one place in this file"):
        assert matrix(tdtsp.read(stops, travel_times=roads)) == [[0, 1, 1], [2, 0, 0], [2, 0, 0]]


def test_two_addresses_cannot_share_a_row_of_the_matrix(save):
    roads = save(",Depot,Spar\nDepot,0,1\nSpar,2,0", "roads")
    assert "'Spar (High St)' is not in this file" in refusal(save(TWO_SHOPS), travel_times=roads)


@pytest.mark.filterwarnings("ignore:.*only as text")
def test_a_difference_in_an_unknown_column_is_said(save):
    stops = save("name,Adres dostawy\nDepot,Yard 1\nSpar,High St\nSpar,Mill Rd")
    with pytest.warns(UserWarning, match="rows 3, 4 are one stop 'Spar' .* 'Adres dostawy'"):
        assert len(tdtsp.read(stops, travel_times=[[0, 1], [1, 0]]).stops) == 2
    assert len(tdtsp.read(stops, travel_times=APART, column=["address=Adres dostawy"]).stops) == 3
