"""Sisters of a problem, whose optima follow from its own, and what their results must agree on.

No oracle reaches these sizes. But every tour is checked, so a bound above a sister's tour, or an
"infeasible" beside one, is proof of a fault.
"""

import math
import random
import warnings
from dataclasses import dataclass, replace

import numpy as np

import tdtsp
from tests.support.large_cases import Forbidden, LargeCase, large_case
from tests.support.more_rules import lifted
from tests.support.transform import relabelled, retimed

UNITS = (1e-4, 1e-3, 1 / 60, 0.37, 60, 1e4)
_CLEARANCE = 1e-6  # that a timetable keeps from a jump, in its own unit of time
_ROUNDING = 1e-6  # of a cost


@dataclass(frozen=True)
class Sister:
    """A problem in which a tour costs `cost_unit * c + offset`, where it costs c in the first."""

    name: str
    case: LargeCase
    time_unit: float = 1.0
    cost_unit: float = 1.0
    offset: float = 0.0
    is_relaxed: bool = False  # then it may have more tours, and cheaper ones

    def became(self, change, case, **fields):
        return replace(self, name=f"{self.name}, {change}", case=case, **fields)

    def in_first_terms(self, cost):
        return (cost - self.offset) / self.cost_unit


def another_unit_of_time(sister, draw):
    unit = draw.choice([unit for unit in UNITS if 1e-4 <= unit * sister.time_unit <= 1e4])
    case = replace(sister.case, instance=retimed(sister.case.instance, unit, 0))
    if step := case.options.get("time_step"):
        case = case.with_options(time_step=step * unit)
    return sister.became(
        f"times x {unit:g}",
        replace(case, day=case.day * unit),
        time_unit=sister.time_unit * unit,
        cost_unit=sister.cost_unit * unit,
        offset=sister.offset * unit,
    )


def another_unit_of_cost(sister, draw):
    case, unit = sister.case, draw.choice(UNITS)
    weights = {term: weight * unit for term, weight in case.options["objective"].items()}
    case = _with_skip_costs(case, lambda cost: cost * unit).with_options(objective=weights)
    units = {"cost_unit": sister.cost_unit * unit, "offset": sister.offset * unit}
    return sister.became(f"costs x {unit:g}", case, **units)


def shifted_clock(sister, draw):
    case, shift = sister.case, draw.choice([0.1, 7.3, 1440, 1e5]) * sister.time_unit
    weights = case.options["objective"]
    per_visit = weights.get("latency", 0) * shift  # which a skipped stop has to pay too
    case = replace(case, instance=retimed(case.instance, 1, shift))
    visits = len(case.instance.stops) - 1 - sum(len(group) - 1 for group in case.instance.one_of)
    offset = weights.get("makespan", 0) * shift + per_visit * visits
    case = _with_skip_costs(case, lambda cost: cost + per_visit)
    return sister.became(f"clock + {shift:g}", case, offset=sister.offset + offset)


def relabelled_stops(sister, draw):
    case = sister.case
    marked = [replace(stop, details={"was": stop.name}) for stop in case.instance.stops]
    instance = relabelled(replace(case.instance, stops=marked), draw.random())
    if reject := case.options.get("reject"):
        names = {dict(stop.details)["was"]: stop.name for stop in instance.stops}
        runs = tuple(tuple(names[name] for name in run) for run in reject.runs)
        case = case.with_options(reject=Forbidden(runs))
    return sister.became("relabelled", replace(case, instance=instance))


def rule_that_cannot_bind(sister, draw):
    case, instance = sister.case, sister.case.instance
    stops, over = instance.stops, instance.origin + 1.01 * case.day
    other = draw.choice([stop.name for stop in stops if stop.name != instance.start])
    wide = [(instance.origin, over)]
    idle = {
        "precedences": case.changed(precedences=[*instance.precedences, (instance.start, other)]),
        "windows": case.changed(stops=[replace(s, windows=s.windows or wide) for s in stops]),
    }
    if "shift" not in case.rules:
        idle["shift"] = case.changed(max_duration=1.01 * case.day)
    if "loads" not in case.rules:
        loaded = [replace(stop, load=0.1) for stop in stops]
        idle["loads"] = case.changed(stops=loaded, capacity=0.1 * len(stops))
    if "breaks" not in case.rules and case.options["wait"]:
        idle["breaks"] = case.changed(breaks=[tdtsp.Break(over, over + case.day, case.day / 9)])
    if "reject" not in case.rules:
        idle["reject"] = case.with_options(reject=Forbidden(()))
    if case.has_more:
        ones = np.ones((len(stops), len(stops)))
        idle["limits"] = case.changed(limits=[*instance.limits, tdtsp.Limit(ones, len(stops))])
        if not instance.zones:
            others = [stop.name for stop in stops if stop.name != instance.start]
            idle["zones"] = case.changed(zones=[others])
    # A shift is the likeliest to be misread, since it is a time that no arc shows.
    rule = draw.choices(list(idle), [4 if rule == "shift" else 1 for rule in idle])[0]
    return sister.became(f"idle {rule}", idle[rule])


