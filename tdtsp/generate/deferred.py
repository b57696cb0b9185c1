"""Matrices that are computed as `Slices` copies them in, which halves the peak memory."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from tdtsp.problem import Slices
from tdtsp.problem.arrays import Floats


def interpolated(times: Sequence[float], matrix_at: Callable[[float], Floats]) -> Slices:
    """Return the profile that is `matrix_at` at each of the times, and linear between them."""
    return Slices(times, [_Deferred(matrix_at, time) for time in times], "linear")


@dataclass
class _Deferred:
    matrix_at: Callable[[float], Floats]
    time: float
    ndim = 2

    def __array__(self, dtype: object = None, copy: object = None) -> Floats:
        return self.matrix_at(self.time)
