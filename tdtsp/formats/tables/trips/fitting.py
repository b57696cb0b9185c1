"""The steps from a log to an instance's travel times."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tdtsp import traffic
from tdtsp.formats import memory
from tdtsp.formats.amendments import ANYWHERE
from tdtsp.formats.source import Source
from tdtsp.formats.tables.frames import opened_or_held
from tdtsp.formats.tables.reader import is_table
from tdtsp.formats.tables.roads import Aliases
from tdtsp.formats.tables.sheet import NamedColumns, Sheet
from tdtsp.formats.tables.sheet_choice import Sheets
from tdtsp.formats.tables.trips import report
from tdtsp.formats.tables.trips.baseline import Baseline
from tdtsp.formats.tables.trips.day import KIND_NAMES, Day, kinds_of
from tdtsp.formats.tables.trips.log import Log
from tdtsp.formats.tables.trips.places import NO_PLACE, match
from tdtsp.formats.tables.trips.stamps import NO_DAY
from tdtsp.problem import InputError, Instance
from tdtsp.problem.arrays import Floats
from tdtsp.problem.clock import SECONDS_PER_DAY
from tdtsp.problem.errors import quote, warn
from tdtsp.problem.notation.timeline import unknown_unit
from tdtsp.problem.shares import MAX_SPREAD
from tdtsp.problem.traffic import Traffic
from tdtsp.traffic import WEEKDAY, Fit, Trips

FEWEST_TRIPS = 10

_MATRICES_OF_A_FIT = 3  # for the memory, beside the copies that any reader is allowed


@dataclass(frozen=True)
class PastTrips:
    """The log that the caller of `read` gave, and how to read it."""

    log: Any
    kind: int | None
    unit: str | None
    decimal: str | None
    encoding: str | None
    columns: NamedColumns

    def applied_to(self, instance: Instance, aliases: Aliases, *, has_times: bool) -> Instance:
        """Return the instance with fitted travel times, which correct its own if `has_times`."""
        if instance.clock is None:
            raise unknown_unit("--trips has times of day")
        ends = (end for stop in instance.stops for window in stop.windows for end in window)
        if instance.clock.notation == "number" and any(ends):
            warn(
                f"Reading the stops' times as {instance.clock.unit} since midnight. If they are "
                "not, the rush hours of --trips fall wrongly: write them as 08:30."
            )
        memory.make_room(len(instance.stops), _MATRICES_OF_A_FIT)
        day = Day(instance, instance.clock)
        baseline = Baseline(instance, day, has_times=has_times)
        with opened_or_held(self.log, self.encoding) as whole:
            if not is_table(whole):
                raise InputError("This is no table. --trips takes CSV, a workbook or a data frame.")
            source = Sheets(whole, self.columns).of_roads(is_time=True)
            log = Log(Sheet(source, self.decimal, self.columns), self.unit)
            fitting = _Fitting(instance, aliases, day, baseline, log, source)
            return fitting.instance(day.kind if self.kind is None else self.kind)


class _Fitting:
    def __init__(
        self,
        instance: Instance,
        aliases: Aliases,
        day: Day,
        baseline: Baseline,
        log: Log,
        source: Source,
    ) -> None:
        self._instance, self._day, self._baseline = instance, day, baseline
        self._log, self._source = log, source
        self._names = [stop.name for stop in instance.stops]
        self._places = match(log.labels, self._names, aliases)
        self._stops = self._places.first_stops
        lengths = baseline.lengths
        self._lengths = None if lengths is None else lengths[np.ix_(self._stops, self._stops)]

    def instance(self, kind: int | None) -> Instance:
        self._tidy()
        trips, kind = self._trips(kind)
        self._refuse_too_few(trips, kind)
        fit = traffic.fit(trips, len(self._stops), self._lengths)
        minutes, usual = trips.durations / 60, fit.predict(trips) / 60
        self._log.leave_out(
            ~fit.is_true,
            "far slower or faster than the others",
            lambda at: f"{minutes[at]:.0f} min, where {usual[at]:.0f} is usual",
        )
        trips = trips[fit.is_true]
        self._refuse_too_few(trips, kind)
        if kind is None and trips.kinds.min() < trips.kinds.max():
            self._source.warn(
                "The log has weekdays and weekends, and the stops have no date, so the two are "
                "mixed. For the rush hours of a working day, give --weekday mon."
            )
            # Only now, or a quiet Sunday morning would pass for a mistake.
            trips = replace(trips, kinds=np.full(len(trips), WEEKDAY))
            fit = traffic.fit(trips, len(self._stops), self._lengths, is_clean=True)
        own_kind = int(trips.kinds[0]) if kind is None else kind
        is_own = trips.kinds == own_kind
        found = traffic.cross_validate(trips, is_own, len(self._stops), self._lengths)
        self._report(found, trips, kind, trips[is_own])

        def factors(hours: Floats) -> Floats:
            return fit.factors(hours, np.full(len(hours), own_kind))

        own, hours = trips[is_own], np.linspace(0, 24, 97)
        around = own.durations / fit.predict(own) * factors(own.hours)
        by_time = factors(self._day.hours(self._baseline.times))
        return replace(
            self._instance,
            travel_time=self._baseline.profile(self._bases(fit, own_kind, trips), by_time),
            estimated=False,
            spread=min(round(found.spread, 3), MAX_SPREAD),
            traffic=Traffic(KIND_NAMES[kind], hours, factors(hours), own.hours, around),
        )

    def _tidy(self) -> None:
        """Leave out the rows that are no trips between two stops, and number the ends by place."""
        log, of_labels = self._log, self._places.of_labels
        log.leave_out(np.isnan(log.rows["duration"]), "without a time that can be read")
        labels = np.array([log.rows["origin"], log.rows["destination"]])
        is_unknown = of_labels[labels] == NO_PLACE
        log.rows["origin"], log.rows["destination"] = of_labels[labels]
        log.leave_out(
            is_unknown.any(axis=0),
            "at places that are no stops",
            lambda at: quote(log.labels[labels[is_unknown[:, at].argmax(), at]]),
        )
        log.leave_out(log.rows["origin"] == log.rows["destination"], "that end where they began")
        log.leave_out(log.rows["duration"] <= 0, "that arrive no later than they leave")
        if self._lengths is not None:
            is_closed = self._lengths[log.rows["origin"], log.rows["destination"]] == math.inf
            log.leave_out(is_closed, "where the given travel times have no road")
        log.leave_out_repeats()

    def _trips(self, kind: int | None) -> tuple[Trips, int | None]:
        """Return the trips, and the kind of day if the log can tell it."""
        log = self._log
        is_dated = log.rows["day"] != NO_DAY
        if kind is not None and 2 * is_dated.sum() < len(is_dated):
            self._source.warn(
                "The trips have no dates, so weekdays and weekends are not told apart."
            )
            kind = None
        elif kind is not None:
            log.leave_out(~is_dated, "without a date")
        rows = log.rows
        later, seconds = np.divmod(rows["seconds"] + self._clocks_ahead(), SECONDS_PER_DAY)
        days = np.where(rows["day"] == NO_DAY, NO_DAY, rows["day"] + later.astype(np.intp))
        kinds = np.where(days == NO_DAY, WEEKDAY, kinds_of(days))
        ends, hours = (rows["origin"], rows["destination"]), seconds / 3600
        origins, destinations = (self._stops[places] for places in ends)
        known = self._baseline.factors(origins, destinations, self._day.times(hours))
        return Trips(*ends, hours, rows["duration"], days, kinds, known), kind

    def _clocks_ahead(self) -> Floats:
        """The seconds from the log's clock to the stops'.

        Two local clocks are taken as they stand: the rush hour keeps its time through the summer.
        """
        theirs, ours = self._log.rows["offset"], self._day.offset
        is_utc = len(theirs) > 0 and (theirs == 0).all()
        if ours is not None and (is_utc or ours == 0):
            return np.where(np.isnan(theirs), 0, ours - theirs)
        if is_utc:
            self._source.warn(
                "The trips' times are in UTC, and the stops' are taken to be so too. If they are "
                "not, the rush hours fall wrongly. Write the stops' as 2030-05-17T08:30+02:00."
            )
        return np.zeros(len(theirs))

    def _refuse_too_few(self, trips: Trips, kind: int | None) -> None:
        needed, cure = FEWEST_TRIPS, "Give a longer log."
        seen = len(np.union1d(trips.origins, trips.destinations))
        if self._lengths is None:
            needed = max(needed, len(self._stops))
            cure = "Give a longer log, or add coordinates or --travel-times for it to correct."
        if len(trips) < needed:
            lack = f"{len(trips)} between the stops can be used, and it takes at least {needed}"
        elif self._lengths is None and 2 * seen < len(self._stops):
            lack = f"they reach only {seen} of the {len(self._stops)} stops"
        elif kind is not None and (own := int((trips.kinds == kind).sum())) < FEWEST_TRIPS:
            lack = f"{own} are on {KIND_NAMES[kind]}, and it takes at least {FEWEST_TRIPS}"
            other = "sat" if kind == WEEKDAY else "mon"
            cure = f"Give a longer log, or plan with the other days' traffic: --weekday {other}."
        else:
            return
        words = f"There are too few trips to fit travel times: {lack}. {cure}"
        raise InputError(f"{words} {report.left_out(self._log)}".strip())

    def _report(self, found: traffic.Accuracy, trips: Trips, kind: int | None, own: Trips) -> None:
        is_real = np.array(self._names) != ANYWHERE
        names = [name for name in self._names if name != ANYWHERE]
        has_lengths = self._lengths is not None
        thin = [
            *report.thin_stops(trips, names, self._places.of_stops[is_real], has_lengths),
            *report.unknown_roads(trips, len(self._stops), has_lengths),
            *report.thin_hours(own.hours, self._day),
        ]
        accuracy = report.accuracy(found, trips, kind, len(own))
        for message in filter(None, (report.left_out(self._log), accuracy, " ".join(thin))):
            self._source.warn(message)

    def _bases(self, fit: Fit, kind: int, trips: Trips) -> Floats:
        """By stop, in the instance's unit. A given 0 stays unless a trip says otherwise."""
        bases = fit.bases[kind] / self._day.unit_seconds
        if self._lengths is not None:
            is_free = self._lengths == 0
            is_free[trips.origins, trips.destinations] = False
            is_free[trips.destinations, trips.origins] = False
            bases[is_free] = 0
            bases[self._lengths == math.inf] = math.inf
        np.fill_diagonal(bases, 0)
        return np.asarray(bases[np.ix_(self._places.of_stops, self._places.of_stops)])
