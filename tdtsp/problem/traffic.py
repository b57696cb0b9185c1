"""What an instance keeps of the past trips that its travel times were fitted to."""

from typing import NamedTuple

from tdtsp.problem.arrays import Floats


class Traffic(NamedTuple):
    """The day's curve, and the trips around it. Hours are times of day, from 0 to 24.

    Attributes
    ----------
    days
        The kind of day in words, such as ``"Monday to Friday"``.
    hours, factors
        The curve.
    trip_hours, trip_factors
        Each trip's departure, and its time over its pair's base time.
    """

    days: str
    hours: Floats
    factors: Floats
    trip_hours: Floats
    trip_factors: Floats
