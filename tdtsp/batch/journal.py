"""The batch's file: a line of JSON for each row, which a later run carries on from."""

import hashlib
import json
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import MISSING, fields, is_dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from tdtsp.batch.rows import Row
from tdtsp.machine.platform import lock
from tdtsp.output.writing import replace_file
from tdtsp.problem import Clock, InputError, Instance, Options, Result, scalars
from tdtsp.problem.result import restated

ROW_OPENING = b'{"file": '


def digest(instance: Instance, options: Options) -> str | None:
    """Return a key that changes with the content of the instance and with any option.

    There is none with `reject` or `lazy`, since nothing tells whether a function has changed.
    """
    if options.reject is not None or options.lazy is not None:
        return None
    key = hashlib.sha256(json.dumps(options.to_dict(), sort_keys=True).encode())
    for part in _flatten(instance):
        key.update(part)
    return key.hexdigest()[:32]


def _flatten(value: object) -> Iterator[bytes]:
    if isinstance(value, np.ndarray):
        yield repr(value.shape).encode()
        yield hashlib.sha256(value.data).digest()
    elif is_dataclass(value):
        yield type(value).__name__.encode()
        yield from _flatten(tuple(_keyed_fields(value)))
    elif isinstance(value, tuple):
        yield b"(%d:" % len(value)
        for part in value:
            yield from _flatten(part)
    else:
        yield f"{value!a},".encode()


def _keyed_fields(record: Any) -> Iterator[object]:
    """Yield what the key depends on, so that a field added since a release leaves its keys alone.

    Outside `Clock`, only such fields have a default. They count once they are set, unless they
    are only for show.
    """
    for field in fields(record):
        value = getattr(record, field.name)
        if field.default is MISSING or isinstance(record, Clock):
            yield value
        elif field.compare and value != field.default:
            yield field.name, value


class Journal:
    """The rows of an open file. Only `open_journal` makes one."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._lines: dict[tuple[str, str | None], bytes] = {}
        self._unfinished: dict[str, tuple[str, str | None]] = {}
        self._finished: dict[str, bytes] = {}
        self._limits_of_optima: set[float] = set()
        self._lines_in_file = 0
        file.seek(0)
        line = b"\n"
        for line in file:
            self._remember(line)
        if not line.endswith(b"\n"):
            self._write(b"\n")  # a kill cut that line short; the next row must not join it

    def earlier_result(self, key: str | None, instance: Instance) -> Result | None:
        """Return the result that a finished row holds for this key, if any."""
        if key not in self._finished:
            return None
        try:
            return Result.from_dict(json.loads(self._finished[key]), instance)
        except InputError:
            return None

    def earlier_optimum(self, instance: Instance, options: Options) -> Result | None:
        """Return the optimum that a row has with these options but a shorter time limit, if any."""
        if options.on_time is not None:  # its trials share the time, so more may give another plan
            return None
        longest = math.inf if options.time_limit is None else options.time_limit
        for limit in sorted(limit for limit in self._limits_of_optima if limit < longest):
            key = digest(instance, replace(options, time_limit=limit))
            result = self.earlier_result(key, instance)
            if result is not None and result.status == "optimal" and result.stopped_by is None:
                longer = replace(result.options, time_limit=options.time_limit)
                return restated(result, options=longer)
        return None

    def append(self, row: Row) -> None:
        """Write a row at once, unless it is an earlier run's that the file has by this name."""
        if row.skipped and (row.name, row.key) in self._lines:
            return
        line = json.dumps(row.to_dict()).encode() + b"\n"
        self._write(line)
        self._remember(line)

    def tidied(self) -> str | None:
        """Return the file's text less its torn and superseded lines; None if it has none."""
        if len(self._lines) == self._lines_in_file:
            return None
        return b"".join(self._lines.values()).decode()

    def _write(self, data: bytes) -> None:
        """Write past the buffer, which after a failure would fail again when the file closes."""
        try:
            while data:
                data = data[os.write(self._file.fileno(), data) :]
        except OSError as error:
            reason = (
                f"A row cannot be written ({error.strerror}). Make room, and run the batch again "
                "with this file to carry on."
            )
            raise OSError(error.errno, reason, self._file.name) from None

    def _remember(self, line: bytes) -> None:
        self._lines_in_file += 1
        if (row := _parse(line)) is None:
            return
        name, key = identity = row["file"], row["key"]
        if name in self._unfinished:
            self._lines.pop(self._unfinished.pop(name))
        self._lines[identity] = line.rstrip() + b"\n"
        if "error" in row or row.get("stopped_by") == "interrupt":
            self._unfinished[name] = identity
        elif key is not None:
            self._finished[key] = self._lines[identity]
            match row:
                case {"status": "optimal", "options": {"time_limit": limit}} if limit is not None:
                    with suppress(InputError):
                        self._limits_of_optima.add(scalars.non_negative(limit, "time_limit"))


def _parse(line: bytes) -> dict[str, Any] | None:
    try:
        row = json.loads(line.decode())
    except (ValueError, RecursionError):
        return None
    is_row = (
        isinstance(row, dict)
        and isinstance(row.get("file"), str)
        and isinstance(row.get("key", 0), str | None)
    )
    return row if is_row else None


@contextmanager
def open_journal(path: str | os.PathLike[str]) -> Iterator[Journal]:
    """Open or create a batch's file for one batch alone, and tidy it at the end."""
    path = Path(path)
    try:
        file = path.open("a+b")
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
    with file:
        if not lock(file):
            raise InputError(f"Another batch is writing to {path}. Name another file.")
        _check_is_journal(file, path)
        journal = Journal(file)
        try:
            yield journal
        finally:
            if (text := journal.tidied()) is not None:
                with suppress(
                    OSError
                ):  # It is open elsewhere, or the disk is full. Untidy will do.
                    _replace(file, path, text)


def _replace(file: BinaryIO, path: Path, text: str) -> None:
    """Keep the lock until the file is replaced, unless the system replaces no open file."""
    try:
        replace_file(path, [text])
    except PermissionError:
        file.close()
        replace_file(path, [text])


def _check_is_journal(file: BinaryIO, path: Path) -> None:
    """Refuse a file with any line that is neither a row nor a row cut short."""
    if not path.is_file():
        raise InputError(f"{path} is not a regular file, which a batch needs for its rows.")
    file.seek(0)
    for number, line in enumerate(file, start=1):
        opening = line.strip(b"\0\r\n ")[: len(ROW_OPENING)]
        if not ROW_OPENING.startswith(opening) and _parse(line) is None:
            raise InputError(
                f"{path} is not the output of a batch: line {number} is no row. "
                "It was left as it is. Name another file."
            )
