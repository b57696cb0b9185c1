"""Draw a result with matplotlib, which is imported on first use. Nothing here calls `show`."""

from tdtsp.output.plots.figure import check_picture_format, plot_result, save_plot
from tdtsp.output.plots.history import plot_history
from tdtsp.output.plots.route import plot_route
from tdtsp.output.plots.timeline import plot_timeline
from tdtsp.output.plots.traffic import plot_traffic

__all__ = [
    "check_picture_format",
    "plot_history",
    "plot_result",
    "plot_route",
    "plot_timeline",
    "plot_traffic",
    "save_plot",
]
