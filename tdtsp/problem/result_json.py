"""A result to and from its JSON form."""

import math
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any, TypeVar, get_args

from tdtsp.problem import scalars
from tdtsp.problem.clock import Clock
from tdtsp.problem.errors import InputError, check_keys, quote
from tdtsp.problem.loads import GOODS
from tdtsp.problem.options import RECORDED, Options
from tdtsp.problem.records import Breakdown, Conflict, Rest, Stats, Tightest, Visit
from tdtsp.problem.stop import Stop
from tdtsp.problem.under_way import Change, UnderWay
from tdtsp.problem.words import Credit, Status, StoppedBy

if TYPE_CHECKING:
    from tdtsp.problem.result import Result

FORMAT = "tdtsp-result/1"

_STATUSES, _STOP_REASONS = get_args(Status), get_args(StoppedBy)
_TIMES = ("arrive", "start", "end", "depart")
_REST_TIMES = ("start", "end")
_CHANGE_TIMES = ("was", "now")
_T = TypeVar("_T")


def encode(result: "Result") -> dict[str, Any]:
    """Return the JSON form, which shares nothing mutable with the result."""
    clock = result.instance.clock if result.instance else None
    options = result.options.to_dict()
    visits = result.schedule
    data = {
        "format": FORMAT,
        "status": result.status,
        "stopped_by": result.stopped_by,
        "cost": _finite(result.cost),
        "bound": _finite(result.bound),
        "gap": _finite(result.gap),
        "tour": _maybe(list, result.tour),
        "schedule": None if visits is None else [_encode_visit(visit, clock) for visit in visits],
        "skipped": list(result.skipped),
        "breaks": [_encode_rest(rest, clock) for rest in result.breaks],
        "breakdown": result.breakdown and {k: float(v) for k, v in result.breakdown.items()},
        "conflict": _maybe(Conflict.to_dict, result.conflict),
        "closest": _maybe(encode, result.closest),
        "warnings": list(result.warnings),
        "seconds": float(result.seconds),
        "stats": result.stats.to_dict(),
        "objective": options.pop("objective"),
        "options": options,
        "history": [list(map(_finite, entry)) for entry in result.history],
        "version": result.version,
        "instance_digest": result.instance_digest,
    }
    if result.cure is not None:
        data["cure"] = result.cure
    if result.left_out:
        data["left_out"] = list(result.left_out)
    if result.under_way is not None:
        changes = [_timed(change, _CHANGE_TIMES, clock) for change in result.changes]
        data |= {"under_way": result.under_way.to_dict(), "changes": changes}
    if result.tightest is not None:
        data |= {"on_time": result.on_time, "tightest": result.tightest.to_dict()}
    return data if clock is None else data | {"clock": clock.to_dict()}


def decode(data: object) -> dict[str, Any]:
    """Return the fields of a `Result`. Other keys, such as a batch row's, are passed over."""
    given = _mapping(data, "The result")
    scalars.choice(given.get("format", FORMAT), "The result's format", [FORMAT])
    options = dict(_mapping(given.get("options", {}), "The result's options"))
    if "objective" in given:
        options["objective"] = given["objective"]
    check_keys(options, "the result's options", [], RECORDED)
    if "buffer" in options:
        options["buffer"] = _number(options["buffer"], "The result's buffer")
    readers: dict[str, Callable[[Any, str], object]] = {
        "stopped_by": lambda value, what: scalars.choice(value, what, _STOP_REASONS),
        "cost": _number,
        "bound": _number,
        "gap": _number,
        "tour": _names,
        "schedule": _each(_visit),
        "skipped": _names,
        "breaks": _each(_rest),
        "breakdown": lambda value, what: Breakdown(**_numbers(value, what, Breakdown)),
        "conflict": _conflict,
        "warnings": _each(lambda text, _: str(text)),
        "seconds": _number,
        "stats": _stats,
        "history": _each(_improvement),
        "version": scalars.name,
        "instance_digest": scalars.name,
        "on_time": _number,
        "tightest": _tightest,
        "closest": _closest,
        "cure": scalars.name,
        "left_out": _names,
        "under_way": _under_way,
        "changes": _each(_change),
    }
    return {
        "status": scalars.choice(given.get("status"), "The result's status", _STATUSES),
        "options": Options(**options),
        "instance_digest": None,  # never that of the instance which it is loaded with
    } | {
        key: read(given[key], f"The result's {key}")
        for key, read in readers.items()
        if given.get(key) is not None
    }


def _maybe(convert: Callable[[Any], _T], value: object) -> _T | None:
    return None if value is None else convert(value)


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _encode_visit(visit: Visit, clock: Clock | None) -> dict[str, Any]:
    data = _timed(visit, _TIMES, clock)
    data |= {} if visit.load is None else {"load": _load(visit.load, "A visit's load")}
    return data if visit.arrive is None else data | {"slack": _finite(visit.slack)}


def _encode_rest(rest: Rest, clock: Clock | None) -> dict[str, Any]:
    return _timed(rest, _REST_TIMES, clock) | ({"on_road": True} if rest.on_road else {})


def _timed(
    record: Visit | Rest | Change, keys: tuple[str, ...], clock: Clock | None
) -> dict[str, Any]:
    times = {key: _finite(record[key]) for key in keys}
    data: dict[str, Any] = {"stop": record.stop, **times}
    if clock is not None:
        data["clock"] = {key: _maybe(clock.show, time) for key, time in times.items()}
    return data