def relaxed_rule(sister, draw):
    case, instance = sister.case, sister.case.instance
    dear = draw.choice([3, 1000]) * case.day / sister.time_unit * sister.cost_unit

    def optional(stop):
        is_settled = stop.skip_cost is not None or stop.name in (instance.start, instance.end)
        return stop if is_settled or draw.random() < 0.7 else replace(stop, skip_cost=dear)

    relaxed = {
        "optional": _with_skip_costs(case, lambda cost: 0.9 * cost),
        "loads": case.changed(capacity=None),
        "shift": case.changed(max_duration=instance.max_duration and 1.05 * instance.max_duration),
        # A break on the road may pay, since it puts an arrival off for free.
        "breaks": case.changed(breaks=[b for k, b in enumerate(instance.breaks) if k or b.on_road]),
        "precedences": case.changed(precedences=instance.precedences[1:]),
        "reject": case.with_options(reject=None),
    }
    for rule in ("deliveries", "all_or_none", "zones", "limits"):
        relaxed[rule] = replace(case, instance=lifted(instance, rule))
    relaxed = {rule: relaxed[rule] for rule in case.rules if rule in relaxed}
    if case.has_more and instance.breaks:
        relaxed["road"] = case.changed(breaks=[replace(b, on_road=True) for b in instance.breaks])
    relaxed["visits"] = case.changed(stops=list(map(optional, instance.stops)))
    if not case.options["wait"]:
        relaxed["wait"] = case.with_options(wait=True)
    if case.options["fixed_start"]:
        relaxed["start"] = case.with_options(fixed_start=False)
    rule = draw.choice(list(relaxed))
    return sister.became(f"relaxed {rule}", relaxed[rule], is_relaxed=True)


RELATIONS = (
    another_unit_of_time,
    another_unit_of_cost,
    shifted_clock,
    relabelled_stops,
    rule_that_cannot_bind,
    relaxed_rule,
)


def family(seed, more=False):
    """A problem and three sisters. Each has two changes, since faults hide where two meet."""
    draw, first = random.Random(f"sisters {seed}"), Sister("drawn", large_case(seed, more))
    relations, sisters = draw.sample(RELATIONS[1:], 3), [first]
    for relation in relations:
        sister = relation(first, draw)
        sisters.append(another_unit_of_time(sister, draw) if draw.random() < 0.7 else sister)
    searches = [
        {"labelling": draw.random() < 0.6, "threads": draw.choice([1, 1, 2]), "seed": index}
        for index in range(len(sisters))
    ]
    return [
        replace(sister, case=sister.case.with_options(**search))
        for sister, search in zip(sisters, searches, strict=True)
    ]


def solve_family(seed, time_limit, more=False):
    """Each sister with her result. Any warning but those about FIFO and half jobs is raised."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", "Travel times break FIFO|A plan may fetch")
        return [
            (one, tdtsp.solve(one.case.instance, **one.case.options, time_limit=time_limit))
            for one in family(seed, more)
        ]


def contradictions(solved):
    """In words: each bound, final or on the way, that passes a tour which it has to hold for."""
    found = []
    for sister, result in solved:
        bounds = [result.bound, *(bound for _, _, bound in result.history)]
        bound = math.inf if result.status == "infeasible" else sister.in_first_terms(max(bounds))
        for other, witness in solved:
            if witness.cost is None or (other.is_relaxed and other is not sister):
                continue
            cost = other.in_first_terms(witness.cost)
            if bound > cost + _ROUNDING * abs(cost) + _price_of_clearance(sister):
                found.append(
                    f"[{sister.name}] is {result.status} with the bound {bound:.10g}, "
                    f"but [{other.name}] has a tour of {cost:.10g}"
                )
    return found


def _price_of_clearance(sister):
    """At most, in the first problem's terms. A proved bound includes it."""
    case = sister.case
    if not case.has_jumps or case.options.get("time_step"):
        return 0.0
    weights, stops = case.options["objective"], len(case.instance.stops)
    rate = 10 * sum(weights.values()) + stops * weights.get("latency", 0)
    return stops * rate * _CLEARANCE / sister.cost_unit


def _with_skip_costs(case, change):
    stops = [
        stop if stop.skip_cost is None else replace(stop, skip_cost=change(stop.skip_cost))
        for stop in case.instance.stops
    ]
    return case.changed(stops=stops)
