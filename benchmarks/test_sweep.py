"""The relaxation's sweeps with AVX2 and without. In each group, the ratio is the speed-up."""

import pytest
from pytest_benchmark.fixture import BenchmarkFixture

import tdtsp
from tdtsp.kernel import Limits, Network, Problem
from tdtsp.kernel.relaxation import Relaxation
from tdtsp.problem import Options

SWEEPS, BUCKET_WIDTH = 20, 2.0
MEMORIES = (3, 6, 9)  # every solve starts at the first, and hard ones reach the last


@pytest.mark.parametrize("path", ["avx2", "portable"])
@pytest.mark.parametrize("memory", MEMORIES)
def test_sweeps(memory: int, path: str, benchmark: BenchmarkFixture) -> None:
    instance, limits = tdtsp.generate(40, window=400), Limits()
    network = Network.compile(Problem(instance, Options()), limits).tightened(limits)
    # The ascent steers by the cost of a tour. It must not get there, or it would stop early.
    cutoff = 1.1 * tdtsp.solve(instance, gap=1, threads=1).cost

    def relax(portable: bool = path == "portable") -> Relaxation:
        return Relaxation(network, limits, BUCKET_WIDTH, memory, portable=portable)

    def ascend(relaxation: Relaxation) -> float:
        return relaxation.ascend(SWEEPS, cutoff).bound

    if path == "avx2" and not relax().vectorised:
        pytest.skip("this processor has no AVX2")
    benchmark.group = f"{SWEEPS} sweeps, 40 stops, a memory of {memory}"
    bound = benchmark.pedantic(ascend, setup=lambda: ((relax(),), {}), rounds=5)
    assert bound == ascend(relax(portable=path != "portable"))
