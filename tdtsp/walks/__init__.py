"""Bounds from walks: a relaxation of a network, and the ascent of its multipliers."""

from tdtsp.walks.ascent import Ascent
from tdtsp.walks.guesses import Clues
from tdtsp.walks.hint import Hint

__all__ = ["Ascent", "Clues", "Hint"]
