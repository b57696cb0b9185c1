"""Past a stated limit, the refusal comes before the memory is spent."""

import gzip
import os
import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest

import tdtsp
from tdtsp.cli import main
from tdtsp.formats import source
from tdtsp.problem.limits import MAX_BREAKPOINTS, MAX_STOPS
from tests.formats.files import SQUARE, refusal, sample

TOO_MANY = range(MAX_STOPS + 1)
CAPPED_READ = """
import resource, sys
import tdtsp

with open("/proc/self/statm") as sizes:
    cap = int(sizes.read().split()[0]) * resource.getpagesize() + 200 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for path in sys.argv[1:]:
    try:
        print(tdtsp.read(path, memory_limit=float("inf")))  # So that only the cap holds.
    except tdtsp.InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limit on the address space")
def test_refusals_under_a_memory_cap(save):
    billion, claim = "1000000000", "claims 1000000000 stops, more than the limit of 10,000"
    wide_and_deep = "".join(f"a{k},b{k},{k},1\n" for k in range(1000))
    cases = [
        (sample("matrix.txt", "3", billion), claim),
        (sample("speeds.txt", "3", billion), claim),
        (sample("potvin.txt", "3", billion), claim),
        (sample("tsplib.txt", "3", billion), claim),
        (sample("matrix.txt", "3", "10000"), "short of all 10000 x 10000 travel times"),
        (sample("tsplib.txt", "3", "10000"), "short of all 10000 x 10000 values"),
        ("[" * 100_000, "nested deeper than the limit of 64"),
        ("from,to,depart,time\n" + wide_and_deep, "the limit is 500,000,000"),
        ("10000\n" + "1 0 0 0 0 9 0\n" * 10_000, "too large for the memory"),
        ("", "larger than the limit of 1,024 MiB"),
    ]
    paths = [save(text, f"file{k}") for k, (text, _) in enumerate(cases)]
    os.truncate(paths[-1], source.MAX_FILE_BYTES + 1)  # Sparse, so it takes no room.
    run = subprocess.run(
        [sys.executable, "-c", CAPPED_READ, *paths],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
        check=True,
    )
    for line, (_, message) in zip(run.stdout.splitlines(), cases, strict=True):
        assert message in line


def test_the_limit_on_size_holds_for_what_a_file_unpacks_to(save, monkeypatch):
    monkeypatch.setattr(source, "MAX_FILE_BYTES", 2**20)
    assert "limit of 1 MiB" in refusal(save(gzip.compress(b" " * 2**21)))


def test_brackets_in_names_are_not_nesting(save):
    document = {"stops": [{"name": '\\"' + "[" * 100}], "travel_time": "none"}
    assert "travel_time" in refusal(save(document))


def test_too_many_stops(save):
    message = "10,001, and the limit is 10,000"
    stops = [{"name": str(k)} for k in TOO_MANY]
    assert message in refusal(save({"stops": stops, "travel_time": [[0]]}))
    assert message in refusal(
        save("name" + "".join(f"\ns{k}" for k in TOO_MANY)), travel_times=SQUARE
    )
    assert message in refusal(save("from,to,time" + "".join(f"\n0,{k},1" for k in TOO_MANY)))


def test_too_many_breakpoints(save):
    profile = {"matrix": [[0]], "times": [0] * (MAX_BREAKPOINTS + 1), "factors": [1]}
    message = refusal(save({"stops": [{"name": "a"}], "travel_time": profile}))
    assert "the limit is 1,000,000" in message


def test_a_small_table_of_many_places_is_refused_within_the_memory_limit(save, capsys):
    chain = save("from,to,time" + "".join(f"\n{k},{k + 1},1" for k in range(MAX_STOPS - 1)))
    tracemalloc.start()
    try:
        assert main(["solve", str(chain), "--memory-limit", "500"]) == 2
        assert tracemalloc.get_traced_memory()[1] < 20 * 2**20
    finally:
        tracemalloc.stop()
    assert "10,000 places takes about 3,052 MiB, past the memory limit" in capsys.readouterr().err


@pytest.mark.parametrize("options", [{"speed": 1}, {"osrm": "http://127.0.0.1:1"}])
def test_so_is_a_table_of_many_coordinates(save, options):
    stops = save("name,x,y" + "".join(f"\ns{k},0,{k}" for k in range(2000)))
    assert "past the memory limit of 100 MiB" in refusal(stops, memory_limit=100, **options)


def test_and_a_benchmark_file_of_many_coordinates(save):
    path = save("2000\n" + "1 0 0 0 0 9 0\n" * 2000)
    assert "past the memory limit of 100 MiB" in refusal(path, memory_limit=100)


def test_the_default_memory_limit_guards_reading_and_can_be_raised(save, monkeypatch):
    monkeypatch.setattr("tdtsp.machine.quotas.usable_memory", lambda: 130 * 2**20)
    stops = save("name,x,y" + "".join(f"\ns{k},0,{k}" for k in range(1500)))
    assert "past the memory limit of 65 MiB" in refusal(stops, speed=1)
    with pytest.warns(UserWarning, match="estimates"):
        assert len(tdtsp.read(stops, speed=1, memory_limit=100).stops) == 1500


@pytest.mark.parametrize("command", ["convert {}", "check {0} {0}", "schedule {0} --tour {0}"])
def test_every_command_that_reads_takes_the_memory_limit(save, capsys, command):
    path = save("2000\n" + "1 0 0 0 0 9 0\n" * 2000)
    assert main([*(word.format(path) for word in command.split()), "--memory-limit", "100"]) == 2
    assert "past the memory limit of 100 MiB" in capsys.readouterr().err
