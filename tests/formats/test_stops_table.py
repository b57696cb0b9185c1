"""The planner's table of stops: headers, windows, notations and units."""

from math import inf

import pytest

import tdtsp
from tests.formats.files import LONG, SAMPLES, SQUARE, STOPS, refusal, sample, windows


def test_the_night_shift():
    instance = tdtsp.read(STOPS, travel_times=LONG)
    assert windows(instance) == [[(1320, 1620)], [(1410, 1470)], [(1335, 1380)], []]
    assert tdtsp.solve(instance).cost == 63
    assert instance.clock.show(tdtsp.solve(instance, objective="makespan").cost) == "00:01 +1d"


TYPED_AS = {
    "tabs": lambda text: text.replace(",", "\t"),
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "a declared delimiter": lambda text: "sep=|\n" + text.replace(",", "|"),
    "stray spaces": lambda text: text.replace(",", " ,\u00a0 "),
    "empty rows": lambda text: text.replace("\n", "\n\n,,,\n"),
    "a title": lambda text: "Night shift,,,\n\n" + text,
    "a margin": lambda text: "," + text.replace("\n", ",\n,"),
    "quotes": lambda text: '"' + text.strip().replace(",", '","').replace("\n", '"\n"') + '"',
    "separate accents": lambda text: text.replace("ä", "a\u0308", 1),
    "synonyms": lambda text: text.replace(
        "name,opens,closes,service", "Customer,EARLIEST,Window End,Service Time [min]"
    ).replace("from,to,depart,minutes", "Origin,Destination,Departure time,travelTimeMinutes"),
}


@pytest.mark.parametrize("roads", [LONG, SQUARE], ids=["long", "square"])
@pytest.mark.parametrize("way", TYPED_AS)
def test_the_way_of_typing_changes_nothing(save, roads, way):
    stops, times = (save(TYPED_AS[way](sample(path.name)), path.name) for path in (STOPS, roads))
    assert tdtsp.read(stops, travel_times=times) == tdtsp.read(STOPS, travel_times=roads)


def test_unused_columns_are_mentioned(plan):
    with pytest.warns(UserWarning, match="Not using the columns 'Phone', 4"):
        plan("name,Phone,service,\na,1,0,\nb,2,5,fragile")


def test_half_a_location_is_mentioned(plan):
    with pytest.warns(UserWarning, match="Row 3: not using one coordinate"):
        assert plan("name,x,y\na,1,2\nb,3,").stops[1].location is None


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("a,8:00,18:00\nb,9:00,10:00\nb,14:00,15:00", [(540, 600), (840, 900)]),
        ("a,8:00,18:00\nb,9 am,1:30 PM", [(540, 810)]),
        ("a,8:00,18:00\nb,9h30,noon", [(570, 720)]),
        ("a,8:00,18:00\nb,9:00:30,", [(540.5, inf)]),
        ("a,8:00,18:00\nb,-,10:00", [(480, 600)]),
        ("a,8:00,24:00\nb,20:00,00:00", [(1200, 1440)]),
        ("a,22:00,06:00\nb,01:00,02:00", [(1500, 1560)]),
        ("a,22:00,06:00\nb,25:00,02:00 +1d", [(1500, 1560)]),
        ("a,22:00,06:00\nb,05:00,23:00", [(300, 1380), (1740, 2820)]),
        ("a,0,100\nb,12.5,20", [(12.5, 20)]),
    ],
)
def test_windows(plan, rows, expected):
    assert windows(plan(f"name,opens,closes\n{rows}"))[1] == expected


def test_several_windows_in_one_cell(plan):
    instance = plan('name,window\na,8:00 - 18:00\nb,"9:00-10:00; 14:00 to 15:00"')
    assert windows(instance) == [[(480, 1080)], [(540, 600), (840, 900)]]


def test_a_window_that_looks_swapped_is_doubted(plan):
    with pytest.warns(UserWarning, match="Row 3.*swapped"):
        plan("name,opens,closes\na,8:00,18:00\nb,11:00,10:00")


@pytest.mark.parametrize(
    ("start", "opens", "arrival"),
    [
        ("23:55", "00:00", "00:05 +1d"),
        ("2030-05-17T23:55+02:00", "2030-05-17T22:00Z", "2030-05-18T00:05+02:00"),
        ("17.05.2030 23:55", "5/18/2030 12:00 AM", "2030-05-18T00:05"),
        ("1905285300", "1905285600", "1905285900"),
        ("1905285300000", "1905285600000", "1905285900000"),
    ],
)
@pytest.mark.parametrize("unit", ["minutes", "seconds", "milliseconds"])
def test_answers_come_back_in_the_same_notation(plan, start, opens, arrival, unit):
    instance = plan(f"name,opens\na,{start}\nb,{opens}", unit=unit)
    assert (
        instance.clock.show(tdtsp.solve(instance, fixed_start=True).schedule[1].arrive) == arrival
    )


