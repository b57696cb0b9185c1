"""The one place that opens a file, decodes its text and parses its JSON."""

from __future__ import annotations

import codecs
import copy
import gzip
import io
import json
import os
import re
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from tdtsp.formats import in_memory
from tdtsp.problem import InputError
from tdtsp.problem.errors import warn

PathLike: TypeAlias = str | os.PathLike[str]

MAX_FILE_BYTES = 2**30
MAX_NESTING = 64

_GZIP_MARK = b"\x1f\x8b"
_ZIP_MARK = b"PK\x03\x04"
_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_JSON_START = re.compile(r'\s*(\{|/[/*]|\[\s*([-\[\]{"\d]|null|$))')
_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_JSON_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')
_NOT_A_BRACKET = bytes(set(range(256)) - set(b"[]{}"))


class Source:
    """A file's content, as bytes, as text or as JSON. Get one from `opened`."""

    def __init__(self, given: Path | in_memory.InMemory, encoding: str | None) -> None:
        self.encoding, self.is_on_disk = encoding, isinstance(given, Path)
        if isinstance(given, Path):
            self.name = str(given)
            self.path, self.sheet = _split_off_sheet(given)
            self.data = _load(_chunks_at(self.path))
        else:
            self.name = in_memory.name_of(given)
            self.path, self.sheet = Path(self.name), None
            self.data = _load(in_memory.chunks(given))

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(_ZIP_MARK)

    @property
    def is_json(self) -> bool:
        return not self.is_workbook and _JSON_START.match(self.text) is not None

    @cached_property
    def text(self) -> str:
        """The decoded text, with ``\\n`` for every kind of line end."""
        text = self._decode().lstrip("\ufeff").rstrip("\x1a\0")  # \x1a ended files under DOS.
        if "\0" in text:
            raise InputError("This is not a text file. Save it as CSV, xlsx or JSON.")
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        if text.startswith("```"):  # Copied from Markdown.
            text = _CODE_FENCE.sub("", text)
        if not text or text.isspace():
            raise InputError("The file is empty.")
        return text

    @cached_property
    def json(self) -> Any:
        _check_nesting(self.text)
        try:
            return json.loads(self.text, object_pairs_hook=_object)
        except json.JSONDecodeError as error:
            raise InputError(
                f"Line {error.lineno}, column {error.colno} is not valid JSON ({error.msg}). "
                + _json_cure(error)
            ) from None
        except InputError:
            raise
        except ValueError:
            raise InputError("A number has thousands of digits. Shorten it.") from None

    def at_sheet(self, title: str) -> Source:
        """Return one sheet of this workbook."""
        sheet = copy.copy(self)
        sheet.name, sheet.sheet = type(self.name)(f"{self.path}#{title}"), title
        return sheet

    def with_data(self, data: bytes) -> Source:
        """Return a file that is packed in this one, under this one's name."""
        inner = copy.copy(self)
        inner.data = data
        return inner

    def warn(self, message: str) -> None:
        """Voice a doubt about this file."""
        warn(f"{self.name}: {message}")

    def _decode(self) -> str:
        if self.data.startswith(_OLD_EXCEL_MARK):
            raise InputError("This is an xls or encrypted workbook. Save it as xlsx or CSV.")
        if unicode := _wide_encoding(self.data):
            return _decoded(self.data, unicode)
        try:
            return self.data.decode("utf-8")
        except UnicodeDecodeError as error:
            position = error.start
        if self.data.startswith(codecs.BOM_UTF8) or (not self.encoding and _is_torn(self.data)):
            return _decoded(self.data, "utf-8")
        text = _decoded(self.data, self.encoding or "cp1252")
        if self.encoding is None and "\0" not in text:
            line = text.count("\n", 0, position) + 1
            sample = text[max(position - 10, text.rfind("\n", 0, position) + 1) : position + 10]
            self.warn(
                f"The text is not UTF-8, so it was read as Windows-1252: line {line} has "
                f"{sample.splitlines()[0]!r}. If that looks wrong, name the code page with "
                "--encoding."
            )
        return text


class Held(Source):
    """What stands in the place of a file: a frame, an array, a grid or a server's reply."""

    def __init__(self, name: str, value: Any, encoding: str | None = None) -> None:
        self.name, self.value, self.encoding = name, value, encoding
        self.sheet, self.data = None, b""

    @property
    def is_json(self) -> bool:
        return False


