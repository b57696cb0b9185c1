"""Narrow an instance without a tour down to a few windows and precedences that clash."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

from tdtsp.explain.amounts import rounded, try_ever_less
from tdtsp.explain.limits import limits_of, without
from tdtsp.explain.shortcuts import MAX_STOPS, Shortcuts
from tdtsp.explain.structure import required
from tdtsp.explain.trials import Trials
from tdtsp.problem import Instance, Stop
from tdtsp.problem.arrays import Floats

Rule = tuple[str, ...]  # one name: that stop's windows. Two names: a precedence.


class Move(NamedTuple):
    """A stop's last closing put later, or its first opening earlier."""

    stop: Stop
    later: bool
    amount: float

    def applied(self) -> Stop:
        """Return the stop with its window moved."""
        windows = [list(window) for window in self.stop.windows]
        if self.later:
            windows[-1][1] += self.amount
        else:
            windows[0][0] -= self.amount
        return replace(self.stop, windows=tuple((opens, closes) for opens, closes in windows))


class Clash:
    """Rules that no tour keeps together, even with all other windows and precedences lifted.

    So are the rules of `limits_of`. What concerns only stops that may be skipped is never
    among the rules, and never lifted.

    Every step leaves the attributes true, so the work may be cut off at any trial.

    Attributes
    ----------
    rules
        At first all of them, unless a few are seen to clash without solving.
    evident
        Whether that was so. If not, the caller must know that the instance has no tour.
    minimal
        Whether lifting any one of `rules` is known to end the clash.
    move
        The least move of a window found to end it.
    cured
        Whether the whole instance has a tour after that move, if known.
    """

    def __init__(self, instance: Instance, least: Floats, trials: Trials) -> None:
        self._whole, self._trials = instance, trials
        self._instance = instance = without(instance, limits_of(instance))
        self._shortcuts = Shortcuts(instance, least) if len(least) <= MAX_STOPS else None
        self._lateness = self._shortcuts.small_clash() if self._shortcuts else None
        self.evident = self._lateness is not None
        self.minimal = False
        self.move: Move | None = None
        self.cured: bool | None = None
        musts = list(compress(instance.stops, required(instance)))
        timed = sorted((stop for stop in musts if stop.windows), key=_last_closing)
        names = {stop.name for stop in musts}
        orders = (pair for pair in instance.precedences if pair[1] in names)
        self._all_rules: list[Rule] = [*((stop.name,) for stop in timed), *orders]
        self.rules = self._all_rules
        if self._lateness is not None:
            self.rules = [(stop.name,) for stop in timed if stop.name in self._lateness.stops]

    @property
    def least_miss(self) -> float | None:
        """By how much any tour misses one of these windows at least, if that is evident."""
        late = self._lateness
        if late is None or late.amount == math.inf or len(late.stops) != len(self.rules):
            return None
        return rounded(float(late.amount), math.floor)

    def narrow(self) -> None:
        """Make the rules minimal: first by the small optimistic solves, then by true ones."""
        if not self.evident and self._clashes_optimistically(self.rules):
            self._drop_while(self._clashes_optimistically)
        self._drop_while(self._clashes)
        self.minimal = True

    def find_move(self) -> None:
        """Find a window whose move ends the clash, and the least such move."""
        stops = [self._stop(rule[0]) for rule in reversed(self.rules) if len(rule) == 1]
        late = self._lateness
        if late is not None and (late.stop,) in self.rules:
            if self._try(Move(self._stop(late.stop), True, float(late.amount))):
                stops = []  # a lower bound that is met
            stops.sort(key=lambda stop: stop.name != late.stop)
        moves = [Move(stop, True, math.inf) for stop in stops if _last_closing(stop) < math.inf]
        for stop in stops:
            if (amount := stop.windows[0][0] - self._instance.origin) > 0:
                moves.append(Move(stop, False, amount))
        for move in moves:
            if not self._clashes(self.rules, move):
                self._shorten(move)
                break
        if self.move is not None:
            self.cured = self._is_cured_by(self.move)

    def _is_cured_by(self, move: Move) -> bool:
        if self._whole is self._instance:
            is_all = len(self.rules) == len(self._all_rules)
            return is_all or not self._clashes(self._all_rules, move)
        moved = move.applied()
        stops = tuple(
            replace(stop, windows=moved.windows) if stop.name == moved.name else stop
            for stop in self._whole.stops
        )
        return self._trials.has_tour(replace(self._whole, stops=stops))

    def _stop(self, name: str) -> Stop:
        return self._instance.stops[self._instance.index(name)]

    def _drop_while(self, clashes: Callable[[Sequence[Rule]], bool]) -> None:
        """Drop runs of rules, of halving length, for as long as the rest clash."""
        length = len(self.rules)
        while length:
            length = (length + 1) // 2
            for end in range(len(self.rules), 0, -length):
                rest = self.rules[: max(end - length, 0)] + self.rules[end:]
                if clashes(rest):
                    self.rules = rest
            if length == 1:
                return

    def _try(self, move: Move) -> bool:
        move = move._replace(amount=rounded(move.amount))
        if self._clashes(self.rules, move):
            return False
        self.move = move
        return True

    def _shorten(self, move: Move) -> None:
        """Find the least amount, to a few digits, of a move that is enough at its full amount."""
        origin = self._instance.origin
        guess = move.amount if move.amount < math.inf else abs(_last_closing(move.stop) - origin)
        try_ever_less(lambda amount: self._try(move._replace(amount=amount)), guess, origin)

    def _variant(self, rules: Sequence[Rule], move: Move | None) -> Instance:
        """Return the instance with the other rules lifted."""
        instance, dropped = self._instance, set(self._all_rules).difference(rules)
        moved: Mapping[str, Stop] = {} if move is None else {move.stop.name: move.applied()}

        def lifted(stop: Stop) -> Stop:
            hours = ((instance.origin, math.inf),) if stop.name == instance.start else ()
            return replace(stop, windows=hours)

        return replace(
            instance,
            stops=tuple(
                lifted(stop) if (stop.name,) in dropped else moved.get(stop.name, stop)
                for stop in instance.stops
            ),
            precedences=tuple(pair for pair in instance.precedences if pair not in dropped),
        )

    def _clashes_optimistically(self, rules: Sequence[Rule], move: Move | None = None) -> bool:
        if self._shortcuts is None or not rules:
            return False
        names = {name for rule in rules for name in rule}
        return not self._trials.has_tour(self._shortcuts.only(self._variant(rules, move), names))

    def _clashes(self, rules: Sequence[Rule], move: Move | None = None) -> bool:
        # A true solve is quick to find a tour among many open stops, but slow to rule one out.
        if self._clashes_optimistically(rules, move):
            return True
        return not self._trials.has_tour(self._variant(rules, move))


def _last_closing(stop: Stop) -> float:
    return stop.windows[-1][1]
