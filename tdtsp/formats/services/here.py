"""HERE's Matrix Routing v8, which lists the matrix's rows end to end."""

from __future__ import annotations

from typing import Any

import numpy as np

from tdtsp.formats.fields import as_list, member
from tdtsp.formats.services.reply import Measure, Reply, rectangle
from tdtsp.problem import scalars
from tdtsp.problem.arrays import Floats
from tdtsp.problem.limits import MAX_STOPS

_FOUND, _NO_ROUTE, _BREAKS_OPTIONS = 0, 1, 3


def recognises(document: dict[str, Any]) -> bool:
    return isinstance(document.get("matrix"), dict)


def read(document: dict[str, Any], measure: Measure) -> Reply:
    table = document["matrix"]
    reply = Reply(_folded(table, "travelTimes" if measure == "duration" else "distances"))
    if table.get("errorCodes"):
        codes = _folded(table, "errorCodes")
        has_value = np.isin(codes, (_FOUND, _BREAKS_OPTIONS))
        reply.matrix[~has_value] = np.inf
        reply.doubt(codes == _BREAKS_OPTIONS, "the route breaks the request's options, yet is used")
        reply.doubt(~has_value & (codes != _NO_ROUTE), "the service's error is taken as no road")
    return reply


def _folded(table: dict[str, Any], key: str) -> Floats:
    rows, columns = (
        scalars.whole(member(table, count, "The matrix"), count, 1, MAX_STOPS)
        for count in ("numOrigins", "numDestinations")
    )
    values = as_list(member(table, key, "The matrix"), key, rows * columns)
    return rectangle([values[k : k + columns] for k in range(0, len(values), columns)], key)