def _mapping(value: object, what: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{what} must be a mapping, not {quote(value)}.")
    return value


def _number(value: object, what: str) -> float:
    # Sums and products may pass the limit on the input's numbers, so only their form is checked.
    result = scalars.as_float(value)
    return result if result is not None and math.isfinite(result) else scalars.number(value, what)


def _each(read: Callable[[Any, str], _T]) -> Callable[[Any, str], list[_T]]:
    return lambda value, what: [
        read(entry, f"{what}[{position}]")
        for position, entry in enumerate(scalars.items(value, what))
    ]


def _names(value: object, what: str) -> list[str]:
    return _each(scalars.name)(value, what)


def _numbers(value: object, what: str, record: type) -> dict[str, float]:
    given = _mapping(value, what)
    keys = [known.name for known in fields(record) if known.name in given]
    return {key: _number(given[key], f"{what}.{key}") for key in keys}


def _stats(value: object, what: str) -> Stats:
    given = _mapping(value, what)
    readers: dict[str, Callable[[Any, str], Any]] = {
        "found_by": _credit,
        "proved_by": _credit,
        "root_bound": _number,
        "cuts_by_family": _counts,
    }
    keys = [known.name for known in fields(Stats) if given.get(known.name) is not None]
    return Stats(**{key: readers.get(key, _count)(given[key], f"{what}.{key}") for key in keys})


def _credit(value: object, what: str) -> str:
    return scalars.choice(value, what, get_args(Credit))


def _count(value: object, what: str) -> int:
    return int(_number(value, what))


def _counts(value: object, what: str) -> dict[str, int]:
    return {key: _count(count, f"{what}.{key}") for key, count in _mapping(value, what).items()}


def _tightest(value: object, what: str) -> Tightest:
    given = _mapping(value, what)
    return Tightest(*(_number(given.get(key), f"{what}.{key}") for key in ("cost", "on_time")))


def _times(given: Mapping[str, Any], keys: tuple[str, ...], what: str) -> dict[str, Any]:
    return {
        key: None if given.get(key) is None else _number(given[key], f"{what}.{key}")
        for key in keys
    }


def _closest(value: object, what: str) -> dict[str, Any]:
    return decode({**_mapping(value, what), "closest": None})  # A plan has none of its own.


def _change(value: object, what: str) -> Change:
    given = _mapping(value, what)
    name = scalars.name(given.get("stop"), f"{what}.stop")
    return Change(name, **_times(given, _CHANGE_TIMES, what))


def _under_way(value: object, what: str) -> UnderWay:
    given = _mapping(value, what)
    done, dropped, loaded = (
        tuple(_names(given.get(key, []), f"{what}.{key}")) for key in ("done", "dropped", "loaded")
    )
    if not done:
        raise InputError(f"{what}.done must name the stops served, the start first.")
    promises = _mapping(given.get("promises", {}), f"{what}.promises")
    return UnderWay(
        now=_number(given.get("now"), f"{what}.now"),
        done=done,
        **_times(given, ("left", "keep_within"), what),
        shift_from=_number(given.get("shift_from"), f"{what}.shift_from"),
        breaks_taken=scalars.whole(given.get("breaks_taken", 0), f"{what}.breaks_taken", 0, 2**31),
        dropped=dropped,
        loaded=loaded,
        gone=tuple(_each(_goods)(given.get("gone", []), f"{what}.gone")),
        promises={name: _span(times, f"{what}.promises") for name, times in promises.items()},
    )


def _goods(value: object, what: str) -> Stop:
    given = _mapping(value, what)
    check_keys(given, what, ["name"], [*GOODS, "reload"])
    return Stop(**given)


def _span(value: object, what: str) -> tuple[float, float]:
    first, last = scalars.pair(value, f"Each entry of {what}", "a pair of times")
    return _number(first, what), _number(last, what)


def _visit(value: object, what: str) -> Visit:
    given = _mapping(value, what)
    times = _times(given, (*_TIMES, "slack"), what)
    load = None if given.get("load") is None else _load(given["load"], f"{what}.load")
    return Visit(scalars.name(given.get("stop"), f"{what}.stop"), **times, load=load)


def _load(value: object, what: str) -> float | list[float]:
    return _each(_number)(value, what) if scalars.is_list(value) else _number(value, what)


def _rest(value: object, what: str) -> Rest:
    given = _mapping(value, what)
    start, end = (_number(given.get(key), f"{what}.{key}") for key in _REST_TIMES)
    on_road = scalars.flag(given.get("on_road", False), f"{what}.on_road")
    return Rest(scalars.name(given.get("stop"), f"{what}.stop"), start, end, on_road)


def _conflict(value: object, what: str) -> Conflict:
    given = _mapping(value, what)
    return Conflict(
        _names(given.get("stops"), f"{what}.stops"),
        scalars.name(given.get("message"), f"{what}.message"),
    )


def _improvement(value: object, what: str) -> tuple[float, float | None, float]:
    entry = scalars.items(value, what)
    if len(entry) != 3:
        raise InputError(f"{what} must be [seconds, cost, bound], not {quote(value)}.")
    seconds, cost, bound = entry
    return (
        _number(seconds, what),
        None if cost is None else _number(cost, what),
        math.inf if bound is None else _number(bound, what),
    )
