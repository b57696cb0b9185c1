"""Refuse, before they are made, the matrices that would not fit the memory limit.

A small file can ask for huge ones: 10,000 rows that chain 10,000 places make 100 million pairs.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tdtsp.machine.quotas import default_memory_limit
from tdtsp.problem import InputError

_BYTES_PER_VALUE = 4 * 8  # A reader holds up to four copies on the way to the instance.
_ALWAYS_GRANTED_MIB = 64  # About what Python and numpy take themselves.

_limit_mib: ContextVar[float | None] = ContextVar("memory_limit", default=None)


@contextmanager
def limited_to(mebibytes: float | None) -> Iterator[None]:
    """Set the limit. None is half the memory that the process may use, as for a solve."""
    token = _limit_mib.set(mebibytes)
    try:
        yield
    finally:
        _limit_mib.reset(token)


def make_room(places: int, periods: int = 1) -> None:
    """Call this before making a matrix of `places` for each of `periods`."""
    needed = periods * places**2 * _BYTES_PER_VALUE / 2**20
    if needed <= _ALWAYS_GRANTED_MIB:
        return
    limit = _limit_mib.get() or default_memory_limit()
    if needed > limit:
        size = f"{places:,} places" + f" in {periods:,} periods" * (periods > 1)
        raise InputError(
            f"Reading the roads between {size} takes about {math.ceil(needed):,} MiB, past the "
            f"memory limit of {limit:,g} MiB. Raise --memory-limit, or plan fewer stops."
        )
