"""The benchmark command, on a data folder of two tiny files."""

import os
import subprocess
import sys
from pathlib import Path

import tdtsp
from tests.ddd.paper import Drawn

ROOT = Path(__file__).resolve().parents[2]


def test_tables_are_printed_and_a_second_run_measures_nothing(tmp_path):
    for folder in "set1", "w100":
        (tmp_path / folder).mkdir()
        tdtsp.write(Drawn(0, "free", size=4, width=3).instance, tmp_path / folder / "15_a.json")
    output = tmp_path / "records.jsonl"
    command = [sys.executable, ROOT / "benchmarks" / "paper_tables.py", "--sizes", "15"]
    command += ["--data", tmp_path, "--output", output, "--jobs", "2"]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}

    tables = subprocess.check_output(command, env=environment, text=True)
    assert "| Set w100 | Path | 1/1 | - | - | - | 240, 226, 192, 115 |" in tables
    assert "| Z-Agg, persistent | 1/1 |" in tables
    records = output.read_text()
    assert subprocess.check_output(command, env=environment, text=True) == tables
    assert output.read_text() == records
