"""One rule shares the work among the methods: each gets it in proportion to what it gains.

Work is counted, never timed, so a solve that finishes can be repeated.
"""

import math
from dataclasses import dataclass

from tdtsp.kernel import OutOfMemory
from tdtsp.search import Method, Search

_GROWTH = 0.6  # a turn is this share of all the work that its method has had
_LEAST_SHARE = 1 / 12  # of the best method's, since gains come in bursts
_SHARE_OF_PARTNER = 0.6  # of what it earns, since it is hard to tell whose a gain is
_MEMORY = 0.5  # the weight of a method's earlier turns, against its last
# A better tour is what the caller came for, and it also lets every bound prune more.
_WORTH_OF_TOURS = 8
_PATIENCE = 4  # turns without a better tour, where no method is left that could prove anything
_NO_WORK = 1e-9


@dataclass(eq=False)
class _Account:
    """What a method has had and gained."""

    method: Method
    clock: float  # its work, each part divided by the share that it had then
    least_share: float = _LEAST_SHARE
    partner: "_Account | None" = None
    spent: float = 0.0
    gain: float | None = None  # lately, in a turn; None until it has shown any
    share: float = 1.0
    idle_turns: int = 0

    @property
    def credit(self) -> float:
        partners_gain = self.partner and self.partner.gain
        return max(self.gain or 0.0, _SHARE_OF_PARTNER * (partners_gain or 0.0))

    @property
    def next_work(self) -> float:
        return max(self.method.least_work, _GROWTH * self.spent)

    @property
    def next_end(self) -> float:
        return self.clock + self.next_work / self.share


class Turns:
    """Gives the next turn to the method that would end it first, by clocks that run slower the
    more a method gains (the weighted fair queueing of Demers, Keshav and Shenker, 1989)."""

    def __init__(self, search: Search, *methods: Method) -> None:
        self._search = search
        self._now = 0.0  # no clock lags behind it, or a method that had to wait would hog the work
        self._accounts = [_Account(method, 0.0) for method in methods]

    def add(
        self, method: Method, least_share: float = _LEAST_SHARE, partner: Method | None = None
    ) -> None:
        """Partners raise one bound together, so each has a part in the other's gains."""
        added = _Account(method, max(account.clock for account in self._accounts), least_share)
        for account in self._accounts:
            if account.method is partner:
                account.partner, added.partner = added, account
        self._accounts.append(added)

    def run(self, until: float | None = None) -> None:
        """Take turns until the search is finished, or until some clock has reached `until`.

        Raises
        ------
        OutOfMemory
            If `until` is None, and the methods that fit in memory can do no more.
        """
        while not self._search.finished:
            account = min(self._accounts, key=lambda account: account.next_end)
            account.clock = max(account.clock, self._now - account.next_work / account.share)
            if until is not None and account.clock >= until:
                return
            try:
                self._give_turn(account)
            except OutOfMemory:
                self._accounts.remove(account)  # and the others go on
                if not self._accounts:
                    raise
            if until is None and all(map(_is_spent, self._accounts)):
                raise OutOfMemory

    def _give_turn(self, account: _Account) -> None:
        search, method = self._search, account.method
        cost, bound, best_bound = search.cost, method.bound, search.bound
        self._now = max(self._now, account.clock)
        spent = method.take_turn(account.next_work)
        account.clock += spent / account.share
        account.spent += spent
        account.idle_turns = 0 if search.cost < cost else account.idle_turns + 1
        self._age_gains_beside(account, spent, cost - best_bound)
        gain = self._gain(cost, best_bound, bound, method.bound) / max(spent, _NO_WORK)
        if math.isfinite(gain):
            earlier = gain if account.gain is None else account.gain * _MEMORY
            account.gain = _MEMORY * earlier + (1 - _MEMORY) * gain
        self._share_out()

    def _age_gains_beside(self, account: _Account, spent: float, earlier_gap: float) -> None:
        """The other methods' gains date from when more was left to gain, for less work."""
        left = 1 - spent / max(sum(other.spent for other in self._accounts), _NO_WORK)
        if 0 < earlier_gap < math.inf:
            left *= (self._search.cost - self._search.bound) / earlier_gap
        for other in self._accounts:
            if other.gain and other is not account:
                other.gain *= left

    def _gain(
        self, cost: float, best_bound: float, before: float | None, after: float | None
    ) -> float:
        """What a turn did for the gap; inf if that cannot be told yet.

        A bound that trails the best one counts for less, the longer it would take to catch up.
        """
        search = self._search
        gain = _WORTH_OF_TOURS * (cost - search.cost) if search.order else 0.0
        if before is None or after is None:
            return gain if search.order else math.inf
        if before <= 0:  # a first bound has no rise to be judged by
            trails_by_the_gap = after > 0 and best_bound - after > search.cost - search.bound
            return gain if trails_by_the_gap else math.inf
        rise = max(after - before, 0.0)
        stride = min(rise, search.cost - search.bound)
        lag = max(search.bound - after, 0.0)
        return gain + (rise * (stride / (stride + lag)) ** 2 if stride > 0 else 0.0)

    def _share_out(self) -> None:
        best = max((account.gain or 0.0 for account in self._accounts), default=0.0)
        for account in self._accounts:
            if account.gain is not None:
                account.share = max(account.credit / best if best else 0.0, account.least_share)


def _is_spent(account: _Account) -> bool:
    if math.isinf(account.method.least_work):
        return True
    return account.method.bound is None and account.idle_turns >= _PATIENCE
