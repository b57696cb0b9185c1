import pytest


@pytest.fixture
def figure():
    """A figure that pyplot does not know of, and so needs no closing."""
    return pytest.importorskip("matplotlib.figure", reason="needs the extra 'plot'").Figure()
