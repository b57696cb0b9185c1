"""Fit travel times to past trips: a base time for each pair, a curve for the day, and a spread."""

from tdtsp.traffic.fit import Fit, fit
from tdtsp.traffic.trips import WEEKDAY, WEEKEND, Trips
from tdtsp.traffic.validation import Accuracy, cross_validate

__all__ = ["WEEKDAY", "WEEKEND", "Accuracy", "Fit", "Trips", "cross_validate", "fit"]
