"""Files that release 572654b wrote open whole, and mean what they meant."""

import json
import pickle
import shutil
from pathlib import Path

import pytest

import tdtsp
from tdtsp.cli import main

pytestmark = pytest.mark.filterwarnings("ignore:.*FIFO")

FILES = Path(__file__).parent / "572654b"
RESULTS = sorted(path.name for path in FILES.glob("*.result.json"))
INSTANCES = sorted({f"{name.split('.')[0]}.json" for name in RESULTS})


def document(name):
    return json.loads((FILES / name).read_text(encoding="utf-8"))


def instance_of(result_name):
    return tdtsp.read(FILES / f"{result_name.split('.')[0]}.json")


def holds(new, old):
    """Whether a JSON value has all that an older one had."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], part) for key, part in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("name", INSTANCES)
def test_an_instance_is_written_back_byte_for_byte(name, tmp_path):
    tdtsp.write(tdtsp.read(FILES / name), tmp_path / name)
    assert (tmp_path / name).read_bytes() == (FILES / name).read_bytes()


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_opens_whole_and_checks(name):
    instance, written = instance_of(name), document(name)
    assert holds(tdtsp.Result.from_dict(written, instance).to_dict(), written)
    assert tdtsp.check(instance, written) == pytest.approx(written["cost"])


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_found_again_with_its_options(name):
    written = document(name)
    again = tdtsp.solve(instance_of(name), objective=written["objective"], **written["options"])
    assert (again.status, again.cost) == (written["status"], pytest.approx(written["cost"]))


def test_the_generator_makes_what_it_made():
    written = tdtsp.read(FILES / "generated.json")
    sizes = {"stops": len(written.stops), "periods": len(written.travel_time.times)}
    assert written in [tdtsp.generate(**sizes, seed=seed) for seed in range(10)]


def test_a_timetable_still_gives_a_tour_to_start_from(capsys):
    files = [str(FILES / "clock.json"), "--initial-tour", str(FILES / "clock.plan.csv")]
    assert main(["solve", *files, "--json", "--time-limit", "0"]) == 0
    assert json.loads(capsys.readouterr().out)["tour"] == document("clock.result.json")["tour"]


def test_a_pickled_instance_loads_solves_and_is_written(tmp_path):
    instance = pickle.loads((FILES / "demo.pickle").read_bytes())
    assert instance == tdtsp.read(FILES / "demo.json")
    assert tdtsp.solve(instance).cost == pytest.approx(document("demo.result.json")["cost"])
    tdtsp.write(instance, tmp_path / "demo.json")
    assert (tmp_path / "demo.json").read_bytes() == (FILES / "demo.json").read_bytes()


def test_a_batch_carries_on_without_solving_again(tmp_path, monkeypatch, capsys):
    shutil.copytree(FILES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    before = Path("batch.jsonl").read_bytes()
    files = [json.loads(line)["file"] for line in before.splitlines()]
    assert main(["batch", *files, "--output", "batch.jsonl"]) == 0
    assert f"Skipped {len(files)}" in capsys.readouterr().out
    assert Path("batch.jsonl").read_bytes() == before
