import sys

import pytest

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
