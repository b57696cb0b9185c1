import json
import sys
import threading

import pytest

from tdtsp.tree.late_model import load_mip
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


WITHOUT_CBC = """
import json, warnings, tdtsp
from tests.support.rush_hours import rush_hours
from tests.support.unaided import unaided
{breakage}
with warnings.catch_warnings(record=True) as caught, unaided(tours=True, widest_beam=2):
    warnings.simplefilter("always")
    result = tdtsp.solve(rush_hours(2, 10), threads=2, labelling={labelling})
said = [str(warning.message) for warning in caught]
print(json.dumps([result.status, result.stopped_by, result.stats.lp_solves, said]))
"""
BREAKAGES = {
    "no python-mip": "import sys; sys.modules['mip'] = None",
    "no library": "import os; os.environ['PMIP_CBC_LIBRARY'] = os.path.abspath('no_such_cbc.so')",
}


def solve_without_cbc(breakage, labelling):
    run = run_python("-c", WITHOUT_CBC.format(breakage=BREAKAGES[breakage], labelling=labelling))
    assert run.returncode == 0, run.stderr
    *outcome, said = json.loads(run.stdout)
    assert sum("CBC could not be loaded" in message for message in said) == 1, said
    return tuple(outcome)


@pytest.mark.parametrize("breakage", BREAKAGES)
def test_without_cbc_there_is_one_warning_and_the_other_methods_go_on(breakage):
    assert solve_without_cbc(breakage, labelling=True) == ("optimal", None, 0)


def test_without_cbc_or_the_labelling_the_tour_is_kept():
    assert solve_without_cbc("no python-mip", labelling=False)[0] == "feasible"
