"""A reply's places, held against the stops and other replies, and matrices that come in tiles."""

import itertools

import numpy as np
import pytest

import tdtsp
from tests.formats.files import matrix, read_aloud, refusal

NAMES = ["Yard", "Mill", "Quay", "Kiln"]
POINTS = np.array([[13.4, 52.5], [13.5, 52.5], [13.5, 52.6], [13.3, 52.6]])
TIMES = np.array([[0, 201, 202, 203], [210, 0, 212, 213], [220, 221, 0, 223], [230, 231, 232, 0]])
ALL = [0, 1, 2, 3]
HALVES = [([0, 1], [0, 1]), ([0, 1], [2, 3]), ([2, 3], [0, 1]), ([2, 3], [2, 3])]


def cells(rows, columns):
    return TIMES[np.ix_(rows, columns)].tolist()


def osrm(rows, columns=None, points=POINTS, moved=0):
    sources, destinations = (
        [{"location": points[k].tolist(), "distance": moved} for k in axis]
        for axis in (rows, columns or rows)
    )
    durations = cells(rows, columns or rows)
    return {"code": "Ok", "durations": durations, "sources": sources, "destinations": destinations}


def google(rows, columns=None, address="1 {} Road"):
    values = cells(rows, columns or rows)
    return {
        "origin_addresses": [address.format(NAMES[k]) for k in rows],
        "destination_addresses": [address.format(NAMES[k]) for k in columns or rows],
        "rows": [{"elements": [{"duration": {"value": v}} for v in row]} for row in values],
    }


def routes(rows, columns):
    return [
        {"originIndex": i, "destinationIndex": j, "duration": f"{value}s"}
        for (i, j), value in np.ndenumerate(cells(rows, columns))
    ]


@pytest.fixture
def table(save):
    def saved(points=None, names=NAMES):
        if points is None:
            return save("\n".join(["name", *names]), "stops.csv")
        rows = [f"{name},{x},{y}" for name, (x, y) in zip(names, points, strict=True)]
        return save("\n".join(["name,x,y", *rows]).replace("nan", ""), "stops.csv")

    return saved


@pytest.fixture
def files(save):
    return lambda *replies: [save(reply, f"{k}.json") for k, reply in enumerate(replies)]


@pytest.mark.parametrize("order", list(itertools.permutations(ALL))[1::3])
@pytest.mark.parametrize("offset", [0, 0.001])
def test_any_order_is_undone(table, files, order, offset):
    with pytest.warns(UserWarning, match="another order"):
        instance = tdtsp.read(table(POINTS + offset), travel_times=files(osrm(order)))
    assert matrix(instance) == TIMES.tolist()


def test_a_stop_without_coordinates_takes_the_place_that_is_left(table, files):
    points = np.where([[1], [0], [1], [1]], POINTS, np.nan)
    with pytest.warns(UserWarning, match="another order"):
        instance = tdtsp.read(table(points), travel_times=files(osrm([0, 2, 3, 1])))
    assert matrix(instance) == TIMES.tolist()


def test_neighbours_keep_their_order_if_snapping_explains_it(table, files):
    doors = np.array([[13.4, 52.5], [13.4, 52.5005], *POINTS[2:]])
    reply = osrm(ALL, points=doors[[1, 0, 2, 3]], moved=56)
    assert matrix(tdtsp.read(table(doors), travel_times=files(reply))) == TIMES.tolist()


def test_a_reply_for_another_stop_is_refused(table, files):
    points = np.array([*POINTS[:3], [13.3, 52.7]])
    message = refusal(table(points), travel_times=files(osrm(ALL)))
    assert "0.json: The reply's place for 'Kiln' is 11.1 km from where the table has it" in message


@pytest.mark.parametrize(
    ("points", "warning"),
    [
        (POINTS[:, ::-1], "Longitude and latitude are swapped"),
        (POINTS - 10, "far from the table's coordinates"),
        (np.add(POINTS, [0, 0.005]), "556 m from where the table has it"),
    ],
)
def test_coordinates_that_do_not_fit_are_doubted(table, files, points, warning):
    with pytest.warns(UserWarning, match=warning):
        assert matrix(tdtsp.read(table(points), travel_times=files(osrm(ALL)))) == TIMES.tolist()


