"""The page's map, in the units of its SVG."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tdtsp.output import maps
from tdtsp.output.notation import round_number
from tdtsp.output.plan import Plan, Row
from tdtsp.problem.arrays import Floats
from tdtsp.problem.globe import EARTH_RADIUS_METRES, Point

TILE_SERVER = "https://tile.openstreetmap.org"
WIDTH, MARGIN = 600, 44
LEAST_HEIGHT, MOST_HEIGHT = 340, 600
LARGEST_MARKER, SMALLEST_MARKER = 18, 8  # radii
_TILE = 256  # pixels
_CLOSEST_ZOOM = 17
_MOST_SHRINKING = 1.5


class Marker(NamedTuple):
    """A stop's number is at (x, y), which is beside its `place` if others are in the way."""

    row: Row
    place: tuple[float, float]
    x: float
    y: float


class Tile(NamedTuple):
    address: str
    x: float
    y: float
    size: float


class RouteMap:
    """A route that fills its frame. On the globe it has Mercator's projection, as tiles do.

    Attributes
    ----------
    legs
        The points of each, as SVG lists them.
    arrows
        The middle of each leg that is long enough, and its heading in degrees.
    crosses
        Where the skipped stops are.
    beyond
        How many of them lie outside the frame, and are drawn at its edge.
    elsewhere
        The address of this area on OpenStreetMap's own site; None off the globe.
    scale_bar
        Its length and its label; None off the globe, where there are no tiles either.
    """

    def __init__(self, plan: Plan, roads: list[list[Point]] | None) -> None:
        self._is_geographic, locations = plan.is_geographic, maps.locations(plan)
        self._home = locations[0]
        self.has_roads = roads is not None
        courses = [self._projected(course) for course in roads or maps.straight_legs(plan)]
        places = self._projected(locations[: len(plan.places)])
        skipped = [(row, self._projected([point])) for row, point in maps.skipped_places(plan)]
        route = np.concatenate([places, *courses])
        self._frame(route)
        # A skipped stop widens the frame only if the route stays large enough to read.
        near = [point for _, point in skipped if self._frames_to(point) <= _MOST_SHRINKING]
        self._frame(
            np.concatenate([route, *(near if len(places) > 1 else [p for _, p in skipped])])
        )
        crowding = math.sqrt(WIDTH * self.height / len(places))
        self.radius = round(min(max(crowding / 5, SMALLEST_MARKER), LARGEST_MARKER), 1)

        drawn = [self._drawn(course) for course in courses]
        self.legs = [" ".join(f"{x:.1f},{y:.1f}" for x, y in course) for course in drawn]
        self.arrows = [arrow for course in drawn for arrow in self._arrow(course)]
        self.markers = self._markers(plan, self._drawn(places))
        self.crosses = [(row, *self._within_frame(point)) for row, point in skipped]
        self.beyond = sum(self._frames_to(point) > 1 for _, point in skipped)
        self.tiles = list(self._tiles()) if self._is_geographic else []
        self.elsewhere = self._elsewhere() if self._is_geographic else None
        self.scale_bar = self._scale_bar() if self._is_geographic else None

    def _projected(self, points: list[Point]) -> Floats:
        if self._is_geographic:
            return maps.on_web_map(maps.near(points, self._home[0]))
        return np.array([(x, -y) for x, y in points])

    def _frame(self, points: Floats) -> None:
        extent = np.ptp(points, axis=0)
        room = np.array([WIDTH, MOST_HEIGHT]) - 2 * MARGIN
        least = 1 / (_TILE * 2**_CLOSEST_ZOOM) if self._is_geographic else 1e-30
        self._scale = 1 / max(float((extent / room).max()), least)
        self.width = WIDTH
        self.height = max(round(extent[1] * self._scale) + 2 * MARGIN, LEAST_HEIGHT)
        self._centre = points.min(axis=0) + extent / 2

    def _drawn(self, points: Floats) -> Floats:
        drawn: Floats = (points - self._centre) * self._scale + (WIDTH / 2, self.height / 2)
        return drawn

    def _frames_to(self, point: Floats) -> float:
        """Return how many times as large the frame would have to be, to show a point."""
        half = np.array([WIDTH, self.height]) / 2
        return float((abs(self._drawn(point) - half) / (half - LARGEST_MARKER)).max())

    def _within_frame(self, point: Floats) -> list[float]:
        """Draw a point that lies beyond the frame at its edge, in the point's direction."""
        pulled = self._centre + (point - self._centre) / max(self._frames_to(point), 1)
        return list(self._drawn(pulled)[0].round(1).tolist())

    def _arrow(self, course: Floats) -> Iterator[tuple[float, float, int]]:
        along = np.append(0, np.hypot(*np.diff(course, axis=0).T).cumsum())
        if along[-1] > 4 * self.radius:
            around = along[-1] / 2 + np.array([-2, 0, 2])
            xs, ys = (np.interp(around, along, axis) for axis in course.T)
            heading = math.degrees(math.atan2(ys[2] - ys[0], xs[2] - xs[0]))
            yield round(xs[1], 1), round(ys[1], 1), round(heading)

    def _markers(self, plan: Plan, places: Floats) -> list[Marker]:
        chosen, rows = maps.numbered(len(places)), plan.places
        apart = maps.spread(places[chosen], 2 * self.radius + 1)
        apart = apart.clip(self.radius, (WIDTH - self.radius, self.height - self.radius))
        return [
            Marker(rows[position], tuple(places[position].round(1).tolist()), x, y)
            for position, (x, y) in zip(chosen, apart.round(1).tolist(), strict=True)
        ]

    @property
    def _zoom(self) -> int:
        return max(round(math.log2(self._scale / _TILE)), 0)

    def _elsewhere(self) -> str:
        across, down = self._centre.tolist()
        latitude = math.degrees(math.atan(math.sinh(math.pi * (1 - 2 * down))))
        longitude = 360 * (across % 1) - 180
        return f"https://www.openstreetmap.org/#map={self._zoom}/{latitude:.5f}/{longitude:.5f}"

    def _tiles(self) -> Iterator[Tile]:
        zoom = self._zoom
        count = 2**zoom
        size = self._scale / count
        left, top = self._drawn(np.zeros(2)).tolist()  # of the world
        for column in range(math.floor(-left / size), math.ceil((WIDTH - left) / size)):
            for row in range(math.floor(-top / size), math.ceil((self.height - top) / size)):
                if 0 <= row < count:
                    address = f"{TILE_SERVER}/{zoom}/{column % count}/{row}.png"
                    x, y = left + column * size, top + row * size
                    yield Tile(address, round(x, 2), round(y, 2), round(size, 2))

    def _scale_bar(self) -> tuple[float, str]:
        parallel = (
            2 * math.pi * EARTH_RADIUS_METRES / math.cosh(math.pi * (1 - 2 * self._centre[1]))
        )
        metres = round_number(0.1 * WIDTH * parallel / self._scale)
        label = f"{metres:g} m" if metres < 1000 else f"{metres / 1000:g} km"
        return round(metres * self._scale / parallel, 1), label
