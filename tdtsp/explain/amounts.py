"""The least change that is enough, to a few digits."""

import math
from collections.abc import Callable

DIGITS = 3  # significant ones
SMALLEST = 1e-7  # relative to the first guess


def try_ever_less(is_enough: Callable[[float], bool], guess: float, origin: float = 0.0) -> None:
    """Try amounts so that the last to be enough is the least. A large one must be enough.

    The caller notes each success, since any trial may be the one that spends the budget. Amounts
    are added to numbers as large as `origin`.
    """
    unit = 10.0 ** math.ceil(math.log10(guess or 1.0))
    smallest = max(unit * SMALLEST, 64 * math.ulp(origin))
    while not is_enough(unit):
        unit *= 10
    enough = 1
    while enough < 10 ** (DIGITS - 1) and unit > smallest:  # one more digit each time
        unit, too_little, enough = unit / 10, 10 * (enough - 1), 10 * enough
        while enough - too_little > 1:
            middle = (too_little + enough) // 2
            if is_enough(middle * unit):
                enough = middle
            else:
                too_little = middle