def test_a_reply_for_another_town_is_refused_if_the_table_has_degrees(save, table, files):
    stops = save(table(POINTS - 10).read_text().replace("x,y", "lon,lat"))
    assert "far from the table's coordinates" in refusal(stops, travel_times=files(osrm(ALL)))


def test_projected_coordinates_are_only_for_plots(table, files):
    assert matrix(tdtsp.read(table(POINTS * 1e4), travel_times=files(osrm(ALL)))) == TIMES.tolist()


def test_addresses_that_begin_with_the_names_are_matched(table, files):
    reply = google([2, 0, 1, 3], address="{}, Germany")
    with pytest.warns(UserWarning, match="Matching them by their names"):
        assert matrix(tdtsp.read(table(), travel_times=files(reply))) == TIMES.tolist()


@pytest.mark.parametrize("service", [osrm, google])
def test_a_later_period_follows_the_order_of_the_first(table, files, service):
    periods = dict(zip([0, 900], files(service(ALL), service([1, 2, 0, 3])), strict=True))
    with pytest.warns(UserWarning, match=r"1\.json: .*another order.* in .*0\.json"):
        instance = tdtsp.read(table(), travel_times=periods)
    assert instance.travel_time.matrices.tolist() == [TIMES.tolist()] * 2


@pytest.mark.parametrize("service", [osrm, google])
def test_periods_for_other_places_are_refused(table, files, service):
    periods = dict(zip([0, 900], files(service([0, 1, 2]), service([0, 1, 3])), strict=True))
    assert "for the same stops" in refusal(table(names=NAMES[:3]), travel_times=periods)


@pytest.mark.parametrize("service", [osrm, google, routes])
def test_tiles_in_reading_order(table, files, service):
    tiles = files(*itertools.starmap(service, HALVES))
    with pytest.warns(UserWarning, match="Joining the tiles in the order given"):
        assert matrix(tdtsp.read(table(), travel_times=tiles)) == TIMES.tolist()


def test_tiles_in_any_order_are_placed_by_coordinates(table, files):
    tiles = files(*itertools.starmap(osrm, HALVES[::-1]))
    assert matrix(tdtsp.read(table(POINTS), travel_times=tiles)) == TIMES.tolist()


def test_tiles_in_which_two_stops_share_an_address(table, files):
    order = [0, 1, 2, 1]
    tiles = files(google(order[2:], order), google(order[:2], order))
    assert matrix(tdtsp.read(table(), travel_times=tiles)) == cells(order, order)


def test_tiles_whose_indices_count_within_the_whole(table, files):
    whole = routes(ALL, ALL)
    assert matrix(tdtsp.read(table(), travel_times=files(whole[8:], whole[:8]))) == TIMES.tolist()


def test_each_period_may_come_in_tiles(table, files):
    tiles = files(google([0, 1], ALL), google([2, 3], ALL))
    as_flags = [f"{time}={tile}" for time in (0, 900) for tile in tiles]
    for periods in (as_flags, {0: tiles, 900: tiles}):
        instance = tdtsp.read(table(), travel_times=periods)
        assert instance.travel_time.matrices.tolist() == [TIMES.tolist()] * 2


@pytest.mark.parametrize(
    ("tiles", "message"),
    [
        ([google(*half) for half in HALVES[::3]], "such as from '1 Yard Road' to '1 Quay Road'"),
        ([routes(*half) for half in HALVES[:3]], "do not make a square"),
        ([routes(ALL, ALL)] * 4, "If they are periods"),
        ([osrm(ALL), osrm(ALL) | {"durations": (2 * TIMES).tolist()}], "If they are periods"),
        ([osrm([0, 1], ALL), google([2, 3], ALL)], "different services"),
        ([osrm(ALL), TIMES.tolist()], "1.json: --travel-times is given more than once"),
    ],
    ids=range(6),
)
def test_tiles_that_make_no_matrix_are_refused(table, files, tiles, message):
    assert message in refusal(table(), travel_times=files(*tiles))


