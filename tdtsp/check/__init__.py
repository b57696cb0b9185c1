"""Verify a result on the instance as given. This package shares no code with any solver."""

from tdtsp.check.claims import check
from tdtsp.check.replay import CheckError

__all__ = ["CheckError", "check"]
