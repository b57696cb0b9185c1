"""Plan with time in hand, as if every window closed earlier."""

from dataclasses import replace

from tdtsp.problem.errors import InputError, quote
from tdtsp.problem.instance import Instance
from tdtsp.problem.notation.amounts import converted
from tdtsp.problem.notation.objects import seconds_of
from tdtsp.problem.stop import Stop


def buffer_length(buffer: float | str, instance: Instance) -> float:
    """Return the option in the instance's unit of time."""
    if not isinstance(buffer, str):
        return buffer
    if instance.clock is None:
        raise InputError(
            f"The buffer is {quote(buffer)}, but nothing says whether the travel times are minutes "
            "or seconds. Give --unit minutes or --unit seconds, or a plain number in their unit."
        )
    return converted(seconds_of(buffer, "The buffer"), "seconds", instance.clock.unit)


def buffered(instance: Instance, length: float) -> Instance:
    """Close each window that much earlier, but not before it opens."""
    if not length:
        return instance

    def earlier(stop: Stop) -> Stop:
        windows = tuple((opens, max(opens, closes - length)) for opens, closes in stop.windows)
        return replace(stop, windows=windows)

    return replace(instance, stops=tuple(map(earlier, instance.stops)))
