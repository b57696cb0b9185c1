"""The fit against logs with a known truth."""

import numpy as np
import pytest

from tdtsp.traffic import WEEKDAY, WEEKEND, Trips, cross_validate, fit
from tests.support.trip_logs import Town, rush


def as_trips(town, rows):
    origins, destinations, leaving, minutes = zip(*rows, strict=True)
    return Trips(
        *(np.array([town.names.index(name) for name in end]) for end in (origins, destinations)),
        np.array([left.hour + left.minute / 60 for left in leaving]),
        np.array(minutes),
        np.array([left.toordinal() for left in leaving]),
        np.array([int(left.weekday() > 4) for left in leaving]),
        np.ones(len(rows)),
    )


def over_truth(found, town, hour, kind=WEEKDAY):
    """Each pair's fitted time over its true one."""
    factor = found.factors(np.array([hour]), np.array([kind]))
    pairs = town.minutes > 0
    true = town.minutes[pairs] * (rush(hour) if kind == WEEKDAY else 1)
    return found.bases[kind][pairs] * factor / true


@pytest.mark.parametrize("spread", [0.1, 0.35])
def test_it_recovers_the_mean_at_every_hour_of_both_kinds_of_day_and_the_spread(spread):
    town = Town(12)
    trips = as_trips(town, town.trips(6000, spread))
    found = fit(trips, 12, None)
    for hour in (6.5, 8, 10, 13, 17, 19):
        assert over_truth(found, town, hour).mean() == pytest.approx(1, abs=0.06)
        assert over_truth(found, town, hour, WEEKEND).mean() == pytest.approx(1, abs=0.06)
    assert found.predict(trips).sum() == pytest.approx(trips.durations.sum(), rel=0.005)
    accuracy = cross_validate(trips, trips.kinds == WEEKDAY, 12, None)
    assert accuracy.spread == pytest.approx(spread, rel=0.08)


@pytest.mark.parametrize(("has_lengths", "most"), [(False, 0.14), (True, 0.09)])
def test_pairs_without_a_trip_are_filled(has_lengths, most):
    town = Town(30)
    trips = as_trips(town, town.trips(400, 0.15))
    lengths = np.hypot(*(town.points[:, None] - town.points).T) if has_lengths else None
    assert len(set(zip(trips.origins, trips.destinations, strict=True))) < 30 * 29 / 2
    assert abs(over_truth(fit(trips, 30, lengths), town, 12) - 1).mean() < most


def test_lunches_and_typing_errors_are_found_and_change_nothing():
    town = Town(10)
    trips = as_trips(town, town.trips(1000, 0.15))
    is_lunch = np.arange(1000) % 10 == 0
    trips.durations[is_lunch] += 75
    trips.durations[:20:10] = 1e12, 1e-12
    found = fit(trips, 10, None)
    assert (found.is_true == is_lunch).sum() <= 5
    assert over_truth(found, town, 12).mean() == pytest.approx(1, abs=0.03)


def test_a_one_way_detour_is_no_mistake():
    town = Town(12)
    lengths = town.minutes.copy()
    town.minutes[3, 4] *= 3
    found = fit(as_trips(town, town.trips(1200, 0.15)), 12, lengths)
    bases = found.bases[WEEKDAY]
    assert bases[3, 4] / bases[4, 3] == pytest.approx(town.minutes[3, 4] / town.minutes[4, 3], 0.2)


def test_the_error_is_that_of_trips_not_seen():
    """With a trip or so for each pair, the error on the fit's own trips is far smaller."""
    town = Town(25)
    trips, later = (as_trips(town, town.trips(count, 0.2)) for count in (200, 3000))
    true = abs(fit(trips, 25, None).predict(later) - later.durations).mean()
    assert 0.9 * true < cross_validate(trips, np.ones(200, bool), 25, None).error < 1.4 * true
