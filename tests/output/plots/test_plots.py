import io
import sys
from dataclasses import replace

import numpy as np
import pytest

import tdtsp
from tdtsp.examples import DELIVERIES
from tdtsp.plot import plot_history, plot_route, plot_timeline
from tests.support.plans import hostile_day, town_day


@pytest.fixture(scope="module")
def demo():
    return tdtsp.solve(tdtsp.read(DELIVERIES))


def solved(*stops, **rules):
    return tdtsp.solve(tdtsp.Instance(stops, np.ones((len(stops), len(stops))), **rules))


def test_the_timelines_bars_are_the_timetable(demo, figure):
    ax = plot_timeline(demo, figure.add_subplot())
    bars = {container.get_label(): list(container) for container in ax.containers}
    visits = demo.schedule
    assert [label.get_text() for label in ax.get_yticklabels()] == demo.tour
    assert [bar.get_x() for bar in bars["driving"]] == [visit.depart for visit in visits[:-1]]
    assert [bar.get_x() for bar in bars["service"]] == [visit.start for visit in visits[1:-1]]
    drawn = sum(bar.get_width() for name in bars if name != "window" for bar in bars[name])
    assert drawn == pytest.approx(visits[-1].arrive - visits[0].start)
    assert "09:00" in [label.get_text() for label in ax.get_xticklabels()]


def test_the_route_follows_the_tour(demo, figure):
    line = plot_route(demo, figure.add_subplot()).lines[0]
    places = {stop.name: list(stop.location) for stop in demo.instance.stops}
    assert line.get_xydata().tolist() == [places[name] for name in demo.tour]


def test_a_kilometre_is_as_long_to_the_north_as_to_the_east(figure):
    ax = plot_route(town_day(6), figure.add_subplot())
    figure.draw_without_rendering()
    east, north = ax.transData.transform([(1, 0), (0, 1)]) - ax.transData.transform((0, 0))
    assert east[0] / north[1] == pytest.approx(np.cos(np.radians(51.46)), rel=0.01)


@pytest.mark.parametrize(("apart", "texts"), [(5, ["Yard", "Mill", "Quay"]), (0, ["0", "1", "2"])])
def test_stops_are_numbered_where_names_would_collide(apart, texts, figure):
    places = {"Yard": (0, 0), "Mill": (10, 10), "Quay": (10, 10 - apart)}
    stops = [tdtsp.Stop(name, location=location) for name, location in places.items()]
    result = tdtsp.schedule(tdtsp.Instance(stops, np.ones((3, 3))), list(places))
    timeline, route, _ = result.plot(figure=figure).axes
    labels = [label for label in route.texts if label.get_text()]
    assert [label.get_text() for label in labels] == texts
    key = [label.get_text() for right in timeline.child_axes for label in right.get_yticklabels()]
    assert key == ([] if apart else ["0", "1", "2", "0"])
    figure.draw_without_rendering()
    assert not labels[1].get_window_extent().overlaps(labels[2].get_window_extent())


def test_control_and_direction_characters_are_spelt_out(figure):
    labels = plot_timeline(hostile_day(), figure.add_subplot()).get_yticklabels()
    assert labels[4].get_text().startswith(r"bell\x07 esc\x1b[2J \u202e")


def test_the_history_ends_at_the_result(demo, figure):
    result = replace(
        demo, cost=9, bound=7, seconds=3, history=[(0, None, 0), (1, 12, 5), (2, 9, 7)]
    )
    cost, bound = plot_history(result, figure.add_subplot()).lines
    np.testing.assert_equal(cost.get_ydata(), [np.nan, 12, 9, 9])
    np.testing.assert_equal(bound.get_xydata()[1:], [[1, 5], [2, 7], [3, 7]])


def test_rounding_is_not_drawn_as_a_jump(demo, figure):
    result = replace(demo, cost=90 + 1e-7, bound=90 + 1e-7, history=[(0, 90, 90)])
    assert np.ptp(plot_history(result, figure.add_subplot()).get_ylim()) > 0.01


def test_the_callers_figure_gets_all_three(demo, figure):
    assert demo.plot(figure=figure) is figure
    assert len(figure.axes) == 3


def test_the_callers_axes_get_the_timeline(demo, figure):
    ours, other = figure.subplots(2)
    assert demo.plot(ax=ours) is figure
    assert ours.containers
    assert not other.has_data()


def test_pyplot_makes_the_figure_by_default(demo):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    pyplot.switch_backend("agg")
    assert demo.plot() is pyplot.gcf()
    pyplot.close()


def test_without_locations_there_is_no_route(figure):
    result = solved(tdtsp.Stop("a"), tdtsp.Stop("b", due=0.5, late_cost=1), end=None)
    assert len(result.plot(figure=figure).axes) == 2
    with pytest.raises(tdtsp.InputError, match="'a' has no location"):
        plot_route(result, figure.add_subplot())


def test_names_are_text_and_never_formulas(figure):
    name = r"$\frac{ 5$"
    result = solved(tdtsp.Stop(name, location=(0, 0)), tdtsp.Stop("b", location=(0, 0)))
    result.plot(figure=figure).savefig(io.BytesIO(), dpi=20)
    assert figure.axes[0].get_yticklabels()[0].get_text() == name


def test_a_result_without_a_tour_or_an_instance_says_so(demo, figure):
    with pytest.raises(tdtsp.InputError, match="no tour"):
        tdtsp.Result("infeasible").plot(figure=figure)
    with pytest.raises(tdtsp.InputError, match="without its instance"):
        replace(demo, instance=None).plot(figure=figure)


def test_without_matplotlib_the_message_names_the_extra(demo, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="extra 'plot'"):
        demo.plot()


def test_far_skipped_stops_do_not_make_the_route_a_speck(figure):
    result = solved(
        tdtsp.Stop("depot", location=(0, 0)),
        tdtsp.Stop("mill", location=(10, 10)),
        tdtsp.Stop("near", location=(12, 3), skip_cost=0),
        tdtsp.Stop("far", location=(900, 3), skip_cost=0),
    )
    ax = plot_route(result, figure.add_subplot())
    figure.draw_without_rendering()
    assert 12 < ax.get_xlim()[1] < 30
    assert [text.get_text() for text in ax.get_legend().texts] == ["skipped (1 off the map)"]
