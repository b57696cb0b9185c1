"""Which shortcuts a problem allows. Each is off under any rule that is not declared safe for it.

A shortcut concludes something about all tours from the arcs or the windows alone, so a rule that
it has never heard of would make it unsound.
"""

from collections.abc import Iterable, Mapping
from dataclasses import MISSING, Field, fields
from enum import Flag, auto
from typing import Any

from tdtsp.problem import Break, Instance, Objective, Options, Stop


class Shortcut(Flag):
    NONE = 0
    TIMELESS = auto()  # csrc/network/timeless.c: time plays no part, so a clock may count stops
    QUANTA = auto()  # csrc/network/quantum.c: best timings and their costs lie on lattices
    CEILING = auto()  # solve/ceiling.py: a bound above this cost proves that there is no tour
    NO_WAITING = auto()  # csrc/network/waiting.c: to wait never pays, so the walks need not
    ALL = TIMELESS | QUANTA | CEILING | NO_WAITING


def _safe(names: str, shortcuts: Shortcut = Shortcut.ALL) -> dict[str, Shortcut]:
    return dict.fromkeys(names.split(), shortcuts)


# By class and field: the shortcuts that stay true whatever its value.
DECLARED: Mapping[type, Mapping[str, Shortcut]] = {
    Instance: {
        **_safe(
            "clock geographic distances osrm estimated spread traffic _positions"
        ),  # bind nothing
        **_safe("stops travel_time cost start end"),  # wholly in the arcs
        # These forbid orders, and change no order's timing.
        **_safe("precedences capacity all_or_none one_of zones limits"),
        **_safe("max_duration"),  # each shortcut reads the shift
        **_safe("breaks", ~Shortcut.TIMELESS),
    },
    Stop: {
        **_safe("name location details"),
        **_safe("windows service waiting_cost early_cost due late_cost"),
        **_safe("load delivery pickup reload"),
        **_safe("skip_cost"),  # a price on the loop of its node
    },
    Break: {
        **_safe("earliest latest duration", ~Shortcut.TIMELESS),
        **_safe("on_road after_leaving", Shortcut.CEILING),
    },
    Objective: _safe("cost travel_time makespan duration latency"),
    Options: {
        **_safe("method formulation labelling gap time_limit memory_limit threads seed"),
        **_safe("initial_tour progress cancel write_model checkpoint executor"),
        **_safe("objective wait fixed_start time_step"),
        **_safe("reject lazy"),
        **_safe("buffer on_time"),  # a search sees only the windows that they have moved
    },
}


def allowed_shortcuts(instance: Instance, options: Options) -> Shortcut:
    """Those that are declared safe for every field that is not at its default."""
    given: dict[type, Iterable[Any]] = {
        Instance: [instance],
        Stop: instance.stops,
        Break: instance.breaks,
        Objective: [options.objective],
        Options: [options],
    }
    allowed = Shortcut.ALL
    for kind, records in given.items():
        for field in {field for found in set(map(type, records)) for field in fields(found)}:
            safe = DECLARED[kind].get(field.name, Shortcut.NONE)
            if allowed not in safe and any(_is_set(record, field) for record in records):
                allowed &= safe
    return allowed


def _is_set(record: object, field: Field[Any]) -> bool:
    value, default = getattr(record, field.name, field.default), field.default
    return default is MISSING or type(value) is not type(default) or value != default
