"""One local worker against two, start-up included. In each group, the ratio is the speed-up."""

import pytest

import tdtsp

SAMPLES = {"narrow windows": "set1/40_*.json", "wide windows": "wide/20_*.json"}
REPEATS = 4  # enough work that starting the workers is a small part of it


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("sample", SAMPLES)
def test_local_workers(sample, workers, data, benchmark):
    # Read beforehand, or the reading would give one worker the use of a second core.
    instances = [tdtsp.read(path) for path in sorted(data.glob(SAMPLES[sample]))] * REPEATS
    if not instances:
        pytest.skip(f"{data} has no {SAMPLES[sample]}")
    benchmark.group = f"batch of {len(instances)}, {sample}"
    results = benchmark.pedantic(tdtsp.solve_many, (instances,), {"workers": workers}, rounds=1)
    assert {result.status for result in results} - {"infeasible"} == {"optimal"}
