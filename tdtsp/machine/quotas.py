"""The cores and memory that the machine, a container and a job scheduler leave this process."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

from tdtsp.machine import platform

_THIS_PROCESS = Path("/proc/self")
_MIB = 1 << 20
_MEMORY_IF_UNKNOWN = 4 << 30
# Of Slurm, PBS, Grid Engine and LSF, which do not always enforce what they grant.
_GRANTED_CORES = (
    "SLURM_CPUS_PER_TASK",
    "SLURM_CPUS_ON_NODE",
    "NCPUS",
    "NSLOTS",
    "LSB_DJOB_NUMPROC",
)


def usable_cores() -> int:
    """At least 1. A quota of one and a half cores counts as two."""
    quotas = [platform.permitted_cores(), *map(_variable, _GRANTED_CORES)]
    return min(filter(None, quotas + _cores_of_cgroups(_THIS_PROCESS)))


def usable_memory() -> int:
    """In bytes."""
    quotas = [
        platform.installed_memory() or _MEMORY_IF_UNKNOWN,
        platform.address_space_limit(),
        _MIB * _variable("SLURM_MEM_PER_NODE"),
        _MIB * _variable("SLURM_MEM_PER_CPU") * _variable("SLURM_CPUS_ON_NODE"),
    ]
    return min(filter(None, quotas + _memory_of_cgroups(_THIS_PROCESS)))


def default_memory_limit() -> int:
    """In MiB: half of the usable memory, for reading as for solving."""
    return usable_memory() // 2 // _MIB


# These two are read once, since that takes a fifth as long as a small solve.
@cache
def _cores_of_cgroups(process: Path) -> list[int]:
    runtimes = [
        _numbers(folder / "cpu.max")
        or _numbers(folder / "cpu.cfs_quota_us", folder / "cpu.cfs_period_us")
        for folder in _cgroups(process)
    ]
    return [math.ceil(runtime[0] / runtime[1]) for runtime in runtimes if len(runtime) == 2]


@cache
def _memory_of_cgroups(process: Path) -> list[int]:
    names = "memory.max", "memory.high", "memory.limit_in_bytes"
    return [n for folder in _cgroups(process) for name in names for n in _numbers(folder / name)]


def _variable(name: str) -> int:
    """An environment variable's number, or 0."""
    text = os.environ.get(name, "")
    return int(text) if text.isdecimal() else 0


def _numbers(*files: Path) -> list[int]:
    """The positive numbers that the files hold; none if any says "max" or -1, for no limit."""
    with suppress(OSError, ValueError):
        numbers = [int(word) for file in files for word in file.read_bytes().split()]
        if all(number > 0 for number in numbers):
            return numbers
    return []


def _cgroups(process: Path) -> list[Path]:
    """The folders of the process's control groups and of those around them, each of which binds."""
    try:
        memberships, mounts = (_lines(process / name) for name in ("cgroup", "mountinfo"))
        return [folder for line in memberships for folder in _enclosing(line, mounts)]
    except (OSError, ValueError):  # Not Linux.
        return []


def _lines(file: Path) -> list[str]:
    return os.fsdecode(file.read_bytes()).splitlines()


def _enclosing(membership: str, mounts: list[str]) -> Iterator[Path]:
    """Follow a line of the file ``cgroup``, in which version 2 names no controllers."""
    _, controllers, group = membership.split(":", 2)
    wanted = {"cpu", "memory"}.intersection(controllers.split(","))
    for mount in mounts:
        _, _, _, root, place, *_, kind, _, options = mount.split(" ")
        is_first_version = kind == "cgroup" and not wanted.isdisjoint(options.split(","))
        if is_first_version or (kind == "cgroup2" and not controllers):
            # A container may see only its own group, mounted as if it were the top.
            path = PurePosixPath(group)
            is_visible = path.is_relative_to(root) and ".." not in path.parts
            inside = path.relative_to(root) if is_visible else PurePosixPath()
            yield from (Path(place, part) for part in (inside, *inside.parents))
