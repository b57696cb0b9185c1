"""`read` without files, and the place of a fault as attributes."""

import copy
import gzip
import io
import json
import pickle
import warnings
from datetime import time, timedelta

import numpy as np
import pytest

import tdtsp
from tdtsp.formats import source
from tests.formats.files import SAMPLES

ROADS = [[0, 1], [1, 0]]


def day(stop=None, **keys):
    return {"stops": [{"name": "a"}, {"name": "b"} | (stop or {})], "travel_time": ROADS} | keys


def outcome(given):
    try:
        return tdtsp.read(given)
    except tdtsp.InputError as error:
        return str(error).partition(": ")[2]


@pytest.mark.parametrize("path", sorted(SAMPLES.iterdir()), ids=lambda path: path.name)
def test_each_sample_reads_as_from_its_path(path):
    warnings.simplefilter("ignore")
    data, expected = path.read_bytes(), outcome(path)
    if b"atf_path" in data:  # It names a second file, which a request must not reach.
        with path.open("rb") as file:
            assert "by its path" in outcome(file)
        return
    forms = [data, memoryview(gzip.compress(data)), io.BytesIO(data), io.StringIO(data.decode())]
    if data.startswith(b"{"):
        forms.append(json.loads(data))
    for form in forms:
        assert outcome(form) == expected


def test_a_mapping_may_hold_arrays_and_times_and_is_left_as_it_was():
    stop = {"windows": [(time(8), time(9))], "service": timedelta(minutes=5)}
    read = tdtsp.read(day(stop, travel_time=np.array([[0, np.inf], [1, 0]]), unit="min"))
    assert (read.stops[1].windows, read.stops[1].service) == (((480, 540),), 5)
    assert read.travel("a", "b", "08:00") == np.inf
    request = {"vehicles": [{"start": [2, 48]}], "jobs": [{"id": 1, "location": [2.1, 48]}]}
    before = copy.deepcopy(request)
    with pytest.warns(UserWarning, match="estimates"):
        tdtsp.read(request, speed="30km/h")
    assert request == before


@pytest.mark.parametrize(
    "times",
    [
        b"from,to,seconds\na,b,1\nb,a,1",
        {0: io.StringIO(json.dumps(ROADS))},
        {"code": "Ok", "durations": ROADS},
    ],
)
def test_travel_times_too(times):
    stops = io.BytesIO(b"name\na\nb")
    assert tdtsp.read(stops, travel_times=times, unit="s").travel("a", "b", 0) == 1
    assert not stops.closed


def test_refusals(monkeypatch, tmp_path):
    closed, endless = io.BytesIO(), {}
    closed.close()
    endless["stops"] = endless
    assert "closed file" in outcome(closed)
    assert "cannot be JSON" in outcome(endless)
    assert "tdtsp.Instance" in outcome({"stops": [tdtsp.Stop("a")]})
    assert "empty" in outcome(b"")
    with (tmp_path / "out").open("wb") as unreadable:
        assert "cannot be read" in outcome(unreadable)
    monkeypatch.setattr(source, "MAX_FILE_BYTES", 20)
    assert "larger than the limit" in outcome(day())


@pytest.mark.parametrize(
    ("content", "row", "field"),
    [
        ("name,opens,closes\na,8:00,9:00\nb,x,9:00", 3, "opens"),
        ("name,Service Time\na,1\nb,-1", 3, "Service Time"),
        ("name,service\na,1\n,1", 3, "name"),
        ("name,service\na,1\nb,1,2", 3, None),
        ([{"name": "a", "service": 1}, {"name": "b", "service": -1}], 2, "service"),
        ('{"stops":\n[,', 2, None),
        (day({"service": -1}), None, "service"),
        (day({"servce": 1}), None, "servce"),
        (day({"windows": [[5, 1]]}), None, "windows"),
        (day(travel_time=[[0, "x"], [1, 0]]), None, "travel_time"),
        (day(precedences=[["a", "z"]]), None, "precedences"),
        ({"vehicles": [{"start_index": 7}], "matrix": ROADS}, None, "start_index"),
        ("", None, None),
    ],
)
def test_an_error_carries_its_place(save, content, row, field):
    path = save(content)
    for given, file in (path, str(path)), (path.read_bytes(), None):
        with pytest.raises(tdtsp.InputError) as caught:
            tdtsp.read(given, travel_times=None if isinstance(content, dict) else ROADS)
        error = pickle.loads(pickle.dumps(caught.value))
        assert (error.file, error.row, error.field) == (file, row, field)


def test_the_file_is_the_one_at_fault_and_a_keyword_has_none(save):
    times = save("from,to,minutes\na,b,-4", "times.csv")
    with times.open() as file, pytest.raises(tdtsp.InputError) as caught:
        tdtsp.read(save("name\na\nb"), travel_times=file)
    assert (caught.value.file, caught.value.row, caught.value.field) == (str(times), 2, "minutes")
    with pytest.raises(tdtsp.InputError) as caught:
        tdtsp.solve(tdtsp.read(day()), time_limit=-1)
    assert (caught.value.file, caught.value.field) == (None, "time_limit")
