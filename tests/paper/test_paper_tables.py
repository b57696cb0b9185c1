"""The benchmark command, on a data folder of two tiny files."""

import json

import tdtsp
from tests.paper.paper import Drawn
from tests.support.commands import run_python


def test_tables_are_printed_and_a_second_run_goes_by_the_records(tmp_path):
    for folder in "set1", "w100":
        (tmp_path / folder).mkdir()
        tdtsp.write(Drawn(0, "free", size=4, width=3).instance, tmp_path / folder / "15_a.json")
    output = tmp_path / "records.jsonl"
    command = "-m", "benchmarks.paper_tables", "--sizes", 15, "--data", tmp_path, "--output", output

    first = run_python(*command)
    assert first.returncode == 0, first.stdout + first.stderr
    assert "| Set w100 | Path | 1/1 | - | - | - | 240, 226, 192, 115 |" in first.stdout
    assert "| Z-Agg, persistent | 1/1 |" in first.stdout

    chosen = run_python(*command, "--methods", "Path").stdout
    assert ("| Set w100 | Path | 1/1 |" in chosen, "Z-Agg" in chosen) == (True, False)

    records = output.read_text()
    wrong = json.loads(records.splitlines()[0])
    wrong["bound"] += 1
    records += json.dumps(wrong) + "\n"
    output.write_text(records)
    second = run_python(*command)
    assert second.returncode == 1
    assert second.stdout.startswith(first.stdout + "\nFaults")
    assert output.read_text() == records
