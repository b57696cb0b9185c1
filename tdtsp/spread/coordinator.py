"""Holds the open parts of a search, and hands them to workers, the least bound first.

A part that a job has stays open here until the reply has been merged. So the bound is that of all
unfinished parts, and a lost job loses only its time.
"""

import heapq
import itertools
import math
import time
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from tdtsp.kernel import LimitReached, OutOfMemory
from tdtsp.problem.words import Credit
from tdtsp.search import Census, Search
from tdtsp.spread.jobs import Brief, Job, NewSearch, Reply
from tdtsp.spread.workers import Pending, Workers, WorkersLost
from tdtsp.tree import Methods
from tdtsp.tree.model_turns import WALKS_IF_LED
from tdtsp.tree.snapshot import Part, Snapshot, Tally

# Seconds until a job returns at a split: while a worker may be idle, and otherwise.
SHORTEST_IF_FEW_PARTS, SHORTEST = 0.05, 1.0
# Until it returns in any case: half the time so far, within this range.
LONGEST_AT_FIRST, LONGEST = 5.0, 20.0
_LONGEST_STEP_IF_IDLE = 1.5  # work; beside an idle worker, a node is split and gets no longer beam
MOST_FAILURES = 8  # of one part in a row
_PARTS_FOR_THE_MODEL = 16  # in one job, at the most: its nodes are quickly done
_LONGEST_RIVAL, _RIVAL_GROWTH = 300.0, 3  # seconds
_SECONDS_TO_REPLY = 0.3  # by which a job ends before the solve does
_SECONDS_OF_A_WAIT = 0.05  # Ctrl-C and `cancel` are noticed between waits


class _Piece(NamedTuple):
    part: Part
    failures: int = 0
    patience: int = 1  # doubles while jobs are too short to gain anything


class _Loan(NamedTuple):
    """A job, and the pieces that it has taken. A rival takes none: see `_send_rival`."""

    job: Job
    pieces: list[_Piece]


