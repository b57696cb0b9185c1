"""Logs of trips that are drawn from a known truth."""

from datetime import datetime, timedelta

import numpy as np

import tdtsp

MONDAY = datetime(2030, 3, 4)


def rush(hours):
    """The true factor from Monday to Friday. At the weekend it is 1 all day."""
    return 1 + 0.8 * np.exp(-((hours - 8) ** 2) / 1.5) + 0.5 * np.exp(-((hours - 17) ** 2) / 2)


class Town:
    """Places in a square of 20 km, whose roads are each a little off the straight line's time."""

    def __init__(self, size, seed=0):
        self.random = np.random.default_rng(seed)
        self.names = ["Depot", *(f"Shop {number}" for number in range(1, size))]
        self.points = self.random.uniform(0, 20, (size, 2))
        lengths = np.hypot(*(self.points[:, None] - self.points).T)
        self.minutes = (3 + 1.3 * lengths) * self.random.lognormal(0, 0.08, (size, size))
        np.fill_diagonal(self.minutes, 0)

    def trips(self, count, spread, lunches=0.0):
        """Rows of origin, destination, departure and minutes, from 06:00 to 20:00 in four weeks."""
        random, size = self.random, len(self.names)
        origins = random.integers(size, size=count)
        destinations = (origins + random.integers(1, size, count)) % size
        days, seconds = random.integers(28, size=count), random.integers(21_600, 72_000, count)
        minutes = self.minutes[origins, destinations]
        minutes *= np.where(days % 7 < 5, rush(seconds / 3600), 1)
        minutes *= random.lognormal(-(spread**2) / 2, spread, count)
        minutes += (random.random(count) < lunches) * random.uniform(45, 75, count)
        leaving = [MONDAY + timedelta(int(d), int(s)) for d, s in zip(days, seconds, strict=True)]
        ends = ([self.names[index] for index in end] for end in (origins, destinations))
        return list(zip(*ends, leaving, np.round(minutes * 60) / 60, strict=True))

    def stops_text(self, *, located=False):
        lines = ["name,opens,closes" + ",x,y" * located]
        for name, (x, y) in zip(self.names, self.points, strict=True):
            lines.append(
                name + (",06:00,20:00" if name == "Depot" else ",,") + f",{x},{y}" * located
            )
        return "\n".join(lines)

    def truth(self, stops, spread):
        """The instance of these stops in a weekday's true traffic."""
        times = np.arange(0, 1441, 5)
        profile = tdtsp.Factors(self.minutes, times, rush(times / 60), "linear")
        return tdtsp.Instance(stops, profile, spread=spread)

    def stops_with_deadlines(self):
        """Each of a third of the stops is due by 09:30, by 12:00, or at any time."""
        hours = [(420, 570), (480, 720), (420, 1200)]
        shops = (tdtsp.Stop(name, [hours[k % 3]], 10) for k, name in enumerate(self.names[1:]))
        return [tdtsp.Stop("Depot", [(360, 1200)]), *shops]


def log_text(trips):
    rows = (
        f"{a},{b},{left},{left + timedelta(seconds=round(60 * minutes))}"
        for a, b, left, minutes in trips
    )
    return "\n".join(["from,to,departure,arrival", *rows, ""])
