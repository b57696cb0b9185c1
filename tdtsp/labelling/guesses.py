"""Multipliers for the walks to start from. Any are true, so these need only be likely."""

from collections.abc import Iterator

import numpy as np

from tdtsp.kernel.calls import Floats
from tdtsp.kernel.relaxation import PERIODS, Relaxation
from tdtsp.search import Duals, Search

_LARGEST_WORTH = 1e25  # so that no sum overflows single precision


def first_guesses(relaxation: Relaxation, search: Search) -> Iterator[Floats]:
    """The kernel's own, which suits tight windows; and that with time at the objective's price."""
    plain = relaxation.multipliers
    yield plain
    priced, nodes = plain.copy(), relaxation.network.nodes
    prices = priced[nodes : nodes + PERIODS] = _time_prices(relaxation, search)
    if latency := relaxation.network.latency_weight:
        # A visit is paid for until it is made, and from then on it delays each later one.
        priced[:nodes] = latency * _departures(search)[-1]
    if prices.any():
        yield priced
    if relaxation.network.optional.any():  # on a day that is too full, each is worth its skip cost
        skip_costs = relaxation.network.tables.least_cost.diagonal()
        worth = np.where(skip_costs < _LARGEST_WORTH, skip_costs, priced[:nodes])
        yield np.append(worth, priced[nodes:])


def guess_from(duals: Duals, relaxation: Relaxation, search: Search) -> Floats:
    """The duals of a linear program, whose rows are added to the relaxation."""
    places = [relaxation.add_row(crossing) for crossing, _ in duals.crossings]
    guess, nodes = np.zeros_like(relaxation.multipliers), relaxation.network.nodes
    guess[:nodes] = duals.visits
    guess[nodes : nodes + PERIODS] = _time_prices(relaxation, search)
    np.add.at(guess, np.array(places, np.intp), [value for _, value in duals.crossings])
    return guess


def _time_prices(relaxation: Relaxation, search: Search) -> Floats:
    """By period: what the objective pays for a delay then."""
    network, middles = relaxation.network, (np.arange(PERIODS) + 0.5) * relaxation.period_length
    if not network.latency_weight:
        return np.full(PERIODS, network.clock_weight)
    stops_left = network.nodes - _departures(search).searchsorted(middles)
    return np.asarray(network.clock_weight + network.latency_weight * stops_left)


def _departures(search: Search) -> Floats:
    """Of the best tour, or evenly spread if there is none."""
    if search.best is None:
        return np.linspace(0, search.network.tables.latest[-1], search.network.nodes)
    return search.network.departures_of(search.best.timing)
