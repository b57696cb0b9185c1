"""Sheets of xlsx workbooks."""

import csv
import re
import sys
from datetime import datetime, time, timedelta

import pytest

import tdtsp
from tests.formats.damage import damaged
from tests.formats.files import LONG, SQUARE, STOPS, refusal, sample, windows

openpyxl = pytest.importorskip("openpyxl", reason="needs the xlsx extra")


def typed_rows(path):
    """Return a sample's cells with the types that a spreadsheet gives them."""

    def typed(cell):
        if ":" in cell:
            return time.fromisoformat(cell)
        return float(cell) if re.fullmatch(r"[\d.]+", cell) else cell or None

    return [list(map(typed, row)) for row in csv.reader(sample(path.name).splitlines())]


@pytest.fixture
def workbook(tmp_path):
    def saved(**sheets):
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "plan.xlsx")
        return tmp_path / "plan.xlsx"

    return saved


@pytest.mark.parametrize("roads", [LONG, SQUARE], ids=["long", "square"])
def test_a_workbook_is_the_twin_of_its_csv_files(workbook, roads):
    path = workbook(Stops=typed_rows(STOPS), Times=typed_rows(roads))
    instance = tdtsp.read(f"{path}#Stops", travel_times=f"{path}#times")
    assert instance == tdtsp.read(STOPS, travel_times=roads)


def test_other_sheets_are_mentioned(workbook):
    path = workbook(Times=typed_rows(SQUARE), Notes=[["Ring twice"]])
    with pytest.warns(UserWarning, match="Reading the sheet 'Times', not 'Notes'"):
        assert tdtsp.read(path) == tdtsp.read(SQUARE)
    assert "no sheet 'Tims'" in refusal(f"{path}#Tims")


def test_cells_that_hold_dates_and_durations(workbook, save):
    rows = [["name", "opens", "closes", "service"]]
    rows += [["a", datetime(2030, 5, 17, 22), datetime(2030, 5, 18), timedelta(seconds=90)]]
    instance = tdtsp.read(workbook(Stops=rows), travel_times=save("[[0]]"), unit="min")
    assert (windows(instance), instance.stops[0].service) == ([[(1320, 1440)]], 1.5)


def test_a_formula_without_a_value_is_not_taken_for_an_empty_cell(workbook):
    path = workbook(Stops=[["name", "service"], ["Yard", "=2*5"]])
    assert "Row 2, column 2 is a formula" in refusal(path, travel_times=SQUARE)


def test_the_missing_extra_is_named(workbook, monkeypatch):
    path = workbook(Times=typed_rows(SQUARE))
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert "tdtsp[xlsx]" in refusal(path)


def test_a_damaged_workbook_is_refused(workbook, save):
    whole = workbook(Times=typed_rows(SQUARE)).read_bytes()
    assert "not a readable xlsx" in refusal(save(whole[: len(whole) // 2]))
    for seed in range(20):
        try:
            instance = tdtsp.read(save(damaged(whole, seed)))
        except tdtsp.InputError:
            continue
        assert instance == tdtsp.read(SQUARE)  # The checksums let only harmless damage through.
