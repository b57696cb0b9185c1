"""One spelling for what Windows and POSIX do in different ways."""

import ctypes
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

# Windows keeps others from reading a locked byte, so the one locked lies past any file's end.
_LOCKED_BYTE = 2**31 - 2


def installed_memory() -> int | None:
    """In bytes, if the system tells."""
    if sys.platform == "win32":
        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX: its size, and next the total
        return status[1] if ctypes.windll.kernel32.GlobalMemoryStatusEx(status) else None
    try:
        pages = os.sysconf("SC_PHYS_PAGES")
        return pages * os.sysconf("SC_PAGE_SIZE") if pages > 0 else None
    except (AttributeError, OSError, ValueError):
        return None


def address_space_limit() -> int | None:
    """The bytes that ``ulimit -v`` allows, which is how some schedulers limit a job."""
    if sys.platform == "win32":
        return None
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    return None if limit == resource.RLIM_INFINITY else limit


def resident_memory(process_id: int, *, peak: bool = False) -> int:
    """A process's bytes in memory, now or at their `peak`; 0 on systems other than Linux."""
    with suppress(OSError):
        for line in Path(f"/proc/{process_id}/status").read_bytes().splitlines():
            if line.startswith(b"VmHWM:" if peak else b"VmRSS:"):
                return 1024 * int(line.split()[1])
    return 0


def cpu_seconds(process_id: int) -> float:
    """The time that all threads of a process have run; 0 on systems other than Linux."""
    if sys.platform == "linux":
        with suppress(OSError):
            after_name = Path(f"/proc/{process_id}/stat").read_bytes().rpartition(b")")[2].split()
            return (int(after_name[11]) + int(after_name[12])) / os.sysconf("SC_CLK_TCK")
    return 0.0


def permitted_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def apart_from_the_terminal() -> dict[str, Any]:
    """Keywords for `subprocess.Popen` that keep the terminal's Ctrl-C from the new process."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def interrupt_this_process() -> None:
    """Act as Ctrl-C does, from any thread."""
    if sys.platform == "win32":
        signal.raise_signal(signal.SIGINT)  # There `os.kill` ends a process, whatever the signal.
    else:
        os.kill(os.getpid(), signal.SIGINT)


def lock(file: BinaryIO) -> bool:
    """Claim a file until it is closed; False if another process has."""
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(file.fileno(), _LOCKED_BYTE, os.SEEK_SET)
            try:
                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            finally:
                os.lseek(file.fileno(), 0, os.SEEK_END)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        pass  # Some network file systems have no locks.
    return True
