"""The Python face of the C kernel, and the only package that touches it."""

from tdtsp.kernel.calls import LimitReached, Limits, Order, OutOfMemory
from tdtsp.kernel.canonical import Problem
from tdtsp.kernel.network import Network

__all__ = ["LimitReached", "Limits", "Network", "Order", "OutOfMemory", "Problem"]
