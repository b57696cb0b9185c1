"""The largest problems accepted: far above real use, and low enough to refuse a mistake quickly."""

from tdtsp.problem.errors import InputError

MAX_STOPS = 10_000
MAX_WINDOWS = 10_000  # of one stop
MAX_BREAKS = 1_000
MAX_LIMITS = 1_000
MAX_MEASURES = 100  # of a load and the capacity
MAX_BREAKPOINTS = 1_000_000  # of one function of time
MAX_PROFILE_VALUES = 500_000_000  # in one profile: 4 GB
MAX_GRID_STEPS = 1_000_000_000  # from the start's opening to the end of the day
MAX_MAGNITUDE = 1e30  # of any finite number, so that no sum or product overflows


def check_size(count: int, limit: int, what: str) -> None:
    """Refuse `count` things, named in the plural by `what`, if that is past `limit`."""
    if count > limit:
        raise InputError(f"Too many {what}: {count:,}, and the limit is {limit:,}.")
