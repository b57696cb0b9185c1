"""How the next relaxation is sharpened, given what earlier ones are said to have gained."""

import math
import random

import pytest

from tdtsp.kernel import Limits
from tdtsp.kernel.relaxation import Relaxation
from tdtsp.labelling.resolution import Resolution
from tests.support.medium_cases import MEDIUM, medium_network

GAP = 100.0


def settings(resolution):
    return resolution.bucket_width, resolution.memory


def sharpened(network, gain, growth=math.inf):
    """The settings from first to last, where `gain(before, after)` is what each change earns."""
    resolution, bound = Resolution(network), 0.0
    resolution.learn(bound)
    history = [settings(resolution)]
    while resolution.sharpen(growth, GAP):
        history.append(settings(resolution))
        bound += gain(*history[-2:])
        resolution.learn(bound)
        assert len(history) < 200, "it never settles"
    return history


@pytest.mark.parametrize("name", MEDIUM)
def test_any_gains_lead_to_settings_that_the_kernel_takes(name):
    network, draw = medium_network(name), random.Random(name)
    for _ in range(20):
        history = sharpened(network, lambda *_: GAP * draw.choice([0, 0.01, 0.1, 0.5]))
        assert len(history) > 1
        for width, memory in history:
            assert width > network.tolerance
            assert 0 <= memory <= 12
            if network.time_quantum:
                assert width / network.time_quantum == round(width / network.time_quantum) >= 1
    assert Relaxation(network, Limits(), *history[0]).ascend(1, math.inf).bound < math.inf


def test_nothing_is_sharpened_without_room_to_grow():
    assert len(sharpened(medium_network("rush hours"), lambda *_: GAP, growth=1)) == 1


def test_each_way_is_tried_once_where_neither_gains():
    (width, memory), *later = sharpened(medium_network("rush hours"), lambda *_: 0)
    assert len(later) == 2
    assert later[-1] == (width / 2, memory + 1)


def test_buckets_get_finer_where_only_that_gains():
    def gain(before, after):
        return GAP * (before[0] - after[0])

    (first_width, first_memory), *_, (width, memory) = sharpened(medium_network("rush hours"), gain)
    assert width < first_width / 2
    assert memory <= first_memory + 1


def test_memory_grows_where_only_that_gains():
    def gain(before, after):
        return GAP / 5 * (after[1] - before[1])

    (first_width, first_memory), *_, (width, memory) = sharpened(medium_network("rush hours"), gain)
    assert memory > first_memory + 1
    assert width >= first_width / 2


def test_memory_is_tried_early_however_much_finer_buckets_gain():
    history = sharpened(medium_network("static"), lambda *_: GAP)
    assert history[2][1] > history[0][1]
