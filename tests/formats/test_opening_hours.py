"""Opening hours as people write them, and numbers that only look like times."""

from math import inf

import pytest

import tdtsp
from tests.formats.files import windows


def hours(*spans):
    return [(60 * opens, 60 * closes) for opens, closes in spans]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("1:00-5:00 PM", hours((13, 17))),
        ("01:00 \u2013 05:00 p.m.", hours((13, 17))),
        ("2-4pm", hours((14, 16))),
        ("11-2pm", hours((11, 14))),
        ("12-2 PM", hours((12, 14))),
        ("10-12pm", hours((10, 12))),
        ("9am-5", hours((9, 17))),
        ("9:00 AM to 5:00", hours((9, 17))),
        ("9a-5p", hours((9, 17))),
        ("8.30am-1.30pm", hours((8.5, 13.5))),
        ("noon-2pm", hours((12, 14))),
        ("between 9 and 11am", hours((9, 11))),
        ("9-11am, 2-4pm", hours((9, 11), (14, 16))),
        ("before 10:00", hours((7, 10))),
        ("by 10am", hours((7, 10))),
        ("bis 10 Uhr", hours((7, 10))),
        ("avant 10h30", hours((7, 10.5))),
        ("<10:00", hours((7, 10))),
        ("after 2pm", hours((14, inf))),
        ("14:00 onwards", hours((14, inf))),
        ("before 10:00 or after 14:00", hours((7, 10), (14, inf))),
        ("24/7", []),
        ("All day", []),
        ("24h", []),
        ("08:00-12:00/14:00-18:00", hours((8, 12), (14, 18))),
        ("08:00-12:00 / 14:00-18:00", hours((8, 12), (14, 18))),
        ("08:00-12:00\n14:00-18:00", hours((8, 12), (14, 18))),
        ("8-12 Uhr und 14-18 Uhr", hours((8, 12), (14, 18))),
        ("8-12/14-18", hours((8, 12), (14, 18))),
        ("8.30-12.00", hours((8.5, 12))),
        ("08.30-12.00", hours((8.5, 12))),
        ("de 8h à 12h30", hours((8, 12.5))),
        ("dalle 9 alle 13", hours((9, 13))),
        ("van 9u tot 12u30", hours((9, 12.5))),
    ],
)
def test_a_cell_of_hours(plan, cell, expected):
    assert windows(plan(f'name,opening hours\na,7:00-20:00\nb,"{cell}"'))[1] == expected


@pytest.mark.parametrize(
    "cell",
    [
        "2030-05-17 09:00-10:00",
        "17.05.2030 9-10am",
        "5/17/2030 9:00 - 5/17/2030 10:00",
        "2030-05-17T09:00/2030-05-17T10:00",
    ],
)
def test_a_window_with_dates(plan, cell):
    assert windows(plan(f"name,window\na,\nb,{cell}"))[1] == hours((9, 10))


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("closed", "remove the row"),
        ("Mo-Fr 08:00-18:00", "the day to be planned"),
        ("10:00", "is not a window"),
        ("2-5", "'2' cannot be compared"),
        ("0800-1200", "may be a number or a clock time"),
    ],
)
def test_hours_that_leave_a_doubt_are_refused(plan, cell, message):
    with pytest.raises(tdtsp.InputError, match=f"Row 3, column 'window': .*{message}"):
        plan(f"name,window\na,7:00-20:00\nb,{cell}")


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("opens,closes", "24/7,", []),
        ("opens,closes", "24h,24h", []),
        ("opens,closes", "after 9:00,before 11:00", hours((9, 11))),
        ("opens,closes", "9:00-11:00,", hours((9, 11))),
        ("opens,closes", "9:00-11:00,14:00-15:00", hours((9, 11), (14, 15))),
        ("opens,closes", "0 days 09:00:00,0 days 11:00:00", hours((9, 11))),
        ("opens,closes", "9:00,5:00 PM", hours((9, 17))),
        ("opening hours,", "9:00,11:00", hours((9, 11))),
        ("von 1,bis 1,von 2,bis 2", "9:00,11:00,14:00,15:00", hours((9, 11), (14, 15))),
    ],
)
def test_hours_in_several_columns(plan, header, cells, expected):
    assert windows(plan(f"name,{header}\na,7:00,20:00\nb,{cells}"))[1] == expected


@pytest.mark.parametrize(
    ("cells", "expected", "reading"),
    [
        ("1:00,5:00 PM", (13, 17), "1:00 beside 5:00 PM as 1:00 PM"),
        ("9:00 AM,5:00", (9, 17), "5:00 beside 9:00 AM as 5:00 PM"),
        ("7:00,8:00 PM", (7, 20), "7:00 beside 8:00 PM as on the 24-hour clock"),
    ],
)
def test_half_a_day_named_in_the_other_column_is_guessed_aloud(plan, cells, expected, reading):
    with pytest.warns(UserWarning, match=reading):
        assert windows(plan(f"name,opens,closes\na,6:00,22:00\nb,{cells}"))[1] == hours(expected)


@pytest.mark.parametrize(
    ("cell", "reading"),
    [("1:00-3:00", "1:00 as at night"), ("00:00-00:00", "as the instant of midnight")],
)
def test_an_unlikely_window_is_kept_aloud(plan, cell, reading):
    with pytest.warns(UserWarning, match=reading):
        plan(f"name,window\na,7am-6pm\nb,{cell}")


def test_hours_given_in_two_ways_add_up_aloud(plan):
    with pytest.warns(UserWarning, match="Row 3 has opening hours both in 'window' and"):
        plan("name,opens,closes,window\na,,,\nb,9:00,10:00,8:00-18:00")


@pytest.mark.parametrize(
    ("rows", "look"),
    [
        ("a,700,1800\nb,830,900", "without a colon"),
        ("a,0,2359\nb,900,1200", "without a colon"),
        ("a,7.00,18.00\nb,8.30,9.15", "with a point"),
        ("a,7,18\nb,9,12", "hours of the day"),
        ("a,0.25,0.75\nb,0.333333333,0.5", "count in days"),
        ("a,47620.25,47620.75\nb,47620.333333333,47620.5", "count in days"),
    ],
)
def test_numbers_that_look_like_clock_times_stay_numbers_aloud(plan, rows, look):
    with pytest.warns(UserWarning, match=f"plain numbers of minutes, but they look like .*{look}"):
        instance = plan(f"name,opens,closes\n{rows}")
    assert instance.stops[1].windows[0][1] == float(rows.rpartition(",")[2])


@pytest.mark.parametrize(
    "text",
    [
        "name,opens,closes\na,420,1080\nb,510,540",
        "name,opens,closes\na,540,720\nb,600,630",
        "name,opens,closes\na,0,1000\nb,100,200",
        "name,opens (min),closes (min)\na,700,1800\nb,830,900",
    ],
)
def test_ordinary_minutes_raise_no_doubt(plan, text):
    assert plan(text).clock.notation == "number"
