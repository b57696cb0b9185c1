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


def test_on_a_grid_the_return_is_due_by_the_last_closing_even_if_that_window_is_lost():
    stops = [Stop("yard", [(0, 1), (20.2, 20.8)]), Stop("mill")]
    assert tdtsp.solve(Instance(stops, [[0, 10], [10, 0]]), time_step=1).cost == 20
    assert tdtsp.solve(Instance(stops, [[0, 10], [10.1, 0]]), time_step=1).status == "infeasible"


def test_a_formulation_that_refuses_steps_that_break_fifo_does_not_also_warn():
    roads = Slices([0, 10], [[[0, 50], [60, 0]], [[0, 5], [6, 0]]])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(InputError, match="FIFO"):
            tdtsp.solve(there_and_back(Stop("mill"), travel_time=roads), method="ddd")


def test_no_time_at_all_gives_a_true_bound_and_keeps_the_initial_tour():
    instance = tdtsp.generate(30, seed=1)
    best = tdtsp.solve(instance)
    result = tdtsp.solve(instance, time_limit=0)
    assert (result.status, result.stopped_by, result.tour) == ("unknown", "time_limit", None)
    assert result.bound <= best.cost
    result = tdtsp.solve(instance, time_limit=0, initial_tour=best)
    assert (result.status, result.stopped_by, result.tour) == ("feasible", "time_limit", best.tour)
    assert result.bound <= best.cost


def test_an_interrupt_keeps_the_best_tour_so_far():
    seen = []

    def interrupt_at_a_tour(progress):
        if progress.tour:
            seen.append(progress.result())
            raise KeyboardInterrupt

    result = tdtsp.solve(tdtsp.generate(30, seed=1), labelling=False, progress=interrupt_at_a_tour)
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
    assert [earlier.schedule for earlier in seen] == [result.schedule]


def test_an_infeasible_initial_tour_is_dropped_with_a_warning():
    instance = there_and_back(Stop("a", [(0, 1)]), Stop("b"), travel_time=[[1] * 3] * 3)
    with pytest.warns(UserWarning, match="initial_tour is not feasible"):
        result = tdtsp.solve(instance, initial_tour=["yard", "b", "a"])
    assert result.tour == ["yard", "a", "b", "yard"]


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("cost", 7 + 6 + 0.5 * 11 + 2 * 4),
        ("travel_time", 15),
        ("makespan", 133),
        ("duration", 31),
        ("latency", 120),
        ({"travel_time": 2, "duration": 0.5}, 45.5),
    ],
)
def test_each_objective_on_one_timetable(objective, value):
    """The yard is left at 102; the mill is reached at 109, served at 120 and left at 125."""
    stops = [
        Stop("yard", [(100, 200)], service=2),
        Stop("mill", [(120, 130)], service=5, early_cost=0.5, due=116, late_cost=2),
    ]
    instance = Instance(stops, [[0, 7], [8, 0]], cost=[[0, 7], [6, 0]])
    result = tdtsp.solve(instance, objective=objective, wait=False, fixed_start=True)
    assert result.cost == pytest.approx(value)
    assert sum(result.breakdown.values()) == pytest.approx(value)


def test_figures_are_plain_floats():
    seen = []
    result = tdtsp.solve(tdtsp.generate(8), gap=1, threads=1, progress=seen.append)
    figures = [getattr(each, key) for each in (result, *seen) for key in ("cost", "bound", "gap")]
    figures += [figure for entry in result.history for figure in entry]
    assert {type(figure) for figure in figures if figure is not None} == {float}
