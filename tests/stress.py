"""Solve random instances over all rules and methods, and compare with an oracle.

python -m tests.stress --count 20000
python -m tests.stress --count 2000 --rules                  # each with some rules of a real day
python -m tests.stress --count 500 --rules shift breaks      # each with just these
python -m tests.stress --count 5000 --more-rules             # reloads, zones, limits and the like
python -m tests.stress --count 200 --stops 9                 # larger, and slower
python -m tests.stress --count 2000 --wide --time-limit 2    # 13 to 15 stops, wide windows
python -m tests.stress --count 2000 --forced                 # by cuts and splits, however small
python -m tests.stress --first 1234 --count 1 --traceback    # look at one fault
"""

import argparse
import faulthandler
import random
import sys
import time
import traceback
from collections import Counter
from contextlib import nullcontext
from types import SimpleNamespace

from tdtsp.problem.options import FORMULATIONS
from tests.support import dense, exhaustive
from tests.support.crowded_instances import crowded_instance
from tests.support.judge import assert_solves
from tests.support.more_rules import MORE_RULES, changed_by, with_more_rules
from tests.support.random_instances import random_instance, random_options
from tests.support.random_rules import RULES, with_rules
from tests.support.tally import print_tally
from tests.support.transform import keeping_windows, retimed
from tests.support.unaided import FORCED, unaided, using
from tests.support.wide_cases import FAMILIES, wide_case

DEFAULT_METHOD = [{"labelling": True}, {"labelling": False}]
FULL = {"method": "full"}
PAPER_METHODS = [FULL] + [
    {"method": method, "formulation": name}
    for method, names in FORMULATIONS.items()
    for name in names
    if name != "interval-z-agg"
]
MOST_STOPS_WITH_REJECT = 7  # the oracle then times every order on its own
ODD_UNITS = (1, 1, 0.37, 0.1, 1 / 6)


def case(seed, size=None, rules=None):
    """An instance, options and the methods to try. The paper's need a grid, and most FIFO.

    `rules` are mixed in as by `with_rules`. Without them, some are now and then.
    """
    draw = random.Random(f"stress {seed}")
    as_in_paper = draw.random() < 0.3
    instance = random_instance(seed, size=size, fifo=as_in_paper)
    if not as_in_paper and draw.random() < 0.4:
        instance = crowded_instance(seed, size)
    if draw.random() < 0.3:
        instance = retimed(instance, 1, draw.choice([0.1, -7.3]))  # sums of these are not exact
    options = random_options(seed, grid=as_in_paper or None)
    if draw.random() < 0.1:
        options["gap"] = 0.2
    if 2 < len(instance.stops) <= MOST_STOPS_WITH_REJECT and draw.random() < 0.1:
        options["reject"] = Forbid(draw.sample([stop.name for stop in instance.stops], 2))
    if rules is not None or (not as_in_paper and draw.random() < 0.5):
        return *with_rules(instance, options, seed, rules), DEFAULT_METHOD
    if as_in_paper:
        return instance, options, [*DEFAULT_METHOD, draw.choice(PAPER_METHODS)]
    return instance, options, [*DEFAULT_METHOD, FULL] if "time_step" in options else DEFAULT_METHOD


