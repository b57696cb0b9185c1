"""A real scheduler and two workers on loopback, each in a folder that holds no instance."""

import json
import os
import random
import signal
import socket
import subprocess
import sys
from concurrent.futures import Executor
from contextlib import ExitStack

import pytest

import tdtsp
from tdtsp.batch import cluster
from tdtsp.cli import main
from tdtsp.solve import rounds
from tdtsp.spread import coordinator, workers
from tests.support.commands import ENVIRONMENT, hard_instance, started, wait_until
from tests.support.judge import assert_right, solve_quietly
from tests.support.rush_hours import rush_hours
from tests.support.unaided import FORCED, using

distributed = pytest.importorskip("distributed", reason="needs the extra 'dask'")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def processes():
    """The scheduler, and then the workers."""
    return []


@pytest.fixture
def address(tmp_path_factory, processes):
    folder = tmp_path_factory.mktemp("cluster")
    contact = folder / "scheduler.json"
    settings = {
        "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0",
        "DASK_TEMPORARY_DIRECTORY": str(folder),
    }
    with ExitStack() as stack:

        def start(*arguments):
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments, *LOOPBACK],
                cwd=folder,
                env=ENVIRONMENT | settings,
            )
            processes.append(process)
            stack.callback(process.wait)
            stack.callback(process.kill)

        start("scheduler", "--port", "0", "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny")
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address


def test_a_cluster_needs_no_shared_disk_and_survives_a_killed_worker(
    address, files, costs, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    names = [file.name for file in files]
    assert main(["batch", *names, "--output", "rows.jsonl", "--scheduler", address]) == 0
    rows = map(json.loads, (tmp_path / "rows.jsonl").read_text().splitlines())
    assert [row["cost"] for row in sorted(rows, key=lambda row: row["file"])] == costs

    def die_on_six_stops(tour):
        if len(set(tour)) == 6:
            os.kill(os.getpid(), signal.SIGKILL)

    with cluster.dask_executor(address) as executor:
        # One job at a time, since Dask also blames the jobs that queue on a dying worker.
        results = tdtsp.solve_many(names, executor=executor, workers=1, reject=die_on_six_stops)
    assert [result.status for result in results] == ["optimal", "error", "optimal", "optimal"]
    assert "KilledWorker" in results[1].error


def test_one_search_survives_a_worker_that_is_killed_and_then_the_scheduler(
    address, processes, monkeypatch, tmp_path, capfd
):
    instance, submit, jobs, briefs = rush_hours(4, 9, 200), workers.Workers.submit, [], set()
    victims = {random.randrange(2, 9): random.choice(processes[1:])}

    def submit_and_kill(own, job):
        jobs.append(submit(own, job))
        briefs.add(own._sent.key)
        if len(jobs) in victims:
            victims.pop(len(jobs)).kill()
        return jobs[-1]

    monkeypatch.setattr(workers.Workers, "submit", submit_and_kill)
    monkeypatch.setattr(rounds, "WORK_BEFORE_SPREADING", -1)
    monkeypatch.setattr(coordinator, "SHORTEST", 0)
    monkeypatch.setattr(coordinator, "SHORTEST_IF_FEW_PARTS", 0)
    best = solve_quietly(instance).cost
    with cluster.dask_executor(address) as executor, using(FORCED["walks alone"]):
        assert_right(instance, solve_quietly(instance, executor=executor), best)
    assert (victims, len(briefs) <= 2 < len(jobs)) == ({}, True)

    victims[len(jobs) + 3] = processes[0]
    tdtsp.write(instance, tmp_path / "day.json")
    with using(FORCED["walks alone"]):
        assert main(["solve", str(tmp_path / "day.json"), "--scheduler", address, "--json"]) == 0
    out, err = capfd.readouterr()
    assert json.loads(out)["cost"] == pytest.approx(best)
    assert "goes on in this process" in err


def test_rows_keep_their_warnings_and_a_lost_scheduler_gives_one_message(
    address, processes, overtaking, tmp_path
):
    days, rows = [tmp_path / f"{name}.json" for name in "abcd"], tmp_path / "rows.jsonl"
    for day, instance in zip(days, [overtaking, *[hard_instance()] * 3], strict=True):
        tdtsp.write(instance, day)
    flags = ["--scheduler", address, "--quiet", "--workers", "1", "--time-limit", "60"]
    with started("batch", *days, "--output", rows, *flags) as batch:
        wait_until(lambda: rows.exists() and rows.read_text())
        processes[0].kill()
        said = batch.communicate(timeout=60)[1]
    assert (batch.returncode, said.count("\n")) == (1, 2), said
    warning, error = said.splitlines()
    assert "scheduler was lost" in error
    [row] = map(json.loads, rows.read_text().splitlines())
    assert "FIFO" in row["warnings"][0]
    assert row["warnings"][0] in warning


def test_a_closed_client_cancels_the_batch_with_one_warning(instances):
    class Closed(Executor):
        def submit(self, *_):
            raise distributed.client.ClosedClientError

    with pytest.warns(UserWarning, match="scheduler was lost") as caught:
        results = tdtsp.solve_many(instances, executor=Closed())
    assert ([result.status for result in results], len(caught)) == (["cancelled"] * 4, 1)


def test_an_address_without_a_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with (
            pytest.raises(tdtsp.InputError, match="No Dask scheduler"),
            cluster.dask_executor(address),
        ):
            pass
