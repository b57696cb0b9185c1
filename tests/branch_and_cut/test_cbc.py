import sys

import mip
import mip.cbc
import pytest

from tdtsp.branch_and_cut.cbc import duals_of, quiet_model, values_of
from tests.support.commands import run_python

# In a fresh process, because CBC changes the process on its first solve.
SCRIPT = """
import ctypes, signal, sys
from concurrent.futures import ThreadPoolExecutor
from tdtsp.branch_and_cut.cbc import quiet_model

def handlers():
    found = []
    for number in signal.SIGINT, signal.SIGSEGV, signal.SIGABRT, signal.SIGFPE, signal.SIGTERM:
        action = (ctypes.c_void_p * 64)()
        ctypes.CDLL(None).sigaction(number, None, action)
        found.append(action[0])
    return found, signal.pthread_sigmask(signal.SIG_BLOCK, [])

def solve(least):
    model = quiet_model()
    model.add_constr(model.add_var(obj=2) >= least)
    model.optimize(relax=True)
    return model.objective_value

before = handlers()
assert solve(1) == 2
with ThreadPoolExecutor(4) as pool:
    assert list(pool.map(solve, range(12))) == list(range(0, 24, 2))
assert handlers() == before
"""


@pytest.mark.skipif(sys.platform == "win32", reason="reads handlers with sigaction")
def test_solves_in_any_thread_are_silent_and_leave_signal_handlers_alone():
    run = run_python("-X", "faulthandler", "-c", SCRIPT)
    assert (run.returncode, run.stdout, run.stderr) == (0, "", "")


COLLECTED_UNDER_LOCK = """
import faulthandler, gc, weakref
import {module}
import mip.cbc

gc.disable()
solver = weakref.ref(mip.Model(solver_name="CBC").solver)
faulthandler.dump_traceback_later(20, exit=True)
with mip.cbc.ffi._lock:  # as when the collector starts while cffi parses a type
    assert solver()
    gc.collect()
assert not solver()
"""


@pytest.mark.parametrize("module", ["tdtsp.branch_and_cut.cbc", "tdtsp.paper.cbc_worker"])
def test_collecting_an_old_model_never_waits_for_the_lock_of_cffi(module):
    run = run_python("-c", COLLECTED_UNDER_LOCK.format(module=module))
    assert (run.returncode, run.stderr) == (0, "")


@pytest.mark.parametrize(
    ("attribute", "c_type", "user"),
    [
        ("_SolverCbc__x", "double *", "values_of in branch_and_cut/cbc.py"),
        ("_SolverCbc__pi", "double *", "duals_of in branch_and_cut/cbc.py"),
        ("_model", "void *", "nodes_below_root in paper/cbc_worker.py"),
    ],
)
def test_python_mip_still_has_the_private_attributes_that_we_read(attribute, c_type, user):
    model, ffi = quiet_model(), mip.cbc.ffi
    model.add_constr(model.add_var(obj=2) >= 1)
    model.optimize(relax=True)
    found = getattr(model.solver, attribute, None)
    has_type = isinstance(found, ffi.CData) and ffi.typeof(found) is ffi.typeof(c_type)
    assert has_type, (
        f"In python-mip {mip.__version__}, SolverCbc.{attribute} is {found!r} and no {c_type}. "
        f"Change {user}, or narrow the version of mip in pyproject.toml."
    )


def test_the_private_attributes_hold_the_values_and_duals_of_the_latest_solve():
    model = quiet_model()
    x, y = model.add_var(obj=2), model.add_var(obj=3)
    rows = [model.add_constr(x + y >= 4)]
    for values, duals in ([4, 0], [2]), ([1, 3], [3, -1]):
        model.optimize(relax=True)
        assert ([x.x, y.x], [row.pi for row in rows]) == (values, duals)
        read = values_of(model, 2).tolist(), duals_of(model, len(rows)).tolist()
        assert read == (values, duals), "python-mip keeps them elsewhere now: change cbc.py."
        rows.append(model.add_constr(x <= 1))
