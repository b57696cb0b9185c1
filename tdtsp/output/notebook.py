"""A result as a notebook shows it: the terminal's text, with the timetable as a table."""

from collections.abc import Sequence
from html import escape

from tdtsp.output import text
from tdtsp.output.plan import Plan
from tdtsp.problem import Result

# Without these classes, a notebook would typeset whatever stands between two dollar signs.
_FRAME = '<div class="tex2jax_ignore mathjax_ignore">{}</div>'


def as_html(result: Result) -> str:
    plan = Plan(result)
    parts = [_paragraph(text.headlines(plan)), _body(plan)]
    if result.closest is not None:
        closest = Plan(result.closest)
        parts += [_paragraph(text.closest_lines(closest)), _body(closest)]
    return _FRAME.format("".join(parts))


def _body(plan: Plan) -> str:
    table = _table(*text.timetable(plan)) if plan.rows else ""
    return table + _paragraph(text.footlines(plan))


def _paragraph(lines: Sequence[str]) -> str:
    return (
        f'<p style="white-space: pre-wrap">{"<br>".join(map(escape, lines))}</p>' if lines else ""
    )


def _table(header: Sequence[str], *rows: Sequence[str]) -> str:
    body = "".join(_row("td", cells) for cells in rows)
    return f"<table><thead>{_row('th', header)}</thead><tbody>{body}</tbody></table>"


def _row(tag: str, cells: Sequence[str]) -> str:
    name, *times = map(escape, cells)
    first = f'<{tag} style="text-align: left">{name}</{tag}>'
    return f"<tr>{first}{''.join(f'<{tag}>{time}</{tag}>' for time in times)}</tr>"
