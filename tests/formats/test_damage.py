"""Whatever happens to a file, its reader gives an answer or an InputError that names a file."""

import os
import shutil
import warnings

import pytest

import tdtsp
from tdtsp.formats import read_result, read_tour
from tests.formats.damage import damaged
from tests.formats.files import LONG, SAMPLES, SQUARE, STOPS
from tests.support.cases import CASES
from tests.support.random_instances import random_instance

SEEDS = range(int(os.environ.get("TDTSP_DAMAGE_SEEDS", 60)))

# How to read the samples that do not stand alone.
READERS = {
    "stops.csv": lambda path: tdtsp.read(path, travel_times=LONG),
    "dated_stops.csv": lambda path: tdtsp.read(path, travel_times=LONG),
    "travel_times.csv": lambda path: tdtsp.read(STOPS, travel_times=path),
    "square.csv": lambda path: tdtsp.read(STOPS, travel_times=path),
    "factors.csv": lambda path: tdtsp.read(STOPS, travel_times=SQUARE, factors=path),
    "speeds.txt": lambda path: tdtsp.read(path, jam=SAMPLES / "jam.txt"),
    "jam.txt": lambda path: tdtsp.read(SAMPLES / "speeds.txt", jam=path),
    "arrivals.atf.json": lambda path: tdtsp.read(path.with_name("arrivals.vrp.json")),
}
READERS |= dict.fromkeys(
    [
        "stops.gpx",
        "stops.kml",
        "stops.geojson",
        "stops.json",
        "headless.csv",
        "vroom_coordinates.json",
    ],
    lambda path: tdtsp.read(path, speed="30km/h"),
)


def assert_survives_damage(path, read):
    whole, messages = path.read_bytes(), []
    warnings.simplefilter("ignore", UserWarning)
    read(path)
    for seed in SEEDS:
        path.write_bytes(damaged(whole, seed))
        try:
            read(path)
        except tdtsp.InputError as error:
            messages.append(str(error))
        except Exception as error:
            error.add_note(f"Seed {seed} gave {path.read_bytes()!r}")
            raise
    assert messages
    for message in messages:
        assert message.startswith((str(path.parent), str(SAMPLES)))
        assert len(message) < 1500


@pytest.mark.parametrize("name", sorted(path.name for path in SAMPLES.iterdir()))
def test_samples(tmp_path, name):
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    assert_survives_damage(tmp_path / name, READERS.get(name, tdtsp.read))


@pytest.mark.parametrize("seed", range(8))
def test_instance_json(tmp_path, seed):
    tdtsp.write(random_instance(seed, size=3), tmp_path / "instance.json")
    assert_survives_damage(tmp_path / "instance.json", tdtsp.read)


@pytest.mark.parametrize(
    ("name", "read"), [("r.json", read_result), ("r.json", read_tour), ("r.csv", read_tour)]
)
def test_results(tmp_path, name, read):
    tdtsp.write(tdtsp.solve(tdtsp.read(CASES / "idle_time_is_paid.json")), tmp_path / name)
    assert_survives_damage(tmp_path / name, read)
