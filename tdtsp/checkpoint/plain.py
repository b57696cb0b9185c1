"""Numbers, arrays and records as JSON values. What cannot be read back raises one of `FAULTS`."""

import base64
import math
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

FAULTS = (ValueError, TypeError, LookupError, AttributeError, OverflowError)

_STORED_AS = {"b": "bit", "i": "<i4", "u": "<u4", "f": "<f8"}  # by numpy's kind
_Record = TypeVar("_Record", bound=tuple[Any, ...])


def plain(value: Any) -> Any:
    """An array becomes a mapping, bytes become base 64, and what JSON has no number for a text."""
    if isinstance(value, np.ndarray):
        kind = _STORED_AS[value.dtype.kind]
        packed = np.packbits(value) if kind == "bit" else value.astype(kind)
        return {"type": kind, "shape": value.shape, "base64": plain(packed.tobytes())}
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    if isinstance(value, np.generic):
        value = value.item()
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def plain_record(record: Any) -> dict[str, Any]:
    return {name: plain(value) for name, value in record._asdict().items()}


def read_array(data: Any) -> NDArray[Any]:
    kind, shape, content = data["type"], data["shape"], base64.b64decode(data["base64"])
    if kind not in _STORED_AS.values():
        raise ValueError(f"no array holds {kind!r}")
    if kind == "bit":
        bits = np.unpackbits(np.frombuffer(content, np.uint8))[: math.prod(shape)]
        return bits.astype(np.bool_).reshape(shape)
    return np.frombuffer(content, kind).reshape(shape).copy()


def read_bytes(data: Any, size: int) -> bytes | None:
    content = None if data is None else base64.b64decode(data)
    if content is not None and len(content) != size:
        raise ValueError(f"{len(content)} bytes stand in place of {size}")
    return content


def read_record(kind: type[_Record], data: Any) -> _Record:
    """Of a named tuple whose fields are all floats, integers or flags. Later ones have defaults."""
    data = getattr(kind, "_field_defaults", {}) | data
    return kind(*(read(data[name]) for name, read in kind.__annotations__.items()))