def test_a_reply_is_held_against_the_column_of_addresses(save, files):
    text = "name,address" + "".join(f"\n{name},1 {name} Road" for name in NAMES)
    reply = files(google([0, 2, 1, 3], address="1 {} Road, Ulm"))
    with pytest.warns(UserWarning, match="Matching them by their addresses"):
        assert matrix(tdtsp.read(save(text), travel_times=reply)) == TIMES.tolist()
    for spelling in "Kiln Rd", "Elsewhere":
        with pytest.warns(UserWarning, match="Matching them by their addresses"):
            instance = tdtsp.read(save(text.replace("Kiln Road", spelling)), travel_times=reply)
        assert matrix(instance) == TIMES.tolist()
    vague = save(text.replace("Quay Road", "Elsewhere").replace("Kiln Road", "Nowhere"))
    assert "'1 Quay Road, Ulm' in the place of 'Mill'" in refusal(vague, travel_times=reply)


@pytest.mark.parametrize("first", ["1 Yard Road, Ulm", "1 yard rd", "the old depot"])
def test_respelt_addresses_are_taken_in_order(table, files, first):
    stops = table(names=[f'"{first}"', "1 mill rd", "1 quay", "behind the church"])
    reply = files(google(ALL, address="1 {} Road, Ulm"))
    instance, said = read_aloud(stops, travel_times=reply)
    assert (matrix(instance), "respelt the addresses" in said) == (TIMES.tolist(), True)


@pytest.mark.parametrize("order", list(itertools.permutations(ALL))[::2])
@pytest.mark.parametrize("lost", [[3], [1, 2]])
def test_places_off_the_map_leave_the_others_matched(table, files, order, lost):
    expected = TIMES.astype(float)
    expected[lost] = expected[:, lost] = np.inf
    reply = osrm(list(order))
    for side in "sources", "destinations":
        reply[side] = [None if k in lost else at for k, at in zip(order, reply[side], strict=True)]
    reply["durations"] = [
        [None if {i, j} & {*lost} else int(TIMES[i, j]) for j in order] for i in order
    ]
    instance, said = read_aloud(table(POINTS), travel_times=files(reply))
    np.fill_diagonal(expected, 0)
    assert matrix(instance) == expected.tolist()
    assert f"{NAMES[lost[-1]]!r}." in said
    located = read_aloud(table(), travel_times=files(reply))[0].stops
    assert [stop.location is None for stop in located] == [k in lost for k in order]


@pytest.mark.parametrize("order", [ALL, [3, 0, 1, 2]])
def test_valhalla_does_not_say_how_far_it_snapped(table, files, order):
    def reply(shift):
        points = [POINTS[k] + (shift * (k == 3), 0) for k in order]
        places = [{"lon": x, "lat": y} for x, y in points]
        times = [[{"time": time} for time in row] for row in cells(order, order)]
        return files({"sources_to_targets": times, "sources": places, "targets": places})

    instance, said = read_aloud(table(POINTS), travel_times=reply(-0.05))
    assert (matrix(instance), "'Kiln' is 3.4 km" in said) == (TIMES.tolist(), True)
    in_degrees = table(POINTS)
    in_degrees.write_text(in_degrees.read_text().replace("x,y", "lon,lat"))
    assert "for the same stops" in refusal(in_degrees, travel_times=reply(-1))


@pytest.mark.parametrize("step", [1, -1])
def test_a_tile_of_stops_on_a_cut_off_street_is_snapped_its_own_way(table, files, step):
    on_main_roads = POINTS + np.outer([0, 0, 1, 1], [0, 0.01])
    tiles = [osrm(*half, points=on_main_roads) for half in HALVES[:3]] + [osrm([2, 3])]
    for tile in tiles[:3]:
        for waypoint in tile["sources"] + tile["destinations"]:
            waypoint["distance"] = 1112 * (waypoint["location"][1] > 52.6)
    with pytest.warns(UserWarning, match="snapped 2 of the stops"):
        instance = tdtsp.read(table(POINTS), travel_times=files(*tiles[::step]))
    assert matrix(instance) == TIMES.tolist()


def test_the_zeros_of_googles_python_client_are_no_trips(table, files):
    reply = [
        {"origin_index": i, "destination_index": j, "condition": 0, "distance_meters": 0}
        | ({} if (i, j) == (0, 1) else {"duration": f"{value}s"})
        for (i, j), value in np.ndenumerate(TIMES)
    ]
    assert matrix(tdtsp.read(table(), travel_times=files(reply)))[0] == [0, np.inf, 202, 203]
    [path] = files(reply)
    assert "No element has a 'distanceMeters'" in refusal(table(), travel_times=path, costs=path)
