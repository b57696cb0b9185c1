"""A test that asks for `drawn` runs on several seeds, with free, priced and no waiting."""

import pytest

from tests.paper.paper import WAITING, Drawn


@pytest.fixture(params=range(3))
def seed(request):
    return request.param


@pytest.fixture(params=WAITING)
def waiting(request):
    return request.param


@pytest.fixture
def drawn(seed, waiting):
    return Drawn(seed, waiting)
