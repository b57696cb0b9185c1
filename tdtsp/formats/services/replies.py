"""Recognise which routing service a saved matrix reply is from, and hand it to that reader."""

from __future__ import annotations

from typing import Any

from tdtsp.formats.services import google_matrix, google_routes, graphhopper, here, osrm, valhalla
from tdtsp.formats.services.reply import Measure, Reply
from tdtsp.problem import InputError
from tdtsp.problem.errors import quote

NAMES = "OSRM, OpenRouteService, Valhalla, GraphHopper, HERE or Google"

# Each module has `recognises` and `read`; the first wins.
_SERVICES = (valhalla, google_matrix, here, graphhopper, osrm)
_MARKS_OF_FAILURE = ("error", "error_message", "hints", "matrixId", "job_id")
_REASONS = ("error", "error_message", "message", "title")


def recognises(document: Any) -> bool:
    if isinstance(document, list):
        return google_routes.recognises(document)
    return (
        any(service.recognises(document) for service in _SERVICES)
        or any(key in document for key in _MARKS_OF_FAILURE)
        or isinstance(document.get("code"), str)
    )


def read(document: Any, measure: Measure = "duration") -> Reply:
    """Read a reply's durations in seconds, or its distances."""
    if isinstance(document, list):
        for element in document:
            if isinstance(element, dict) and "error" in element:
                raise _failure(element)
        return google_routes.read(document, measure)
    service = next((service for service in _SERVICES if service.recognises(document)), None)
    status = _status(document)
    has_failed = isinstance(status, str) and status.lower() not in ("ok", "finished", "completed")
    if service is None or has_failed or "error" in document:
        raise _failure(document)
    reply: Reply = service.read(document, measure)
    if not reply.matrix.size:
        raise InputError("The reply's matrix is empty. Ask the service again.")
    return reply


def _status(document: dict[str, Any]) -> Any:
    return document.get("code", document.get("status"))


def _failure(document: dict[str, Any]) -> InputError:
    reason = next((document[key] for key in _REASONS if key in document), None)
    if isinstance(reason, dict):
        reason = reason.get("message", reason)
    said = ", ".join(quote(part) for part in (_status(document), reason) if part)
    return InputError(
        f"The service replied without a matrix{': ' * bool(said)}{said}. Ask it again."
    )
