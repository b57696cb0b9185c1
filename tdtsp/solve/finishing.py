"""The last touch to each result that a caller gets."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import wraps
from typing import Any, TypeVar, cast

from tdtsp.problem import Result
from tdtsp.problem.options import OF_ONE_CALL
from tdtsp.problem.provenance import noting, provenance_of
from tdtsp.problem.result import restated
from tdtsp.risk.slack import with_slack

_Solver = TypeVar("_Solver", bound=Callable[..., Result])


def finished(result: Result, said: Iterable[str]) -> Result:
    """Add the slack and the warnings; drop what belongs to this one call."""
    warnings = list(dict.fromkeys([*provenance_of(result.instance).warnings, *said]))
    dropped: dict[str, Any] = dict.fromkeys(OF_ONE_CALL)
    return restated(
        with_slack(result),
        warnings=warnings,
        options=replace(result.options, **dropped),
        closest=result.closest and finished(result.closest, warnings),
    )


def interrupted(result: Result) -> Result:
    """After a Ctrl-C that came once the search was over. A proof stays one."""
    return restated(result, stopped_by=result.stopped_by and "interrupt")


def finishing(solver: _Solver) -> _Solver:
    """Let a function's result hold the warnings of that one call."""

    @wraps(solver)
    def solve(*arguments: Any, **keywords: Any) -> Result:
        with noting() as said:
            result = solver(*arguments, **keywords)
            try:
                return finished(result, said)
            except KeyboardInterrupt:  # The search is over, so finishing is the quickest way out.
                return finished(interrupted(result), said)

    return cast(_Solver, solve)
