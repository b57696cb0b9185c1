"""What an instance remembers of how it came about, and the warnings that results repeat."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, NamedTuple, TypeVar, cast

from tdtsp.problem.errors import NOTED

_Init = TypeVar("_Init", bound=Callable[..., None])


class Provenance(NamedTuple):
    """The warnings of reading and building, and what a reply to a VROOM request must echo."""

    warnings: tuple[str, ...] = ()
    request: object = None


def provenance_of(instance: object) -> Provenance:
    return getattr(instance, "provenance", None) or Provenance()


def add_warnings(instance: object, said: list[str]) -> None:
    """Only for an instance that its caller has not yet been given."""
    known = provenance_of(instance)
    warnings = tuple(dict.fromkeys([*known.warnings, *said]))
    vars(instance)["provenance"] = known._replace(warnings=warnings)


@contextmanager
def noting() -> Iterator[list[str]]:
    """List what this thread or task warns of. It is still voiced."""
    said: list[str] = []
    token = NOTED.set(said)
    try:
        yield said
    finally:
        NOTED.reset(token)


def keeping_warnings(init: _Init) -> _Init:
    """Let an instance keep those of its own constructor."""

    @wraps(init)
    def construct(self: object, /, *arguments: Any, **keywords: Any) -> None:
        with noting() as said:
            init(self, *arguments, **keywords)
        add_warnings(self, said)
        if (outer := NOTED.get()) is not None:
            outer += said

    return cast(_Init, construct)
