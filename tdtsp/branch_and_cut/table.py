"""Named arrays that grow together, at amortised constant cost for each record."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from tdtsp.kernel.calls import Indices


class Table:
    """Records stored by field: `table["cost"]` is a writable view, good until the next append."""

    def __init__(self, **types: DTypeLike) -> None:
        self._fields = {name: np.zeros(0, kind) for name, kind in types.items()}
        self._size = 0

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self._fields[name][: self._size]

    def append(self, count: int, **values: ArrayLike) -> Indices:
        """Add `count` records and return their positions; values broadcast, and default to 0."""
        start, end = self._size, self._size + count
        for name, field in self._fields.items():
            if end > len(field):
                field, full = np.zeros(2 * end, field.dtype), field
                field[:start] = full[:start]
                self._fields[name] = field
            field[start:end] = values.get(name, 0)
        self._size = end
        return np.arange(start, end)

    def keep(self, kept: NDArray[np.bool_]) -> None:
        """Delete all other records, which moves the kept ones up."""
        positions = np.flatnonzero(kept)
        for field in self._fields.values():
            field[: len(positions)] = field[positions]
        self._size = len(positions)
