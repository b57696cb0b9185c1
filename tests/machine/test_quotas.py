"""Default cores and memory, under control groups laid out in a folder as Linux shows them."""

import os

import pytest

import tdtsp
from tdtsp.machine import platform, quotas
from tests.support.commands import ENVIRONMENT

MIB, GIB = 1 << 20, 1 << 30


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """A machine of 64 cores and 256 GiB, and a function that writes its files."""
    monkeypatch.setattr(platform, "permitted_cores", lambda: 64)
    monkeypatch.setattr(platform, "installed_memory", lambda: 256 * GIB)
    monkeypatch.setattr(platform, "address_space_limit", lambda: None)
    monkeypatch.setattr(quotas, "_THIS_PROCESS", tmp_path)
    monkeypatch.setattr(os, "environ", {})

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text.replace("TOP", str(tmp_path)) + "\n")

    return write


def usable():
    return quotas.usable_cores(), quotas.usable_memory()


def test_a_machine_without_control_groups(machine):
    assert usable() == (64, 256 * GIB)


def test_the_tightest_of_nested_groups_binds(machine):
    machine(
        {
            "cgroup": "0::/jobs/7/step",
            "mountinfo": "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
            "30 22 0:26 / TOP/v2 rw shared:4 - cgroup2 cgroup2 rw",
            "v2/jobs/cpu.max": "250000 100000",
            "v2/jobs/memory.max": f"{8 * GIB}",
            "v2/jobs/7/memory.max": f"{2 * GIB}",
            "v2/jobs/7/step/cpu.max": "max 100000",
            "v2/jobs/7/step/memory.max": "max",
            "v2/jobs/8/memory.max": f"{GIB}",
        }
    )
    assert usable() == (3, 2 * GIB)


@pytest.mark.parametrize(("root", "inside"), [("/", "/box/1"), ("/box/1", ""), ("/other", "")])
def test_the_first_version_on_a_host_and_in_a_container(machine, root, inside):
    machine(
        {
            "cgroup": "5:cpu,cpuacct:/box/1\n4:memory:/box/1\n1:name=systemd:/",
            "mountinfo": f"31 22 0:27 {root} TOP/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
            f"32 22 0:28 {root} TOP/memory rw - cgroup cgroup rw,memory",
            "cpu/cpu.cfs_quota_us": "-1",
            "cpu/cpu.cfs_period_us": "100000",
            f"cpu{inside}/cpu.cfs_quota_us": "50000",
            f"cpu{inside}/cpu.cfs_period_us": "100000",
            f"memory{inside}/memory.limit_in_bytes": f"{GIB}",
        }
    )
    assert usable() == (1, GIB)


@pytest.mark.parametrize(
    ("variables", "cores", "memory"),
    [
        ({"SLURM_CPUS_PER_TASK": "4", "SLURM_MEM_PER_NODE": "900"}, 4, 900 * MIB),
        ({"SLURM_CPUS_ON_NODE": "6", "SLURM_MEM_PER_CPU": "500"}, 6, 3000 * MIB),
        ({"NSLOTS": "2", "NCPUS": "many", "SLURM_MEM_PER_NODE": "0"}, 2, 256 * GIB),
    ],
)
def test_what_a_scheduler_grants(machine, variables, cores, memory):
    os.environ.update(variables)
    assert usable() == (cores, memory)


def test_a_batch_shares_the_quota(machine, monkeypatch):
    monkeypatch.setattr(platform, "address_space_limit", lambda: 600 * MIB)
    monkeypatch.setattr(os, "environ", dict(ENVIRONMENT, NCPUS="1"))
    [result, _] = tdtsp.solve_many([tdtsp.generate(4)] * 2)
    assert result.options.memory_limit == 300


def test_a_solve_needs_no_posix_functions(monkeypatch):
    for name in ("sysconf", "sched_getaffinity"):
        monkeypatch.delattr(os, name, raising=False)
    assert tdtsp.solve(tdtsp.generate(5)).status == "optimal"
