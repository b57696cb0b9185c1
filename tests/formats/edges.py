"""For each limit and each reader that can meet it, a file with a given count of what it limits."""

import json
import zipfile
from typing import NamedTuple

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006"
SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
TWO = [[0, 1], [1, 0]]
TWO_STOPS = "name\na\nb\n"


class Edge(NamedTuple):
    """`make(count)` gives the content of the files by the keywords of `read` that take them."""

    limit: str
    make: object


def lines(head, row, count, tail=""):
    return head + "".join(f"{row(k)}\n" for k in range(count)) + tail


def ours(stop=(), **more):
    stops = [{"name": "a"}, {"name": "b"} | dict(stop)]
    return {"path": json.dumps({"stops": stops, "travel_time": TWO} | more)}


def vroom(jobs, **vehicle):
    vehicles = [{"id": 1, "start_index": 0, "end_index": 0} | vehicle]
    jobs = [{"id": k, "location_index": 1} | job for k, job in enumerate(jobs)]
    return {"path": json.dumps({"vehicles": vehicles, "jobs": jobs, "matrix": TWO})}


def with_two_roads(stops, **more):
    return {"path": stops, "travel_times": "from,to,minutes\na,b,1\nb,a,1\n"} | more


def points(head, point, count, tail):
    return {"path": lines(head, lambda k: point.format(k / 1000), count, tail), "speed": "9km/h"}


def pairs(count):
    return [[3 * k, 3 * k + 1] for k in range(count)]


def pickups(count):
    """An even count leaves one stop without a partner."""

    def row(k):
        return f"{k + 2} {k} 0 {k % 2} {k + 3 - 2 * (k % 2)}"

    return lines(f"{count}\n1 0 0\n", row, count - 1, "-999\n")


def speed_text(zones):
    head = "2\n0 1\n1 0\n0 9\n0 9\nC:\n" + "1 1 1\n" * 3 + "Time:\n"
    return lines(head, lambda k: f"{k} {k + 1}", zones, "Speed:\n" + "1 " * zones)


def speed_zones(zones):
    return {
        **dict.fromkeys(["start_depot", "end_depot"], 0),
        "digraph": {"arcs": TWO},
        "distances": TWO,
        "clusters": [[0, 0]] * 2,
        "speed_zones": [[k, k + 1] for k in range(zones)],
        "cluster_speeds": [[1] * zones],
    }


def goods(count):
    headers = [f"good{k}" for k in range(count)]
    stops = f"name,{','.join(headers)}\na{',1' * count}\nb{',1' * count}\n"
    return with_two_roads(stops, column=[f"load={h}" for h in headers], capacity=[9] * count)


