"""Seeded days that go wrong, and what `replan` makes of them beside the oracle."""

import math
import random
import warnings
from dataclasses import replace

import numpy as np
import pytest

import tdtsp
from tests.support.exhaustive import TOLERANCE
from tests.support.judge import solve_quietly
from tests.support.more_rules import with_more_rules
from tests.support.random_instances import random_instance, random_options
from tests.support.random_rules import with_rules
from tests.support.rest_of_day import Situation, best_rest, on_board


def seeded_day(seed, rules=None):
    """A day and its options. Without `rules`: no rule, the earlier ones or all, by turns."""
    instance = random_instance(seed, size=5 + seed % 2, integer=seed % 5 > 0)
    options = random_options(seed)
    if rules is None and seed % 3 == 0:
        return instance, options
    if rules is None and seed % 3 == 1:
        return with_rules(instance, options, seed)
    return with_more_rules(instance, options, seed, rules)


def replan_quietly(*arguments, **keywords):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*can no longer be served")
        return tdtsp.replan(*arguments, **keywords)


def judge_twice(seed, rules=None):
    """Plan a day again, and then once more. Return what happened, as a list of words."""
    day, options = seeded_day(seed, rules)
    plan, draw, seen = solve_quietly(day, **options), random.Random(f"day {seed}"), []
    situation = None
    for turn in ("first", "second"):
        plan = plan if plan.tour else plan.closest
        if plan is None or len(plan.tour) < 3:
            break
        situation, keywords = _mishap(day, options, plan, situation, draw)
        given = plan.to_dict() if draw.random() < 0.5 else plan
        plan = replan_quietly(day, given, **keywords)
        seen += [turn, *_judge(situation, plan)]
    return seen


def _mishap(day, options, plan, before, draw):
    is_at_start = before is None and not day.breaks and draw.random() < 0.15
    position = 0 if is_at_start else draw.randint(before is None, min(2, len(plan.tour) - 2))
    visit, step = plan.schedule[position], options.get("time_step") or 1
    now = (visit.depart if position == 0 else visit.end) + draw.choice([0, 0, 1, 2, 4, 7])
    now = day.origin + step * math.ceil((now - day.origin) / step - 1e-9)
    done = [*(before.done[:-1] if before else []), *plan.tour[: position + 1]]
    reloads = [k for k, name in enumerate(plan.tour[:-1]) if day.stops[day.index(name)].reload]
    first = max((k for k in reloads if 0 < k <= position), default=0)
    last = min((k for k in reloads if k > position), default=len(plan.tour))
    loaded = set(plan.tour[first + 1 : last + 1]) - {day.start}
    if before and not first:
        is_loading = len(before.done) == 1 or day.stops[day.index(before.done[-1])].reload
        loaded |= before.loaded & before.dropped if is_loading else before.loaded
    has_left = before and len(before.done) > 1
    situation = Situation(
        day,
        options,
        now,
        done,
        left=before.left if before and (has_left or day.max_duration) else plan.schedule[0].depart,
        breaks_taken=(before.breaks_taken if before else 0)
        + sum(rest.end <= now + 1e-5 for rest in plan.breaks),
        loaded=loaded,
        dropped=set(before.dropped if before else ()),
    )
    if before and not has_left:
        situation.left = min(before.left, plan.schedule[0].depart)
    keywords = {"now": now} | ({"after": visit.stop} if draw.random() < 0.5 else {"done": done})
    if draw.random() < 0.3 and (others := [n for n in situation.ahead if n != day.end]):
        keywords["drop"] = [draw.choice(others)]
        situation.dropped.update(keywords["drop"])
    if draw.random() < 0.4:
        keywords["keep_within"] = within = draw.choice([0, 1, 3])
        timed = (v for v in plan.schedule[position + 1 :] if v.start is not None)
        situation.promises = {v.stop: (v.start - within, v.start + within) for v in timed}
    return situation, keywords


def _judge(situation, result):
    day, (best, is_exact) = situation.day, best_rest(situation)
    plan = result if result.tour else result.closest
    assert result.status in ("optimal", "infeasible")
    if plan is None:
        assert best is None or best_rest(replace(situation, promises={}))[0] is None
        return ["no plan"]
    assert tdtsp.check(day, plan.to_dict()) == pytest.approx(plan.cost, abs=1e-7)
    assert (plan.tour[0], plan.schedule[0].end) == (
        situation.done[-1],
        pytest.approx(situation.now),
    )
    if day.capacity is not None:
        order = [name for name in plan.tour[1:] if name != day.start]
        loads = [visit.load for visit in plan.schedule[: len(order) + 1]]
        assert np.allclose(loads, on_board(situation, order))
    promises = [name for name in situation.promises if name in situation.ahead]
    seen = ["replanned" if result.tour else "closest"]
    if plan.left_out and promises:  # Whom to leave out is settled before the promises are.
        best, is_exact = best_rest(replace(situation, promises={}))
        assert best is None or len(plan.left_out) <= best[0]
        return seen
    found = len(plan.left_out), len(promises) - len(plan.under_way.promises), plan.cost
    if best is not None:
        assert (*found[:2], found[2] - TOLERANCE) <= best, (found, best)
        assert result.tour or best[0] > 0
    if is_exact:
        assert found == pytest.approx(best, abs=TOLERANCE)
    return seen + ["missed"] * bool(result.left_out) + ["broken"] * bool(found[1])
