"""The longest shift: a limit on the clock."""

import numpy as np

from tdtsp.kernel.lowering.day import Day
from tdtsp.kernel.primitives import Primitives


def lower(day: Day, primitives: Primitives) -> None:
    if day.instance.max_duration is None:
        return
    time, clock = day.time, primitives.clock
    clock.shift = day.instance.max_duration / time.unit
    if time.grid:
        clock.shift = float(np.floor(clock.shift + time.tolerance))
    if day.options.fixed_start:
        clock.deadline = day.start_ready + clock.shift
    else:
        clock.free_shift = clock.shift
