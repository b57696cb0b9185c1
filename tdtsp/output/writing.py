"""Write instances and results, so that a reader never sees half a file."""

from __future__ import annotations

import json
import math
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from tdtsp.formats import instance_json
from tdtsp.formats.fields import without_point
from tdtsp.formats.source import PathLike, blaming
from tdtsp.output.delimited import timetable_text
from tdtsp.problem import InputError, Instance, Result
from tdtsp.problem.display import ACTIVE
from tdtsp.problem.errors import quote

_DELIMITERS = {".csv": ",", ".tsv": "\t"}
_STREAMS = ("/dev/std", "/dev/fd/")


def write(value: Instance | Result, path: PathLike) -> None:
    """Write an instance or a result. The file is replaced whole, or not at all.

    Parameters
    ----------
    value
        An instance is written as JSON that `read` turns back into an equal instance.
    path
        A result is written as a timetable if this ends in ``.csv`` or ``.tsv``, and else as JSON.

    Raises
    ------
    InputError
        If the file cannot be written.
    """
    if not isinstance(value, Instance | Result) or not isinstance(path, str | os.PathLike):
        raise InputError(
            f"write takes an Instance or a Result, then a path: not {quote(value)}, {quote(path)}."
        )
    with blaming(path):
        suffix = Path(path).suffix.lower()
        if suffix in (".xlsx", ".xls"):
            raise InputError("Workbooks are written by tdtsp.export. Use it, or .json or .csv.")
        text: Iterable[str]
        if suffix not in _DELIMITERS:
            text = json_text(value)
        elif isinstance(value, Result):
            text = [timetable_text(value, _DELIMITERS[suffix])]
        else:
            raise InputError("An instance is written as JSON. End the name in .json.")
        save(path, text)


def save(path: PathLike, content: Iterable[str | bytes]) -> None:
    """Replace a file, or raise an `InputError` that names it."""
    with blaming(path):
        try:
            replace_file(Path(path), content)
        except OSError as error:
            raise InputError(f"The file cannot be written ({error.strerror}).") from None


def json_text(value: Instance | Result) -> Iterator[str]:
    """Return the JSON that `write` writes, piece by piece."""
    document = value.to_dict() if isinstance(value, Result) else instance_json.encode(value)
    return chain(_json_lines(document), "\n")


def inert_json(value: object) -> str:
    """Return JSON in which letters stand as they are, but nothing that a terminal would obey."""
    text = json.dumps(value, ensure_ascii=False, allow_nan=False)
    return text if text.isascii() else ACTIVE.sub(lambda found: json.dumps(found[0])[1:-1], text)


def is_stream(path: Path) -> bool:
    """Whether `path` is a pipe, a device or the file behind /dev/stdout: none may be replaced."""
    return (path.exists() and not path.is_file()) or str(path).startswith(_STREAMS)


def same_file(first: Path, second: Path) -> bool:
    """Whether two paths lead to one file, which need not exist yet."""
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def check_replaceable(path: Path) -> None:
    """Refuse, before any work is done, a file that `replace_file` could not write."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file to write.")
    if is_stream(path):
        return
    folder = Path(os.path.realpath(path)).parent
    if not folder.is_dir():
        raise InputError(f"{path} cannot be written: there is no folder {folder}. Create it first.")
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError(f"{path} cannot be written: it is read-only.")
    try:
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"{path} cannot be written in {folder}: {error.strerror}.") from None


def replace_file(path: Path, content: Iterable[str | bytes]) -> None:
    """Put the pieces in the place of a file in one step; add them to a stream. Text is UTF-8."""
    pieces = (piece.encode() if isinstance(piece, str) else piece for piece in content)
    if is_stream(path):
        with path.open("ab") as file:
            file.writelines(pieces)
        return
    path = Path(os.path.realpath(path))
    draft = path.with_name(f".tdtsp-{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _json_lines(value: Any, indent: str = "", in_list: bool = False) -> Iterator[str]:
    """Lay JSON out for reading: a line for each stop, visit, arc and row of a matrix."""
    if isinstance(value, dict) and not in_list and any(map(_is_nested, value.values())):
        brackets, entries = "{}", [(f"{json.dumps(key)}: ", part) for key, part in value.items()]
    elif _is_nested(value) and not isinstance(value, dict) and _is_nested(value[0]):
        brackets, entries = "[]", [("", part) for part in value]
    else:
        yield inert_json(_plain(value))
        return
    for position, (key, part) in enumerate(entries):
        yield f"{',' if position else brackets[0]}\n{indent}  {key}"
        yield from _json_lines(part, indent + "  ", in_list=not key)
    yield f"\n{indent}{brackets[1]}"


def _is_nested(value: Any) -> bool:
    return isinstance(value, dict | list | tuple | np.ndarray) and len(value) > 0


def _plain(value: Any) -> Any:
    """Turn arrays into lists, inf into null and 5.0 into 5."""
    if isinstance(value, float):
        return None if value == math.inf else without_point(value)
    if isinstance(value, dict):
        return {key: _plain(part) for key, part in value.items()}
    if isinstance(value, np.ndarray):
        value = value.tolist()
    return [_plain(part) for part in value] if isinstance(value, list | tuple) else value
