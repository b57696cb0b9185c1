"""What a solve does beside searching. Trial solves, which share its options, do none of it."""

from collections.abc import Callable
from typing import NamedTuple

from tdtsp.problem import Instance, Options
from tdtsp.search import Search
from tdtsp.solve.model_file import ModelFile


class Extras(NamedTuple):
    """`heartbeat` is called after each round of the search."""

    model_file: ModelFile | None = None
    heartbeat: Callable[[Search], None] = lambda search: None

    @classmethod
    def of(cls, instance: Instance, options: Options) -> "Extras":
        """For the caller's own instance and options. InputError if a file will not do."""
        return cls(None if options.write_model is None else ModelFile(options.write_model))

    def close(self, search: Search) -> None:
        if self.model_file is not None:
            self.model_file.write(is_infeasible=search.finished)


NO_EXTRAS = Extras()
