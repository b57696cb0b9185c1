"""Exact solver for the time-dependent travelling salesman problem with time windows."""

from tdtsp.check import CheckError, check
from tdtsp.formats import read, write
from tdtsp.problem import (
    Arc,
    Arcs,
    Factors,
    InputError,
    Instance,
    Progress,
    Result,
    Slices,
    Speeds,
    Steps,
    Stop,
)
from tdtsp.solve import schedule, solve

__all__ = [
    "Arc",
    "Arcs",
    "CheckError",
    "Factors",
    "InputError",
    "Instance",
    "Progress",
    "Result",
    "Slices",
    "Speeds",
    "Steps",
    "Stop",
    "check",
    "read",
    "schedule",
    "solve",
    "write",
]
