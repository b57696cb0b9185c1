"""The public files in ``../shared``: each is read or refused by name, and twins agree."""

import json
import warnings
from fnmatch import fnmatch

import pytest

import tdtsp
from tests.formats.files import refusal
from tests.support.shared import shared_path

REFUSED = {
    "*.atf.json": "no stops",
    "*Jam*": "not square",
    "directions_matrix_2x3.json": "not square",
    "ors_matrix.json": "not square",
    "valhalla_matrix_1x2.json": "not square",
    "valhalla_matrix_2x2.json": "different places",
    "success_with_in_traffic.json": "different places",
    "zero_results.json": "different places",
    "example_2_sol.json": "holds a solution",
    "misspelt_key.json": "Did you mean 'windows'",
    "stops.csv": "--travel-times",
    "expected.json": "must be a list",
    "README.md": "not square",
}


def public(name, **options):
    return tdtsp.read(shared_path("data", name), **options)


@pytest.mark.parametrize(("folder", "pattern"), [("data/formats", "**/*"), ("cases", "*")])
def test_every_file_is_read_or_refused_by_name(tmp_path, folder, pattern):
    paths = [path for path in shared_path(folder).glob(pattern) if path.is_file()]
    assert paths
    warnings.simplefilter("ignore", UserWarning)
    for path in paths:
        if causes := [cause for names, cause in REFUSED.items() if fnmatch(path.name, names)]:
            assert refusal(path).startswith(f"{path}: ")
            assert causes[0] in refusal(path)
        else:
            instance = tdtsp.read(path)
            tdtsp.write(instance, tmp_path / "converted.json")
            assert tdtsp.read(tmp_path / "converted.json") == instance, path


@pytest.mark.parametrize(
    ("name", "twin", "scale"),
    [
        ("coordinates/n20w120.002.txt", "GendreauDumasExtended/n20w120.002.txt", 1),
        ("coordinates/rc_201.1.txt", "SolomonPotvinBengio/rc_201.1.txt", 1),
        ("tsplib/n20w20.002.tsptw", "Dumas/n20w20.002.txt", 1),
        ("tsplib/rbg010a.tsptw", "AFG/rbg010a.tw", 1),
        ("tsplib/rc_201.1.tsptw", "SolomonPotvinBengio/rc_201.1.txt", 10_000),
    ],
)
def test_twins_have_the_same_optimum(name, twin, scale):
    cost = tdtsp.solve(public(f"formats/{name}")).cost / scale
    assert cost == pytest.approx(tdtsp.solve(public(f"static/{twin}")).cost, abs=0.002)


def test_raw_speed_text_is_its_json_twin():
    jam = shared_path("data/formats/speed_text/new_Jam_70_C1")
    instance = public("formats/speed_text/n60j70c1_w40_0.txt", jam=jam)
    twin = public("large/60_70_A_40_0.json")
    assert instance.stops == twin.stops
    for part, values in vars(twin.travel_time).items():
        assert getattr(instance.travel_time, part) == pytest.approx(values), part


@pytest.mark.parametrize("name", ["example_2.json", "example_2_old_matrix_key.json"])
def test_vroom_finds_the_published_solution(name):
    assert tdtsp.solve(public(f"formats/vroom/{name}")).cost == 5461


def test_the_best_known_routes_of_pickups_and_deliveries_cost_what_they_say():
    solutions = list(shared_path("data/pickup_delivery").glob("*.sol"))
    assert len(solutions) == 18
    for path in solutions:
        instance, best = tdtsp.read(path.with_suffix(".txt")), json.loads(path.read_text())
        route = list(map(str, best["route"]))
        assert 2 * len(instance.precedences) + 1 == len(instance.stops)
        assert tdtsp.schedule(instance, route).cost == best["cost"], path
        assert tdtsp.schedule(instance, route[::-1]).status == "infeasible", path


def test_amazon_routes_start_at_their_depot_and_keep_their_zones():
    with pytest.warns(UserWarning, match="Ignoring the preferences") as caught:
        instances = list(map(tdtsp.read, sorted(shared_path("data/amazon").iterdir())))
    assert (len(instances), len(caught), len(instances[0].zones)) == (20, 20, 21)
    assert all(sum(map(len, day.zones)) == len(day.stops) - 1 for day in instances)
    assert (len(instances[0].stops), instances[0].start) == (166, "128")
