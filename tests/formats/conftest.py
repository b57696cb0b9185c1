import json
import warnings

import pytest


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
