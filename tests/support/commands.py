"""Run tdtsp in a process of its own, and give it something that takes long."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import tdtsp

ROOT = Path(__file__).resolve().parents[2]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(tdtsp.__file__).parent.parent)}


@contextmanager
def started(*arguments, **options):
    """Start the command with both outputs piped; kill it at the end if it still runs."""
    piped = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "env": ENVIRONMENT, "text": True}
    command = [sys.executable, "-m", "tdtsp", *map(str, arguments)]
    with subprocess.Popen(command, **piped | options) as process:
        try:
            yield process
        finally:
            process.kill()


def run_python(*arguments):
    """Run a fresh Python, which can import tdtsp, the tests and the benchmarks, to its end."""
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def hard_instance():
    """One whose first tour comes at once and whose proof is out of reach."""
    return tdtsp.generate(100, periods=3, window=700)
