"""Results to show and to export: a day in a town, with addresses, and text that could do harm."""

import random
from dataclasses import replace

import numpy as np

import tdtsp
from tdtsp.problem import Break, Breakdown, Clock, Options, Rest, Result, Visit
from tdtsp.problem.globe import metres_between

HOSTILE = [
    "</td><script>document.title='hacked'</script>",
    '"><img src=x onerror="document.title=\'hacked\'">',
    "=HYPERLINK(1) & {{ 7 * 7 }} _x0041_ ]]>",
    "bell\x07 esc\x1b[2J \u202eright to left",
    "0123",
]
KINDS = ("Bakery", "School", "Clinic", "Florist", "Hotel", "Garage", "Library", "Market hall")


def town_day(count, details=lambda number: {}):
    """A timed sweep around a depot, from 07:00. The second stop makes the van wait."""
    draw = random.Random(count)
    angles = np.linspace(0, 6, count - 1)
    radii = np.array([draw.uniform(0.02, 0.03) + 0.015 * np.sin(5 * angle) for angle in angles])
    offsets = np.column_stack([1.6 * radii * np.cos(angles), radii * np.sin(angles)])
    points = np.vstack([(0, 0), offsets]) + np.array([-2.59, 51.46])
    metres = 1.3 * metres_between(points[:, None], points)
    stops = [tdtsp.Stop("Depot", [(420, 1260)], location=points[0])]
    stops += [
        tdtsp.Stop(
            f"{KINDS[number % len(KINDS)]} {number}",
            windows=[(480, 540)] if number == 2 else [(420, 1200)] if number % 3 == 1 else [],
            service=5,
            location=points[number],
            details={"address": f"{number} Mill Lane", "phone": f"0117 496 0{number:03}"}
            | details(number),
        )
        for number in range(1, count)
    ]
    instance = tdtsp.Instance(
        stops, metres / 400, clock=Clock("clock", "minutes"), geographic=True, distances=metres
    )
    return timed(instance)


def timed(instance, **options):
    """The stops in the order listed, from the start's opening."""
    tour = [stop.name for stop in instance.stops]
    return tdtsp.schedule(instance, tour, **{"fixed_start": True} | options)


def changed(result, **changes):
    """The same order, timed on a changed instance."""
    return timed(replace(result.instance, **changes))


def ruled_day(last_name="Clinic"):
    """A day under all four rules, with a break before it, three within it, and one after it."""
    places = np.array([(0, 0), (-3, 1), (-2, 3), (6, 4), (1, 3), (3, -1)]) / 100 + (-2.59, 51.46)
    stops = [
        tdtsp.Stop("Depot", "08:00-18:00", load=[5, 0]),
        tdtsp.Stop("Bakery", service=20, load=[-2, 0.1]),
        tdtsp.Stop("School", "09:30-10:00", service=20, load=[-3, 0.2]),
        tdtsp.Stop("Farm", "08:00-08:10", skip_cost=40, details={"phone": "0117 496 0003"}),
        tdtsp.Stop("Hotel", service=15, skip_cost=500),
        tdtsp.Stop(last_name, skip_cost=2),
    ]
    rests = [
        Rest("Depot", 420, 435),
        Rest("School", 540, 555),
        Rest("School", 595, 625),
        Rest("Hotel", 660, 670),
        Rest("Depot", 900, 915),
    ]
    instance = tdtsp.Instance(
        [replace(stop, location=place) for stop, place in zip(stops, places, strict=True)],
        np.full((6, 6), 20),
        clock=Clock("clock", "minutes"),
        geographic=True,
        capacity=[5, 1],
        max_duration=240,
        breaks=[Break(rest.start, rest.start, rest.end - rest.start) for rest in rests],
    )
    visits = [
        Visit("Depot", None, 480, 480, 480, [5, 0]),
        Visit("Bakery", 500, 500, 520, 520, [3, 0.1]),
        Visit("School", 540, 570, 590, 625, [0, 0.1 + 0.2]),
        Visit("Hotel", 645, 645, 660, 670, [0, 0.1 + 0.2]),
        Visit("Depot", 690, None, None, None, [0, 0.1 + 0.2]),
    ]
    result = Result(
        "feasible",
        cost=252,
        tour=[visit.stop for visit in visits],
        schedule=visits,
        breakdown=Breakdown(duration=210, skipped=42),
        options=Options(objective="duration"),
        instance=instance,
        skipped=["Farm", last_name],
        breaks=rests,
    )
    tdtsp.check(instance, result)
    return result


def hostile_day():
    """Each stop but the start has one of `HOSTILE` as its name, its note and a heading."""
    day = town_day(1 + len(HOSTILE))
    depot, *others = day.instance.stops
    renamed = [
        replace(stop, name=text, details=(("note", text), (text, "heading")))
        for stop, text in zip(others, HOSTILE, strict=True)
    ]
    return changed(day, stops=(depot, *renamed))
