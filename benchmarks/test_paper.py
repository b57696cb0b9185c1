"""The rows of the paper's tables, each in a process of its own. A round is one file.

pytest benchmarks/test_paper.py --methods Z-Agg "Z-Agg, persistent" --sizes 15 20 --sample 4
"""

from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
from pytest_benchmark.fixture import BenchmarkFixture

from benchmarks import paper_tables, public
from benchmarks.paper_tables import EVERY_SERIES, Series
from benchmarks.worker import Record

FILES, MEMORY_LIMIT = 2, 4096  # of each size, unless --sample says


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    methods, sizes = map(metafunc.config.getoption, ("--methods", "--sizes"))
    chosen = [series for series in EVERY_SERIES if series.method in methods]
    metafunc.parametrize("series", chosen, ids=["-".join(series) for series in chosen])
    metafunc.parametrize("size", sizes)


@pytest.fixture(scope="module")
def records(report: Callable[[str], None]) -> Iterator[list[Record]]:
    measured: list[Record] = []
    yield measured
    report(paper_tables.report(measured))


def test_row(
    series: Series,
    size: int,
    data: Path,
    records: list[Record],
    benchmark: BenchmarkFixture,
    pytestconfig: pytest.Config,
) -> None:
    count, seconds = map(pytestconfig.getoption, ("--sample", "--time-limit"))
    if not (files := paper_tables.sample(data, series.folder, size, count or FILES, seed=0)):
        pytest.skip(f"{data / series.folder} has no file of size {size}")
    limits = {"time_limit": seconds, "memory_limit": MEMORY_LIMIT}
    tasks, own = (series._asdict() | {"file": file} | limits for file in files), []

    def solve_next() -> None:
        own.append((task := next(tasks)) | paper_tables.attempt(data, task))

    benchmark.group = f"{public.PAPER_SETS[series.folder]}, {series.setting}, n = {size}"
    benchmark.pedantic(solve_next, rounds=len(files))
    benchmark.extra_info["solve_seconds"] = [record.get("seconds") for record in own]
    records += own
    assert not list(paper_tables.faults(own))
