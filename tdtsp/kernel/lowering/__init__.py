"""Lowers each rule, in a module of its own, to the kernel's four primitives.

The searches know those, and no rule. The checker and the tests' exhaustive search know neither.
"""

from collections.abc import Sequence

from tdtsp.kernel.lowering import (
    all_or_none,
    breaks,
    goods,
    limits,
    one_of,
    optional,
    precedences,
    shift,
    zones,
)
from tdtsp.kernel.lowering.day import Day
from tdtsp.kernel.primitives import Primitives
from tdtsp.kernel.timescale import Timescale
from tdtsp.problem import InputError, Instance, Options, Stop

# In this order: each may read what those before it have set.
_RULES = (optional, one_of, precedences, all_or_none, zones, limits, goods, shift, breaks)


def lower(
    instance: Instance, options: Options, time: Timescale, stops: Sequence[Stop], price_cap: float
) -> Primitives:
    """What binds a tour beside its windows. `stops` are those of the nodes, without the sink."""
    if options.follows_paper:
        _refuse_further_rules(instance, options)
    day, primitives = Day(instance, options, time, stops, price_cap), Primitives(len(stops) + 1)
    for rule in _RULES:
        rule.lower(day, primitives)
    return primitives


def _refuse_further_rules(instance: Instance, options: Options) -> None:
    used = {
        "skip_cost": any(stop.skip_cost is not None for stop in instance.stops),
        "capacity": instance.capacity is not None,
        "max_duration": instance.max_duration is not None,
        **{name: bool(getattr(instance, name)) for name in ("breaks", "one_of", "zones", "limits")},
    }
    if names := [name for name, is_used in used.items() if is_used]:
        chosen = f"method={options.method!r}"
        if options.formulation is not None:
            chosen += f" with formulation={options.formulation!r}"
        raise InputError(
            f"{chosen} is the paper's, as printed, and does not know {' or '.join(names)}. "
            "Leave method and formulation at their defaults."
        )
