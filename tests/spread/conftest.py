import pytest

from tdtsp.solve import rounds
from tdtsp.spread import coordinator


@pytest.fixture(autouse=True)
def _short_jobs(monkeypatch):
    """Even a small search is spread, and each job returns at its first split."""
    monkeypatch.setattr(rounds, "WORK_BEFORE_SPREADING", -1)
    monkeypatch.setattr(coordinator, "SHORTEST", 0)
    monkeypatch.setattr(coordinator, "SHORTEST_IF_FEW_PARTS", 0)
