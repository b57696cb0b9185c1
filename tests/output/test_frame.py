"""A result as a pandas frame, and in a notebook."""

import subprocess
import sys
from xml.etree import ElementTree

import pytest

import tdtsp

pd = pytest.importorskip("pandas", reason="needs the pandas extra")


def solved(opens, closes, name="mill", **keywords):
    stops = [
        tdtsp.Stop("yard", [(opens, None)]),
        tdtsp.Stop(name, [(opens, closes)], service=5, details={"Phone": "0171"}),
    ]
    return tdtsp.solve(tdtsp.Instance(stops, [[0, 10], [10, 0]], **keywords), fixed_start=True)


@pytest.mark.parametrize(
    ("opens", "closes", "arrival", "service"),
    [
        (100, 200, 110, 5),
        ("23:55", "01:00", pd.Timedelta("1 days 00:05:00"), pd.Timedelta("5 min")),
        ("2030-05-17 08:00", None, pd.Timestamp("2030-05-17 08:10"), pd.Timedelta("5 min")),
        ("2030-05-17T08:00+02:00", None, pd.Timestamp("2030-05-17 06:10Z"), pd.Timedelta("5 min")),
    ],
)
def test_the_frame_has_the_instance_s_kind_of_times(opens, closes, arrival, service):
    frame = solved(opens, closes, unit="min").to_frame()
    assert frame["stop"].tolist() == ["yard", "mill", "yard"]
    assert frame.loc[1, ["arrive", "service", "Phone"]].tolist() == [arrival, service, "0171"]
    assert frame["arrive"].isna().tolist() == [True, False, False]
    assert (frame["end"] - frame["start"])[1] == service


def test_without_a_tour_there_are_columns_but_no_rows():
    frame = solved("08:00", "08:05", unit="min").to_frame()
    assert (len(frame), list(frame)[:2], frame["arrive"].dtype.kind) == (0, ["stop", "arrive"], "m")


def test_a_result_without_its_instance_has_plain_numbers():
    frame = tdtsp.Result.from_dict(solved("08:00", None, unit="min").to_dict()).to_frame()
    assert frame["arrive"][1] == 490


def test_the_missing_extra_is_named(monkeypatch):
    result = solved(0, 60)
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        result.to_frame()


def test_the_optional_and_the_slow_libraries_are_imported_late():
    code = (
        "import sys, tdtsp.cli; sys.exit(bool({'pandas', 'openpyxl', 'urllib3'} & {*sys.modules}))"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_notebook_shows_a_table_in_which_names_stay_text():
    name = "<script>$a$ & b"
    page = ElementTree.fromstring(
        solved("08:00", None, name, unit="min")._repr_html_().replace("<br>", " ")
    )
    rows = [[cell.text for cell in row] for row in page.iter("tr")]
    assert [row[:2] for row in rows[2:]] == [[name, "08:10"], ["yard", "08:25"]]
    assert "Status: optimal" in page[0].text


def test_a_notebook_shows_why_there_is_no_tour():
    reason, closest = solved(0, 5, "<b>")._repr_html_().split("The closest plan")
    assert ("&lt;b&gt;" in reason, "<table" in reason, "<table" in closest) == (True, False, True)
