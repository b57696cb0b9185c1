"""The sheets of an xlsx workbook, as the text that their cells would have in a CSV file."""

from tdtsp.formats.tables.workbook.reading import previews, read_sheet

__all__ = ["previews", "read_sheet"]
