"""Hands profiles to the kernel, without copying their large arrays."""

from typing import Any

import numpy as np

from tdtsp.kernel._native import ffi, lib
from tdtsp.kernel.calls import doubles, integers
from tdtsp.kernel.timescale import Timescale
from tdtsp.problem import Arcs, Factors, Instance, Profile, Speeds


def profile_fields(
    instance: Instance, profile: Profile | None, time: Timescale, scale: float
) -> dict[str, Any]:
    """The fields of a `tdtsp_profile`. They own its arrays, so keep them as long as the struct."""
    if profile is None:
        return {}
    if isinstance(profile, Arcs):
        fields = _arc_fields(instance, profile, time)
    else:
        fields = {"periods": len(profile.times), "times": doubles(time.of_clock(profile.times))}
        if isinstance(profile, Speeds):
            fields |= {"kind": lib.TDTSP_SPEEDS, "values": doubles(profile.distances)}
            fields |= {"rates": doubles(profile.speeds), "classes": integers(profile.classes)}
        elif isinstance(profile, Factors):
            fields |= {"kind": lib.TDTSP_FACTORS, "values": doubles(profile.matrix)}
            fields |= {"rates": doubles(profile.factors)}
        else:
            fields |= {"kind": lib.TDTSP_SLICES, "values": doubles(profile.matrices)}
    linear = not isinstance(profile, Speeds) and profile.between == "linear"
    return fields | {"linear": linear, "scale": scale}


def _arc_fields(instance: Instance, profile: Arcs, time: Timescale) -> dict[str, Any]:
    stops = len(instance.stops)
    by_cell = {
        instance.index(arc.origin) * stops + instance.index(arc.destination): arc
        for arc in profile.arcs
    }
    cells = sorted(by_cell)
    arcs = [by_cell[cell] for cell in cells]
    counts = np.zeros(stops * stops + 1, np.int64)
    counts[[cell + 1 for cell in cells]] = [len(arc.times) for arc in arcs]
    unused = np.zeros(1)  # so that there is an array even with no arcs
    return {
        "kind": lib.TDTSP_ARCS,
        "offsets": ffi.from_buffer("int64_t[]", counts.cumsum()),
        "times": doubles(time.of_clock(np.concatenate([*(arc.times for arc in arcs), unused]))),
        "values": doubles(np.concatenate([*(arc.values for arc in arcs), unused])),
    }
