"""The table of stops: a row for each window of each stop."""

from tdtsp.formats.tables.stops.table import StopsTable, fields_in_header, has_names

__all__ = ["StopsTable", "fields_in_header", "has_names"]
