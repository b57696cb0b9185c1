"""What a solve does beside searching: its log, its checkpoint, its model's file and its workers."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from tdtsp.checkpoint import Keeper
from tdtsp.kernel import Problem
from tdtsp.output.writing import same_file
from tdtsp.problem import InputError, Instance, Options
from tdtsp.problem.options import File
from tdtsp.search import Search
from tdtsp.solve.model_file import ModelFile
from tdtsp.solve.report import Reporter
from tdtsp.solve.restarts import is_worth_restarting
from tdtsp.tree import Methods
from tdtsp.tree.snapshot import Snapshot

# The most work of one step, for each second of a run that goes on: a longer one would never end.
_LONGEST_STEP = 0.6


class Extras:
    """For the caller's own instance and options, whose files it refuses at once if they won't do.

    Without any, it does nothing.
    """

    def __init__(self, instance: Instance | None = None, options: Options | None = None) -> None:
        options = options or _PLAIN
        _refuse_one_name_for_two(options.checkpoint, options.write_model)
        self.executor = options.executor
        self.model_file = None if options.write_model is None else ModelFile(options.write_model)
        self._keeper: Keeper | None = None
        if instance is not None and options.checkpoint is not None:
            self._keeper = Keeper(options.checkpoint, instance, options)
        self._reporter: Reporter | None = None

    @property
    def snapshot(self) -> Snapshot | None:
        """To go on from, if it suits the search."""
        return None if self._keeper is None else self._keeper.snapshot

    @property
    def has_head_start(self) -> bool:
        return self._keeper is not None and self._keeper.has_head_start

    def priced(self, problem: Problem) -> Problem:
        return problem if self._keeper is None else self._keeper.priced(problem)

    def adapted(self, methods: Methods, search: Search) -> Methods:
        if self.model_file is not None:
            methods = replace(methods, keeps_all=True)
        if self._keeper is not None and (seconds := search.problem.options.time_limit):
            longest = math.inf if self.snapshot is None else _LONGEST_STEP * seconds
            methods = replace(methods, longest_step=longest, is_paced=True)
        return methods

    @contextmanager
    def attending(self, search: Search, reporter: Reporter) -> Iterator[None]:
        """Write the files at the end, whatever brings that about."""
        self._search, self._reporter = search, reporter
        try:
            yield
        finally:
            if self._keeper is not None:
                self._keeper.close(
                    self._search.finished and not reporter.unproved_order(self._search)
                )
            reporter.log(self._search, is_last=True)
            if self.model_file is not None:
                self.model_file.write(is_infeasible=self._search.finished)

    def restore(self, search: Search) -> None:
        """Begin the first search where the checkpoint has left off."""
        if self._keeper is not None:
            self._keeper.restore(search)
        self.follow(search)

    def follow(self, search: Search) -> None:
        assert self._reporter is not None
        self._search = search
        if self._keeper is not None:
            self._keeper.follow(search, self._reporter.best_order)

    def wants_restart(self) -> bool:
        return self._reporter is not None and is_worth_restarting(self._search)

    def after_round(self, take: Callable[[], Snapshot], *, is_last: bool = False) -> None:
        if self._reporter is None or self._search.finished:
            return
        self._reporter.log(self._search)
        if self._keeper is not None:
            self._keeper.renew(take, is_last=is_last)


def _refuse_one_name_for_two(checkpoint: File | None, model: File | None) -> None:
    if checkpoint is not None and model is not None and same_file(Path(checkpoint), Path(model)):
        raise InputError(f"checkpoint and write_model are both {checkpoint}. Give two names.")


_PLAIN = Options()
