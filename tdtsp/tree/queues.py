"""The nodes of one thread in one round: when one is closed or split, it goes on to the next."""

from tdtsp.tree.bounding import Bounder, Outcome, Task
from tdtsp.tree.frontier import OpenNode

Queue = list[tuple[OpenNode, Bounder]]

SPARES = 3  # for each thread; a round seldom ends more nodes than that


def dealt(first: Queue, spares: Queue) -> list[Queue]:
    """A queue for each of the first. They are fixed beforehand, so that a solve can be repeated."""
    return [[own, *spares[k :: len(first)]] for k, own in enumerate(first)]


def advance_in_order(queue: Queue, task: Task) -> list[Outcome]:
    """The outcomes of as many of the nodes as the task's work reaches."""
    outcomes: list[Outcome] = []
    for _, bounder in queue:
        left = task.work - sum(outcome.work for outcome in outcomes)
        if outcomes and bounder.least_work >= left:
            break
        outcomes.append(bounder.advance(task._replace(work=left)))
        is_over = bounder.bound >= task.cutoff or outcomes[-1].decisions is not None
        if not is_over or len(queue) == 1:  # the merge still asks the root's walks
            break
        bounder.rest()  # the next needs the room
    return outcomes


def outcomes_by_node(
    queues: list[Queue], results: list[list[Outcome]]
) -> dict[tuple[OpenNode, Bounder], Outcome]:
    """Of the nodes that their threads reached, in the order of the queues."""
    return {
        taken: outcome
        for queue, outcomes in zip(queues, results, strict=True)
        for taken, outcome in zip(queue, outcomes, strict=False)
    }
