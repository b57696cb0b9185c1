"""VROOM problems that have one vehicle and bring their own matrices."""

from tdtsp.formats.services.vroom.problem import read, recognises

__all__ = ["read", "recognises"]
