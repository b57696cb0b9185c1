import pytest

from tdtsp.tree.bounding import Outcome, Task
from tdtsp.tree.queues import advance_in_order, dealt

CUTOFF = 10
ENDS = {"closed": (CUTOFF, None), "split": (5, ["left", "right"]), "open": (5, None)}


class Scripted:
    """A bounder whose turn takes 2 of work."""

    def __init__(self, end, least_work=1):
        self.end, self.least_work = end, least_work
        self.bound, self.allowed, self.is_resting = 0, None, False

    def advance(self, task):
        self.allowed, (self.bound, decisions) = task.work, ENDS[self.end]
        return Outcome(2, 0, None, decisions)

    def rest(self):
        self.is_resting = True


def advanced(bounders, work):
    task = Task(work, CUTOFF, None, None, (), may_split=True)
    return len(advance_in_order([(None, bounder) for bounder in bounders], task))


def test_each_spare_goes_to_one_queue_and_the_best_come_first():
    assert dealt(list("ab"), list("cde")) == [list("ace"), list("bd")]


def test_a_thread_goes_on_with_the_work_that_is_left_until_a_node_stays_open():
    bounders = [Scripted(end) for end in ("closed", "split", "open", "closed")]
    assert advanced(bounders, 9) == 3
    assert [bounder.allowed for bounder in bounders] == [9, 7, 5, None]
    assert [bounder.is_resting for bounder in bounders] == [True, True, False, False]


@pytest.mark.parametrize(("work", "reached"), [(1, 1), (5, 1), (6, 2)])
def test_the_first_node_always_gets_its_turn_and_a_spare_only_if_its_step_fits(work, reached):
    assert advanced([Scripted("closed", 3), Scripted("closed", 3)], work) == reached
