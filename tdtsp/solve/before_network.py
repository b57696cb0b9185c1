"""What the search does until its network is compiled: tours, and on a large day a first bound."""

import math

from tdtsp.heuristics import Heuristics
from tdtsp.kernel import Network, OutOfMemory
from tdtsp.search import Node, Search
from tdtsp.tree.frontier import Frontier, OpenNode
from tdtsp.tree.model_turns import ModelTurns
from tdtsp.tree.sharing import owed_to_tours, round_work, search_tours_alone

_WORK_PER_BYTE = 1.2e-8  # to compile and tighten a network
_SLIGHT_WORK = 0.06  # a wait for the first tour that nobody notices
# A network is of no use until a method has built on it, which takes several times as long.
_USE_OF_NETWORK = 1.5
_LARGE_WORK = 1.0  # of a network that is worth a bound before it
_TOUR_WORK_BEFORE_A_BOUND = 2.0  # by then the tour improves but slowly


def await_network(
    search: Search, tours: Heuristics | None, model: ModelTurns, has_waited: bool
) -> None:
    """Compile the network, after the tours and the bound that come sooner without it.

    If it `has_waited`, an earlier solve has left those in a checkpoint.

    Raises
    ------
    OutOfMemory
        If it does not fit.
    """
    problem, limits = search.problem, search.limits
    foreseen = Network.foreseen_bytes(problem, limits)
    work = _WORK_PER_BYTE * min(foreseen, limits.room)  # compiling ends where the room does
    wait = _USE_OF_NETWORK * (work - _SLIGHT_WORK)
    opens_early = (
        _WORK_PER_BYTE * foreseen > _LARGE_WORK
        and 2 * Network.bytes_of_least_costs(problem) < min(foreseen, limits.room)
        and not (model.has_opened or has_waited)
    )
    if tours is not None and wait > 0 and not has_waited:
        search_tours_alone(
            search, tours, min(wait, _TOUR_WORK_BEFORE_A_BOUND) if opens_early else wait
        )
    if opens_early and not search.finished:
        _open_on_least_costs(search, tours, model)
    if tours is not None and wait > 0:
        search_tours_alone(search, tours, 0 if has_waited else wait - tours.spent / limits.threads)
        # No proof could follow in the time that is left, so this changes no solve that ends.
        if search.order is not None and work > 2 * limits.seconds_left:
            search_tours_alone(search, tours, math.inf)
    if not search.finished:
        limits.set_aside["opening"] = model.bytes + opens_early * Network.bytes_of_least_costs(
            problem
        )
        try:
            compile_network(search)
        finally:
            del limits.set_aside["opening"]


def compile_network(search: Search) -> None:
    """Start on the whole network, with a clock that counts stops if time plays no part."""
    search.compile()
    if search.has_network:
        search.shrink(search.unfixed_network())


def _open_on_least_costs(search: Search, tours: Heuristics | None, model: ModelTurns) -> None:
    try:
        search.network = Network.of_least_costs(search.problem.for_proofs(), search.limits)
    except OutOfMemory:
        return
    search.raise_bound(search.network.evident_bound, "model")
    root = OpenNode(Node())
    while not (model.has_opened or search.finished):
        work = round_work(model.work)
        model.run(work, Frontier(), root)
        if tours is not None and owed_to_tours(tours, model.work, search.order is not None) > 0:
            search_tours_alone(search, tours, work)
