"""Lists of stops that a rule ties together: `all_or_none`, `one_of` and `zones`."""

from collections.abc import Collection
from typing import TypeAlias

from tdtsp.problem import scalars
from tdtsp.problem.errors import InputError

Groups: TypeAlias = tuple[tuple[str, ...], ...]

KINDS = ("all_or_none", "one_of", "zones")


def read_groups(
    given: object, kind: str, known: Collection[str], start: str, end: str | None
) -> Groups:
    """Read the lists of one of `KINDS`. Empty ones, which bind nothing, are dropped."""
    expected = f"a list of names, as in {kind}=[['mill', 'quay']]"
    listed = [] if given is None else scalars.items(given, kind, "a list of lists of names")
    groups = []
    place_of: dict[str, int] = {}
    for place, entry in enumerate(listed):
        what = f"{kind}[{place}]"
        subject = f"A stop in {what}"
        names = tuple(
            scalars.choice(scalars.name(name, subject), subject, known)
            for name in scalars.items(entry, what, expected)
        )
        if kind == "one_of" and not names:
            raise InputError(f"{what} is empty, so no stop of it can be visited. Remove it.")
        for name in names:
            _check_end(name, kind, what, start, end)
            if place_of.get(name) == place:
                raise InputError(f"Stop {name!r} is in {what} twice. Keep one.")
            if name in place_of and kind != "all_or_none":
                raise InputError(
                    f"Stop {name!r} is in {kind}[{place_of[name]}] and in {what}, but these lists "
                    "must share no stop. Keep it in one, or join the two."
                )
            place_of[name] = place
        groups.append(names)
    return tuple(filter(None, groups))


def _check_end(name: str, kind: str, what: str, start: str, end: str | None) -> None:
    if kind == "zones" and name == start:
        raise InputError(f"Stop {name!r} is the start, which is in no zone. Take it out of {what}.")
    if kind == "one_of" and name in (start, end):
        raise InputError(
            f"Stop {name!r} is the {'start' if name == start else 'end'}, which is always "
            f"visited and so is no alternative. Take it out of {what}."
        )
