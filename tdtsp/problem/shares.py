"""Shares as people write them: 0.9 or 90%."""

import re

from tdtsp.problem import scalars
from tdtsp.problem.errors import InputError, quote

MAX_SPREAD = 3.0  # One trip in six then takes under 0.1% of its mean.

_TYPED = re.compile(r"\s*(\d+[.,]?\d*|[.,]\d+)\s*(%?)\s*")


def read_share(given: object, what: str, most: float) -> float:
    """Read a number from 0 to `most`, or its text, which may be in percent."""
    if isinstance(given, str):
        if not (typed := _TYPED.fullmatch(given)):
            raise InputError(f"{what} is {quote(given)}. Write a share, as in 0.25 or 25%.")
        share = float(typed[1].replace(",", ".") + "e-2" * bool(typed[2]))
    else:
        share = scalars.non_negative(given, what)
    if share > most:
        cure = f" For {share:g}%, give {share / 100:g}." * (share <= 100 and "%" not in str(given))
        raise InputError(f"{what} is {quote(given)}, but must be at most {most:.0%}.{cure}")
    return share


def read_spread(given: object) -> float:
    return read_share(given, "The spread", MAX_SPREAD)


def show_share(share: float) -> str:
    """Show whole percent, but never 0% for what happens or 100% for what may not."""
    if 0 < share < 0.01:
        return "<1%"
    return ">99%" if 0.99 < share < 1 else f"{share:.0%}"
