"""Written models, solved again by HiGHS."""

import re
from itertools import pairwise

import numpy as np
import pytest

import tdtsp
from tdtsp.branch_and_cut.intervals import Intervals
from tests.support.judge import solve_quietly
from tests.support.ruled_cases import DRAWS
from tests.support.rush_hours import rush_hours
from tests.support.small_cases import SEEDS
from tests.support.transform import retimed

highspy = pytest.importorskip("highspy")


def loaded(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("threads", 1)
    return highs


def optimum(highs):
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value


def price_of(tour, path, instance):
    """What the model makes of one tour."""
    highs, places = loaded(path), [instance.index(name) for name in tour]
    for tail, head in pairwise(places):
        if tail != head:
            highs.changeColBounds(highs.getColByName(f"x_{tail}_{head}")[1], 1, 1)
    return optimum(highs)


@pytest.mark.parametrize("family", DRAWS)
def test_the_best_tour_is_in_the_model_at_no_more_than_its_cost(family, tmp_path):
    solved = 0
    for seed in SEEDS[::2]:
        case, path = DRAWS[family](seed), tmp_path / f"model.{['lp', 'mps'][seed // 2 % 2]}"
        best = solve_quietly(case.instance, **case.options)
        if best.tour:
            options = case.options | {"labelling": seed % 3 == 0, "write_model": path}
            result = solve_quietly(case.instance, **options)
            assert (result.status, result.cost) == ("optimal", pytest.approx(best.cost)), case
            most = best.cost + 1e-6 * (case.unit + abs(best.cost))
            assert optimum(loaded(path)) <= most, case
            assert price_of(best.tour, path, case.instance) <= most, case
            solved += 1
    assert solved > 5


def test_without_time_the_optimum_is_the_models_and_the_names_are_the_stops(tmp_path):
    times = np.random.default_rng(1).integers(1, 99, (12, 12))
    instance = tdtsp.Instance([tdtsp.Stop(f"s{k}") for k in range(12)], times, start="s4")
    result = solve_quietly(instance, write_model=tmp_path / "model.lp")
    assert price_of(result.tour, tmp_path / "model.lp", instance) == pytest.approx(result.cost)
    highs = loaded(tmp_path / "model.lp")
    assert optimum(highs) == pytest.approx(result.cost)
    model = highs.getLp()
    kinds = dict(zip(model.col_names_, model.integrality_, strict=True))
    binary = {name for name, kind in kinds.items() if kind == highspy.HighsVarType.kInteger}
    assert binary == {f"x_{i}_{j}" for i in range(12) for j in range(12) if i != j}
    degrees = {f"{side}_{k}" for side in ("leave", "enter") for k in range(12)}
    others = set(model.row_names_) - degrees
    assert len(others) == len(model.row_names_) - 24 > 0
    assert all(re.fullmatch(r"(subtours|blossoms)_\d+", name) for name in others)


@pytest.mark.parametrize("formulation", ["interval-z-agg", "z-agg"])
def test_both_formats_hold_one_program_in_the_results_units(formulation, tmp_path):
    instance, values = retimed(rush_hours(1, 7, 60), 1, 5000), []
    for path in tmp_path / "model.lp", tmp_path / "model.MPS":
        options = {"objective": "makespan", "formulation": formulation, "write_model": path}
        result = solve_quietly(instance, **options)
        values.append(optimum(loaded(path.rename(path.with_suffix(path.suffix.lower())))))
    assert values[0] == pytest.approx(values[1])
    assert 5000 + 0.8 * (result.cost - 5000) < values[0] <= result.cost + 1e-6
    assert result.options.write_model is None


def test_an_interrupt_in_mid_change_leaves_a_true_model(tmp_path, monkeypatch):
    instance, add_columns, calls = rush_hours(2, 9, 200), Intervals._add_columns, []
    best = solve_quietly(instance, objective="duration")

    def interrupted(*arguments):  # by now, the intervals that are being split have gone
        calls.append(None)
        if len(calls) == 3:
            raise KeyboardInterrupt
        return add_columns(*arguments)

    monkeypatch.setattr(Intervals, "_add_columns", interrupted)
    result = solve_quietly(instance, objective="duration", write_model=tmp_path / "model.lp")
    assert result.stopped_by == "interrupt"
    assert price_of(best.tour, tmp_path / "model.lp", instance) <= best.cost + 1e-6


def test_a_day_that_plainly_has_no_tour_has_no_model(tmp_path):
    stops = [tdtsp.Stop("depot"), tdtsp.Stop("a", [(5, 6)]), tdtsp.Stop("b", [(5, 6)])]
    with pytest.warns(UserWarning, match="not written.*no tour"):
        result = tdtsp.solve(tdtsp.Instance(stops, [[5] * 3] * 3), write_model=tmp_path / "m.lp")
    assert (result.status, list(tmp_path.iterdir())) == ("infeasible", [])


@pytest.mark.parametrize(
    ("name", "keywords", "words"),
    [
        ("model.txt", {}, r"model.txt: A model is written as \.lp or \.mps"),
        ("absent/model.lp", {}, "no folder"),
        ("model.lp", {"method": "ddd"}, "needs the persistent model"),
        ("model.lp", {"on_time": 0.9}, "cannot be used with on_time"),
    ],
)
def test_what_cannot_be_written_is_refused_at_once(name, keywords, words, tmp_path):
    with pytest.raises(tdtsp.InputError, match=words):
        tdtsp.solve(tdtsp.generate(5), write_model=tmp_path / name, **keywords)
