"""Drive a plan on many days of uncertain traffic, and count those on which it fails."""

from tdtsp.risk.outcome import Risk
from tdtsp.risk.simulation import simulate

__all__ = ["Risk", "simulate"]
