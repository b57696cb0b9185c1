import json
import warnings

import pytest

import tdtsp


@pytest.fixture(autouse=True)
def _no_unexpected_warnings():
    """A reader's warnings are part of its answer, so each test must expect them."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", "Travel times break FIFO")
        yield


@pytest.fixture
def save(tmp_path):
    """Write bytes, text or a JSON document to a file, and return its path."""

    def saved(content, name="file"):
        if not isinstance(content, bytes | str):
            content = json.dumps(content)
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return saved


@pytest.fixture
def reread(tmp_path):
    def read(instance, **options):
        tdtsp.write(instance, tmp_path / "day.json")
        return tdtsp.read(tmp_path / "day.json", **options)

    return read


@pytest.fixture
def plan(save):
    """Read a table of the stops a and b, which are ten minutes apart."""

    def read(text, **options):
        roads = save("from,to,minutes\na,b,10\nb,a,10", "roads.csv")
        return tdtsp.read(save(text), travel_times=roads, **options)

    return read
