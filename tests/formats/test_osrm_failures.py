"""What --osrm does when a server misbehaves, shown with a stand-in on loopback."""

import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import tdtsp
from tdtsp.cli import files, main
from tdtsp.formats import osrm
from tests.formats.files import matrix, read_aloud, refusal
from tests.support.osrm import free_port

TABLE = {
    "code": "Ok",
    "durations": [[0, 60], [120, 0]],
    "distances": [[0, 500], [900, 0]],
    "sources": [{"location": [13.4, 52.5]}, {"location": [13.41, 52.5]}],
}
SILENCE, HANG_UP = 0, 1  # In the place of a status.


class StandIn(BaseHTTPRequestHandler):
    """Gives the server's replies in turn, and the last one from then on."""

    def do_GET(self):
        self.server.requests.append((self.path, self.headers))
        status, body = self.server.replies[
            min(len(self.server.requests), len(self.server.replies)) - 1
        ]
        if callable(body):
            status, body = body(self.path)
        if status == SILENCE:
            time.sleep(0.3)
        if status in (SILENCE, HANG_UP):
            return
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(osrm, "BACKOFF_SECONDS", 0)
    with ThreadingHTTPServer(("127.0.0.1", 0), StandIn) as running:
        running.url, running.requests = f"http://127.0.0.1:{running.server_port}", []
        running.replies = [(200, TABLE)]
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        yield running
        running.shutdown()


@pytest.fixture
def stops(save):
    return save("name,lat,lon\na,52.5,13.4\nb,52.5,13.41", "stops.csv")


def test_a_passing_failure_is_retried(server, stops):
    server.replies = [(503, ""), (HANG_UP, ""), (429, ""), (200, TABLE)]
    assert matrix(tdtsp.read(stops, osrm=server.url)) == [[0, 1], [2, 0]]


@pytest.mark.parametrize(
    ("reply", "message", "requests"),
    [
        ((503, "down"), "busy or failing (HTTP 503)", 4),
        ((HANG_UP, ""), "broke the connection off", 2),
        ((302, ""), "redirects elsewhere", 1),
        ((403, ""), "denies access", 1),
        ((404, "<html>"), "is not OSRM's", 1),
        ((200, "<html>"), "is not OSRM's", 1),
        ((400, {"code": "NoSegment", "message": "No road"}), "'NoSegment': 'No road'", 1),
        ((400, {"code": "TooBig"}), "even the smallest request", 2),
        ((200, TABLE | {"durations": [[0]]}), "durations has 1 entries", 1),
        ((200, {"code": "Ok"}), "has no 'durations'", 1),
    ],
)
def test_each_failure_has_a_plain_message(server, stops, reply, message, requests):
    server.replies = [reply]
    said = refusal(stops, osrm=server.url)
    assert message in said
    assert f"The OSRM server {server.url}: " in said
    assert len(server.requests) == requests


def table_for(path):
    """Put a minute between any two points, and move the one at 13.44 unless it is alone."""
    listed, _, query = path.rpartition("/")[2].partition("?")
    points = [list(map(float, point.split(","))) for point in listed.split(";")]
    options = dict(option.split("=") for option in query.split("&"))
    is_alone = all(x == 13.44 for x, _ in points)
    waypoints = [
        {"location": p, "distance": 900 * (p[0] == 13.44 and not is_alone)} for p in points
    ]
    rows, columns = (
        [waypoints[int(k)] for k in options[side].split(";")] if side in options else waypoints
        for side in ("sources", "destinations")
    )
    values = [[60 * (a != b) for b in columns] for a in rows]
    both = dict.fromkeys(["durations", "distances"], values)
    return 200, {"code": "Ok", "sources": rows, "destinations": columns} | both


def test_tiles_are_halved_if_it_hangs_up_and_keep_the_farthest_snap(server, save):
    server.replies = [
        (200, lambda path: (HANG_UP, "") if path.count(",52.5") > 4 else table_for(path))
    ]
    five = save("name,lat,lon" + "".join(f"\ns{k},52.5,13.4{k}" for k in range(5)))
    instance, said = read_aloud(five, osrm=server.url)
    assert matrix(instance)[4] == [1, 1, 1, 1, 0]
    assert "such as 's4' by 900 m" in said


