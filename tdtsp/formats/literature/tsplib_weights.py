"""The travel times of a TSPLIB file: listed, measured between coordinates, or on a few edges."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from tdtsp.formats.literature.metrics import METRICS, decimal_degrees, nearest, on_torus
from tdtsp.formats.literature.sections import Sections
from tdtsp.problem import InputError
from tdtsp.problem.arrays import Floats
from tdtsp.problem.globe import is_on_globe

# The matrix is symmetric, so one triangle by columns is the other by rows.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}
_EDGES = "EDGE_DATA_SECTION"
_TORUS_SIDE = 1_000_000  # LKH's default GRID_SIZE.


class Weights(NamedTuple):
    """The travel times, and the nodes' places on a plot if they have any."""

    matrix: Floats
    locations: Floats | None
    is_geographic: bool


def weights(sections: Sections, kind: str, *, is_directed: bool) -> Weights:
    rule = sections.choice("EDGE_WEIGHT_TYPE", ("EXPLICIT", *METRICS), default="EXPLICIT")
    layouts = ("FULL_MATRIX", "FUNCTION", *_TRIANGLES)
    layout = sections.choice("EDGE_WEIGHT_FORMAT", layouts, default="FULL_MATRIX")
    is_scaled = "SCALE" in sections.unread
    scale = sections.number("SCALE", 1)
    if scale < 1:
        raise InputError(f"SCALE is {scale:g}, but must be at least 1.")
    count = sections.count  # Checked against the limits before any section is looked at.
    axes = 3 if sections.count_words("NODE_COORD_SECTION") == 4 * count else 2
    coordinates = sections.by_node(
        "NODE_COORD_SECTION", METRICS[rule].axes if rule in METRICS else axes
    )

    has_edges = kind == "HCP" or _EDGES in sections.unread
    edges, are_weighted = _edges(sections, is_directed) if has_edges else (np.zeros(()), False)
    has_others = "EDGE_WEIGHT_SECTION" in sections.unread or rule in METRICS
    is_listed = are_weighted or rule == "EXPLICIT"
    if are_weighted or kind == "HCP" or (has_edges and not has_others):
        matrix = edges
    elif rule == "EXPLICIT":
        matrix = _listed_weights(sections, layout, kind)
    elif coordinates is None:
        raise InputError(f"EDGE_WEIGHT_TYPE is {rule}, but there is no NODE_COORD_SECTION.")
    elif rule.startswith("TOR"):
        matrix = on_torus(coordinates, sections.number("GRID_SIZE", _TORUS_SIDE))
    else:
        matrix = METRICS[rule].distances(coordinates)
    if is_scaled or not (is_listed or rule.startswith("EXACT")):
        rounded = nearest if is_listed else METRICS[rule].rounded
        # LKH multiplies the windows too, so its scale only sets how finely weights are rounded.
        matrix = rounded(matrix * scale) / scale
    if has_edges:
        matrix = np.where(edges < math.inf, matrix, math.inf)

    display = sections.by_node("DISPLAY_DATA_SECTION", 2)
    if coordinates is None or not rule.startswith("GEO"):
        return Weights(matrix, display if coordinates is None else coordinates[:, :2], False)
    points = coordinates[:, ::-1]  # The file has the latitude first.
    points = points if rule.startswith("GEOM") else decimal_degrees(points)
    return Weights(matrix, points, all(map(is_on_globe, points.tolist())))


def _listed_weights(sections: Sections, layout: str, kind: str) -> Floats:
    count = sections.count
    if layout not in _TRIANGLES:
        if kind == "SOP" and sections.count_words("EDGE_WEIGHT_SECTION") > count * count:
            _skip_repeated_dimension(sections)
        return sections.numbers("EDGE_WEIGHT_SECTION", count, count)
    indices, offset = _TRIANGLES[layout]
    side = count - abs(offset)
    values = sections.numbers("EDGE_WEIGHT_SECTION", side * (side + 1) // 2)
    matrix = np.zeros((count, count))
    rows, columns = indices(count, offset)
    matrix[rows, columns] = matrix[columns, rows] = values
    return matrix


def _skip_repeated_dimension(sections: Sections) -> None:
    words = sections.unread["EDGE_WEIGHT_SECTION"]
    if words.peek() == str(sections.count):
        words.word("the dimension")


def _edges(sections: Sections, is_directed: bool) -> tuple[Floats, bool]:
    """Return a graph that is not complete, and whether it has weights. If not, each is 1."""
    layout = sections.choice("EDGE_DATA_FORMAT", ("EDGE_LIST", "ADJ_LIST"), default="EDGE_LIST")
    matrix = np.full((sections.count, sections.count), math.inf)
    first_line = sections.unread[_EDGES].rest_of_line() if _EDGES in sections.unread else []
    are_weighted = layout == "EDGE_LIST" and len(first_line) == 3 and first_line[2] != "-1"
    if are_weighted:
        words = sections.take(_EDGES)
        while words.peek() not in (None, "-1"):
            *ends, weight = words.numbers("nodes and weight of an edge", 3).tolist()
            edge = tuple(sections.index_of(node, _EDGES) for node in ends)
            matrix[edge] = min(matrix[edge], weight)
    for nodes in [] if are_weighted else sections.nodes(_EDGES):
        if layout == "ADJ_LIST":
            matrix[nodes[0], nodes[1:]] = 1
        elif len(nodes) % 2:
            raise InputError(f"The last edge of {_EDGES} has only one node.")
        else:
            matrix[nodes[::2], nodes[1::2]] = 1
    return matrix if is_directed else np.minimum(matrix, matrix.T), are_weighted
