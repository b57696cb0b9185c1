"""The search log: a line for each better tour, and one a second in between."""

import logging
import math
from contextvars import ContextVar

from tdtsp.search import Search

logger = logging.getLogger("tdtsp")
# Set for the solves of changed days, whose figures a reader would take for those of the day.
IS_MUTED: ContextVar[bool] = ContextVar("muted log", default=False)

_SECONDS_BETWEEN_LINES = 1.0
_LINES_BETWEEN_HEADINGS = 40
_LAYOUT = "{:>8} {:>8} {:>7} {:>14} {:>14} {:>8} {:>7} {:>8} {:>7}  {}"
_HEADINGS = ("time", "nodes", "open", "bound", "tour", "gap", "rows", "columns", "workers", "news")


class SearchLog:
    """Writes to the logger ``tdtsp``, at the level INFO."""

    def __init__(self) -> None:
        self._figures: tuple[float | None, float | None, float | None] = None, None, None
        self._has_new_tour = False
        self._lines, self._last_line_at = 0, -math.inf

    def note_figures(self, cost: float | None, bound: float, gap: float | None) -> None:
        """They are as the caller counts them."""
        self._has_new_tour |= cost != self._figures[0]
        self._figures = cost, bound, gap

    def write(self, seconds: float, search: Search, is_last: bool) -> None:
        is_due = seconds >= self._last_line_at + _SECONDS_BETWEEN_LINES
        if not ((is_due or is_last or self._has_new_tour) and logger.isEnabledFor(logging.INFO)):
            return
        if IS_MUTED.get():
            return
        if self._lines % _LINES_BETWEEN_HEADINGS == 0:
            logger.info(_LAYOUT.format(*_HEADINGS))
        (cost, bound, gap), census = self._figures, search.census
        line = _LAYOUT.format(
            f"{seconds:.2f}",
            search.stats.nodes,
            0 if search.finished else max(census.open_nodes, 1),  # before the tree, its root
            _shown(math.inf if search.bound == math.inf else bound, ".9g"),
            _shown(cost, ".9g"),
            _shown(gap, ".2%"),
            *(count or "-" for count in (census.rows, census.columns, census.workers)),
            self._news(search, is_last),
        )
        logger.info(line.rstrip())
        self._lines, self._last_line_at, self._has_new_tour = self._lines + 1, seconds, False

    def _news(self, search: Search, is_last: bool) -> str:
        stats = search.stats
        if self._has_new_tour:
            return f"found by {stats.found_by}" if stats.found_by else "given"
        if not is_last:
            return ""
        return f"proved by {stats.proved_by or 'tightening'}" if search.finished else "stopped"


def _shown(value: float | None, style: str) -> str:
    return "-" if value is None else format(value, style)
