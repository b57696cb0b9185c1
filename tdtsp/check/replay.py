"""Follow a timetable line by line, and add up what it costs."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

from tdtsp.check.profiles import Moment, Reading, highest_rate, read_arc, waiting_cost
from tdtsp.problem import Break, Instance, Options, Rest, Stop, Visit
from tdtsp.problem.errors import quote

TIME_TOLERANCE = 4e-9  # of the tour's span
CLOCK_ULPS = 8  # the rounding forgiven in a clock value
FORGIVEN = 1e-9  # of a step, when rounding to the grid
FORGIVEN_SHARE = 2e-15  # of a length, where that is more


class CheckError(ValueError):
    """A result breaks a rule of its instance, or claims a figure that is not true."""


class Replay:
    """A timetable found to keep every rule of time; building one raises `CheckError` otherwise.

    Attributes
    ----------
    parts
        The unweighted value of each key of a breakdown that depends on the times.
    doubt
        For each part, how far the rounding of the reported times can move it.
    """

    def __init__(
        self, instance: Instance, options: Options, visits: Sequence[Visit], rests: Sequence[Rest]
    ) -> None:
        self._instance, self._options = instance, options
        self._origin, self._step = instance.origin, options.time_step
        times = [self._origin, *_reported_times(visits)]
        self._ulp = math.ulp(max(map(abs, times)))
        self._tolerance = max(TIME_TOLERANCE * (max(times) - self._origin), CLOCK_ULPS * self._ulp)
        keys = (
            "arcs",
            "waiting",
            "early",
            "late",
            "travel_time",
            "makespan",
            "duration",
            "latency",
        )
        self.parts = dict.fromkeys(keys, 0.0)
        self.doubt = dict.fromkeys(keys, 0.0)

        if len(rests) != len(instance.breaks):
            raise CheckError(
                f"The result lists {len(rests)} of the instance's {len(instance.breaks)} breaks."
            )
        self._on_the_way_to: dict[str, list[tuple[Rest, Break]]] = defaultdict(list)
        for rest, required in zip(rests, instance.breaks, strict=True):
            if rest.on_road:
                if not required.on_road:
                    raise fault_at(rest, f"{_taken(rest)} is on the road, where it may not be")
                self._on_the_way_to[rest.stop].append((rest, required))

        finish = left_start = self._serve(visits[0], self._begin(visits[0]))
        for position, (here, there) in enumerate(pairwise(visits)):
            departure = self._leave(here, finish, is_start=position == 0)
            if position == 0:
                left_start = departure
            arrival = self._drive(here, there, departure)
            if there.stop == instance.start:
                finish = self._come_home(there, arrival)
            else:
                finish = self._serve(there, self._enter(there, arrival))
        _expect_none(visits[-1], "depart")
        self._add("makespan", finish)
        self._add("duration", finish - left_start, rate=2)
        if len(visits) == 2 and visits[1].stop == instance.start:
            self._expect(visits[0], "depart", _reported(visits[0], "end"), "without a trip it is")
        self._check_shift(finish - left_start)
        for stray, _ in chain.from_iterable(self._on_the_way_to.values()):
            raise fault_at(stray, f"{_taken(stray)} is on the road, but no trip leads there")
        visits_of = defaultdict(list)
        for visit in visits:
            visits_of[visit.stop].append(visit)
        free = -math.inf
        for rest, required in zip(rests, instance.breaks, strict=True):
            standing = _standing(visits_of[rest.stop], finish)
            self._check_break(rest, required, standing, left_start, free)
            free = rest.end

    def _stop(self, visit: Visit) -> Stop:
        return self._instance.stops[self._instance.index(visit.stop)]

    def _add(self, key: str, value: float, rate: float = 1.0) -> None:
        self.parts[key] += value
        self.doubt[key] += rate * self._tolerance

    def _expect(self, visit: Visit, key: str, due: float, why: str, slope: float = 0.0) -> float:
        """Return a reported time, which must be the one that the rules give."""
        reported = _reported(visit, key)
        if abs(reported - due) > self._tolerance + abs(slope) * CLOCK_ULPS * self._ulp:
            raise fault_at(visit, f"{key!r} is {quote(reported)}, but {why} {quote(due)}")
        return reported

    def _snap(self, step: float) -> float:
        return max(FORGIVEN * step, 2 * self._ulp)

    def _rounded_up(self, length: float, drift: float = 0.0) -> float:
        """Round to the grid a length that a slope has changed by up to `drift`."""
        if self._step is None:
            return length
        forgiven = max(FORGIVEN * self._step, FORGIVEN_SHARE * (length + drift))
        return _up_to_grid(length, self._step, forgiven)

    def _windows(self, stop: Stop, arrival: float) -> Iterator[tuple[float, float]]:
        """Yield the windows that are not long past; on a grid, rounded inward and none empty."""
        past = arrival - 2 * self._tolerance - (self._step or 0.0)
        for window in stop.windows[bisect_left(stop.windows, past, key=lambda hours: hours[1]) :]:
            opens, closes = self._inward(window[0], self._closing(window))
            if opens <= closes:
                yield opens, closes

    def _closing(self, window: tuple[float, float]) -> float:
        return max(window[0], window[1] - float(self._options.buffer))

    def _inward(self, first: float, last: float) -> tuple[float, float]:
        origin, step = self._origin, self._step
        if step is not None:
            first = origin + _up_to_grid(first - origin, step, self._snap(step))
            if last < math.inf:
                last = origin - _up_to_grid(origin - last, step, self._snap(step))
        return first, last

    def _begin(self, visit: Visit) -> float:
        _expect_none(visit, "arrive")
        return self._expect(visit, "start", self._origin, "the start is served at its opening,")

    def _enter(self, visit: Visit, arrival: float) -> float:
        """Return the start of service: the first open moment at or after arrival."""
        stop = self._stop(visit)
        reported = _reported(visit, "start")
        first_open = None if stop.windows else arrival
        for opens, closes in self._windows(stop, arrival):
            if arrival <= closes + self._tolerance:
                first_open = max(arrival, opens)
                # An arrival too near the closing to call may also count as having missed it.
                too_near = self._step is None and arrival >= closes - self._tolerance
                if not too_near or reported <= first_open + self._tolerance:
                    break
        if first_open is None:
            raise fault_at(
                visit, f"the arrival at {quote(arrival)} is after its last window closes"
            )
        start = self._expect(visit, "start", first_open, "the first open moment after arrival is")
        if start != arrival:  # A price that is plainly not paid adds no doubt, however steep.
            self._add("early", stop.early_cost * max(start - arrival, 0.0), 2 * stop.early_cost)
        self._add("latency", start)
        return start

    def _serve(self, visit: Visit, start: float) -> float:
        stop = self._stop(visit)
        if stop.due is not None and start > stop.due - self._tolerance:
            self._add("late", stop.late_cost * max(start - stop.due, 0.0), stop.late_cost)
        return self._expect(visit, "end", start + self._rounded_up(stop.service), "service ends at")

    def _leave(self, visit: Visit, ready: float, is_start: bool) -> float:
        departure = _reported(visit, "depart")
        if departure < ready - self._tolerance:
            raise fault_at(visit, f"it is left at {quote(departure)}, before {quote(ready)}")
        if self._options.fixed_start if is_start else not self._options.wait:
            option = "fixed_start=True" if is_start else "wait=False"
            self._expect(visit, "depart", ready, f"with {option} it must be")
        rate = self._stop(visit).waiting_cost
        if departure != ready:
            highest = highest_rate(rate, ready - self._tolerance, departure + self._tolerance)
            self._add("waiting", waiting_cost(rate, ready, departure), 2 * highest)
        return departure

    def _moment(self, visit: Visit, departure: float) -> Moment:
        if self._step is None:
            return Moment(0.0, departure)
        offset = self._step * round((departure - self._origin) / self._step)
        self._expect(visit, "depart", self._origin + offset, "the nearest time on the grid is")
        return Moment(self._origin, offset, self._step, self._snap(self._step))

    def _drive(self, here: Visit, there: Visit, departure: float) -> float:
        instance = self._instance
        arc = instance.index(here.stop), instance.index(there.stop), self._moment(here, departure)
        travel = read_arc(instance, instance.travel_time, *arc)
        if self._step is not None and travel.value < math.inf:
            drift = abs(travel.slope) * (departure - self._origin)
            travel = Reading(self._rounded_up(travel.value, drift))
        toll = travel if instance.cost is None else read_arc(instance, instance.cost, *arc)
        if math.inf in (travel.value, toll.value):
            raise fault_at(here, f"there is no road to {there.stop!r} at {quote(departure)}")
        self._add("travel_time", travel.value, 1 + abs(travel.slope))
        self._add("arcs", toll.value, (toll is travel) + abs(toll.slope))
        arrival = departure + travel.value
        if there.stop != here.stop:
            slack = 2 * self._tolerance + abs(travel.slope) * CLOCK_ULPS * self._ulp
            for rest, required in self._on_the_way_to.pop(there.stop, ()):
                if not departure - slack <= rest.start <= arrival + slack:
                    trip = f"the trip there, from {quote(departure)} to {quote(arrival)}"
                    raise fault_at(rest, f"{_taken(rest)} does not begin during {trip}")
                arrival += self._rounded_up(required.duration)
        if there.arrive == arrival:  # spares wording a message
            return arrival
        why = f"leaving {here.stop!r} at {quote(departure)} arrives at"
        return self._expect(there, "arrive", arrival, why, travel.slope)

    def _come_home(self, visit: Visit, arrival: float) -> float:
        _expect_none(visit, "start")
        _expect_none(visit, "end")
        windows = self._stop(visit).windows
        if windows and arrival > (closes := self._closing(windows[-1])) + self._tolerance:
            raise fault_at(
                visit, f"the return at {quote(arrival)} is after it closes at {quote(closes)}"
            )
        return arrival

    def _check_shift(self, duration: float) -> None:
        longest, step = self._instance.max_duration, self._step
        if longest is None:
            return
        if step is not None:
            longest = -_up_to_grid(-longest, step, self._snap(step))
        if duration > longest + 2 * self._tolerance:
            raise CheckError(
                f"The tour takes {quote(duration)} from leaving the start, "
                f"but max_duration allows {quote(longest)}."
            )

    def _check_break(
        self,
        rest: Rest,
        required: Break,
        standing: Iterator[tuple[float, float]],
        left_start: float,
        free: float,
    ) -> None:
        """`free` is the end of the break before."""
        earliest, latest, step = required.earliest, required.latest, self._step
        if required.after_leaving:
            if step is not None:
                earliest = _up_to_grid(earliest, step, self._snap(step))
                latest = -_up_to_grid(-latest, step, self._snap(step))
            earliest, latest = left_start + earliest, left_start + latest
        else:
            earliest, latest = self._inward(earliest, latest)
        length = self._rounded_up(required.duration)
        # A break may lie far outside the tour, where the clock is coarser.
        farthest = max(abs(earliest), abs(latest + length))
        slack = max(2 * self._tolerance, CLOCK_ULPS * math.ulp(farthest))
        taken = _taken(rest)
        if not earliest - slack <= rest.start <= latest + slack:
            raise fault_at(rest, f"{taken} must begin from {quote(earliest)} to {quote(latest)}")
        if not abs(rest.end - rest.start - length) <= slack:
            raise fault_at(rest, f"{taken} must last {quote(length)}")
        if rest.start < free - slack:
            raise fault_at(
                rest, f"{taken} begins before the one ahead of it ends, at {quote(free)}"
            )
        if not rest.on_road and not any(
            a - slack <= rest.start and rest.end <= b + slack for a, b in standing
        ):
            raise fault_at(
                rest, f"{taken} is not within one stretch in which the vehicle stands there"
            )


def _taken(rest: Rest) -> str:
    return f"the break from {quote(rest.start)} to {quote(rest.end)}"


def _standing(visits: Sequence[Visit], finish: float) -> Iterator[tuple[float, float]]:
    """Yield the stretches in which the vehicle is at these visits and does not serve."""
    for visit in visits:
        if visit.start is not None:
            yield -math.inf if visit.arrive is None else visit.arrive, visit.start
        if visit.depart is None:
            yield finish, math.inf
        else:
            yield _reported(visit, "end"), visit.depart


def _up_to_grid(length: float, step: float, forgiven: float) -> float:
    return step * math.ceil(length / step - forgiven / step)


def fault_at(record: Visit | Rest, fault: str) -> CheckError:
    return CheckError(f"At stop {record.stop!r}, {fault}.")


def _reported_times(visits: Sequence[Visit]) -> Iterator[float]:
    for visit in visits:
        for time in (visit.arrive, visit.start, visit.end, visit.depart):
            if time is None:
                continue
            if not math.isfinite(time):
                raise fault_at(visit, f"a time is {quote(time)}")
            yield time


def _reported(visit: Visit, key: str) -> float:
    time: float | None = getattr(visit, key)
    if time is None:
        raise fault_at(visit, f"{key!r} is missing")
    return time


def _expect_none(visit: Visit, key: str) -> None:
    if (time := getattr(visit, key)) is not None:
        raise fault_at(visit, f"{key!r} is {quote(time)}, but must be null there")
