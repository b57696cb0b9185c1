"""Plan with time in hand, as if every window closed earlier."""

from dataclasses import replace

from tdtsp.problem.errors import InputError, quote
from tdtsp.problem.instance import Instance
from tdtsp.problem.notation.amounts import converted
from tdtsp.problem.notation.objects import Written, checked_duration, is_written, seconds_of
from tdtsp.problem.stop import Stop


def buffer_length(buffer: float | Written, instance: Instance, what: str = "The buffer") -> float:
    """Return the option, or another length of time, in the instance's unit of time."""
    if not is_written(checked := checked_duration(buffer, what)):
        return float(checked)
    if instance.clock is None:
        raise InputError(
            f"{what} is {quote(buffer)}, but nothing says whether the travel times are minutes "
            "or seconds. Give --unit minutes or --unit seconds, or a plain number in their unit."
        )
    return converted(seconds_of(buffer, what), "seconds", instance.clock.unit)


def buffered(instance: Instance, length: float) -> Instance:
    """Close each window that much earlier, but not before it opens."""
    if not length:
        return instance

    def earlier(stop: Stop) -> Stop:
        windows = tuple((opens, max(opens, closes - length)) for opens, closes in stop.windows)
        return replace(stop, windows=windows)

    return replace(instance, stops=tuple(map(earlier, instance.stops)))
