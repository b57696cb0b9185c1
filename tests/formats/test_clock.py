"""Times shown in the user's notation."""

import pytest

from tdtsp.problem import Clock, InputError


@pytest.mark.parametrize(
    ("clock", "time", "text"),
    [
        (Clock("number", "hours"), 1.25, "1.25"),
        (Clock("number", "hours"), -1e-9, "0"),
        (Clock("clock", "minutes"), 450.5, "07:30:30"),
        (Clock("clock", "minutes"), 1439.9999, "00:00 +1d"),
        (Clock("clock", "minutes"), -30, "23:30 -1d"),
        (Clock("clock", "minutes"), float("inf"), "inf"),
        (Clock("date", "hours", "2030-05-17T00:00-04:00"), 25, "2030-05-18T01:00-04:00"),
        (Clock("date", "hours", "2030-05-17T00:00"), 1e12, "1000000000000"),
        (Clock("unix", "minutes", "1970-01-02T00:00Z"), 1, "86460"),
        (Clock("unix_ms", "minutes", "1970-01-02T00:00Z"), 1, "86460000"),
    ],
)
def test_show(clock, time, text):
    assert clock.show(time) == text
    assert Clock.from_dict(clock.to_dict()) == clock


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (("sundial", "hours"), "notation is 'sundial'"),
        (("clock", "days"), "unit is 'days'"),
        (("date", "hours"), "reference is None"),
        (("unix", "hours", "2030-05-17T00:00"), "reference"),
    ],
)
def test_a_clock_that_cannot_show_times_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        Clock(*fields)
