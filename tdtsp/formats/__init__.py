"""Files in: a module for each format, and one place that decodes text."""

from tdtsp.formats.reading import read
from tdtsp.formats.results import read_result, read_tour

__all__ = ["read", "read_result", "read_tour"]