class Coordinator:
    """Goes on from a snapshot that suits the search, in rounds, as a `Tree` does."""

    def __init__(
        self,
        search: Search,
        methods: Methods,
        start: Snapshot,
        executor: Executor,
        new_search: NewSearch,
    ) -> None:
        self._search, self._methods = search, replace(methods, longest_step=LONGEST)
        self._workers = Workers(executor, Brief(new_search, self._methods))
        self._shared = start._replace(parts=())  # what every job is told
        self._waiting: list[tuple[float, int, _Piece]] = []
        self._loans: dict[Pending, _Loan] = {}
        self._numbers = itertools.count()
        self._started = time.monotonic()
        self._rival_seconds = LONGEST_AT_FIRST
        self._rival_credit = 0.0  # seconds
        self._proved_by: Credit | None = search.stats.proved_by
        self._add([_Piece(part) for part in start.parts])

    @property
    def bound(self) -> float:
        least = self._waiting[0][0] if self._waiting else math.inf
        least = min([least, *(piece.part.node.bound for piece in self._lent)])
        return max(self._shared.root.node.bound, least)

    def snapshot(self) -> Snapshot:
        cutoff, pieces = self._search.cutoff, [*self._lent, *(entry[2] for entry in self._waiting)]
        parts = sorted((piece.part for piece in pieces), key=lambda part: part.node.bound)
        still_open = tuple(part for part in parts if part.node.bound < cutoff)
        return self._shared._replace(cutoff=cutoff, parts=still_open)

    def run_round(self) -> None:
        """Give each idle worker a job, wait a moment, and merge a reply if one has come.

        Raises
        ------
        WorkersLost
            The snapshot is then still whole.
        """
        search, limits = self._search, self._search.limits
        limits.check()
        if limits.seconds_left > 2 * _SECONDS_TO_REPLY:
            self._send_jobs()
        elif not self._loans:
            raise LimitReached("time_limit")
        try:
            if pending := self._workers.next_ended(min(_SECONDS_OF_A_WAIT, limits.seconds_left)):
                self._take_back(pending)
        finally:  # a limit loses no bound
            open_nodes = (len(self._waiting) + len(self._lent)) * (self.bound < search.cutoff)
            search.census = Census(open_nodes, workers=self._workers.count)
            search.raise_bound(self.bound, self._proved_by)

    def close(self) -> None:
        for pending in self._loans:
            with suppress(Exception):  # as when the scheduler is lost
                pending.cancel()
        self._workers.close()

    @property
    def _lent(self) -> list[_Piece]:
        return [piece for loan in self._loans.values() for piece in loan.pieces]

    def _add(self, pieces: list[_Piece]) -> None:
        for piece in pieces:
            heapq.heappush(self._waiting, (piece.part.node.bound, -next(self._numbers), piece))

    # Out.

    def _send_jobs(self) -> None:
        workers = max(self._workers.count, 1)  # one job waits for a cluster that is still empty
        if len(self._loans) < workers and self._is_rival_due:
            self._send_rival()
        while len(self._loans) < workers and self._waiting:
            if self._waiting[0][0] >= self._search.cutoff:
                self._waiting.clear()
            else:
                self._send_parts(workers)

    def _send_parts(self, workers: int) -> None:
        methods, count = self._methods, 1
        if len(self._waiting) + len(self._loans) < workers:
            methods = replace(methods, longest_step=min(_LONGEST_STEP_IF_IDLE, LONGEST))
        if self._shared.model.leads and self._waiting[0][2].part.node.depth:
            methods = replace(methods, walks=False, plain_labelling=False)  # see `_send_rival`
            count = min(max(len(self._waiting) // (2 * workers), 1), _PARTS_FOR_THE_MODEL)
        # They leave the heap only once they are lent, so that Ctrl-C can lose none.
        entries = self._waiting[:1] if count == 1 else heapq.nsmallest(count, self._waiting)
        pieces = [piece for _, _, piece in entries]
        longest = min(max((time.monotonic() - self._started) / 2, LONGEST_AT_FIRST), LONGEST)
        job = self._job(
            [piece.part for piece in pieces],
            methods,
            SHORTEST if len(self._waiting) > workers else SHORTEST_IF_FEW_PARTS,
            longest * pieces[0].patience,
        )
        self._loans[self._workers.submit(job)] = _Loan(job, pieces)
        for _ in pieces:
            heapq.heappop(self._waiting)

    @property
    def _is_rival_due(self) -> bool:
        is_wanted = self._shared.model.leads and self._methods.walks and self._search.has_branched
        is_running = any(not loan.pieces for loan in self._loans.values())
        is_affordable = self._rival_credit >= 0 and self._rival_seconds <= _LONGEST_RIVAL
        return is_wanted and is_affordable and not is_running

    def _send_rival(self) -> None:
        """Where the model splits, the walks and the labelling go on with the whole root.

        Their beams cannot be taken up in the middle, so each such job is longer than the last.
        """
        seconds, self._rival_seconds = self._rival_seconds, _RIVAL_GROWTH * self._rival_seconds
        methods = replace(
            self._methods, model=False, tours=False, branching=False, longest_step=seconds
        )
        job = self._job([self._shared.root], methods, math.inf, seconds)
        self._loans[self._workers.submit(job)] = _Loan(job, [])

    def _job(self, parts: list[Part], methods: Methods, shortest: float, longest: float) -> Job:
        search = self._search
        return Job(
            self._shared._replace(cutoff=search.cutoff, parts=tuple(parts)),
            None if search.best is None else (search.best.order, search.best.timing),
            methods,
            shortest,
            longest,
            search.limits.seconds_left - _SECONDS_TO_REPLY,
            search.random.getrandbits(64),
        )

    # In.

    def _take_back(self, pending: Pending) -> None:
        loan = self._loans[pending]
        try:
            reply = pending.result()
        except Exception as error:
            return self._note_failure(pending, error)
        if reply is None:
            return self._settle(pending, loan.pieces)
        self._take_tour(reply)
        if not self._search.wants_nothing_from(reply.snapshot.cutoff):
            return self._note_failure(pending, RuntimeError("a worker prices a tour differently"))
        self._take_notes(loan, reply)
        self._settle(pending, _pieces_left(loan, reply))
        if reply.is_spent and loan.pieces:
            raise OutOfMemory
        return None

    def _note_failure(self, pending: Pending, error: Exception) -> None:
        pieces = self._loans[pending].pieces
        self._settle(pending, [piece._replace(failures=piece.failures + 1) for piece in pieces])
        if any(piece.failures + 1 >= MOST_FAILURES for piece in pieces):
            raise WorkersLost.by(error)

    def _settle(self, pending: Pending, pieces: list[_Piece]) -> None:
        """The pieces are added first, so that the bound is true whenever Ctrl-C strikes."""
        self._add(pieces)
        del self._loans[pending]

    def _take_tour(self, reply: Reply) -> None:
        search = self._search
        if reply.best is not None and (timing := reply.best[1]).cost < search.cost:
            search.offer(reply.best[0], hasty=True, known=timing, by=reply.stats.found_by)

    def _take_notes(self, loan: _Loan, reply: Reply) -> None:
        """Take up all that a reply says, but for its tour and its parts."""
        search, shared, given, found = self._search, self._shared, loan.job.start, reply.snapshot
        search.stats.add(reply.stats)
        self._proved_by = reply.stats.proved_by or self._proved_by
        self._rival_credit += reply.seconds * (WALKS_IF_LED if loan.pieces else -1)
        root, model = shared.root, shared.model
        if not given.parts[0].node.depth:
            root = found.root if found.parts else Part(root.node.raised(math.inf))
            if any(part.node.depth for part in found.parts):
                search.note_first_split(root.node.bound, self._proved_by)
        if loan.pieces:
            model = model.joined(found.model)
        counts = zip(shared.tally, given.tally, found.tally, strict=True)
        tally = Tally(*(own + max(after - before, 0.0) for own, before, after in counts))
        if found.tally.on_best_tour > given.tally.on_best_tour:
            tally = tally._replace(on_best_tour=tally.by_tours)
        excluded = shared.excluded | found.excluded
        self._shared = shared._replace(root=root, model=model, tally=tally, excluded=excluded)


def _pieces_left(loan: _Loan, reply: Reply) -> list[_Piece]:
    if not loan.pieces:
        return []
    lent = {piece.part.node.decisions: piece for piece in loan.pieces}
    pieces = []
    for part in reply.snapshot.parts:
        before = lent.get(part.node.decisions)
        is_stuck = before is loan.pieces[0] and part.node.bound <= before.part.node.bound
        pieces.append(_Piece(part, patience=2 * loan.pieces[0].patience if is_stuck else 1))
    return pieces
