"""Result files, tours read back, and files that are replaced whole or not at all."""

import csv
import errno
import json
import os

import pytest

import tdtsp
from tdtsp.formats import read_result, read_tour
from tests.formats.files import LONG, STOPS
from tests.support.cases import load_case

RISKY_NAMES = ["=1+1", "+49 30", "-x", "@SUM(A1)", " =1", "\t=1", "'quoted", 'a;=1,"b"']


@pytest.fixture
def result():
    return tdtsp.solve(tdtsp.read(STOPS, travel_times=LONG))


def rows_of(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, delimiter=delimiter))


def test_the_json_is_the_result_and_passes_the_check(tmp_path, result):
    path = tmp_path / "result.json"
    tdtsp.write(result, path)
    assert json.loads(path.read_bytes()) == json.loads(json.dumps(result.to_dict()))
    again = read_result(path, result.instance)
    assert again.to_dict() == result.to_dict()
    tdtsp.check(result.instance, again)
    path.write_text(json.dumps(json.loads(path.read_bytes(), parse_int=float)))
    assert read_result(path, result.instance).to_dict() == result.to_dict()


@pytest.mark.parametrize(("name", "delimiter"), [("r.csv", ","), ("r.TSV", "\t")])
def test_the_timetable_is_in_the_users_notation(tmp_path, result, name, delimiter):
    tdtsp.write(result, tmp_path / name)
    header, _, quay, *_, back = rows_of(tmp_path / name, delimiter)
    assert dict(zip(header, quay, strict=True)) == {
        "stop": "Quay 4",
        "arrive": "23:00",
        "idle (minutes)": "0",
        "start": "23:00",
        "service (minutes)": "5",
        "end": "23:05",
        "wait (minutes)": "40",
        "depart": "23:45",
    }
    assert back[:2] == ["Yard", "00:54:30 +1d"]


def test_names_that_look_like_formulas_stay_text_and_come_back(tmp_path):
    stops = [tdtsp.Stop(name) for name in RISKY_NAMES]
    result = tdtsp.solve(tdtsp.Instance(stops, [[1] * len(stops)] * len(stops)))
    tdtsp.write(result, tmp_path / "r.csv")
    for delimiter in ",;":
        cells = [cell for row in rows_of(tmp_path / "r.csv", delimiter) for cell in row]
        assert not any(cell.strip().startswith(tuple("=+-@")) for cell in cells)
    assert read_tour(tmp_path / "r.csv") == result.tour


@pytest.mark.parametrize(
    "text",
    [
        '["a", "7", "c"]',
        '{"tour": ["a", 7, "c"]}',
        "a\n7\n\nc\n",
        "a, 7, c",
        "Monday\n\narrive;Stop\n;a\n8:00;7\n9:00;c",
    ],
)
def test_tours_as_people_give_them(save, text):
    assert read_tour(save(text)) == ["a", "7", "c"]


@pytest.mark.parametrize("name", ["r.json", "r.csv"])
def test_a_result_without_a_tour_is_written_but_gives_none(tmp_path, name):
    tdtsp.write(tdtsp.solve(load_case("two_windows_clash")), tmp_path / name)
    with pytest.raises(tdtsp.InputError, match="holds no tour"):
        read_tour(tmp_path / name)


@pytest.mark.parametrize(
    ("accident", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), tdtsp.InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_write_leaves_the_old_file_and_no_litter(
    save, monkeypatch, result, accident, raised
):
    def fail(_):
        raise accident

    path = save("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        tdtsp.write(result, path)
    assert path.read_text() == "old"
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_replaced_file_keeps_its_mode_and_its_links(save, result):
    path = save("old")
    path.chmod(0o640)
    link = path.with_name("link")
    link.symlink_to(path)
    with path.open() as earlier_reader:
        tdtsp.write(result, link)
        assert earlier_reader.read() == "old"
    assert link.is_symlink()
    assert path.stat().st_mode & 0o777 == 0o640
    assert read_tour(path) == result.tour


@pytest.mark.parametrize(
    ("name", "message"),
    [("a.csv", "written as JSON"), ("a.xlsx", "Workbooks"), ("no/a.json", "cannot be written")],
)
def test_what_cannot_be_written_is_refused(tmp_path, result, name, message):
    with pytest.raises(tdtsp.InputError, match=message):
        tdtsp.write(result.instance, tmp_path / name)
    assert not list(tmp_path.iterdir())
