"""Tell trips from mistakes in the log, such as a lunch on the way or a tracker's hiccup."""

import numpy as np

from tdtsp.problem.arrays import Floats
from tdtsp.traffic.trips import Indices, Mask

_LEAST_MISTAKE = np.log(1.5)  # However regular the other trips are, this may be traffic.
_WIDTH = 3.0  # of the logarithms over which mistakes on either side are spread
_SHARES = (0.001, 0.25)  # the least and the most of the trips that are mistakes on either side
_MEDIAN_DEVIATION = 0.6745  # of a standard normal variable, without its sign
_LEAST_DEVIATION = 0.01
_ROUNDS = 5
_FAR_ON_A_ROAD, _FAR_ON_ANY = np.log(4), np.log(40)


def is_plausible(logs: Floats, roads: Indices) -> Mask:
    """A first guess by medians, so that a wrong year does not drag its road's other trips along."""
    counts = np.bincount(roads)
    medians = logs[np.lexsort((logs, roads))][counts.cumsum() - counts // 2 - 1]
    is_like_its_road = abs(logs - medians[roads]) < _FAR_ON_A_ROAD
    is_like_any = abs(logs - np.median(logs)) < _FAR_ON_ANY
    return np.asarray(np.where(counts[roads] >= 3, is_like_its_road, is_like_any))


def chances_of_being_true(misses: Floats, widenings: Floats) -> Floats:
    """Weigh a normal variable against mistakes, by EM (Dempster, Laird and Rubin, 1977).

    `misses` are logarithms of each trip's time over what the other trips suggest. `widenings`
    say by what factor each is less certain than on a road that is known well.
    """
    scaled = misses / widenings
    deviation = max(float(np.median(abs(scaled))) / _MEDIAN_DEVIATION, _LEAST_DEVIATION)
    normal = np.exp(-0.5 * (scaled / deviation) ** 2) / (np.sqrt(2 * np.pi) * deviation * widenings)
    sides = [misses > _LEAST_MISTAKE, misses < -_LEAST_MISTAKE]
    chances, shares = np.ones(len(misses)), [0.02, 0.005]
    for _ in range(_ROUNDS):
        for side, share in zip(sides, shares, strict=True):
            chances[side] = normal[side] / (normal[side] + share / _WIDTH)
        shares = [np.clip((1 - chances[side]).sum() / len(misses), *_SHARES) for side in sides]
    return chances
