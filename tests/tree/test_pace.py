"""In a series of short runs, no node waits for a step that none of them has time for."""

import math
from unittest.mock import patch

import pytest

import tdtsp
from tdtsp.kernel import Limits, Network, Problem
from tdtsp.labelling import Labelling
from tdtsp.problem import Options
from tdtsp.search import Node
from tdtsp.tree.bounding import Bounder, Task
from tdtsp.tree.methods import Methods
from tdtsp.tree.pace import Pace
from tdtsp.walks import Ascent, Clues

METHODS = Methods(plain_labelling=False, widest_beam=2, timed_cuts=False)
SHORT_RUN = 0.02  # of work


def steps_to_a_split(work_of_run):
    """How often it was asked to sharpen, and the work that its last beam was given."""
    day, limits = tdtsp.generate(40, kind="soft", seed=0), Limits()
    network = Network.compile(Problem(day, Options()), limits).tightened(limits)
    bounder = Bounder(Node(), network, None, METHODS)
    cutoff = 0.999 * tdtsp.solve(day, threads=1, gap=0.1).cost
    task = Task(math.inf, cutoff, limits, Clues(None, None, None), (), True, work_of_run)
    with (
        patch("tdtsp.tree.bounding.has_wide_starts", return_value=False),
        patch.object(Ascent, "sharpen", autospec=True, side_effect=Ascent.sharpen) as sharpen,
        patch.object(Labelling, "run", autospec=True, side_effect=Labelling.run) as beam,
    ):
        assert any(bounder.advance(task).decisions for _ in range(100))
    return sharpen.call_count, beam.call_args.args[4]


def test_a_settled_node_is_split_after_a_beam_that_fits_in_a_run():
    sharpened, beam = steps_to_a_split(math.inf)
    assert sharpened > 0
    assert beam > SHORT_RUN
    sharpened, beam = steps_to_a_split(SHORT_RUN)
    assert sharpened == 0
    assert beam < SHORT_RUN / 2


@pytest.mark.parametrize(("goes_on", "work"), [(True, 20), (False, math.inf)])
def test_only_a_run_that_goes_on_is_taken_for_one_of_a_series(goes_on, work):
    with patch("time.monotonic", return_value=100) as clock:
        pace = Pace(Limits(deadline=110), 7, goes_on)
        clock.return_value = 102
        assert pace.work_of_run(11) == work
