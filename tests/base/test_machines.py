"""Shells and machines other than this one."""

import os
import sys

import loky.backend.context
import pytest

from byzenv.base import cores
from byzenv.base.shell import command_line

WORDS = ["byzenv", "--out", "C:\\My Runs\\", r"runs\a", "budget=[1,2]", 'name="a&b"', ""]


def test_a_command_is_quoted_for_the_users_shell(monkeypatch):
    assert command_line(WORDS[:4]) == "byzenv --out 'C:\\My Runs\\' 'runs\\a'"
    monkeypatch.setattr(sys, "platform", "win32")
    assert command_line(WORDS) == r'byzenv --out "C:\My Runs\\" runs\a "budget=[1,2]" "name=\"a&b\"" ""'


@pytest.mark.parametrize(("quota", "slurm", "expected"), [(3, None, 3), (64, "5", 5), (3, "5", 3), (64, "", 16)])
def test_a_cpu_quota_and_slurm_limit_the_cores(quota, slurm, expected, monkeypatch):
    monkeypatch.delenv("BYZENV_CORES")
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)), raising=False)
    monkeypatch.setattr(loky.backend.context, "_cpu_count_cgroup", lambda _: quota)
    monkeypatch.setattr(cores, "_cores_within_quota", cores._cores_within_quota.__wrapped__)
    monkeypatch.delenv("SLURM_CPUS_PER_TASK", raising=False)
    if slurm is not None:
        monkeypatch.setenv("SLURM_CPUS_PER_TASK", slurm)
    assert cores.available_cores() == expected
