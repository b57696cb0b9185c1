"""Long calls into the kernel end at a limit, and at Ctrl-C."""

import math
import signal
import time

import pytest

import tdtsp
from tdtsp.kernel import LimitReached, Limits, OutOfMemory
from tdtsp.kernel.labels import label
from tdtsp.kernel.rows import timed_cuts
from tdtsp.kernel.tours import Tours
from tests.kernel.relaxations import Climb
from tests.support.medium_cases import medium_network
from tests.support.networks import WIDE, network_of

CALLS = {
    "tighten": lambda network, limits: network.tightened(limits),
    "label": lambda network, limits: label(network, limits, 100),
    "relax": lambda network, limits: Climb(network, 5, 3, limits),
}


@pytest.mark.parametrize("call", CALLS)
def test_a_call_past_the_deadline_or_short_of_memory_raises(call):
    network = medium_network("rush hours")
    with pytest.raises(LimitReached, match="time_limit"):
        CALLS[call](network, Limits(deadline=0))
    with pytest.raises(OutOfMemory):
        CALLS[call](network, Limits(memory=network.bytes))


def test_sweeping_ascending_separating_and_fixing_past_the_deadline_raise():
    network, late = medium_network("rush hours"), Limits(deadline=0)
    climb = Climb(network, 5, 3)
    trips, climb.limits = climb.ascend(1).trips, late
    for call in (
        lambda: climb.relaxation.fixed(math.inf, late),
        lambda: timed_cuts(network, late, trips, 0.01, 2),
        climb.step,
        climb.sweep,
    ):
        with pytest.raises(LimitReached, match="time_limit"):
            call()


@pytest.mark.parametrize("threads", [1, 3])
def test_a_layer_that_outgrows_the_memory_limit_raises(threads):
    network = medium_network("static")
    limits = Limits(memory=3 * network.bytes + 200_000, threads=threads)
    assert label(network, limits, 20).order
    with pytest.raises(OutOfMemory):
        label(network, limits, WIDE)


@pytest.fixture(scope="module")
def hard_network():
    return network_of(tdtsp.generate(40, periods=3, window=700))


def test_the_deadline_ends_a_labelling_in_several_threads_before_its_memory_does(hard_network):
    with pytest.raises(LimitReached, match="time_limit"):
        label(hard_network, Limits(time.monotonic() + 0.02, 1 << 30, threads=3), 10**9)


def test_another_thread_can_end_a_labelling_before_its_memory_does(hard_network):
    limits = Limits(memory=1 << 30, threads=2)
    limits.stop.set()
    with pytest.raises(LimitReached, match="time_limit"):
        label(hard_network, limits, 10**9)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs interval timers")
def test_ctrl_c_ends_a_call_before_its_deadline_does(hard_network):
    limits = Limits(time.monotonic() + 60)
    handler = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.1)  # of work done, however busy the machine is
        with pytest.raises(KeyboardInterrupt):
            Tours(hard_network.problem, limits, 0).run(math.inf)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, handler)
    assert limits.seconds_left > 0
