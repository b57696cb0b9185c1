"""Our sample files, and ways to read changed copies of them."""

from pathlib import Path

import pytest

import tdtsp

SAMPLES = Path(__file__).parent / "samples"
STOPS = SAMPLES / "stops.csv"
SQUARE = SAMPLES / "square.csv"
LONG = SAMPLES / "travel_times.csv"


def sample(name, old="", new=""):
    """Return a sample's text, with the first `old` replaced."""
    text = (SAMPLES / name).read_text(encoding="utf-8")
    assert old in text
    return text.replace(old, new, 1)


def refusal(path, **options):
    """Return the message with which a file is refused."""
    with pytest.raises(tdtsp.InputError) as caught:
        tdtsp.read(path, **options)
    return str(caught.value)


def matrix(instance):
    """Return the constant travel times as lists."""
    [only] = instance.travel_time.matrices.tolist()
    return only


def windows(instance):
    return [list(stop.windows) for stop in instance.stops]
