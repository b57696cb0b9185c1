"""A mapping, bytes or an open file in the place of a path."""

from __future__ import annotations

import io
import json
from collections.abc import Iterator, Mapping
from datetime import date, time, timedelta
from typing import IO, Any, TypeAlias

import numpy as np

from tdtsp.problem import InputError
from tdtsp.problem.errors import quote
from tdtsp.problem.notation.objects import spelled

InMemory: TypeAlias = Mapping[str, Any] | bytes | bytearray | memoryview | IO[bytes] | IO[str]

_CHUNK = 2**20


class Label(str):
    """What messages call an input that has no file's name."""


def is_content(given: object) -> bool:
    """Whether this is bytes or an open file."""
    return isinstance(given, bytes | bytearray | memoryview) or hasattr(given, "read")


def is_document(given: object) -> bool:
    """Whether this is JSON that has been parsed: an object, or a list of them."""
    first = given[0] if isinstance(given, list | tuple) and given else given
    return isinstance(first, Mapping)


def file_name(given: object) -> str | None:
    """The name of an open file, if it has one."""
    name = getattr(given, "name", None)
    return name if isinstance(name, str) else None


def name_of(given: object) -> str:
    """What messages call it."""
    if hasattr(given, "read"):
        return file_name(given) or Label("The open file")
    return Label("The bytes" if is_content(given) else "The data")


def chunks(given: Any) -> Iterator[bytes]:
    """Yield what a file with this content would hold. An open one is read on, and stays open."""
    if not is_content(given):
        yield _as_json(given)
        return
    file = given if hasattr(given, "read") else io.BytesIO(given)
    while chunk := file.read(_CHUNK):
        if not isinstance(chunk, str | bytes):
            raise InputError("Its read() gives neither bytes nor text. Await it, and give those.")
        yield chunk.encode() if isinstance(chunk, str) else chunk


def _as_json(document: object) -> bytes:
    """Through text, it meets a file's limits, and no reader can change the caller's own."""
    try:
        return json.dumps(document, default=_plain).encode()
    except InputError:
        raise
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"It cannot be JSON ({error}). Give texts, numbers and lists.") from None


def _plain(value: object) -> object:
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, date | time | timedelta):
        return spelled(value)
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind not in "mM":
        return value.tolist()
    raise InputError(
        f"It holds {quote(value)}, which JSON cannot. Give texts, numbers and lists, or build a "
        "tdtsp.Instance from your objects."
    )
