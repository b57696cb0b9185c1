import sys
import threading

import pytest

from tdtsp.solve.late_imports import load_mip
from tests.support.commands import run_python


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """The file that `import mip` finds. The real module is back after the test."""
    monkeypatch.setitem(sys.modules, "mip", None)  # notes what to put back, even if nothing
    del sys.modules["mip"]
    monkeypatch.syspath_prepend(tmp_path)
    return tmp_path / "mip.py"


def test_mip_is_imported_once_and_out_of_reach_of_ctrl_c(stand_in):
    stand_in.write_text("import threading\nTHREAD = threading.current_thread()\n")
    load_mip()
    loaded = sys.modules["mip"]
    assert loaded.THREAD is not threading.main_thread()
    load_mip()
    assert sys.modules["mip"] is loaded


@pytest.mark.filterwarnings("error")
def test_a_broken_mip_is_left_for_the_callers_import_to_report(stand_in):
    stand_in.write_text("raise ImportError('no CBC')\n")
    load_mip()
    with pytest.raises(ImportError, match="no CBC"):
        import mip  # noqa: F401


def test_an_easy_solve_does_not_import_mip():
    script = "import sys, tdtsp; print(tdtsp.solve(tdtsp.generate(6)).status, 'mip' in sys.modules)"
    assert run_python("-c", script).stdout == "optimal False\n"