@contextmanager
def blaming(path: PathLike) -> Iterator[None]:
    """Put the file's name before any `InputError` that does not name one yet."""
    try:
        yield
    except (InputError, MemoryError) as error:
        if "path" in vars(error):
            raise
        reason = error if isinstance(error, InputError) else "It is too large for the memory."
        blamed = InputError(f"{path}: {reason}")
        vars(blamed)["path"] = path
        blamed.row, blamed.field = getattr(error, "row", None), getattr(error, "field", None)
        blamed.file = None if isinstance(path, in_memory.Label) else os.fspath(path)
        raise blamed from None


@contextmanager
def opened(path: Any, encoding: str | None = None) -> Iterator[Source]:
    """Load a file, and name it in whatever goes wrong while it is read."""
    if isinstance(path, str | os.PathLike):
        with blaming(path):
            yield Source(Path(path), encoding)
    elif in_memory.is_content(path) or in_memory.is_document(path):
        with blaming(in_memory.name_of(path)):
            yield Source(path, encoding)
    else:
        raise InputError(
            f"Expected the path of a file, not {path!r:.60}. A mapping, bytes or an open file "
            "will also do."
        )


def check_file_size(size: int) -> None:
    """Refuse a file, or what it unpacks to, that is past the limit."""
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"The content is larger than the limit of {MAX_FILE_BYTES // 2**20:,} MiB. "
            "Use fewer periods, or one matrix with time-of-day factors."
        )


def _split_off_sheet(path: Path) -> tuple[Path, str | None]:
    """Understand ``plan.xlsx#Stops``, unless a file has just that name."""
    book, _, sheet = str(path).rpartition("#")
    if not os.path.exists(path) and os.path.isfile(book):
        return Path(book), sheet
    return path, None


def _chunks_at(path: Path) -> Iterator[bytes]:
    check_file_size(path.stat().st_size)
    with path.open("rb") as file:
        yield from in_memory.chunks(file)


def _load(chunks: Iterable[bytes]) -> bytes:
    try:
        data = _read_within_limit(chunks)
        if data.startswith(_GZIP_MARK):
            return _read_within_limit(in_memory.chunks(gzip.GzipFile(fileobj=io.BytesIO(data))))
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("There is no such file. Check its name and folder.") from None
    except (OSError, EOFError, ValueError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"The file cannot be read ({reason}).") from None
    return data


def _read_within_limit(chunks: Iterable[bytes]) -> bytes:
    """Read in pieces, since a pipe or a packed file does not tell its size."""
    content = io.BytesIO()
    for chunk in chunks:
        content.write(chunk)
        check_file_size(content.tell())
    return content.getvalue()


def _wide_encoding(data: bytes) -> str | None:
    """Recognise UTF-16 and UTF-32 by their mark, or UTF-16 by the zero in every other byte."""
    for marks, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(marks):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > min(len(data), 400) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_torn(data: bytes) -> bool:
    """Tell UTF-8 with a stray byte from a code page, whose letters are rarely valid UTF-8."""
    text = data.decode("utf-8", errors="replace")
    return 2 * text.count("\ufffd") < len(text) - len(text.encode("ascii", errors="ignore"))


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}. Give one such as cp1250.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"Line {line} is not {encoding} text. "
            "Save the file as UTF-8, or name its code page with --encoding."
        ) from None


def _check_nesting(text: str) -> None:
    outside_strings = _JSON_STRING.sub("", text).encode(errors="ignore")
    brackets = np.frombuffer(outside_strings.translate(None, _NOT_A_BRACKET), dtype=np.uint8)
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    if np.cumsum(opens.astype(np.int8) * 2 - 1, dtype=np.int32).max(initial=0) > MAX_NESTING:
        raise InputError(f"The JSON is nested deeper than the limit of {MAX_NESTING} levels.")


def _json_cure(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].lstrip()
    if error.msg.startswith("Unterminated") or not after:
        return "The file seems to be cut short."
    if after.startswith(("//", "/*", "#")):
        return "Remove the comment, since JSON has none."
    if "trailing comma" in error.msg or (before.endswith(",") and after[0] in "]}"):
        return "Remove the comma after the last item."
    return "Mend it there."


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"The key {key!r} stands twice in one object. Keep one.")
    return result
