import pytest

import tdtsp


@pytest.fixture
def instances():
    return [tdtsp.generate(stops, seed=stops) for stops in (5, 6, 7, 8)]


@pytest.fixture
def costs(instances):
    return pytest.approx([tdtsp.solve(instance).cost for instance in instances])


@pytest.fixture
def files(instances, tmp_path):
    paths = [tmp_path / f"day{number}.json" for number in range(len(instances))]
    for instance, path in zip(instances, paths, strict=True):
        tdtsp.write(instance, path)
    return paths


@pytest.fixture
def overtaking():
    """An instance whose solve warns that it breaks FIFO."""
    roads = tdtsp.Slices([0, 1], [[[0, 9], [9, 0]], [[0, 1], [1, 0]]])
    return tdtsp.Instance([tdtsp.Stop("yard"), tdtsp.Stop("mill")], roads)
