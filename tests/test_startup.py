"""Ctrl-C while the package is loading."""

import os
import subprocess
import sys

import pytest

from tests.support.commands import ENVIRONMENT

# Presses Ctrl-C as numpy is about to be imported.
SITE = """
import signal, sys

class Finder:
    def find_spec(self, name, *_):
        if name == "numpy":
            signal.raise_signal(signal.SIGINT)

sys.meta_path.insert(0, Finder())
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(SITE)
    (tmp_path / "tdtsp").write_text("from tdtsp.cli import main\nmain()")
    paths = os.pathsep.join([str(tmp_path), ENVIRONMENT["PYTHONPATH"]])
    options = {"cwd": tmp_path, "env": ENVIRONMENT | {"PYTHONPATH": paths}, "text": True}
    return lambda *words: subprocess.run([sys.executable, *words], capture_output=True, **options)


@pytest.mark.parametrize("command", [["-m", "tdtsp"], ["-m", "tdtsp", "demo"], ["tdtsp", "demo"]])
def test_the_command_ends_quietly(run, command):
    ended = run(*command)
    assert (ended.returncode, ended.stderr) == (130, "tdtsp: interrupted\n")


def test_a_program_of_the_users_gets_its_exception(run):
    ended = run("-c", "try:\n import tdtsp\nexcept KeyboardInterrupt:\n print('caught')")
    assert ended.stdout == "caught\n"