def case_with_more_rules(seed, size=None, rules=None):
    """An instance and options. `rules` are mixed in as by `with_more_rules`."""
    draw = random.Random(f"more stress {seed}")
    size = size or draw.choices(range(1, 7), [1, 2, 7, 25, 40, 25])[0]
    instance = random_instance(seed, size=size, integer=draw.random() < 0.8)
    if draw.random() < 0.15:
        instance = crowded_instance(seed, size)
    if draw.random() < 0.6:  # the rules need orders to choose from
        names = [stop.name for stop in instance.stops]
        instance = keeping_windows(instance, draw.sample(names, draw.randint(0, size // 2)))
    if draw.random() < 0.2:
        instance = retimed(instance, 1, draw.choice([0.1, -7.3]))
    options = random_options(seed)
    if 2 < size <= MOST_STOPS_WITH_REJECT and draw.random() < 0.05:
        options["reject"] = Forbid(draw.sample([stop.name for stop in instance.stops], 2))
    return with_more_rules(instance, options, seed, rules)


def in_odd_unit(instance, options, best, seed):
    """The same problem with all times and costs scaled, and an oracle that knows its answer."""
    unit = random.Random(f"unit {seed}").choice(ODD_UNITS)
    is_exact = exhaustive.is_exact(instance, **options)
    oracle = SimpleNamespace(
        best_cost=lambda *_, **__: best and best * unit, is_exact=lambda *_, **__: is_exact
    )
    if "time_step" in options:
        options = options | {"time_step": options["time_step"] * unit}
    return retimed(instance, unit, 0), options, oracle


class Forbid(list):
    """A `reject` callback that forbids one run of stops."""

    def __call__(self, tour):
        runs = (tour[first : first + len(self)] for first in range(len(tour)))
        return list(self) if self in runs else None


def methods_for(seed, given):
    if given.forced:
        return using(random.Random(f"forced {seed}").choice(list(FORCED.values())))
    if given.unaided:
        return unaided(widest_beam=8) if seed % 5 < 2 else unaided()
    return nullcontext()


def solve_case(seed, given, changes):
    """The results of each method, once they have been held against the oracle.

    `changes` counts, for each of `MORE_RULES`, the answers that would be another without it.
    """
    limit = {"time_limit": given.time_limit}
    if given.wide:
        instance, options = wide_case(seed, given.family, given.stops)
        variants = DEFAULT_METHOD[:1] if given.forced else DEFAULT_METHOD
        return assert_solves(instance, options | limit, variants, dense, may_stop=True)
    if given.more_rules is None:
        instance, options, variants = case(seed, given.stops, given.rules)
        oracle = exhaustive
    else:
        instance, options = case_with_more_rules(seed, given.stops, given.more_rules)
        best, variants = exhaustive.best_cost(instance, **options), DEFAULT_METHOD
        changes.update(changed_by(instance, options, best))
        instance, options, oracle = in_odd_unit(instance, options, best, seed)
    if given.forced:
        variants = [{"threads": 1 + seed % 2}]
    return assert_solves(instance, options | limit, variants, oracle)


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--count", type=int, default=1000, help="how many instances")
    add("--first", type=int, default=0, help="the first seed")
    kind = parser.add_mutually_exclusive_group().add_argument
    kind("--rules", nargs="*", choices=RULES, help="in every instance; if none is named, any mix")
    kind(
        "--more-rules",
        nargs="*",
        choices=(*MORE_RULES, *RULES),
        help="likewise; fails unless each of the further rules changes some answer",
    )
    kind("--wide", action="store_true", help="wide windows, against the dense dynamic program")
    add("--family", choices=FAMILIES, help="with --wide; by default each in turn")
    add("--stops", type=int, help="of each instance; by default 1 to 6, or 13 to 15 with --wide")
    add(
        "--time-limit",
        type=float,
        default=60.0,
        help="seconds for a solve (default 60). To meet it is a fault; "
        "with --wide, the tour and the bounds so far are checked instead",
    )
    aid = parser.add_mutually_exclusive_group().add_argument
    aid("--unaided", action="store_true", help="the exact methods must find every tour themselves")
    aid(
        "--forced", action="store_true", help="and with next to no labelling, so by cuts and splits"
    )
    add("--traceback", action="store_true", help="show where each fault arose")
    given = parser.parse_args(arguments)
    tally, changes, began = Counter(), Counter(), time.perf_counter()
    for done, seed in enumerate(range(given.first, given.first + given.count), 1):
        try:
            with methods_for(seed, given):
                tally.update(result.status for result in solve_case(seed, given, changes))
        except Exception as error:
            tally["faults"] += 1
            print(f"seed {seed}: {type(error).__name__}: {error}", flush=True)
            if given.traceback:
                traceback.print_exc()
        if done % (25 if given.wide else 250) == 0 or done == given.count:
            print_tally(tally, f"{done} instances", began)
    if given.more_rules is not None:
        asked = [rule for rule in MORE_RULES if rule in (given.more_rules or MORE_RULES)]
        print("Answers changed by " + ", ".join(f"{rule}: {changes[rule]}" for rule in asked))
        if not all(changes[rule] for rule in asked):
            print("A rule that changed no answer has not been tested. Raise --count.")
            return 1
    return int(tally["faults"] > 0)


if __name__ == "__main__":
    faulthandler.enable()
    sys.exit(main())
