"""The real OSRM engine on loopback, serving a small town of our own."""

import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from itertools import count, product
from pathlib import Path

ENGINE = Path(sys.prefix) / "osrm" / "osrm"  # Where `make osrm` puts it.
SIDE = 5
TABLE_LIMIT = 3
ISLAND = (9, 9)  # A street that joins no other.
ONE_WAY_ROW = 2  # Eastwards only.


def corner(column, row):
    """Return a crossing's longitude and latitude. A block is about 200 m."""
    return round(13.4 + 0.003 * column, 6), round(52.5 + 0.0018 * row, 6)


def town():
    """Return a grid of streets in OSM XML."""
    streets = [[(column, row) for column in range(SIDE)] for row in range(SIDE)]
    streets += [[(column, row) for row in range(SIDE)] for column in range(SIDE)]
    streets.append([(ISLAND[0] + step, ISLAND[1]) for step in (-1, 0, 1)])
    ids = dict(zip([*product(range(SIDE), repeat=2), *streets[-1]], count(1)))
    lines = ['<?xml version="1.0"?>', '<osm version="0.6">']
    for crossing, number in ids.items():
        longitude, latitude = corner(*crossing)
        lines.append(f'<node id="{number}" lon="{longitude}" lat="{latitude}"/>')
    for number, street in enumerate(streets):
        nodes = "".join(f'<nd ref="{ids[crossing]}"/>' for crossing in street)
        tags = '<tag k="highway" v="residential"/>'
        tags += '<tag k="oneway" v="yes"/>' * (number == ONE_WAY_ROW)
        lines.append(f'<way id="{number + 1}">{nodes}{tags}</way>')
    return "\n".join([*lines, "</osm>"])


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def build(folder):
    """Prepare the town's map, and return its path."""
    (folder / "town.osm").write_text(town(), encoding="ascii")
    car = ENGINE / "share" / "profiles" / "car.lua"
    # By default, a stop on so small an island would be moved to the mainland.
    extract = ["osrm-extract", "-p", car, "--small-component-size", "1", "town.osm"]
    for program, *arguments in (extract, ["osrm-contract", "town.osrm"]):
        command = [ENGINE / "bin" / program, "--threads", "1", *arguments]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / "town.osrm"


@contextmanager
def serving(map_path, limit=TABLE_LIMIT):
    """Run the server, and yield its address."""
    port = free_port()
    limits = ["--max-table-size", str(limit), "--max-viaroute-size", str(limit)]
    command = [ENGINE / "bin" / "osrm-routed", "-i", "127.0.0.1", "-p", str(port), "-t", "1"]
    with subprocess.Popen([*command, *limits, map_path], stdout=subprocess.DEVNULL) as server:
        try:
            while not _listens(port):
                assert server.poll() is None, "osrm-routed did not start"
                time.sleep(0.02)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
