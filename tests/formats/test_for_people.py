"""What an instance carries only to show it: details, the globe, distances and the server."""

from dataclasses import replace

import pytest

import tdtsp
from tdtsp.batch.journal import digest
from tdtsp.problem import Options
from tests.formats.files import refusal

ROADS = [[0, 5], [6, 0]]
PLAIN = tdtsp.Instance([tdtsp.Stop("a", location=(13, 52)), tdtsp.Stop("b")], ROADS)
SHOWN = replace(
    PLAIN,
    stops=[replace(PLAIN.stops[0], details={"Phone": "0171"}), PLAIN.stops[1]],
    geographic=True,
    distances=[[0, 900], [None, 0]],
    osrm="http://127.0.0.1:5000",
)


def test_all_but_the_server_is_written_and_read_back(tmp_path):
    tdtsp.write(SHOWN, tmp_path / "day.json")
    back = tdtsp.read(tmp_path / "day.json", start="b")
    assert (back.stops[0].details, back.geographic) == ((("Phone", "0171"),), True)
    assert (back.distances[0, 1], back.osrm) == (900, None)


def test_a_file_cannot_name_a_server(save):
    document = {"stops": [{"name": "a"}], "travel_time": [[0]], "osrm": "http://127.0.0.1:5000"}
    assert "Unknown key 'osrm'" in refusal(save(document))


def test_none_of_it_changes_equality_or_the_key_of_a_batch():
    assert SHOWN == PLAIN
    assert digest(SHOWN, Options()) == digest(PLAIN, Options())


def test_a_geographic_instance_lies_on_the_globe():
    with pytest.raises(tdtsp.InputError, match=r"'a' is .* not on the globe"):
        tdtsp.Instance([tdtsp.Stop("a", location=(35, 139))], [[0]], geographic=True)


@pytest.mark.parametrize(("axes", "geographic"), [("lon,lat", True), ("x,y", False)])
def test_a_table_keeps_its_other_columns_and_tells_degrees(save, axes, geographic):
    path = save(f"id,name,{axes},Phone,\n7,a,13,52,0171,\n8,b,14,53,,fragile")
    with pytest.warns(UserWarning, match="Not using the columns"):
        instance = tdtsp.read(path, travel_times=save(ROADS, "roads.json"))
    assert [stop.details for stop in instance.stops] == [
        (("id", "7"), ("Phone", "0171")),
        (("id", "8"), ("Column 6", "fragile")),
    ]
    assert instance.geographic == geographic
