"""Which row and field a message is about. Every message begins with its place, in a few ways."""

import ast
import re

_TEXT = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
# "Row 0 of the matrix" is a position in an array.
_ROW = re.compile(r"(?:Rows?|Line|Point|Location) (\d+)\b(?! of)")
_COLUMN = re.compile(rf"\w+ \d+(?:,|: the|: there is no) columns? ({_TEXT})")
_KEY = re.compile(rf"(?:Unknown key|The key|There is no column|[\w ]+ has no) ({_TEXT})")
_HOURS = re.compile(rf"Stop (?:{_TEXT}) closes at")
_FIRST_WORD = re.compile(r"(?:(?:In|The|the|Each|A|vehicle's|matrix of|stop in) )*([a-z_]+)\b")
# These and every word with an underscore are keys or keywords.
_KEYS = (
    "stops name windows service due load location details cost start end precedences capacity "
    "breaks spread distances unit jobs vehicles shipments setup amount delivery pickup priority "
    "objective wait method formulation labelling gap threads seed buffer cancel"
)
_PLURALS = {"window": "windows", "detail": "details", "precedence": "precedences"}


def row_in(message: str) -> int | None:
    found = _ROW.match(message)
    return int(found[1]) if found else None


def field_in(message: str) -> str | None:
    if found := _COLUMN.match(message) or _KEY.match(message):
        try:
            return str(ast.literal_eval(found[1]))
        except (SyntaxError, ValueError):  # a long text, cut short within an escape
            return None
    if _HOURS.match(message):
        return "windows"
    found = _FIRST_WORD.match(message)
    word = _PLURALS.get(found[1], found[1]) if found else ""
    return word if "_" in word or word in _KEYS.split() else None
