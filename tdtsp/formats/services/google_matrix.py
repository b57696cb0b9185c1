"""Google's Distance Matrix API, the forerunner of its Routes API."""

from __future__ import annotations

from typing import Any

import numpy as np

from tdtsp.formats.fields import as_list, as_object, member
from tdtsp.formats.services.reply import Measure, Place, Reply, rectangle
from tdtsp.problem.errors import quote


def recognises(document: dict[str, Any]) -> bool:
    return "rows" in document


def read(document: dict[str, Any], measure: Measure) -> Reply:
    rows = [
        as_list(member(row, "elements", f"rows[{i}]"), f"rows[{i}].elements")
        for i, row in enumerate(as_list(document["rows"], "rows"))
    ]
    values = [
        [_value(element, f"rows[{i}].elements[{j}]", measure) for j, element in enumerate(row)]
        for i, row in enumerate(rows)
    ]
    matrix = rectangle(values, "rows")
    reply = Reply(
        matrix,
        _addresses(document, "origin_addresses", matrix.shape[0]),
        _addresses(document, "destination_addresses", matrix.shape[1]),
    )
    statuses = np.array(
        [[str(element.get("status", "OK"))[:40] for element in row] for row in rows]
    )
    for status in sorted(set(statuses.flat) - {"OK", "ZERO_RESULTS"}):
        reply.doubt(statuses == status, f"the status {quote(status)} is taken as no road")
    in_traffic = np.array([[f"{measure}_in_traffic" in element for element in row] for row in rows])
    if in_traffic.any():
        is_trip = (matrix > 0) & (matrix < np.inf)
        reply.doubt(is_trip & ~in_traffic, "the time is without traffic, unlike the others")
    reply.pass_on(document.get("error_message"))
    return reply


def _value(element: Any, place: str, measure: Measure) -> Any:
    if as_object(element, place).get("status", "OK") != "OK":
        return None
    key = f"{measure}_in_traffic" if f"{measure}_in_traffic" in element else measure
    return member(member(element, key, place), "value", f"{place}.{key}")


def _addresses(document: dict[str, Any], key: str, count: int) -> list[Place] | None:
    if key not in document:
        return None
    return [str(address or "") for address in as_list(document[key], key, count)]
