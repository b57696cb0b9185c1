"""Our sample files, and ways to read changed copies of them."""

import warnings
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


def read_aloud(path, **options):
    """Return the instance, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance = tdtsp.read(path, **options)
    texts = (str(warning.message) for warning in caught)
    return instance, "\n".join(text for text in texts if "times are estimates" not in text)


def matrix(instance):
    """Return the constant travel times as lists."""
    [only] = instance.travel_time.matrices.tolist()
    return only


def windows(instance):
    return [list(stop.windows) for stop in instance.stops]
