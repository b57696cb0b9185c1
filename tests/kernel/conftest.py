import pytest

from tests.kernel.small_cases import FAMILIES, cases_of


@pytest.fixture(params=FAMILIES)
def cases(request):
    return cases_of(request.param)


@pytest.fixture
def open_cases(cases):
    """Those that tightening alone does not prove infeasible."""
    return [case for case in cases if case.network is not None]
