"""Zones: a row that enters each once at the most."""

from tdtsp.kernel.lowering.day import Day
from tdtsp.kernel.primitives import Primitives


def lower(day: Day, primitives: Primitives) -> None:
    primitives.rows.entered_once += [
        day.nodes(zone) for zone in day.instance.zones if len(zone) > 1
    ]
