"""Public instances against their published values. These skip where the files are not at hand."""

import csv
from functools import cache

import pytest

import tdtsp
from tests.support.shared import shared_path
from tests.support.transform import keeping_windows

CITIES = "berlin cincinnati kyiv london madrid nairobi new_york sao_paulo seattle"


def public(name):
    return tdtsp.read(shared_path("data", name))


@cache
def published_rows():
    with shared_path("data", "expected", "published.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def published(name, objective):
    return min(
        float(row["value"])
        for row in published_rows()
        if (f"{row['set']}/{row['instance']}", row["objective"]) == (name, objective)
    )


@pytest.mark.parametrize("city", CITIES.split())
def test_a_city_meets_or_beats_its_published_duration(city):
    name = f"cities/Blauth-{city}.vrp.json"
    result = tdtsp.solve(public(name), objective="duration")
    assert result.status == "optimal"
    assert result.cost <= published(name, "duration") + 0.01


@pytest.mark.parametrize("objective", ["makespan", "duration"])
@pytest.mark.parametrize("name", ["set1/40_70_A_A1.json", "w100/15_98_A_100_C2.json"])
def test_the_papers_sets_meet_their_published_values(name, objective):
    """The published values are upper bounds, up to 0.2 above the optimum."""
    result = tdtsp.solve(public(name), objective=objective)
    assert result.status == "optimal"
    assert -0.2 <= result.cost - published(name, objective) <= 0.01


@pytest.mark.parametrize(
    "name", ["cities/Blauth-san_francisco.vrp.json", "set1/20_70_B_C6.json", "set1/20_70_B_C7.json"]
)
def test_an_infeasible_file_is_explained_by_a_minimal_clash(name):
    instance = public(name)
    result = tdtsp.solve(instance, objective="duration")
    assert result.status == "infeasible"
    assert "later" in result.conflict.message
    clash = set(result.conflict.stops)
    assert tdtsp.solve(keeping_windows(instance, clash)).status == "infeasible"
    for stop in clash:
        assert tdtsp.solve(keeping_windows(instance, clash - {stop}), gap=1, labelling=False).tour


def test_the_grid_is_blamed_where_real_valued_time_has_a_tour():
    result = tdtsp.solve(public("set1/15_70_A_B10.json"), time_step=1)
    assert result.conflict.message.startswith("Only time_step=1 is to blame")
