"""The reply in VROOM's shape for the rest of a day."""

import pytest

import tdtsp
from tests.output.exports.test_vroom import reply_to

BREAKS = [
    {"id": 5, "service": 60, "time_windows": [[700, 750]]},
    {"id": 6, "service": 0},
    {"id": 9, "service": 60, "time_windows": [[0, 10]]},
]
REQUEST = {
    "vehicles": [{"id": 7, "start_index": 0, "end_index": 0, "breaks": BREAKS}],
    "jobs": [{"id": 1, "location_index": 1}],
    "matrices": {"car": {"durations": [[0, 600], [600, 0]]}},
}


@pytest.mark.parametrize(("now", "taken", "ids"), [(660, 1, [5]), (900, 1, [5]), (900, 0, [9, 5])])
def test_a_break_keeps_its_id_also_when_overdue(now, taken, ids):
    day = tdtsp.read(REQUEST)
    again = tdtsp.replan(day, tdtsp.solve(day), now=now, after="1", breaks_taken=taken)
    steps = reply_to(again)["routes"][0]["steps"]
    assert [step["id"] for step in steps if step["type"] == "break"] == ids
