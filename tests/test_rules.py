"""Single rules of the problem, each on the smallest instance that shows it."""

import warnings

import pytest

import tdtsp
from tdtsp import Arc, Arcs, Factors, InputError, Instance, Slices, Stop
from tests.support.cases import load_case


def there_and_back(*stops, **profiles):
    return Instance([Stop("yard", [(0, 100)]), *stops], **profiles)


def test_steps_that_break_fifo_warn_once_and_are_solved_as_given():
    roads = Slices([0, 10], [[[0, 50], [60, 0]], [[0, 5], [6, 0]]])
    with pytest.warns(UserWarning, match="FIFO") as caught:
        result = tdtsp.solve(there_and_back(Stop("mill"), travel_time=roads), objective="makespan")
    assert len(caught) == 1
    assert "'yard'" in str(caught[0].message)
    assert "'mill'" in str(caught[0].message)
    assert result.cost == pytest.approx(21)


def test_steps_that_keep_fifo_do_not_warn():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert tdtsp.solve(load_case("jam_changes_order")).cost == 105


def test_just_before_a_jump_keeps_clear_of_it():
    roads = Slices([0, 10], [[[0, 5], [5, 0]], [[0, None], [5, 0]]])
    instance = there_and_back(Stop("mill", [(50, 60)]), travel_time=roads)
    result = tdtsp.solve(instance, objective="duration")
    assert result.schedule[0].depart == pytest.approx(10 - 1e-6, abs=1e-9)


@pytest.mark.filterwarnings("ignore:.*FIFO")
def test_a_road_that_is_open_for_one_instant():
    arcs = [Arc("yard", "mill", [0, 7, 9], [None, 3, None]), Arc("mill", "yard", [0], [1])]
    result = tdtsp.solve(there_and_back(Stop("mill"), travel_time=Arcs(arcs, "linear")))
    assert (result.cost, result.schedule[0].depart) == (4, 7)


def test_a_factor_of_zero_opens_no_road():
    roads = Factors([[0, None], [1, 0]], [0], [0])
    assert tdtsp.solve(there_and_back(Stop("mill"), travel_time=roads)).status == "infeasible"


def test_with_free_waiting_the_vehicle_leaves_late_rather_than_stand_idle():
    instance = there_and_back(Stop("mill", [(50, 60)]), travel_time=[[0, 5], [5, 0]])
    visits = tdtsp.solve(instance).schedule
    assert (visits[0].depart, visits[1].arrive, visits[2].arrive) == (45, 50, 55)


@pytest.mark.parametrize("end", ["yard", None])
def test_a_single_stop_is_a_tour_of_no_travel(end):
    instance = Instance([Stop("yard", [(5, 9)], service=2)], [[0]], end=end)
    assert tdtsp.solve(instance).cost == 0
    assert tdtsp.solve(instance, objective="makespan").cost == 7


@pytest.mark.parametrize("pairs", [[("a", "b"), ("b", "a")], [("a", "yard")]])
def test_precedences_that_no_order_keeps_are_infeasible(pairs):
    instance = there_and_back(Stop("a"), Stop("b"), travel_time=[[1] * 3] * 3, precedences=pairs)
    result = tdtsp.solve(instance)
    assert result.status == "infeasible"
    assert set(result.conflict.stops) == set(pairs[0])


def test_an_order_that_is_no_tour_is_refused():
    instance = load_case("jam_changes_order")
    with pytest.raises(InputError, match="'east' is missing"):
        tdtsp.schedule(instance, ["yard", "north"])
    with pytest.raises(InputError, match="'east' is missing"):
        tdtsp.solve(instance, initial_tour=["yard", "north"])
