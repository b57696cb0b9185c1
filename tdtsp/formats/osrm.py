"""Ask the OSRM server that the user names, and no other, for a table or for the roads' course."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Sequence
from itertools import groupby, product
from typing import Any, NamedTuple, TypeVar
from urllib.parse import unquote

import numpy as np

from tdtsp.formats.fields import as_array, as_list, as_object, member
from tdtsp.problem import InputError, scalars
from tdtsp.problem.arrays import Floats
from tdtsp.problem.errors import quote
from tdtsp.problem.globe import Point

CONNECT_SECONDS = 5.0
REPLY_SECONDS = 60.0
RETRIES = 3
BACKOFF_SECONDS = 0.5  # Doubled at each retry.
MOST_POINTS = 100  # On a side of a tile, which is osrm-routed's default limit.

_BUSY = (429, 500, 502, 503, 504)
_TOO_LONG = (413, 414)
# A service refuses the options of another. Those that shape the reply are ours to set.
_TABLE_OPTIONS = {"fallback_speed", "fallback_coordinate", "scale_factor"}
_OUR_OPTIONS = {"annotations", "sources", "destinations", "skip_waypoints", "waypoints"}
_OUR_OPTIONS |= {"steps", "overview", "geometries", "continue_straight", "alternatives"}
_DEFAULT_PROFILE = "driving"
_MOST_REPLY_BYTES = 2**28
_EXAMPLE = "such as http://localhost:5000"
_T = TypeVar("_T")

OnProgress = Callable[[int, int], object]


class Matrices(NamedTuple):
    """Seconds and metres between points, with inf for no road, and where each point met a road."""

    durations: Floats
    distances: Floats
    waypoints: list[Any]


class _TooBig(InputError):
    """The server takes fewer points at once."""


class Server:
    """An OSRM server. Every failure is an `InputError` that says what to do."""

    def __init__(self, url: str) -> None:
        import urllib3

        try:
            parts = urllib3.util.parse_url(url.strip())
        except (AttributeError, ValueError):
            parts = urllib3.util.Url()
        if parts.scheme not in ("http", "https") or not parts.host:
            raise InputError(f"--osrm is {quote(url)}, but must be an address {_EXAMPLE}.")
        # Messages leave out the password and the query, which may hold a key.
        self.name = parts._replace(auth=None, query=None, fragment=None).url.rstrip("/")
        self._options = parts.query.split("&") if parts.query else []
        self._base, self._profile = _base_and_profile(self.name)
        self._pool = urllib3.PoolManager(
            headers=urllib3.make_headers(
                accept_encoding=True, user_agent="tdtsp", basic_auth=_unescaped(parts.auth)
            ),
            timeout=urllib3.Timeout(connect=CONNECT_SECONDS, read=REPLY_SECONDS),
            retries=urllib3.Retry(
                RETRIES,
                read=1,
                other=0,
                status_forcelist=_BUSY,
                backoff_factor=BACKOFF_SECONDS,
                raise_on_status=False,
                respect_retry_after_header=False,  # It may ask for hours.
            ),
        )

    @property
    def doubt_about_profile(self) -> str | None:
        if self._profile == _DEFAULT_PROFILE:
            return None
        return (
            f"OSRM ignores the profile {quote(self._profile)} in its address, and gives the times "
            "of the profile that its map was built with. If that is another, the tour is wrong."
        )

    def table(self, points: Sequence[Point], progress: OnProgress | None = None) -> Matrices:
        """Fetch all pairs, in tiles that the server accepts. `progress` gets (done, all) pairs."""
        return self._in_pieces(lambda size: self._table(points, size, progress), len(points), 1)

    def legs(self, points: Sequence[Point]) -> list[list[Point]]:
        """Return the course of the road from each point to the next."""
        return self._in_pieces(lambda size: self._legs(points, size), len(points), 2)

    def _in_pieces(self, fetch: Callable[[int], _T], count: int, least: int) -> _T:
        """Halve the requests until they fit, since a server does not tell its limit."""
        size = max(min(count, MOST_POINTS), least)
        try:
            while True:
                try:
                    return fetch(size)
                except _TooBig:
                    if size == least:
                        raise
                    size = max(size // 2, least)
        except InputError as error:
            raise InputError(f"The OSRM server {self.name}: {error}") from None
        finally:
            self._pool.clear()

    def _table(self, points: Sequence[Point], size: int, progress: OnProgress | None) -> Matrices:
        count, done = len(points), 0
        whole = Matrices(np.empty((count, count)), np.empty((count, count)), [None] * count)
        blocks = [slice(first, first + size) for first in range(0, count, size)]
        for rows, columns in product(blocks, blocks):
            if progress is not None:
                progress(done, count**2)
            tile = self._tile(points[rows], points[columns])
            whole.durations[rows, columns] = tile.durations
            whole.distances[rows, columns] = tile.distances
            # A stop on a cut-off street is moved to the main roads only beside a stop on those.
            positions = [*range(count)[rows], *range(count)[columns]]
            for k, waypoint in zip(positions, tile.waypoints, strict=False):
                if whole.waypoints[k] is None or metres_moved(waypoint) > metres_moved(
                    whole.waypoints[k]
                ):
                    whole.waypoints[k] = waypoint
            done += tile.durations.size
        if progress is not None:
            progress(done, count**2)
        return whole

    def _tile(self, origins: Sequence[Point], destinations: Sequence[Point]) -> Matrices:
        # A lone point is sent twice, as the server wants two at least.
        is_square = origins == destinations and len(origins) > 1
        points = origins if is_square else [*origins, *destinations]
        query = "annotations=duration,distance"
        if not is_square:
            indices = [str(index) for index in range(len(points))]
            query += f"&sources={';'.join(indices[: len(origins)])}"
            query += f"&destinations={';'.join(indices[len(origins) :])}"
        reply = self._ask("table", points, query)
        durations, distances = (
            as_array(
                member(reply, key, "Its reply"), key, len(origins), len(destinations), nulls=True
            )
            for key in ("durations", "distances")
        )
        waypoints = as_list(member(reply, "sources", "Its reply"), "sources", len(origins))
        if "destinations" in reply:
            waypoints += as_list(reply["destinations"], "destinations", len(destinations))
        return Matrices(durations, distances, waypoints)

    def _legs(self, points: Sequence[Point], size: int) -> list[list[Point]]:
        query = "steps=true&overview=false&geometries=geojson&continue_straight=false"
        courses: list[list[Point]] = []
        for first in range(0, len(points) - 1, size - 1):
            some = points[first : first + size]
            reply = self._ask("route", some, query)
            [route] = as_list(member(reply, "routes", "Its reply"), "routes", 1)
            courses += map(
                _course, as_list(member(route, "legs", "The route"), "legs", len(some) - 1)
            )
        return courses

    def _ask(self, service: str, points: Sequence[Point], query: str) -> dict[str, Any]:
        import urllib3

        places = ";".join(f"{longitude:.6f},{latitude:.6f}" for longitude, latitude in points)
        unfit = _OUR_OPTIONS if service == "table" else _OUR_OPTIONS | _TABLE_OPTIONS
        options = (option for option in self._options if option.partition("=")[0] not in unfit)
        url = f"{self._base}/{service}/v1/{self._profile}/{places}?{'&'.join([query, *options])}"
        try:
            # A redirect would send the customers' places to a server that the user did not name.
            with self._pool.request("GET", url, redirect=False, preload_content=False) as response:
                return _document(response.status, response.read(_MOST_REPLY_BYTES))
        except urllib3.exceptions.HTTPError as error:
            reason = getattr(error, "reason", None) or error
            # osrm-routed hangs up on an address that is too long. Two points are the fewest.
            may_be_long = isinstance(reason, urllib3.exceptions.ProtocolError) and len(points) > 2
            raise (_TooBig if may_be_long else InputError)(_why_silent(reason)) from None


def metres_moved(waypoint: Any) -> float:
    """Return how far the server has moved a point, to put it on a road."""
    distance = as_object(waypoint, "A waypoint").get("distance", 0)
    return scalars.number(distance, "A waypoint's distance")


def _base_and_profile(url: str) -> tuple[str, str]:
    """Take the server's root, or an address that goes on as in ``/table/v1/bike``."""
    if match := re.fullmatch(r"(.*)/(?:table|route)(?:/v1(?:/([^/]+).*)?)?", url):
        return match[1], match[2] or _DEFAULT_PROFILE
    return url, _DEFAULT_PROFILE


