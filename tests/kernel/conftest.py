import pytest

from tests.support.ruled_cases import EVERY_FAMILY, tour_cases_of
from tests.support.small_cases import FAMILIES, cases_of, open_cases_of


@pytest.fixture(params=FAMILIES)
def cases(request):
    return cases_of(request.param)


@pytest.fixture(params=FAMILIES)
def open_cases(request):
    return open_cases_of(request.param)


@pytest.fixture(params=EVERY_FAMILY)
def tour_cases(request):
    return tour_cases_of(request.param)
