"""GraphHopper's matrix, as it comes at once or as the solution of a job."""

from __future__ import annotations

from typing import Any

from tdtsp.formats.fields import member
from tdtsp.formats.services.reply import Measure, Reply, rectangle


def recognises(document: dict[str, Any]) -> bool:
    match document:
        case {"times": [list(), *_]} | {"weights": [list(), *_]} | {"solution": dict()}:
            return True
    return False


def read(document: dict[str, Any], measure: Measure) -> Reply:
    solution = document.get("solution", document)
    key = "times" if measure == "duration" else "distances"
    reply = Reply(rectangle(member(solution, key, "The reply"), key))
    reply.pass_on(solution.get("hints"))
    return reply
