import os
import select
import subprocess
import sys
import threading
import time
from concurrent.futures import CancelledError

import pytest

from tdtsp.batch.workers import LocalWorkers, WorkerDied
from tests.support.commands import ENVIRONMENT, wait_until


def test_one_worker_outlives_prints_errors_and_jobs_that_do_not_pickle():
    with LocalWorkers(1) as workers:
        first = workers.submit(os.getpid).result()
        assert workers.submit(os.write, 1, b"noise\n").result() == 6
        with pytest.raises(ValueError, match="seven"):
            workers.submit(int, "seven").result()
        with pytest.raises(TypeError, match="pickle"):
            workers.submit(id, threading.Lock()).result()
        with pytest.raises(TypeError, match="pickle"):
            workers.submit(threading.Lock).result()
        assert workers.submit(os.getpid).result() == first != os.getpid()


def test_a_dead_worker_is_replaced():
    with LocalWorkers(1) as workers:
        fatal, following = workers.submit(os._exit, 7), workers.submit(abs, -2)
        with pytest.raises(WorkerDied, match="exit code 7"):
            fatal.result()
        assert following.result() == 2


def test_interrupt_lets_a_running_job_reply_and_starts_no_other(tmp_path):
    def job():
        try:
            (tmp_path / "running").touch()
            time.sleep(600)
        except KeyboardInterrupt:
            return "best so far"

    with LocalWorkers(1) as workers:
        running, waiting = workers.submit(job), workers.submit(abs, 1)
        wait_until((tmp_path / "running").exists)
        workers.interrupt()
        assert running.result(timeout=60) == "best so far"
        with pytest.raises(CancelledError):
            waiting.result(timeout=60)


def test_a_worker_does_not_outlive_its_parent():
    """The worker shares its parent's standard error, which therefore ends only with both."""
    script = (
        "import os, time; from tdtsp.batch.workers import LocalWorkers\n"
        "LocalWorkers(1).submit(lambda: (os.write(2, b'!'), time.sleep(90))).result()"
    )
    command = [sys.executable, "-c", script]
    with subprocess.Popen(command, env=ENVIRONMENT, stderr=subprocess.PIPE) as parent:
        assert parent.stderr.read(1) == b"!"
        parent.kill()
        assert select.select([parent.stderr], [], [], 60)[0]
        assert parent.stderr.read() == b""
