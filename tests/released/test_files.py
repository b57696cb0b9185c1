"""Files that a release wrote open whole, and mean what they meant."""

import json
import pickle
import shutil
from pathlib import Path

import pytest

import tdtsp
from tdtsp.cli import main

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*FIFO")

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
GENERATED_WITH = {"572654b": {"periods": 4, "seed": 0}, "48a4aa3": {"kind": "toll", "seed": 3}}


def of_releases(pattern):
    return [path for release in RELEASES for path in sorted(release.glob(pattern))]


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}-{p.name}")


def instance_file(path):
    return path.with_name(f"{path.name.split('.')[0]}.json")


RESULTS = of_releases("*.result.json")
INSTANCES = sorted(set(map(instance_file, RESULTS)))
TIMETABLES, PICKLES = of_releases("*.plan.*"), of_releases("*.pickle")
BATCHES = of_releases("*.jsonl")


def document(path):
    return json.loads(path.read_text(encoding="utf-8"))


def result_beside(path):
    return document(instance_file(path).with_suffix(".result.json"))


def holds(new, old):
    """Whether a JSON value has all that an older one had."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], part) for key, part in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_every_file_of_every_release_has_a_test():
    assert {release.name for release in RELEASES} == set(GENERATED_WITH)
    tested = {*RESULTS, *INSTANCES, *TIMETABLES, *PICKLES, *BATCHES}
    assert {path.name for path in set(of_releases("*")) - tested} == {"surface.json"}


@each(INSTANCES)
def test_an_instance_is_written_back_byte_for_byte(path, tmp_path):
    tdtsp.write(tdtsp.read(path), tmp_path / path.name)
    assert (tmp_path / path.name).read_bytes() == path.read_bytes()


@each(RESULTS)
def test_a_result_opens_whole_and_checks(path):
    instance, written = tdtsp.read(instance_file(path)), document(path)
    assert holds(tdtsp.Result.from_dict(written, instance).to_dict(), written)
    assert tdtsp.check(instance, written) == pytest.approx(written["cost"])


@each(RESULTS)
def test_a_result_is_found_again_with_its_options(path):
    instance, written = tdtsp.read(instance_file(path)), document(path)
    again = tdtsp.solve(instance, objective=written["objective"], **written["options"])
    assert (again.status, again.cost) == (written["status"], pytest.approx(written["cost"]))


@each(of_releases("generated.json"))
def test_the_generator_makes_what_it_made(path):
    assert tdtsp.generate(8, **GENERATED_WITH[path.parent.name]) == tdtsp.read(path)


@each(TIMETABLES)
def test_a_timetable_still_gives_a_tour_to_start_from(path, capsys):
    files = [str(instance_file(path)), "--initial-tour", str(path)]
    assert main(["solve", *files, "--json", "--time-limit", "0"]) == 0
    assert json.loads(capsys.readouterr().out)["tour"] == result_beside(path)["tour"]


@each(PICKLES)
def test_a_pickled_instance_loads_solves_and_is_written(path, tmp_path):
    instance = pickle.loads(path.read_bytes())
    assert instance == tdtsp.read(instance_file(path))
    assert tdtsp.solve(instance).cost == pytest.approx(result_beside(path)["cost"])
    tdtsp.write(instance, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == instance_file(path).read_bytes()


@each(BATCHES)
def test_a_batch_carries_on_without_solving_again(path, tmp_path, monkeypatch, capsys):
    shutil.copytree(path.parent, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    files = [json.loads(line)["file"] for line in path.read_bytes().splitlines()]
    assert main(["batch", *files, "--output", path.name]) == 0
    assert f"Skipped {len(files)}" in capsys.readouterr().out
    assert Path(path.name).read_bytes() == path.read_bytes()
