"""Exact solver for the time-dependent travelling salesman problem with time windows."""

from tdtsp import startup  # noqa: F401 (first, since the others take a while)
from tdtsp._version import VERSION as _VERSION
from tdtsp.batch import solve_many
from tdtsp.check import CheckError, check
from tdtsp.day import replan, slots
from tdtsp.formats import read
from tdtsp.generate import generate
from tdtsp.output.exports import export
from tdtsp.output.writing import write
from tdtsp.problem import (
    Arc,
    Arcs,
    Break,
    Factors,
    InputError,
    Instance,
    Limit,
    Progress,
    Result,
    Slices,
    Speeds,
    Steps,
    Stop,
)
from tdtsp.risk import Risk, simulate
from tdtsp.solve import schedule, solve, solve_async

__version__ = _VERSION

__all__ = [
    "Arc",
    "Arcs",
    "Break",
    "CheckError",
    "Factors",
    "InputError",
    "Instance",
    "Limit",
    "Progress",
    "Result",
    "Risk",
    "Slices",
    "Speeds",
    "Steps",
    "Stop",
    "check",
    "export",
    "generate",
    "read",
    "replan",
    "schedule",
    "simulate",
    "slots",
    "solve",
    "solve_async",
    "solve_many",
    "write",
]
