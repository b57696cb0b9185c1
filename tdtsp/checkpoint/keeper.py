"""Takes a search up from its checkpoint, and keeps that up to date.

A thread of its own does the writing, since one step of the search may take minutes. It reads only
what is true at any moment: the latest snapshot, and then the search's tour and bound.
"""

import math
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from tdtsp.checkpoint import file
from tdtsp.checkpoint.file import Checkpoint
from tdtsp.kernel import Order, Problem
from tdtsp.output.writing import check_replaceable, is_stream, replace_file
from tdtsp.problem import InputError, Instance, Options
from tdtsp.problem.errors import warn
from tdtsp.problem.options import File
from tdtsp.search import Census, Search
from tdtsp.tree.snapshot import Snapshot

FIRST_PAUSE, LONGEST_PAUSE = 2.0, 25.0  # seconds before a write; each is twice the last
SHORTEST_AGE, LONGEST_AGE = 0.5, 10.0  # seconds, at which a snapshot is renewed
_AGE_BY_EFFORT = 200  # so that taking snapshots costs half a percent


@dataclass(frozen=True)
class WhileUnfinished:
    """The path of a checkpoint that a finished search removes. Its folder is made when needed."""

    path: Path

    def __fspath__(self) -> str:
        return os.fspath(self.path)


class Keeper:
    """The checkpoint of one solve. It refuses at once a file that will not do.

    Attributes
    ----------
    snapshot
        The latest, of this solve or of an earlier one. It need not suit the search.
    """

    def __init__(self, path: File, instance: Instance, options: Options) -> None:
        self._path, self._is_transient = Path(path), isinstance(path, WhileUnfinished)
        if not self._is_transient:
            check_replaceable(self._path)
        if is_stream(self._path):
            raise InputError(f"{self._path} is not a regular file, which a checkpoint needs.")
        self._subject = file.subject_of(instance, options)
        self._saved = file.read(self._path, instance, self._subject)
        self.snapshot = self._saved.snapshot if self._saved else None
        self._search: Search | None = None
        self._best_order: Callable[[], Order | None] = lambda: None
        self._renew_at = -math.inf
        self._closed = threading.Event()
        self._writer = threading.Thread(target=self._write_often, name="tdtsp-keeper", daemon=True)
        self._failure: str | None = None
        self._has_warned = False

    @property
    def has_head_start(self) -> bool:
        """Whether an earlier solve has got as far as a tree, or two have had time for a tour."""
        saved = self._saved
        return saved is not None and bool(saved.snapshot or (saved.tours and saved.runs > 1))

    def priced(self, problem: Problem) -> Problem:
        """The problem with its steep prices capped as the earlier solve had them."""
        return problem if self._saved is None else problem.with_cap(self._saved.price_cap)

    def restore(self, search: Search) -> None:
        """Give a new search the earlier bound and tour."""
        if (saved := self._saved) is None:
            return
        search.random.seed(f"{search.seed} {saved.runs}")  # or the tour search would repeat itself
        search.has_branched = saved.has_branched
        search.census = Census(len(saved.snapshot.parts) if saved.snapshot else 0)
        more = search.problem.rules.visits.overcharge - saved.overcharge  # than another release's
        search.bound = max(search.bound, saved.bound + more)
        search.stats.proved_by, search.stats.root_bound = saved.proved_by, saved.root_bound + more
        orders = [search.problem.order(tour, "the checkpoint's tour") for tour in saved.tours]
        for order in orders:
            search.offer(order, hasty=True, by=saved.found_by)
        if orders and search.cost > saved.cost + more:  # haste may have missed its best timing
            search.offer(orders[-1], by=saved.found_by)

    def follow(self, search: Search, best_order: Callable[[], Order | None]) -> None:
        """From now on, keep this search. `best_order` gives the best at the true prices."""
        is_first = self._search is None
        self._search, self._best_order = search, best_order
        if is_first:
            self._writer.start()

    def renew(self, take: Callable[[], Snapshot], *, is_last: bool = False) -> None:
        """Take a snapshot, if the last one has aged. Call it only between two rounds."""
        if is_last or time.monotonic() >= self._renew_at:
            started = time.monotonic()
            self.snapshot = take()
            age = _AGE_BY_EFFORT * (time.monotonic() - started)
            self._renew_at = started + min(max(age, SHORTEST_AGE), LONGEST_AGE)
        self._warn_of_failure()

    def close(self, is_finished: bool) -> None:
        """Write for the last time. A search that never got as far as the file leaves it alone."""
        self._closed.set()
        if self._search is None:
            return
        if self._writer.is_alive():
            self._writer.join()
        if is_finished and self._is_transient:
            with suppress(OSError):
                self._path.unlink()
        else:
            self._write()
            self._warn_of_failure()

    def _write_often(self) -> None:
        pause, took = FIRST_PAUSE, 0.0
        while not self._closed.wait(max(pause - took, pause / 2)):
            started = time.monotonic()
            self._write()
            pause, took = min(2 * pause, LONGEST_PAUSE), time.monotonic() - started

    def _write(self) -> None:
        try:
            if self._is_transient:
                self._path.parent.mkdir(exist_ok=True)
            replace_file(self._path, file.text_of(self._checkpoint(), self._subject))
        except OSError as error:
            self._failure = error.strerror or str(error)
        except MemoryError:
            self._failure = "Out of memory"

    def _checkpoint(self) -> Checkpoint:
        search, snapshot = self._search, self.snapshot
        assert search is not None
        bound, cost, stats = search.bound, search.cost, search.stats
        if search.is_contradicted:
            bound, snapshot = 0.0, None
        orders = dict.fromkeys(filter(None, [self._best_order(), search.order]))
        return Checkpoint(
            runs=1 + (self._saved.runs if self._saved else 0),
            tours=[[search.problem.name(node) for node in order[:-1]] for order in orders],
            cost=cost,
            bound=bound,
            price_cap=search.problem.prices.cap,
            overcharge=search.problem.rules.visits.overcharge,
            found_by=stats.found_by,
            proved_by=stats.proved_by,
            root_bound=stats.root_bound or 0.0,
            has_branched=search.has_branched,
            snapshot=snapshot if bound < cost else None,
        )

    def _warn_of_failure(self) -> None:
        if self._failure is not None and not self._has_warned:
            self._has_warned = True
            warn(
                f"{self._path}: The checkpoint could not be written ({self._failure}). The file "
                "keeps what it had. Make room: a search that goes on tries again."
            )
