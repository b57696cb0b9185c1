"""The keywords of `solve` that `replan` and `slots` take."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from tdtsp.problem import InputError, Instance, Options, scalars
from tdtsp.problem.buffer import buffer_length
from tdtsp.problem.errors import quote
from tdtsp.solve.side_solves import LASTING

_OF_A_PLAN = (*LASTING, "reject")


def checked_options(
    caller: str, instance: object, given: Mapping[str, Any], plan: Options | None
) -> Options:
    """Return the options given, or else the plan's, with the buffer as a plain number."""
    if not isinstance(instance, Instance):
        raise InputError(
            f"{caller} needs an Instance first, not {quote(instance)}. "
            "For a file, use tdtsp.read(path)."
        )
    own = ("initial_tour",) if plan is None else ()
    for keyword in given:
        scalars.choice(keyword, f"An option of {caller}", (*_OF_A_PLAN, "cancel", *own))
    inherited = {} if plan is None else {key: getattr(plan, key) for key in _OF_A_PLAN}
    options = Options(**inherited | dict(given))
    return replace(options, buffer=buffer_length(options.buffer, instance))
