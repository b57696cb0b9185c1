"""Try the reasons for infeasibility, from the plainest to the most laborious."""

from contextlib import suppress
from itertools import combinations

from tdtsp.explain.clash import Clash
from tdtsp.explain.groups import choice_conflict
from tdtsp.explain.limits import blame_limits, limits_of, named, without
from tdtsp.explain.loads import load_conflict
from tdtsp.explain.structure import least_travel, precedence_conflict, road_conflict
from tdtsp.explain.trials import BudgetSpentError, Feasible, Trials
from tdtsp.explain.wording import figure, listed, with_hours
from tdtsp.problem import Conflict, Instance, Options


def explain(instance: Instance, options: Options, feasible: Feasible) -> Conflict:
    """Say why an instance that is proved to have no tour has none.

    Parameters
    ----------
    instance, options
        What was proved infeasible.
    feasible
        An exact feasibility solve. Once it returns None, its budget is spent, and the best true
        explanation so far is returned.
    """
    if (conflict := precedence_conflict(instance) or choice_conflict(instance)) is not None:
        return conflict
    least = least_travel(instance)
    if (conflict := road_conflict(instance, least) or load_conflict(instance)) is not None:
        return conflict
    trials, limits = Trials(options, feasible), limits_of(instance)
    lifted = f" without {listed(_named(trials.strict, options))}" if trials.strict else ""
    clash = Clash(instance, least, trials)
    try:
        if trials.strict and not clash.evident and trials.has_tour(instance):
            return _blame_options(instance, options, trials)
        if limits and not clash.evident and trials.has_tour(without(instance, limits)):
            return blame_limits(instance, trials, lifted)
    except BudgetSpentError:
        suspects = [*_named(trials.strict, options), *(named(each, instance) for each in limits)]
        return Conflict(
            [],
            f"No tour keeps every rule with {listed(suspects)}. "
            "The search for the cause was cut short.",
        )
    with suppress(BudgetSpentError):
        clash.narrow()
        clash.find_move()
    message = _describe(instance, clash)
    if lifted:
        message += f" That is so even{lifted}."
    message += _cure(instance, clash, lifted)
    names = {name for rule in clash.rules for name in rule}
    return Conflict([stop.name for stop in instance.stops if stop.name in names], message)


def _named(keys: list[str], options: Options) -> list[str]:
    phrases = {
        "time_step": f"time_step={options.time_step or 0:g}",
        "wait": "wait=False",
        "fixed_start": "fixed_start=True",
        "reject": "reject",
        "lazy": "lazy",
        "buffer": f"buffer={float(options.buffer):g}",
    }
    return [phrases[key] for key in keys]


def _blame_options(instance: Instance, options: Options, trials: Trials) -> Conflict:
    """Name the fewest options without which there is a tour, given that there is without all."""
    blamed = trials.strict
    fewer = (list(keys) for size in range(1, len(blamed)) for keys in combinations(blamed, size))
    with suppress(BudgetSpentError):
        blamed = next((keys for keys in fewer if trials.has_tour(instance, keys)), blamed)
    verb, them = ("is", "it") if len(blamed) == 1 else ("are", "them")
    names = listed(_named(blamed, options))
    message = f"Only {names} {verb} to blame: without {them} there is a tour."
    if "time_step" in blamed:
        message += (
            " The grid rounds travel and service times up and windows inward. Try a smaller "
            "time_step, or the default method with none."
        )
    return Conflict([], message)


def _describe(instance: Instance, clash: Clash) -> str:
    may_skip = bool(instance.optional)
    if not clash.rules and may_skip:
        return "The roads allow no order of the required stops, whichever others it takes in."
    if not clash.rules:
        return "The roads allow no order that visits every stop once, whatever the windows."
    stops = [instance.stops[instance.index(rule[0])] for rule in clash.rules if len(rule) == 1]
    orders = [f"{rule[0]!r} before {rule[1]!r}" for rule in clash.rules if len(rule) == 2]
    demands = []
    if stops:
        hours = listed([with_hours(stop, instance.clock) for stop in stops])
        is_one = len(stops) == 1 and len(stops[0].windows) == 1
        demands.append(f"meet the {'window' if is_one else 'windows'} of {hours}")
    if orders:
        demands.append(f"visit {listed(orders)}")
    message = f"No tour can {' and also '.join(demands)}"
    if clash.minimal or clash.evident:
        others = "windows of the other required stops" if may_skip else "other windows"
        return f"{message}, whatever the {others}."
    return f"{message}. Fewer of these may clash too: the search for them was cut short."


def _cure(instance: Instance, clash: Clash, lifted: str) -> str:
    if clash.move is None:
        if clash.least_miss is None:
            return ""
        missed = "It" if len(clash.rules) == 1 else "One of them"
        return f" {missed} is missed by at least {figure(clash.least_miss, instance.clock)}."
    stop, later, amount = clash.move
    change = "closed {} later" if later else "opened {} earlier"
    outcome = {
        True: f"there would be a tour{lifted}",
        False: f"this clash would end{lifted}, though another would remain",
        None: f"this clash would end{lifted}",
    }[clash.cured]
    return f" If {stop.name!r} {change.format(figure(amount, instance.clock))}, {outcome}."
