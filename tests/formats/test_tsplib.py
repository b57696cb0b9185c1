"""TSPLIB's weight types, layouts and problem types, on nodes of our own."""

import math
from pathlib import Path

import pytest

import tdtsp
from tests.formats.files import SAMPLES, matrix, refusal, sample, windows
from tests.support.shared import shared_path

SCALED = Path(__file__).parent / "files" / "tsplib_scale" / "p.tsptw"
SOP = """TYPE: SOP
DIMENSION: 4
EDGE_WEIGHT_SECTION
{}
 0  1  5 1000000
-1  0 -1  7
-1  2  0  1
-1 -1 -1  0
"""


def two_nodes(rule, first, second, header=""):
    nodes = f"NODE_COORD_SECTION\n1 {first}\n2 {second}"
    return f"DIMENSION: 2\n{header}\nEDGE_WEIGHT_TYPE: {rule}\n{nodes}"


@pytest.mark.parametrize(
    ("layout", "values"),
    [
        ("UPPER_ROW", "1 2 3  4 5  6"),
        ("LOWER_COL", "1 2 3  4 5  6"),
        ("LOWER_ROW", "1  2 4  3 5 6"),
        ("UPPER_COL", "1  2 4  3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3  0 4 5  0 6  0"),
        ("LOWER_DIAG_COL", "0 1 2 3  0 4 5  0 6  0"),
        ("LOWER_DIAG_ROW", "0  1 0  2 4 0  3 5 6 0"),
        ("UPPER_DIAG_COL", "0  1 0  2 4 0  3 5 6 0"),
    ],
)
def test_triangles(save, layout, values):
    path = save(f"DIMENSION: 4\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{values}")
    assert matrix(tdtsp.read(path)) == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


@pytest.mark.parametrize(
    ("rule", "second", "distance"),
    [
        ("EUC_2D", "7.5 10", 13),
        ("CEIL_2D", "1 1", 2),
        ("FLOOR_2D", "7.5 10", 12),
        ("EXACT_2D", "7.5 10", 12.5),
        ("ATT", "7.5 10", 4),
        ("ATT", "30 10", 10),
        ("MAN_2D", "1.3 -2.3", 4),
        ("MAX_2D", "1.3 -2.5", 3),
        ("EUC_3D", "2 3 6.2", 7),
        ("CEIL_3D", "2 3 6.2", 8),
        ("FLOOR_3D", "2 3 5.9", 6),
        ("EXACT_3D", "1 1.5 3", 3.5),
        ("MAN_3D", "1 -2 3.4", 6),
        ("MAX_3D", "1 -2 3.4", 3),
        ("GEO", "0 1.00", 112),
        ("GEO", "-0.45 0", 84),
        ("GEO", "0 0", 1),
        ("XRAY1", "350 3 4", 1000),
        ("XRAY2", "350 15 4", 1000),
    ],
)
def test_weight_types(save, rule, second, distance):
    origin = " ".join("0" for _ in second.split())
    assert matrix(tdtsp.read(save(two_nodes(rule, origin, second))))[0][1] == distance


def test_geographical_nodes_are_plotted_with_north_up(save):
    instance = tdtsp.read(save(two_nodes("GEO", "0 0", "52.30 -13.15")))
    assert instance.stops[1].location == pytest.approx((-13.25, 52.5))


def test_a_scale_rounds_more_finely_and_keeps_the_unit():
    instance = tdtsp.read(SCALED)
    assert matrix(instance)[0] == [0, 1.41, 2.83]
    assert windows(instance)[1] == [(0, 1)]
    assert tdtsp.solve(instance).status == "infeasible"


@pytest.mark.parametrize(("rule", "distance"), [("CEIL_2D", 1.5), ("EXACT_2D", 1.4)])
def test_a_scale_follows_the_rule_of_the_weight_type(save, rule, distance):
    assert matrix(tdtsp.read(save(two_nodes(rule, "0 0", "1 1", "SCALE: 10"))))[0][1] == distance


def test_a_scale_rounds_listed_weights(save):
    path = save("DIMENSION: 2\nSCALE: 10\nEDGE_WEIGHT_SECTION\n0 1.26 2 0")
    assert matrix(tdtsp.read(path)) == [[0, 1.3], [2, 0]]


@pytest.mark.parametrize("repeated_dimension", ["4", ""])
def test_sequential_ordering(save, repeated_dimension):
    instance = tdtsp.read(save(SOP.format(repeated_dimension)))
    assert instance.precedences == (("2", "1"),)
    result = tdtsp.solve(instance)
    assert (list(result.tour), result.cost) == (["0", "2", "1", "3"], 5 + 2 + 7)


@pytest.mark.parametrize(
    ("layout", "edges"), [("EDGE_LIST", "1 2\n3 2\n-1"), ("ADJ_LIST", "2 1 3 -1\n-1")]
)
def test_a_graph_that_is_not_complete(save, layout, edges):
    path = save(f"TYPE: HCP\nDIMENSION: 3\nEDGE_DATA_FORMAT: {layout}\nEDGE_DATA_SECTION\n{edges}")
    assert matrix(tdtsp.read(path)) == [[0, 1, math.inf], [1, 0, 1], [math.inf, 1, 0]]


def test_depot_service_and_unknown_sections(save):
    text = sample("tsplib.txt", "1\n-1\n", "2\n-1\nSERVICE_TIME: 4\nFIXED_EDGES_SECTION\n1 2\n")
    with pytest.warns(UserWarning, match="Ignoring FIXED_EDGES_SECTION, which could change"):
        instance = tdtsp.read(save(text))
    assert instance.start == "1"
    assert [stop.service for stop in instance.stops] == [4, 0, 4]


def test_zones_and_their_preferences_are_passed_over_with_a_warning():
    with pytest.warns(UserWarning, match="Ignoring") as caught:
        instance = tdtsp.read(SAMPLES / "tsplib_zones.txt")
    zones, preferences = (str(warning.message) for warning in caught)
    assert "the 2 zones of GTSP_SET_SECTION: the tour may leave a zone" in zones
    assert preferences.endswith("SUPER_GTSP_SETS, SUPER_GTSP_SET_SECTION, ZONE_NEIGHBOR_SECTION.")
    result = tdtsp.solve(instance)
    assert (list(result.tour), result.cost) == (["2", "0", "1", "3", "4", "2"], 1 + 2 + 3 + 4 + 5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SOP.format("5"), "goes on with"),
        (two_nodes("EUC_2D", "0 0", "1 1", "SCALE: 0"), "SCALE is 0"),
        (two_nodes("EUC_3D", "0 0", "1 1"), "short of all 2 x 4 values"),
        ("TYPE: HCP\nDIMENSION: 2\nEDGE_DATA_SECTION\n1 3 -1", "has 3, but nodes are 1 to 2"),
        ("TYPE: HCP\nDIMENSION: 2\nEDGE_DATA_SECTION\n1 2 1 -1", "only one node"),
    ],
)
def test_a_fault_is_named(save, text, message):
    assert message in refusal(save(text))


@pytest.mark.parametrize(
    ("name", "optimum"), [("burma14.tsp", 3323), ("ulysses22.tsp", 7013), ("br17.10.sop", 55)]
)
def test_published_optima(name, optimum):
    assert tdtsp.solve(tdtsp.read(shared_path("data/tsplib", name))).cost == optimum
