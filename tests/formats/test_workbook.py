"""Sheets of xlsx workbooks."""

import csv
import re
import sys
import zipfile
from datetime import datetime, time, timedelta

import pytest

import tdtsp
from tests.formats.damage import damaged
from tests.formats.files import LONG, SQUARE, STOPS, matrix, refusal, sample, windows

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


def edited(path, change):
    book = openpyxl.load_workbook(path)
    change(book.worksheets[1])
    book.save(path)
    return path


def formatted(path, **formats):
    def change(sheet):
        for cell, number_format in formats.items():
            sheet[cell].number_format = number_format

    return edited(path, change)


def with_saved_values(path, *values, computed=False):
    """Give the formulas saved values, as programs other than openpyxl do."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for value in values:
        sheet = "xl/worksheets/sheet2.xml"
        parts[sheet] = re.sub(
            rb"</f><v ?/>|</f><v></v>", b"</f><v>%d</v>" % value, parts[sheet], count=1
        )
    if computed:
        parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b'fullCalcOnLoad="1"', b"")
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


READ_ME = [["How to fill this in"], ["name", "what the stop is called"], ["opens", "as 08:00"]]
TWO_APART = [[0, 10], [10, 0]]


@pytest.mark.parametrize("roads", [LONG, SQUARE], ids=["long", "square"])
@pytest.mark.parametrize("order", [("Read me", "Stops", "Times"), ("Times", "Stops")])
def test_a_workbook_works_alone(workbook, roads, order):
    sheets = {"Read me": READ_ME, "Stops": typed_rows(STOPS), "Times": typed_rows(roads)}
    path = workbook(**{title: sheets[title] for title in order})
    assert tdtsp.read(path) == tdtsp.read(f"{path}#stops") == tdtsp.read(STOPS, travel_times=roads)


def test_each_flag_finds_its_own_sheet(workbook):
    path = workbook(
        Intro=[["Monday's round"]],
        Costs=[[0, 1], [1, 0]],
        Sheet2=TWO_APART,
        Sheet3=[["name"], ["a"], ["b"]],
        Sheet4=[["time", "factor"], [0, 2]],
    )
    with pytest.warns(UserWarning, match="Reading the sheet"):
        instance = tdtsp.read(path, travel_times=path, costs=path, factors=path)
    assert (instance.travel_time.matrix[0, 1], instance.cost.matrices[0, 0, 1]) == (10, 1)
    assert (instance.start, instance.travel_time.factors[0]) == ("a", 2)


def test_two_sheets_of_times_are_not_chosen_between(workbook):
    path = workbook(Stops=typed_rows(STOPS), Car=typed_rows(SQUARE), Bike=typed_rows(SQUARE))
    assert "--travel-times 'plan.xlsx#Car'" in refusal(path)


def test_distances_are_not_taken_for_times_unless_they_state_so(workbook):
    path = workbook(Stops=typed_rows(STOPS), Distances=typed_rows(SQUARE))
    assert tdtsp.read(path) == tdtsp.read(STOPS, travel_times=SQUARE)
    path = workbook(Stops=[["name"], ["a"], ["b"]], Distances=TWO_APART)
    with pytest.warns(UserWarning, match="not 'Distances'"):
        assert "without travel times" in refusal(path)


def test_a_fault_is_blamed_on_its_sheet(workbook):
    path = workbook(Stops=[["name"], ["a"], ["b"]], Times=[[0, 10], [-1, 0]])
    assert refusal(path).startswith(f"{path}#Times: Row 2")


def test_merged_cells(workbook):
    rows = [
        ["Round of 17 May"],
        ["name", "Opening hours", None, "service"],
        [None, "from", "to"],
        ["a", "24/7"],
        ["b", time(9), time(10), 5],
        [None, time(14), time(15)],
    ]
    ranges = ["A1:D1", "A2:A3", "B2:C2", "D2:D3", "B4:C4", "A5:A6", "D5:D6"]
    path = edited(workbook(Stops=rows), lambda sheet: list(map(sheet.merge_cells, ranges)))
    stops = tdtsp.read(path, travel_times=TWO_APART, unit="min").stops
    assert stops == (tdtsp.Stop("a"), tdtsp.Stop("b", [(540, 600), (840, 900)], 5))


def test_a_value_merged_across_a_matrix_holds_for_each_column(workbook):
    rows = [[None, "a", "b", "c"], ["a", 0, 7], ["b", 1, 0, 2], ["c", 3, 4, 0]]
    path = edited(workbook(Times=rows), lambda sheet: sheet.merge_cells("C2:D2"))
    assert matrix(tdtsp.read(path))[0] == [0, 7, 7]


@pytest.mark.parametrize(
    ("kind", "key", "said"), [("row", 3, "row 3"), ("column", "B", "column 2")]
)
def test_what_is_hidden_is_read_aloud(workbook, kind, key, said):
    def hide(sheet):
        getattr(sheet, f"{kind}_dimensions")[key].hidden = True

    path = edited(workbook(Stops=[["name", "service"], ["a"], ["b", 5]]), hide)
    with pytest.warns(UserWarning, match=f"hidden {said} like any other, which could change"):
        assert tdtsp.read(path, travel_times=TWO_APART).stops[1].service == 5


def test_formulas_count_by_values_that_were_computed(workbook):
    def read(*values, **how):
        path = workbook(Stops=[["name", "service"], ["a", "=0*1"], ["b", "=2*5"]])
        return tdtsp.read(with_saved_values(path, *values, **how), travel_times=TWO_APART)

    assert read(0, 10, computed=True).stops[1].service == 10
    with pytest.raises(tdtsp.InputError, match=r"Row 2, column 2 is a formula .* placeholder"):
        read(0, 0)
    for values, computed in [((0, 10), False), ((0, 0), True)]:
        with pytest.warns(UserWarning, match="row 2, column 2 has the saved value 0"):
            read(*values, computed=computed)


def test_a_formula_in_a_column_of_notes_needs_no_value(workbook):
    path = workbook(Stops=[["name", "Map"], ["a", '=HYPERLINK("x")'], ["b"]])
    with pytest.warns(UserWarning, match="Not using the column 'Map'"):
        assert tdtsp.read(path, travel_times=TWO_APART).stops[0].details == ()


@pytest.mark.parametrize(
    ("header", "value", "shown_as", "minutes"),
    [
        ("service", time(0, 10), "h:mm", 10),
        ("service (m:ss)", time(10, 30), "h:mm", 10.5),
        ("service", time(0, 10, 30), "mm:ss", 10.5),
        ("service", time(0, 0, 1, 500_000), "h:mm:ss.0", 0.025),
        ("service", 1.5, '0.0 "h"', 90),
        ("service", 1.125, "General", 1.125),
        ("service", "1.125", "@", 1125),
    ],
)
def test_a_duration_is_what_its_cell_shows(workbook, header, value, shown_as, minutes):
    path = formatted(workbook(Stops=[["name", header], ["a"], ["b", value]]), B3=shown_as)
    instance = tdtsp.read(path, travel_times=TWO_APART, unit="min", decimal=",")
    assert instance.stops[1].service == minutes


def test_ten_hours_of_service_may_be_ten_minutes(workbook):
    path = formatted(workbook(Stops=[["name", "service"], ["a"], ["b", time(10)]]), B3="h:mm")
    with pytest.warns(UserWarning, match="reading 10:00 as hours and minutes"):
        assert tdtsp.read(path, travel_times=TWO_APART, unit="min").stops[1].service == 600


def test_typed_numbers_say_nothing_about_the_decimal_mark_of_text(workbook):
    path = workbook(Stops=[["name", "service"], ["a", 2.5], ["b", "1,250"]])
    assert "may be 1.250 or 1250" in refusal(path, travel_times=TWO_APART)


def test_digits_shown_as_a_clock_or_with_zeros_are_read_so(workbook):
    path = workbook(Stops=[["name", "opens"], [7, 700], [8, 830]])
    formatted(path, A2="000", B2=r"00\:00", B3='0":"00')
    instance = tdtsp.read(path, travel_times=TWO_APART, unit="min")
    assert (instance.start, windows(instance)[1][0][0]) == ("007", 510)


def test_real_dates_of_a_workbook_that_counts_from_1904(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = datetime(1904, 1, 1)
    for row in [["name", "opens"], ["a", datetime(2030, 5, 17, 8)]]:
        book.active.append(row)
    book.save(tmp_path / "mac.xlsx")
    instance = tdtsp.read(tmp_path / "mac.xlsx", travel_times=[[0]], unit="min")
    assert instance.clock.show(instance.origin) == "2030-05-17T08:00"