def _unescaped(credentials: str | None) -> str | None:
    return None if credentials is None else unquote(credentials)


def _document(status: int, body: bytes) -> dict[str, Any]:
    """Return the JSON of a reply that reports success."""
    try:
        document = json.loads(body)
    except (ValueError, RecursionError):
        document = None
    code = document.get("code") if isinstance(document, dict) else None
    if code == "Ok" and status == 200:
        return dict(document)
    if code == "TooBig" or status in _TOO_LONG:
        raise _TooBig("It refuses even the smallest request as too big. Raise its limits.")
    if 300 <= status < 400:
        raise InputError("It redirects elsewhere, which is not followed. Give the final address.")
    if status in (401, 403):
        raise InputError(f"It denies access (HTTP {status}). Check the password or key in --osrm.")
    if status in _BUSY:
        raise InputError(
            f"It is busy or failing (HTTP {status}), also on a retry. Try again later."
        )
    if code is None:
        raise InputError(
            f"Its reply (HTTP {status}) is not OSRM's. Give the server's root, {_EXAMPLE}."
        )
    raise InputError(
        f"It replied {quote(code)}: {quote(document.get('message', ''))}. "
        "Check the address, and that the server's map covers the stops."
    )


def _why_silent(error: Exception) -> str:
    from urllib3 import exceptions

    if isinstance(error, exceptions.NameResolutionError):
        return "There is no host of that name. Check its spelling."
    if isinstance(error, exceptions.NewConnectionError | exceptions.ConnectTimeoutError):
        return "It cannot be reached. Check that it is running, and its address and port."
    if isinstance(error, exceptions.TimeoutError):
        return f"It did not answer within {REPLY_SECONDS:g} s. Try again when it is less busy."
    if isinstance(error, exceptions.SSLError):
        return f"No secure connection could be made ({error}). Does it speak http, not https?"
    return "It broke the connection off. Check its address and its log, and try again."


def _course(leg: Any) -> list[Point]:
    points: list[Point] = []
    for step in as_list(member(leg, "steps", "A leg"), "steps"):
        line = member(member(step, "geometry", "A step"), "coordinates", "A step's geometry")
        points += map(tuple, as_array(line, "coordinates", None, 2).tolist())
    return [point for point, _ in groupby(points)]  # Each step repeats the end of the last.
