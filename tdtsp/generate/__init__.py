"""Seeded random instances: a day of deliveries in a town."""

from tdtsp.generate import ordinary, windows
from tdtsp.problem import InputError, Instance, scalars

KINDS = ("windows", *ordinary.OBJECTIVES)
MOST_STOPS = 3_000


def generate(
    stops: int,
    *,
    periods: int = 24,
    seed: int = 0,
    window: float | None = None,
    kind: str = "windows",
) -> Instance:
    """Make a random day of deliveries.

    Times are in minutes after midnight. Traffic is heaviest towards the centre in the morning
    and away from it in the evening, by an amount that differs from road to road.

    Parameters
    ----------
    stops
        The number of stops, the depot included.
    periods
        The number of travel-time matrices in 24 hours, spread evenly and interpolated. An
        ordinary day has only those from 06:00 to 22:00.
    seed
        The same seed gives the same instance.
    window
        The width of every time window in minutes. By default a window lasts about as long as six
        visits, or four hours for ``"slots"``.
    kind
        ``"windows"`` gives each stop a window, and is certain to have a tour. The others are
        ordinary days, with a shift from 07:00 to 21:00. In ``"slots"`` a quarter of the stops have
        a window, and in ``"soft"`` a due time; ``"toll"`` has fuel and a toll; ``"plain"``,
        ``"driving"`` and ``"latency"`` are one day without any of these, under three names.
        That day with one rule is ``"lunch"`` (on the road), ``"rest"`` (a break after leaving),
        ``"pickups"``, ``"reloads"`` (with three more stops), ``"all_or_none"``, ``"one_of"``,
        ``"zones"`` or ``"distance"``.
    """
    kind = scalars.choice(kind, "The kind of day", KINDS)
    stops = scalars.whole(stops, "stops", 2, MOST_STOPS)
    periods = scalars.whole(periods, "periods", 1, windows.DAY)
    seed = scalars.whole(seed, "seed", 0, 2**64 - 1)
    if window is not None and scalars.number(window, "window") < 1:
        raise InputError(f"window is {window!r}, but must be at least 1 minute.")
    if kind == "windows":
        return windows.day_with_tour(stops, periods, seed, window)[0]
    if window is not None and kind != "slots":
        raise InputError(
            f"A day of the kind {kind!r} has no windows. Leave window out, or take 'slots'."
        )
    return ordinary.day(kind, stops, periods, seed, window)
