"""The default number of threads."""

import os
import sys

import pytest
from support import random_limbs

import limbmul as lm
from limbmul._core.runtime import workers


@pytest.fixture(autouse=True)
def no_settings(monkeypatch):
    for name in ("LIMBMUL_NUM_THREADS", "OMP_NUM_THREADS", "PYTHON_CPU_COUNT"):
        monkeypatch.delenv(name, raising=False)


def test_each_setting_overrides_those_before(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "junk")
    monkeypatch.setenv("PYTHON_CPU_COUNT", "default")
    assert 1 <= workers.default_workers() <= os.cpu_count()
    monkeypatch.setattr(workers, "cpu_quota", lambda: 1)
    assert workers.default_workers() == 1
    monkeypatch.setenv("PYTHON_CPU_COUNT", "7")
    assert workers.default_workers() == 7
    monkeypatch.setitem(sys._xoptions, "cpu_count", "6")
    assert workers.default_workers() == 6
    monkeypatch.setenv("OMP_NUM_THREADS", "5,2")
    assert workers.default_workers() == 5
    monkeypatch.setenv("LIMBMUL_NUM_THREADS", "3")
    assert workers.default_workers() == 3


def test_our_own_setting_must_be_a_count(monkeypatch):
    monkeypatch.setenv("LIMBMUL_NUM_THREADS", "0")
    with pytest.raises(ValueError, match="LIMBMUL_NUM_THREADS"):
        lm.sqr(random_limbs(100_000))


V1, V2 = "cgroup cgroup rw,cpu,cpuacct", "cgroup2 cgroup2 rw"


@pytest.mark.parametrize(
    ("group", "top", "source", "files", "quota"),
    [
        ("0::/", "/", V2, {"cpu.max": "100000 100000"}, 1),
        ("0::/", "/", V2, {"cpu.max": "max 100000"}, None),
        ("0::/a/b", "/", V2, {"a/b/cpu.max": "250000 100000"}, 3),
        ("0::/a/b", "/", V2, {"a/b/cpu.max": "800000 100000", "a/cpu.max": "5000 100000"}, 1),
        ("0::/../c", "/a", V2, {"cpu.max": "100000 100000"}, None),
        ("0::/", "/", V2, {"cpu.max": "junk"}, None),
        ("2:cpu,cpuacct:/box", "/box", V1, {"cpu.cfs_quota_us": "200000", "cpu.cfs_period_us": "100000"}, 2),
        ("2:cpu,cpuacct:/a", "/", V1, {"a/cpu.cfs_quota_us": "-1", "a/cpu.cfs_period_us": "100000"}, None),
        ("2:cpuset:/", "/", V1, {"cpu.cfs_quota_us": "200000", "cpu.cfs_period_us": "100000"}, None),
    ],
)
def test_the_quota_is_the_least_of_the_control_groups(tmp_path, group, top, source, files, quota):
    (tmp_path / "cgroup").write_text(f"3:memory:/other\n{group}\n")
    (tmp_path / "mountinfo").write_text(
        "1 0 8:1 / / rw - ext4 /dev/sda rw\n"
        f"2 1 0:9 {top} {tmp_path}/the\\040tree\\011\\134040 rw shared:4 - {source}\n"
    )
    for name, text in files.items():
        file = tmp_path / "the tree\t\\040" / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text + "\n")
    assert workers.cpu_quota(str(tmp_path)) == quota


def test_there_is_no_quota_without_control_groups(tmp_path):
    assert workers.cpu_quota(str(tmp_path)) is None
