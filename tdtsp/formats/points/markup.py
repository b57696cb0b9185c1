"""XML, read without entities and within the limits."""

from __future__ import annotations

import copy
import re
from collections import Counter
from collections.abc import Collection, Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from tdtsp.formats.source import MAX_NESTING, Source
from tdtsp.problem import InputError
from tdtsp.problem.limits import MAX_STOPS, check_size

_ROOTS = ("gpx", "kml", "html")
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.:-]+)""")
_DECLARATION = re.compile(r"\A(\s*)<\?xml[^>\n]*\?>")
_ROOT = re.compile(
    r"((?:\s*+(?:<\?.*?\?>|<!--.*?-->))*+)\s*+<(?:!DOCTYPE\s+)?(?:[\w.-]+:)?([\w.-]+)(\s+xmlns)?",
    re.DOTALL | re.IGNORECASE,
)


def root_of(source: Source) -> str | None:
    """Return the outermost tag, or None unless the text is XML. A CSV may begin with "<" too."""
    match = _ROOT.match(_text(source))
    return match[2] if match and (match[1] or match[3] or match[2] in _ROOTS) else None


def elements(source: Source, tags: Collection[str]) -> tuple[list[Element], Counter[str]]:
    """Return the elements with these tags, and how often each tag stands. Prefixes are dropped.

    Nothing else is kept, since a recorded track may have millions of points.
    """
    found: list[Element] = []
    counts: Counter[str] = Counter()
    parser = expat.ParserCreate()
    builder: TreeBuilder | None = None
    depth = top = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal builder, depth, top
        tag, depth = name.rpartition(":")[2], depth + 1
        counts[tag] += 1
        if depth > MAX_NESTING:
            raise InputError(f"The XML is nested deeper than the limit of {MAX_NESTING} levels.")
        if builder is None and tag in tags:
            check_size(counts[tag], MAX_STOPS, "stops")
            builder, top = TreeBuilder(), depth
        if builder is not None:
            builder.start(tag, attributes)

    def end(name: str) -> None:
        nonlocal builder, depth
        if builder is not None:
            builder.end(name.rpartition(":")[2])
            if depth == top:
                found.append(builder.close())
                builder = None
        depth -= 1

    def text(content: str) -> None:
        if builder is not None:
            builder.data(content)

    def doctype(name: str, system: str | None, public: str | None, has_subset: bool) -> None:
        if has_subset or system or public:
            raise InputError(
                f"Line {parser.CurrentLineNumber} has a DOCTYPE, which may declare entities, and "
                "those are not read. Remove it, and write their text out."
            )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = text, doctype
    try:
        parser.Parse(_DECLARATION.sub(r"\1", _text(source)), True)
    except expat.ExpatError as error:
        raise InputError(
            f"Line {error.lineno}, column {error.offset + 1} is not valid XML "
            f"({expat.ErrorString(error.code)}). Is the file cut short? In a name, write & as "
            "&amp; and < as &lt;."
        ) from None
    return found, counts


def texts_in(parent: Element | None) -> Iterator[tuple[str, str]]:
    """Yield the tag and the text of each innermost element."""
    for element in () if parent is None else parent.iter():
        if not len(element) and element.text:
            yield element.tag, element.text


def _text(source: Source) -> str:
    if source.encoding is None and (declared := _DECLARED_ENCODING.match(source.data)):
        source = copy.copy(source)  # The other files of the plan keep their own encoding.
        source.encoding = declared[1].decode()
    return source.text
