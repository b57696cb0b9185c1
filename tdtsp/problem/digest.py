"""A short name for what an instance asks, the same in every process and on every platform.

Files hold these digests, so the bytes that go into them must never change. A field that is added
later counts only once it differs from its default.
"""

import hashlib
import struct
from collections.abc import Iterator
from dataclasses import MISSING, fields, is_dataclass

import numpy as np

from tdtsp.problem.instance import Instance

_NO_BEARING = ("clock", "location", "spread")  # besides the fields that equality passes over
_VALUES_AT_ONCE = 2**15


def digest_of(instance: Instance) -> str:
    """Return the digest of all that bears on the tours and their costs. It is computed once."""
    known: dict[str, str] = vars(instance)
    if "_digest" not in known:
        digest = hashlib.sha256()
        for piece in _pieces(instance):
            digest.update(piece)
        known["_digest"] = digest.hexdigest()[:32]
    return known["_digest"]


def _pieces(value: object) -> Iterator[bytes]:
    """Spell a value so that no other has the same bytes. Adding 0 turns -0.0 into 0.0."""
    if isinstance(value, float | int):
        yield struct.pack("<cd", b"f", value + 0.0)
    elif isinstance(value, str):
        text = value.encode(errors="surrogatepass")
        yield b"s%d:%s" % (len(text), text)
    elif value is None:
        yield b"n"
    elif isinstance(value, tuple):
        yield b"t%d:" % len(value)
        for part in value:
            yield from _pieces(part)
    elif isinstance(value, np.ndarray):
        yield b"a%a" % (value.shape,)
        values = value.reshape(-1)
        for start in range(0, len(values), _VALUES_AT_ONCE):
            yield np.asarray(values[start : start + _VALUES_AT_ONCE] + 0.0, "<f8").tobytes()
    elif is_dataclass(value):
        yield b"{"
        for field in sorted(fields(value), key=lambda field: field.name):
            part = getattr(value, field.name)
            counts = field.compare and field.name not in _NO_BEARING
            if counts and (field.default is MISSING or part != field.default):
                yield from _pieces((field.name, part))
        yield b"}"
    else:
        raise TypeError(f"A digest has no spelling for {type(value).__name__}.")