def test_a_profile_in_the_address_is_doubted(server, stops):
    with pytest.warns(UserWarning, match="OSRM ignores the profile 'bike'"):
        tdtsp.read(stops, osrm=f"{server.url}/table/v1/bike")


def test_each_service_gets_only_its_own_options(server, stops):
    url = f"{server.url}?scale_factor=2&exclude=toll&annotations=speed&steps=true"
    tdtsp.read(stops, osrm=url)
    server.replies = [(200, {"code": "Ok", "routes": [{"legs": [{"steps": []}]}]})]
    osrm.Server(url).legs([(13.4, 52.5), (13.41, 52.5)])
    table, route = (path.partition("?")[2] for path, _ in server.requests)
    assert table == "annotations=duration,distance&scale_factor=2&exclude=toll"
    assert route.endswith("continue_straight=false&exclude=toll")


def test_a_vroom_problem_without_a_matrix_asks_the_server(server, save):
    jobs = [{"id": k, "location": [13.41, 52.5]} for k in (1, 2)]
    problem = {
        "vehicles": [{"id": 1, "start": [13.4, 52.5], "costs": {"per_km": 100}}],
        "jobs": jobs,
    }
    instance = tdtsp.read(save(problem), osrm=server.url)
    assert matrix(instance) == [[0, 60, 60], [120, 0, 0], [120, 0, 0]]
    assert (tdtsp.solve(instance).cost, instance.distances[0, 2]) == (60 + 50, 500)
    assert instance.osrm == server.url


def test_a_silent_server_times_out(server, stops, monkeypatch):
    monkeypatch.setattr(osrm, "REPLY_SECONDS", 0.05)
    server.replies = [(SILENCE, "")]
    assert "did not answer within 0.05 s" in refusal(stops, osrm=server.url)


def test_a_server_that_is_not_there(server, stops):
    assert "cannot be reached" in refusal(stops, osrm=f"http://127.0.0.1:{free_port()}")
    assert "http, not https" in refusal(stops, osrm=server.url.replace("http", "https"))


def test_secrets_reach_the_server_but_no_message(server, stops):
    server.replies = [(401, "")]
    said = refusal(stops, osrm=server.url.replace("//", "//me:p%40ss@") + "/maps?key=k3y")
    [(path, headers)] = server.requests
    assert path.startswith("/maps/table/v1/driving/13.400000,52.500000;")
    assert (path.endswith("&key=k3y"), headers["Authorization"]) == (True, "Basic bWU6cEBzcw==")
    assert "k3y" not in said
    assert "p%40ss" not in said


def test_a_proxy_in_the_environment_is_not_told_the_stops(server, stops, monkeypatch):
    monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{free_port()}")
    monkeypatch.delenv("no_proxy", raising=False)
    assert tdtsp.read(stops, osrm=server.url).distances[1, 0] == 900


@pytest.mark.parametrize("url", ["127.0.0.1:5000", "stops.csv", "", "http://", 5000])
def test_what_is_no_address_is_refused(stops, url):
    assert "such as http://localhost:5000" in refusal(stops, osrm=url)


def test_nothing_is_sent_for_a_table_with_a_fault(server, save):
    stops = save("name,lat,lon\na,52.5,13.4\nb,,")
    assert "Row 3: 'b' has no coordinates" in refusal(stops, osrm=server.url)
    assert server.requests == []


def test_a_terminal_shows_a_bar(server, stops, monkeypatch):
    lines = []

    @contextmanager
    def live_line(describe):
        yield
        lines.append(describe(1.0))

    monkeypatch.setattr(files, "live_line", live_line)
    assert main(["convert", str(stops), "--osrm", server.url]) == 0
    assert lines == [f"Asking the OSRM server   [{'#' * 24}] 4/4 pairs   1 s"]
