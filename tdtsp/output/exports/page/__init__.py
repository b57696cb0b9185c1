"""The driver's page: one file that works offline, on a phone and on paper."""

import base64
import hashlib
from importlib.resources import files

import jinja2

from tdtsp.output import changes, risks, wording
from tdtsp.output.exports.page.chart import Chart
from tdtsp.output.exports.page.lines import lines
from tdtsp.output.exports.page.route_map import TILE_SERVER, RouteMap
from tdtsp.output.plan import Plan
from tdtsp.problem.display import printable
from tdtsp.problem.globe import Point

MOST_ROOMY_STOPS = 25  # More are set closer, so that a hundred fit on two sheets.


def render(plan: Plan, roads: list[list[Point]] | None) -> str:
    """Return the page. Its policy lets it run only its own script, and load only map tiles."""
    parts = {kind: _source(f"page.{kind}") for kind in ("html", "css", "js")}
    script_hash = base64.b64encode(hashlib.sha256(parts["js"].encode()).digest()).decode()
    templates = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    templates.filters["text"] = lambda text: printable(text, keep="\t\n")
    result, chart = plan.result, Chart(plan)
    return templates.from_string(parts["html"]).render(
        style=parts["css"],
        script=parts["js"],
        policy=(
            f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{script_hash}'; "
            f"img-src data: {TILE_SERVER}"
        ),
        title=wording.title(plan),
        is_long=len(plan.places) > MOST_ROOMY_STOPS,
        key=_key(plan),
        outline=_outline(plan),
        occasion=" ".join(changes.occasion(plan)),
        news=[*changes.left_out(plan), *changes.sentences(plan)],
        figures=_figures(plan),
        is_proved=result.status == "optimal",
        verdict=wording.verdict(result),
        remarks=_remarks(plan),
        lines=list(lines(plan, plan.rows, chart)),
        skipped=list(lines(plan, plan.skipped, chart)),
        chart=chart,
        trips=[row.trip or 1 for row in plan.rows],
        route_map=RouteMap(plan, roads) if plan.is_located else None,
    )


def _source(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _key(plan: Plan) -> str:
    """Name the plan in the browser's storage, so that no other plan shows its ticks."""
    visits = [(row.stop.name, row.start, row.depart) for row in plan.rows]
    return hashlib.sha256(ascii((visits, plan.notation.day)).encode()).hexdigest()[:16]


def _outline(plan: Plan) -> str:
    finish = "Back" if plan.rows[-1].role == "return" else "Done"
    return f"{finish} at {plan.notation.time_of_day(plan.totals.finish)}."


def _figures(plan: Plan) -> dict[str, str]:
    totals, notation = plan.totals, plan.notation
    figures = {
        "In all": notation.total([(totals.leave, totals.finish)]),
        "Driving": notation.length(totals.driving),
    }
    if totals.metres is not None:
        figures["Distance"] = wording.kilometres(totals.metres)
    return figures | risks.figures(plan)


def _remarks(plan: Plan) -> str:
    """The small print: the cost, how far it may be from the best, and how to read the times."""
    result, notation = plan.result, plan.notation
    remarks = [*wording.caveats(plan), f"Cost: {wording.cost(plan)}."]
    if result.status != "optimal" and result.gap and wording.has_bound(result):
        remarks.append(f"No tour is more than {result.gap:.2%} better.")
    if notation.zero is not None and notation.zero.tzinfo is not None:
        remarks.append(f"Times are in {notation.zero.tzname()}.")
    elif notation.clock is not None and notation.step is None:
        remarks.append(f"Times are in {notation.clock.unit}.")
    return " ".join(remarks + risks.price_of_safety(plan) + risks.sentences(plan))
