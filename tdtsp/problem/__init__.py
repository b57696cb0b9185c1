"""The problem and its answer as plain, checked data. Nothing here solves anything."""

from tdtsp.problem.breaks import Break
from tdtsp.problem.clock import Clock
from tdtsp.problem.errors import InputError
from tdtsp.problem.instance import Instance
from tdtsp.problem.objective import Objective
from tdtsp.problem.options import Options
from tdtsp.problem.profiles import Arc, Arcs, Factors, Profile, Slices, Speeds
from tdtsp.problem.records import Breakdown, Conflict, Rest, Stats, Visit
from tdtsp.problem.result import Progress, Result
from tdtsp.problem.stop import Steps, Stop
from tdtsp.problem.trip_limits import Limit

__all__ = [
    "Arc",
    "Arcs",
    "Break",
    "Breakdown",
    "Clock",
    "Conflict",
    "Factors",
    "InputError",
    "Instance",
    "Limit",
    "Objective",
    "Options",
    "Profile",
    "Progress",
    "Rest",
    "Result",
    "Slices",
    "Speeds",
    "Stats",
    "Steps",
    "Stop",
    "Visit",
]
