"""VROOM problems that have one vehicle."""

from tdtsp.formats.services.vroom.locations import has_matrices
from tdtsp.formats.services.vroom.problem import read, recognises

__all__ = ["has_matrices", "read", "recognises"]
