"""A real scheduler and two workers on loopback, each in a folder that holds no instance."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

import tdtsp
from tdtsp.batch import cluster
from tdtsp.cli import main
from tests.support.commands import ENVIRONMENT, wait_until

distributed = pytest.importorskip("distributed", reason="needs the extra 'dask'")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def address(tmp_path_factory):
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
