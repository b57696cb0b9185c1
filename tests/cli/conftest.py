from typing import NamedTuple

import pytest

import tdtsp
from tdtsp.cli import main

STOPS = """\
name,opens,closes,service
Yard,08:00,18:00,0
Bäckerei,08:30,09:00,10
Mill,,,15
"""
MINUTES = """\
,Yard,Bäckerei,Mill
Yard,0,20,30
Bäckerei,25,0,12
Mill,31,40,0
"""


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    def is_refusal(self, *words):
        """Exit code 2, nothing on standard output, and one line that holds all the words."""
        one_line = self.err.startswith("tdtsp: error: ") and self.err.count("\n") == 1
        return self[:2] == (2, "") and one_line and all(word in self.err for word in words)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Every test runs in a folder with an instance, and with a planner's two tables."""
    monkeypatch.chdir(tmp_path)
    tdtsp.write(tdtsp.generate(7), "day.json")
    (tmp_path / "stops.csv").write_text(STOPS, encoding="utf-8")
    (tmp_path / "times.csv").write_text(MINUTES, encoding="utf-8")
    return tmp_path


@pytest.fixture
def clash():
    stops = [tdtsp.Stop("depot"), tdtsp.Stop("a", [(5, 6)]), tdtsp.Stop("b", [(5, 6)])]
    tdtsp.write(tdtsp.Instance(stops, [[5] * 3] * 3), "clash.json")


@pytest.fixture
def run(capfd):
    """Run a command line, given without the word tdtsp, in this process."""
    return lambda line: Outcome(main(line.split()), *capfd.readouterr())
