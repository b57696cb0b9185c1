"""The fixed words of options and results, as types."""

from typing import Literal

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
StoppedBy = Literal["time_limit", "memory_limit", "interrupt"]
Term = Literal["cost", "travel_time", "makespan", "duration", "latency"]
Method = Literal["branch-and-cut", "ddd", "full"]
Credit = Literal["tour search", "model", "walks", "labelling"]
Formulation = Literal["interval-z-agg", "z-agg", "z-flow", "z", "path", "base"]