def test_dates_with_different_offsets_and_a_soft_deadline():
    instance = tdtsp.read(SAMPLES / "dated_stops.csv", travel_times=LONG)
    assert instance.stops[1] == tdtsp.Stop(
        "Bäckerei Süd", [(1410, 1470)], 10, due=1420, late_cost=1250.5, location=(13.45, 52.52)
    )
    assert instance.travel_time.times.tolist()[:2] == [1320, 1425]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("service", "90"),
        ("service (h)", "1.5"),
        ("service_seconds", "5400"),
        ("service", "1:30:00"),
        ("service (h:mm)", "1:30"),
        ("service (m:ss)", "90:00"),
        ("service", "1h 30m"),
        ("service", "PT1H30M"),
        ("service", "1h30"),
        ("service", "0 days 01:30:00"),
        ("service", "P0DT1H30M0S"),
        ("Dauer (Std.)", "1.5"),
    ],
)
def test_durations(plan, header, cell):
    assert plan(f"name,{header}\na,\nb,{cell}").stops[1].service == 90


@pytest.mark.parametrize("cell", ["1 days 01:30:00", '"1 day, 1:30:00"', "P1DT1H30M"])
def test_durations_of_over_a_day(plan, cell):
    assert plan(f"name,service\na,NaT\nb,{cell}").stops[1].service == 1440 + 90


def test_rates_follow_the_unit_of_their_header(plan):
    stop = plan("name,waiting cost per hour,early_cost\na,,\nb,$30,2").stops[1]
    assert (stop.waiting_cost, stop.early_cost) == (0.5, 2)


def test_a_due_time_without_a_price_is_a_deadline(plan):
    with pytest.warns(UserWarning, match="hard deadline"):
        assert windows(plan("name,ready,due\na,0,99\nb,5,20"))[1] == [(5, 20)]


@pytest.mark.parametrize(("decimal", "service"), [(",", 1.25), (".", 1250)])
def test_the_decimal_mark_can_be_named(plan, decimal, service):
    assert plan("name;service\na;0\nb;1,250", decimal=decimal).stops[1].service == service


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name;service\na;0\nb;1,250", "Row 3, column 'service': '1,250' may be 1.250 or 1250"),
        ("name,service\na,0\nb,1:30", "Row 3, column 'service': '1:30' may be hours"),
        ("name,service\na,0\nb,-5", "must not be negative"),
        ("name,service\na,0\nb,1,5", "Row 3 has 3 cells"),
        ("name,service\na,0\nb,5\nb,6", "Row 4, column 'service': stop 'b' has another"),
        ("name,service\na,0\n,5", "Row 3, column 'name' is empty"),
        ('name,service\na,0\n"b,5', "line 3 never ends"),
        ("name,opens\na,0830\nb,", "Row 2, column 'opens': '0830' may be a number"),
        ("name,opens\na,01/02/2030 08:00\nb,", "day or its month first"),
        ("name,opens\na,8:00\nb,540", "Row 3, column 'opens': '540' cannot be compared"),
        ("name,opens\na,2030-05-17T08:00Z\nb,2030-05-17T09:00", "only one of them has an offset"),
        ("name,opens\na,8:00\nb,soon", "'soon' is not a time"),
        ("name,opens\na,1\nb,2\nb,", "Rows 3 and 4 name the same stop"),
        ("name,opens,closes\na,0,9\nb,5,4", "Row 3, column 'closes': the window closes at '4'"),
        ("name,opens,earliest\na,1,1", "both mean 'opens'"),
        ("name,opens", "No stops follow"),
        ("opens,closes\n1,2", "No column names the stops"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(plan, text, message):
    with pytest.raises(tdtsp.InputError, match="file: ") as caught:
        plan(text)
    assert message in str(caught.value)


def test_stops_alone_ask_for_travel_times():
    assert "--travel-times" in refusal(STOPS)


def test_a_late_cost_without_a_due_time_is_mentioned(save):
    stops = save("name,closes,late cost\na,,\nb,30,2", "stops.csv")
    with pytest.warns(UserWarning, match="'late cost' has no effect without a column 'due'"):
        tdtsp.read(stops, travel_times=save("0,1\n1,0"))


def test_bare_service_times_in_seconds_beside_clock_times_are_mentioned(save):
    stops = save("name,opens,service\na,08:00,\nb,09:00,10", "stops.csv")
    with pytest.warns(UserWarning, match="Row 3, column 'service': reading .* as seconds"):
        instance = tdtsp.read(stops, travel_times=save("seconds,a,b\na,0,60\nb,60,0"))
    assert instance.stops[1].service == 10
