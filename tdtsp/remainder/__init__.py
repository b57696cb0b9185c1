"""What is left of a day under way, as a plain instance that any solver or checker takes."""

from tdtsp.remainder.posing import Remainder, as_posed

__all__ = ["Remainder", "as_posed"]