EDGES = {
    "stops: JSON": Edge(
        "MAX_STOPS",
        lambda n: ours(stops=[{"name": str(k)} for k in range(n)], travel_time={"arcs": []}),
    ),
    "stops: table": Edge(
        "MAX_STOPS",
        lambda n: {"path": lines("name,x,y\n", lambda k: f"s{k},{k},0", n), "speed": 1},
    ),
    "stops: namesakes": Edge(
        "MAX_STOPS",
        lambda n: {"path": lines("name,id,x,y\n", lambda k: f"s,{k},{k},0", n), "speed": 1},
    ),
    "stops: square": Edge("MAX_STOPS", lambda n: {"path": ("1," * (n - 1) + "1\n") * n}),
    "stops: long table": Edge(
        "MAX_STOPS", lambda n: {"path": lines("from,to,time\n", lambda k: f"s,s{k},1", n - 1)}
    ),
    "stops: Solomon": Edge(
        "MAX_STOPS",
        lambda n: {"path": lines("x\nCUST NO. XCOORD.\n", lambda k: f"{k} {k} 0 0 0 9 0", n)},
    ),
    "stops: Potvin": Edge(
        "MAX_STOPS", lambda n: {"path": lines(f"{n}\n", lambda k: f"{k} {k} 0 0 0 9 0", n)}
    ),
    "stops: TSPLIB": Edge(
        "MAX_STOPS",
        lambda n: {
            "path": lines(
                f"DIMENSION: {n}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n",
                lambda k: f"{k + 1} {k} 0",
                n,
            )
        },
    ),
    "stops: pickups": Edge("MAX_STOPS", lambda n: {"path": pickups(n)}),
    "stops: Li and Lim": Edge(
        "MAX_STOPS", lambda n: {"path": lines("1 9 1\n", lambda k: f"{k} {k} 0 0 0 9 0 0 0", n)}
    ),
    "stops: orienteering": Edge(
        "MAX_STOPS",
        lambda n: {"path": lines(f"4 1 {n - 1} 1\n0 0\n", lambda k: f"{k} {k} 0 0 1 0 0 0 9", n)},
    ),
    "stops: no header": Edge(
        "MAX_STOPS", lambda n: {"path": lines("", lambda k: f"s{k},{k},0", n), "speed": 1}
    ),
    "stops: GPX": Edge(
        "MAX_STOPS", lambda n: points("<gpx>", '<wpt lat="1" lon="{}"/>', n, "</gpx>")
    ),
    "stops: KML": Edge(
        "MAX_STOPS",
        lambda n: points(
            "<kml>",
            "<Placemark><Point><coordinates>{},1</coordinates></Point></Placemark>",
            n,
            "</kml>",
        ),
    ),
    "stops: GeoJSON": Edge(
        "MAX_STOPS",
        lambda n: points('{"type": "MultiPoint", "coordinates": [', "[{}, 1],", n - 1, "[0, 2]]}"),
    ),
    "stops: VROOM": Edge("MAX_STOPS", lambda n: vroom([{}] * (n - 1))),
    "windows: JSON": Edge("MAX_WINDOWS", lambda n: ours({"windows": pairs(n)})),
    "windows: rows": Edge(
        "MAX_WINDOWS",
        lambda n: with_two_roads(
            lines("name,opens,closes\na,,\n", lambda k: f"b,{3 * k},{3 * k + 1}", n)
        ),
    ),
    "windows: a cell": Edge(
        "MAX_WINDOWS",
        lambda n: with_two_roads(
            "name,window\na,\nb," + "; ".join(f"{a}-{b}" for a, b in pairs(n))
        ),
    ),
    "windows: VROOM": Edge("MAX_WINDOWS", lambda n: vroom([{"time_windows": pairs(n)}])),
    "breaks: JSON": Edge(
        "MAX_BREAKS",
        lambda n: ours(breaks=[{"earliest": a, "latest": b, "duration": 1} for a, b in pairs(n)]),
    ),
    "breaks: VROOM": Edge(
        "MAX_BREAKS",
        lambda n: vroom([{}], breaks=[{"time_windows": [w], "service": 1} for w in pairs(n)]),
    ),
    "measures: JSON": Edge("MAX_MEASURES", lambda n: ours({"load": [1] * n}, capacity=[1] * n)),
    "measures: table": Edge("MAX_MEASURES", goods),
    "measures: VROOM": Edge(
        "MAX_MEASURES", lambda n: vroom([{"pickup": [1] * n}], capacity=[1] * n)
    ),
    "times: JSON": Edge(
        "MAX_BREAKPOINTS",
        lambda n: ours(travel_time={"matrix": TWO, "times": list(range(n)), "factors": [1] * n}),
    ),
    "times: factors": Edge(
        "MAX_BREAKPOINTS",
        lambda n: with_two_roads(TWO_STOPS, factors=lines("time,factor\n", lambda k: f"{k},1", n)),
    ),
    "times: long table": Edge(
        "MAX_BREAKPOINTS",
        lambda n: {"path": lines("from,to,depart,minutes\n", lambda k: f"a,b,{k},1", n)},
    ),
    "times: speed text": Edge("MAX_BREAKPOINTS", lambda n: {"path": speed_text(n)}),
    "times: speed zones": Edge("MAX_BREAKPOINTS", lambda n: {"path": json.dumps(speed_zones(n))}),
}


def write_workbook(path, *sheets):
    """Write sheets that are each given as the XML of their rows, with no stated size."""
    numbers = range(1, len(sheets) + 1)
    listed = "".join(f'<sheet name="S{k}" sheetId="{k}" r:id="r{k}"/>' for k in numbers)
    links = "".join(
        f'<Relationship Id="r{k}" Type="{RELATIONS}/worksheet" Target="worksheets/s{k}.xml"/>'
        for k in numbers
    )
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{PACKAGE}/content-types">'
        f'<Override PartName="/xl/workbook.xml" ContentType="{SHEET_TYPE}"/></Types>',
        "xl/workbook.xml": f'<workbook xmlns="{MAIN}" xmlns:r="{RELATIONS}">'
        f"<sheets>{listed}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": f'<Relationships xmlns="{PACKAGE}/relationships">'
        f"{links}</Relationships>",
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, xml in parts.items():
            archive.writestr(name, xml)
        for k, rows in zip(numbers, sheets, strict=True):
            with archive.open(f"xl/worksheets/s{k}.xml", "w") as part:
                part.write(f'<worksheet xmlns="{MAIN}"><sheetData>'.encode())
                part.writelines(row.encode() for row in rows)
                part.write(b"</sheetData></worksheet>")
    return path
