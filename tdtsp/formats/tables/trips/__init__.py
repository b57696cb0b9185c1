"""Travel times from a log of past trips."""

from tdtsp.formats.tables.trips.day import parse_weekday
from tdtsp.formats.tables.trips.fitting import PastTrips

__all__ = ["PastTrips", "parse_weekday"]
