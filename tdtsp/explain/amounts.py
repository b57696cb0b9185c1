"""The least change that is enough, to a few digits.

A reader applies the amount that a message shows. So amounts are rounded up, and where a trial
vouches for one, the trial is of the rounded amount.
"""

import math
from collections.abc import Callable

DIGITS = 3  # significant ones
SMALLEST = 1e-7  # relative to the first guess
_DECIMALS = 3  # that an amount keeps at least
_NOISE = 1e-12  # relative; so that 0.1 + 0.2 is not rounded up to 0.301

Way = Callable[[float], int]  # math.ceil or math.floor


def whole(amount: float, way: Way = math.ceil) -> int:
    """Round to a whole number, but never for the noise of floats alone."""
    nearest = round(amount)
    return nearest if abs(amount - nearest) <= min(_NOISE * abs(amount), 1e-3) else way(amount)


def rounded(amount: float, way: Way = math.ceil) -> float:
    """Round to three decimals, or to three digits where that keeps more."""
    if not 0 < abs(amount) < 1e12:
        return amount + 0.0
    decimals = min(max(_DECIMALS, DIGITS - 1 - math.floor(math.log10(abs(amount)))), 300)
    return float(f"{whole(amount * 10.0**decimals, way)}e-{decimals}")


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
