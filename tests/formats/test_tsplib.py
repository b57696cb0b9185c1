"""TSPLIB's weight types, layouts and problem types, on nodes of our own."""

import json
import math
from pathlib import Path

import pytest

import tdtsp
from tdtsp.cli import main
from tests.formats.files import SAMPLES, matrix, read_aloud, refusal, sample, windows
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
        ("GEOM", "0 1.5", 166_986),
        ("GEOM", "-0.5 0", 55_662),
        ("GEOM_MEEUS", "0 1", 111_319),
        ("GEO_MEEUS", "0.30 0", 55),
        ("TOR_2D", "999997 4", 5),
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
    text = sample("tsplib.txt", "1\n-1\n", "2\n-1\nSERVICE_TIME: 4\nTOLL_SECTION\n1 2\n")
    with pytest.warns(UserWarning, match="Ignoring TOLL_SECTION, which could change"):
        instance = tdtsp.read(save(text))
    assert instance.start == "1"
    assert [stop.service for stop in instance.stops] == [4, 0, 4]


def test_zones_are_kept_and_their_preferences_passed_over_with_a_warning():
    with pytest.warns(UserWarning, match="SUPER_GTSP_SET_SECTION, ZONE_NEIGHBOR_SECTION.$"):
        instance = tdtsp.read(SAMPLES / "tsplib_zones.txt")
    assert instance.zones == (("0", "3"), ("1", "4"))
    assert tdtsp.solve(instance).tour == ["2", "0", "3", "1", "4", "2"]


@pytest.mark.parametrize(
    ("kind", "edges", "cost"),
    [
        ("TSP", "1 3\n3 1", 16 - 5),
        ("TSP", "1 3\n2 3\n1 4", 18 - 13),
        ("ATSP", "1 3\n4 1\n3 4", None),
    ],
)
def test_fixed_edges_are_in_the_tour_and_cost_nothing(save, kind, edges, cost):
    """The corners of a 3 by 4 rectangle, whose shortest tour is 14."""
    head = f"TYPE: {kind}\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nFIXED_EDGES_SECTION\n{edges}\n-1"
    text = f"{head}\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n4 0 4\nEOF"
    assert tdtsp.solve(tdtsp.read(save(text))).cost == cost
    assert "two different nodes on each line" in refusal(save(text.replace("\n-1", " 2\n-1")))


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


def test_the_ellipsoid_gives_the_known_way_from_paris_to_washington(save):
    path = save(two_nodes("GEOM_MEEUS", "48.836389 2.337222", "38.921389 -77.065556"))
    instance = tdtsp.read(path)
    assert matrix(instance)[0][1] == pytest.approx(6_181_630, abs=20)
    assert (instance.geographic, instance.stops[0].location) == (True, (2.337222, 48.836389))


@pytest.mark.parametrize("mark", [" = ", "=", " ", " := "])
def test_as_lkh_reads_it(save, mark):
    text = sample("tsplib.txt").replace(" :", ":").replace(":", mark).removesuffix("EOF\n")
    path = save(f"{text}EOF\nDimension was chosen by hand.\n1 2 3")
    assert tdtsp.read(path) == tdtsp.read(SAMPLES / "tsplib.txt")


@pytest.mark.parametrize(("kind", "back"), [("TSP", 2.5), ("ATSP", math.inf)])
@pytest.mark.parametrize("rule", ["", "EDGE_WEIGHT_TYPE: EUC_2D\n"])
def test_edges_with_weights(save, kind, back, rule):
    path = save(f"TYPE: {kind}\nDIMENSION: 3\n{rule}EDGE_DATA_SECTION\n1 2 2.5\n2 3 1\n-1\nEOF")
    assert matrix(tdtsp.read(path))[:2] == [[0, 2.5, math.inf], [back, 0, 1]]


@pytest.mark.parametrize(("kind", "service"), [("CVRPTW", 0), ("TSPTW", 20)])
def test_a_fleets_depot_takes_no_time(save, kind, service):
    sections = "\nSERVICE_TIME_SECTION\n1 20\n2 1\nTIME_WINDOW_SECTION\n1 0 99\n2 0 99"
    instance, _ = read_aloud(save(two_nodes("EUC_2D", "0 0", "3 4", f"TYPE: {kind}") + sections))
    assert [stop.service for stop in instance.stops] == [service, 1]


@pytest.mark.parametrize(("name", "cost"), [("li_lim.txt", 96.3728), ("tsplib_pairs.txt", 98)])
def test_pairs_with_loads(name, cost):
    instance = tdtsp.read(SAMPLES / name)
    assert (set(instance.precedences), instance.capacity) == ({("2", "4"), ("3", "1")}, 10)
    assert tdtsp.solve(instance).cost == pytest.approx(cost, abs=1e-4)


def test_pairs_of_a_fleet_and_pairs_that_do_not_match(save):
    assert "the fleet of 25 vehicles" in read_aloud(save(sample("li_lim.txt", "1", "25")))[1]
    assert "Node 1 has the pickup 2" in refusal(save(sample("li_lim.txt", "10\t3\t0", "10\t2\t0")))
    assert "Line 3 has the id 7" in refusal(save(sample("li_lim.txt", "\n1\t", "\n7\t")))


@pytest.mark.parametrize(
    ("header", "sections", "cost", "skipped"),
    [
        ("TYPE: PCVRP", "PRIZE_SECTION 1 0 2 0 3 9 4 30", 18, []),
        (
            "CAPACITY: 5",
            "PRIZE_SECTION 1 0 2 0 3 9 4 30\nDEMAND_SECTION 1 0 2 1 3 3 4 3",
            27,
            ["2"],
        ),
        ("TYPE: OP\nCOST_LIMIT: 12", "NODE_SCORE_SECTION 1 0 2 0 3 9 4 30", 30, ["3"]),
        ("TYPE: OVRP", "", 9, []),
    ],
)
def test_prizes_and_open_routes(save, header, sections, cost, skipped):
    nodes = "NODE_COORD_SECTION 1 0 0 2 3 0 3 6 0 4 9 0"
    text = f"{header}\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\n{nodes}\n{sections}"
    result = tdtsp.solve(tdtsp.read(save(text)))
    assert (result.cost, [name for name in result.skipped if name != "1"]) == (cost, skipped)


def test_orienteering_text():
    instance, said = read_aloud(SAMPLES / "orienteering.txt")
    assert (matrix(instance)[0], "fifth column is a prize" in said) == ([0, 5, 1.4, 7], True)
    result = tdtsp.solve(instance)
    assert (result.cost, list(result.skipped)) == (12, ["3"])


@pytest.mark.parametrize("nodes", ["3\n2\n1\n-1\nEOF\nby hand", "1 3 2 -1 1 2 3 -1 -1", "2 1 0"])
@pytest.mark.parametrize(
    ("problem", "tour"),
    [
        ("DIMENSION: 3\nEDGE_WEIGHT_SECTION\n0 1 1 1 0 1 1 1 0", "0210"),
        (",a,b,c\na,0,1,1\nb,1,0,1\nc,1,1,0", "acba"),
    ],
)
def test_a_tour_file(save, capsys, nodes, problem, tour):
    path = save(f"NAME : x.3.tour\nTYPE : TOUR\nDIMENSION : 3\nTOUR_SECTION\n{nodes}", "x.tour")
    assert main(["schedule", str(save(problem)), "--tour", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["tour"] == list(tour)
    assert "--initial-tour" in refusal(path)
