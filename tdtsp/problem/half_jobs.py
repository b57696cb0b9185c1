"""A precedence keeps a delivery from going without its pickup, but not the reverse."""

import numpy as np

from tdtsp.problem.errors import warn
from tdtsp.problem.instance import Instance
from tdtsp.problem.provenance import provenance_of


def doubt_about_half_jobs(instance: Instance) -> str | None:
    """Return a warning if a plan may fetch goods and skip their delivery."""
    lists: dict[str, set[int]] = {}
    for number, names in enumerate(instance.all_or_none):
        for name in names:
            lists.setdefault(name, set()).add(number)
    for pair in instance.precedences:
        first, then = (instance.stops[instance.index(name)] for name in pair)
        if then.skip_cost is None or lists.get(first.name, set()) & lists.get(then.name, set()):
            continue
        if first.name != instance.start and np.max(first.load) > 0 > np.min(then.load):
            return (
                f"A plan may fetch the goods at {first.name!r} and skip their delivery at "
                f"{then.name!r}. To have both or neither, put them in a list of all_or_none. In a "
                "table, give them the same text in a column, and --column all_or_none=HEADER."
            )
    return None


def warn_of_half_jobs(instance: Instance) -> None:
    """Unless its reader has."""
    doubt = doubt_about_half_jobs(instance)
    if doubt and not any(doubt in said for said in provenance_of(instance).warnings):
        warn(doubt)
