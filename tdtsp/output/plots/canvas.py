"""What the plots share: matplotlib itself, the colours, and the stops' labels."""

from __future__ import annotations

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from tdtsp.problem import Stop
from tdtsp.problem.display import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, GREEN, YELLOW, RED = "#0072b2", "#009e73", "#e6b400", "#d55e00"
PURPLE = "#cc79a7"
LIGHT, GREY, DARK = "#e4e7eb", "#747b84", "#3c4043"
LONGEST_LABEL = 28


def matplotlib_module(name: str) -> ModuleType:
    """Import a part of matplotlib, or say how to get it."""
    try:
        return import_module(f"matplotlib.{name}")
    except ImportError as error:
        raise ImportError(
            "Plots need matplotlib, which is not installed. "
            "Install tdtsp's extra 'plot', or run: pip install matplotlib"
        ) from error


def prepare(ax: Axes | None, size: tuple[float, float]) -> Axes:
    """Return the caller's axes, or new ones of `size` inches, without the top and right frame."""
    if ax is None:
        ax = matplotlib_module("pyplot").figure(figsize=size, layout="constrained").add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    return ax


def label(stop: Stop) -> str:
    """Return a stop's name, cut to a length that leaves room for the plot."""
    name = printable(stop.name)
    return name if len(name) <= LONGEST_LABEL else f"{name[: LONGEST_LABEL - 1]}…"
