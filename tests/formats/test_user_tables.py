"""Tables and workbooks as users bring them, each once misread, with their right values."""

import json
import re
from pathlib import Path

import pytest

from tdtsp.cli import main

CASES = Path(__file__).parent / "files"


@pytest.fixture(autouse=True)
def _no_unexpected_warnings():
    """Here the warnings go to standard error, where the tests look for them."""


@pytest.fixture
def run(monkeypatch, capsys):
    """Solve the stops and times in a case's folder, and return the exit code and both streams."""

    def solved(case, *flags):
        monkeypatch.chdir(CASES / case)
        [times], [stops] = Path().glob("times.*"), Path().glob("s*")
        if ".xlsx" in (stops.suffix, times.suffix):
            pytest.importorskip("openpyxl", reason="needs the xlsx extra")
        code = main(["solve", str(stops), "--travel-times", str(times), "--json", "-q", *flags])
        return code, *capsys.readouterr()

    return solved


@pytest.mark.parametrize(
    ("case", "objective", "cost"),
    [
        ("pm_range", "makespan", 885),
        ("timedelta_csv", "duration", 85),
        ("french_headers", "cost", 151),
        ("spanish_headers", "cost", 151),
        ("time_from_headers", "cost", 151),
        ("merged_cells", "makespan", 595),
        ("workbook_1904", "cost", 65),
    ],
)
def test_what_a_table_plainly_means_is_honoured(run, case, objective, cost):
    code, printed, said = run(case, "--objective", objective)
    assert (code, json.loads(printed)["cost"], said) == (0, cost, "")


@pytest.mark.parametrize(
    ("case", "cost", "tour"),
    [
        ("two_shops_one_name", 60, ["Depot", "Spar (2)", "Spar (3)", "Depot"]),
        ("one_address_twice", 70, ["Yard", "Kiln (2)", "Weir", "Kiln (4)", "Yard"]),
    ],
)
def test_each_id_gets_its_visit(run, case, cost, tour):
    _, printed, said = run(case)
    assert (json.loads(printed)["cost"], json.loads(printed)["tour"]) == (cost, tour)
    assert "each with a visit of its own" in said


@pytest.mark.parametrize(
    ("case", "code", "message"),
    [
        ("times_typed_as_830", 0, "warning: .* 700 .* clock times without a colon"),
        ("timedelta_xlsx", 0, "warning: .*'service' as minutes, .* fractions of a day"),
        ("formulas_never_computed", 2, "error: times.xlsx: Row 3, column 2 is a formula"),
        ("date_without_time", 2, "error: .*Row 3, column 'opens': '2030-05-17' has no time of day"),
    ],
)
def test_what_is_doubtful_is_named(run, case, code, message):
    exit_code, _, said = run(case)
    assert re.search(message, said)
    assert exit_code == code
