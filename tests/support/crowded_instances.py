"""Seeded instances of so few distinct numbers that arrivals, jumps and window ends coincide.

Those coincidences are where a tolerance or an open end decides the answer.
"""

import itertools
import random

import numpy as np

from tdtsp.problem import Arc, Arcs, Instance, Steps, Stop


def crowded_instance(seed, size=None):
    """All data are small integers; lines between them may be steep, jump, or lose their road."""
    draw = random.Random(f"crowded {seed}")
    names = [f"s{index}" for index in range(size or draw.randint(2, 5))]
    day = 3 * len(names)

    def times(most):
        return sorted(draw.sample(range(-1, day), draw.randint(1, most)))

    def profile(values):
        between, arcs = draw.choice(["step", "linear"]), []
        for pair in itertools.permutations(names, 2):
            knots = times(4)
            if between == "linear" and draw.random() < 0.4:
                knots = sorted([*knots, draw.choice(knots)])
            arcs.append(Arc(*pair, knots, draw.choices(values, k=len(knots))))
        return Arcs(arcs, between)

    def stop(name):
        windows = [(opens, opens + draw.choice([0, 0, 1, 4])) for opens in times(3)]
        if name == names[0]:
            closes = day + draw.randint(-2, 3)
            windows = [(0, 0), (closes, closes)] if draw.random() < 0.5 else [(0, None)]
        knots = times(3)
        return Stop(
            name,
            windows if name == names[0] or draw.random() < 0.75 else (),
            service=draw.choice([0, 0, 1]),
            waiting_cost=Steps(knots, np.array(draw.choices([0, 0, 1, 5], k=len(knots)))),
            early_cost=draw.choice([0, 1, 4]),
            due=draw.randrange(day),
            late_cost=draw.choice([0, 0, 2]),
        )

    return Instance(
        map(stop, names),
        profile([0, 0, 1, 1, 1, 2, 2, 3, 4, None]),
        profile([0, 1, 2, 3, 5, 9, 9, 20, None]) if draw.random() < 0.5 else None,
        end=draw.choice([names[0], names[0], None, names[-1]]),
    )
