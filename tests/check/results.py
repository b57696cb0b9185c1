"""Results written out on paper, as JSON."""

KEYS = ("stop", "arrive", "start", "end", "depart")


def result_of(rows, cost, **more):
    schedule = [dict(zip(KEYS, row, strict=True)) for row in rows]
    tour = [visit["stop"] for visit in schedule]
    figures = {"cost": cost, "bound": cost, "gap": 0}
    return {"status": "optimal", "tour": tour, "schedule": schedule} | figures | more
