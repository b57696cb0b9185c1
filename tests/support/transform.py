"""Changed copies of an instance: other names, another clock, fewer windows."""

import random
from dataclasses import replace

import numpy as np

from tdtsp.problem import Arc, Arcs, Factors, Slices, Speeds, Steps
from tdtsp.problem.groups import KINDS


def relabelled(instance, seed):
    """Rename the stops and shuffle them."""
    order = random.Random(seed).sample(range(len(instance.stops)), len(instance.stops))
    names = {instance.stops[old].name: f"place {new}" for new, old in enumerate(order)}

    def shuffled(profile):
        if isinstance(profile, Arcs):
            arcs = [
                Arc(names[a.origin], names[a.destination], a.times, a.values) for a in profile.arcs
            ]
            return replace(profile, arcs=arcs[::-1])
        keys = vars(profile).keys() & {"matrices", "matrix", "distances", "classes"}
        return replace(
            profile, **{key: getattr(profile, key)[..., order, :][..., order] for key in keys}
        )

    return replace(
        instance,
        stops=[replace(instance.stops[old], name=names[instance.stops[old].name]) for old in order],
        travel_time=shuffled(instance.travel_time),
        cost=instance.cost and shuffled(instance.cost),
        start=names[instance.start],
        end=names.get(instance.end),
        precedences=[(names[a], names[b]) for a, b in instance.precedences],
        limits=[replace(one, per_arc=one.per_arc[np.ix_(order, order)]) for one in instance.limits],
        **{kind: [map(names.get, group) for group in getattr(instance, kind)] for kind in KINDS},
    )


def retimed(instance, scale, shift):
    """Multiply all times, arc costs and skip costs by `scale`, then add `shift` to the clock."""

    def clock(times):
        return np.asarray(times) * scale + shift

    def profile(given):
        if isinstance(given, Arcs):
            arcs = [replace(a, times=clock(a.times), values=a.values * scale) for a in given.arcs]
            return replace(given, arcs=arcs)
        key = {Slices: "matrices", Factors: "matrix", Speeds: "distances"}[type(given)]
        return replace(given, times=clock(given.times), **{key: getattr(given, key) * scale})

    def rest(given):
        ends = np.array([given.earliest, given.latest])
        earliest, latest = ends * scale if given.after_leaving else clock(ends)
        return replace(given, earliest=earliest, latest=latest, duration=given.duration * scale)

    def stop(given):
        rate = given.waiting_cost
        windows = given.windows or ([(0, np.inf)] if given.name == instance.start else [])
        return replace(
            given,
            windows=clock(windows),
            service=given.service * scale,
            waiting_cost=Steps(clock(rate.times), rate.values) if isinstance(rate, Steps) else rate,
            due=None if given.due is None else clock(given.due),
            skip_cost=given.skip_cost and given.skip_cost * scale,
        )

    return replace(
        instance,
        stops=map(stop, instance.stops),
        travel_time=profile(instance.travel_time),
        cost=instance.cost and profile(instance.cost),
        max_duration=instance.max_duration and instance.max_duration * scale,
        breaks=map(rest, instance.breaks),
    )


def keeping_windows(instance, names):
    """Lift the windows of all stops but these; the start keeps its opening."""

    def lifted(stop):
        hours = [(instance.origin, None)] if stop.name == instance.start else []
        return stop if stop.name in names else replace(stop, windows=hours)

    return replace(instance, stops=map(lifted, instance.stops))
