"""What the caller of `read` changes in an instance of any format: its rules and its start."""

from tdtsp.formats.amendments.anywhere import ANYWHERE, starting_anywhere
from tdtsp.formats.amendments.rules import Rules

__all__ = ["ANYWHERE", "Rules", "starting_anywhere"]
