"""Set 1 with free waiting, from `Instance` to `Result` on one thread. A round is one file."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import pytest
from pytest_benchmark.fixture import BenchmarkFixture

import tdtsp
from benchmarks import measure, public
from benchmarks.markdown import duration, table
from benchmarks.worker import Record, in_worker
from tests.support.transform import retimed

Instances = dict[str, tdtsp.Instance]
SolveAll = Callable[..., dict[str, tdtsp.Result]]

SCALE, SHIFT = 1000, 1.8e9
BASELINE = "travel_time"
TARGETS = (
    "Set 1. Targets for travel time: a median under 20 ms at n = 40, and a total under 25 s. "
    "Other objectives at most 5x its median; rescaled (x 1000 + 1.8e9) at most 2x."
)


@pytest.fixture(scope="module")
def instances(data: Path, pytestconfig: pytest.Config) -> Instances:
    files = public.sample(public.files(data, "set1/*.json"), pytestconfig.getoption("--sample"))
    return {file: tdtsp.read(data / file) for file in files}


@pytest.fixture(scope="module")
def timings(report: Callable[[str], None]) -> Iterator[dict[str, dict[str, float]]]:
    """Seconds by variant and file, which end up as one table."""
    variants: dict[str, dict[str, float]] = {}
    yield variants
    report(
        table(TARGETS, (_row(name, of, variants.get(BASELINE)) for name, of in variants.items()))
    )


@pytest.fixture
def solve_all(benchmark: BenchmarkFixture, timings: dict[str, dict[str, float]]) -> SolveAll:
    def run(variant: str, instances: Instances, **options: Any) -> dict[str, tdtsp.Result]:
        files, results, seconds = iter(instances), {}, timings.setdefault(variant, {})

        def solve_next() -> None:
            file, started = next(files), time.perf_counter()
            results[file] = tdtsp.solve(instances[file], threads=1, **options)
            seconds[file] = time.perf_counter() - started

        benchmark.group = "Set 1"
        benchmark.pedantic(solve_next, rounds=len(instances))
        return results

    return run


@pytest.mark.parametrize("objective", [BASELINE, "cost", "makespan", "duration", "latency"])
def test_off_the_grid(
    objective: str, data: Path, instances: Instances, solve_all: SolveAll
) -> None:
    driving = objective in (BASELINE, "cost")  # these files price nothing else
    known = public.on_any_grid(data) if driving else public.published(data, objective)
    _assert_right(solve_all(objective, instances, objective=objective), known)


def test_on_the_grid(data: Path, instances: Instances, solve_all: SolveAll) -> None:
    results = solve_all(f"{BASELINE}, step 1", instances, objective=BASELINE, time_step=1)
    _assert_right(results, public.at_step_1(data))


def test_rescaled(instances: Instances, solve_all: SolveAll) -> None:
    rescaled = {file: retimed(instance, SCALE, SHIFT) for file, instance in instances.items()}
    for file, result in solve_all(f"{BASELINE}, rescaled", rescaled, objective=BASELINE).items():
        plain = tdtsp.solve(instances[file], objective=BASELINE, threads=1)
        assert result.status == plain.status, file
        assert result.cost == (plain.cost and pytest.approx(plain.cost * SCALE, rel=1e-7)), file


def test_rescaled_memory(instances: Instances, report: Callable[[str], None]) -> None:
    most = max(len(instance.stops) for instance in instances.values())
    largest = [instance for instance in instances.values() if len(instance.stops) == most]
    pairs = [(_peak_mib(each, 1, 0), _peak_mib(each, SCALE, SHIFT)) for each in largest]
    row: Record = {
        "Files": len(pairs),
        "Peak MiB": f"{max(plain for plain, _ in pairs):.0f}",
        "Rescaled": f"{max(rescaled for _, rescaled in pairs):.0f}",
        "Worst ratio": f"{max(rescaled / plain for plain, rescaled in pairs):.2f}x",
    }
    title = f"Memory of a process at n = {most - 1}. Targets: under 200 MB; rescaled at most 2x."
    report(table(title, [row]))


def _peak_mib(instance: tdtsp.Instance, scale: float, shift: float) -> float:
    job = partial(measure.solve, partial(retimed, instance, scale, shift), threads=1)
    record = in_worker(job, time_limit=60, memory_limit=2048)
    assert measure.proved(record), record
    return record["peak_mib"]


def _assert_right(results: dict[str, tdtsp.Result], known: dict[str, public.Known]) -> None:
    for file, result in results.items():
        assert result.status in ("optimal", "infeasible"), file
        if file in known:
            assert not known[file].contradicts(result.cost, result.bound), file


def _row(variant: str, seconds: dict[str, float], baseline: dict[str, float] | None) -> Record:
    row: Record = {"Variant": variant, "Files": len(seconds)}
    for size in sorted(set(map(public.size, seconds))):
        of_size = [taken for file, taken in seconds.items() if public.size(file) == size]
        row[f"Median, n = {size}"] = duration(median(of_size))
    row |= {"Longest": duration(max(seconds.values())), "Total": duration(sum(seconds.values()))}
    if baseline:
        row[f"Median / {BASELINE}"] = f"{median(seconds.values()) / median(baseline.values()):.2f}x"
    return row
