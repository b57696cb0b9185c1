"""Seeded random problems, solved by VROOM itself and by us."""

import random
import warnings

import pytest

import tdtsp

vroom = pytest.importorskip("vroom")

STEPS = ("pickup", "delivery")


def random_problem(seed):
    """A few jobs at even fewer locations, with every key that is honoured."""
    draw = random.Random(seed)
    size = draw.randint(2, 5)

    def some(**keys):
        return {key: value for key, value in keys.items() if draw.random() < 0.5}

    def matrix(most):
        """With no short cuts, since VROOM holds a job unreachable if the direct trip is late."""
        return [
            [draw.randint(most // 2, most) * (i != j) for j in range(size)] for i in range(size)
        ]

    def task(number):
        ends = sorted(draw.sample(range(0, 5000, 50), draw.choice([2, 2, 4])))
        return {"id": number, "location_index": draw.randrange(size)} | some(
            setup=draw.randint(0, 600),
            service=draw.randint(0, 300),
            setup_per_type={draw.choice(["van", "bike"]): draw.randint(0, 600)},
            service_per_type={draw.choice(["van", "bike"]): draw.randint(0, 300)},
            time_windows=[ends[k : k + 2] for k in range(0, len(ends), 2)],
        )

    matrices = {"durations": matrix(900), "distances": matrix(9000)}
    costs = some(fixed=draw.randint(0, 999), per_task_hour=draw.randint(0, 7200))
    if draw.random() < 0.2:
        matrices["costs"] = matrix(500)
    else:
        costs |= some(per_hour=draw.randint(0, 7200), per_km=draw.randint(0, 300))
    ends = draw.choice([["start_index"], ["end_index"], *[["start_index", "end_index"]] * 3])
    vehicle = {"id": 1, "costs": costs} | {key: draw.randrange(size) for key in ends}
    vehicle |= some(
        type="van",
        time_window=[draw.randint(0, 500), draw.randint(3000, 7000)],
        speed_factor=round(draw.uniform(0.6, 2.5), 2),
    )
    if "speed_factor" in vehicle:  # With no window at all, VROOM prices the unrounded factor.
        vehicle.setdefault("time_window", [0, 10**6])
    return {
        "vehicles": [vehicle],
        "jobs": [task(number) for number in range(draw.randint(1, 4))],
        "shipments": [{"pickup": task(8), "delivery": task(9)}] if draw.random() < 0.3 else [],
        "matrices": {"car": matrices},
    }


def with_rules(problem, seed):
    """Add amounts, and some of priorities, limits and breaks."""
    draw, vehicle = random.Random(seed), problem["vehicles"][0]
    vehicle["capacity"] = [draw.randint(4, 12), draw.randint(6, 12)]
    has_priorities = draw.random() < 0.6
    for entry in problem["jobs"] + problem["shipments"]:
        for key in ["delivery", "pickup"] if "id" in entry else ["amount"]:
            entry[key] = [draw.randint(0, 5), draw.randint(0, 3)]
        if has_priorities:
            entry["priority"] = draw.randint(1, 5)
    for key, most in {"max_tasks": 5, "max_travel_time": 3000, "max_distance": 30_000}.items():
        if draw.random() < 0.25:
            vehicle[key] = draw.randint(most // 4, most)
    if draw.random() < 0.5:
        vehicle["breaks"] = [random_break(draw, number) for number in range(draw.randint(1, 3))]
        draw.shuffle(vehicle["breaks"])
        for task in problem["jobs"] + [s[k] for s in problem["shipments"] for k in STEPS]:
            task.pop("setup", None)  # A break is not kept out of a setup at a shared location.
            task.pop("setup_per_type", None)
    return problem


def random_break(draw, number):
    """Its window may overlap the next one's. The first may have none, and any no length."""
    opens = 900 + 500 * number + draw.randint(0, 100)
    hours = {"time_windows": [[opens, opens + draw.choice([0, 100, 700])]]}
    length = draw.choice([0, 200, 300, 300])
    has_hours = length and (number or draw.random() < 0.7)
    return {"id": number, "service": length} | (hours if has_hours else {})


def solved_by_vroom(path, *, may_skip=False):
    """Return VROOM's cost and its tasks in order, or None if it must not leave one out and does."""
    solution = vroom.Input.from_json(path).solve(exploration_level=5, nb_threads=1).to_dict()
    if solution["unassigned"] and not may_skip:
        return None
    steps = [step for route in solution["routes"] for step in route["steps"] if "id" in step]
    steps = [step for step in steps if step["type"] != "break"]
    names = [f"{step['type']} {step['id']}".removeprefix("job ") for step in steps]
    return solution["summary"]["cost"], names


def with_steps(problem, names):
    """Give the vehicle a route to start from, which VROOM refuses if it cannot be driven."""
    tasks = [name.rpartition(" ") for name in names]
    steps = [{"type": kind or "job", "id": int(number)} for kind, _, number in tasks]
    return problem | {"vehicles": [problem["vehicles"][0] | {"steps": steps}]}


@pytest.mark.parametrize("seed", range(60))
def test_each_accepts_the_others_tour_at_the_same_cost(save, seed):
    problem = random_problem(seed)
    warnings.filterwarnings("ignore", ".*share a location")
    instance = tdtsp.read(save(problem))
    ours, theirs = tdtsp.solve(instance, threads=1), solved_by_vroom(save(problem))
    rounding = 3.5  # VROOM rounds each kind of cost, and drops parts of a second.
    if theirs is not None:
        cost, names = theirs
        tour = ["start", *names, *["end"] * (instance.end == "end")]
        assert tdtsp.schedule(instance, tour).cost == pytest.approx(cost, abs=rounding)
        assert ours.cost <= cost + rounding
    if ours.tour:
        names = [name for name in ours.tour if name not in ("start", "end")]
        cost, _ = solved_by_vroom(save(with_steps(problem, names)))
        assert ours.cost == pytest.approx(cost, abs=rounding)


def worth(problem, names):
    """What VROOM asks of a route before its cost: the sum of priorities, then the tasks."""
    priorities = {str(job["id"]): job.get("priority", 0) for job in problem["jobs"]}
    for shipment in problem["shipments"]:
        priorities |= dict.fromkeys(["pickup 8", "delivery 9"], shipment.get("priority", 0))
    return sum(priorities[name] for name in names), len(names)


@pytest.mark.parametrize("seed", range(60))
def test_under_amounts_priorities_limits_and_breaks_too(save, seed):
    problem = with_rules(random_problem(seed), seed)
    warnings.simplefilter("ignore", UserWarning)
    instance = tdtsp.read(save(problem))
    may_skip = "priority" in problem["jobs"][0]
    ours = tdtsp.solve(instance, threads=1)
    theirs = solved_by_vroom(save(problem), may_skip=may_skip)
    names = [name for name in ours.tour or [] if name not in ("start", "end")]
    if theirs is not None and theirs[1]:
        assert worth(problem, names) >= worth(problem, theirs[1])
        tour = ["start", *theirs[1], *["end"] * (instance.end == "end")]
        assert paid(tdtsp.schedule(instance, tour)) == pytest.approx(theirs[0], abs=3.5)
    if names:
        assert_breaks_are_taken(problem["vehicles"][0], ours)
        try:
            cost, served = solved_by_vroom(save(with_steps(problem, names)), may_skip=may_skip)
        except vroom._vroom.VroomInputException:
            # It places each break without a look at the next, and so misses timings that hold.
            assert len(problem["vehicles"][0]["breaks"]) > 1
            return
        assert worth(problem, served) == worth(problem, names)
        assert paid(ours) == pytest.approx(cost, abs=3.5)


def assert_breaks_are_taken(vehicle, result):
    opens, closes = vehicle.get("time_window", (0, 1e9))
    assert all(opens <= rest.start and rest.end <= closes + 1e-6 for rest in result.breaks)
    for wanted in (rest for rest in vehicle.get("breaks", []) if "time_windows" in rest):
        [(first, last)], length = wanted["time_windows"], pytest.approx(wanted["service"])
        assert any(first <= r.start <= last and r.end - r.start == length for r in result.breaks)


def paid(result):
    return result.cost - (result.breakdown.skipped or 0)
