"""What every test run needs."""

import signal
from importlib import import_module

import pytest


def pytest_configure():
    # A shell's background job inherits an ignored Ctrl-C, and the tests that send one would hang.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def without_closest(monkeypatch):
    """Its search would make up for a solve that a test has held back."""
    monkeypatch.setattr(import_module("tdtsp.solve.closest"), "required_stops", lambda _: [])
