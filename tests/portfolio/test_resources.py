import pytest

from corehit.portfolio import resources

MEGABYTES = 1 << 20


@pytest.mark.parametrize(
    "files",
    [
        {
            "self": "0::/batch/job/step\n",
            "batch/cpu.max": "100000 100000\n",
            "batch/job/memory.max": f"{900 * MEGABYTES}\n",
            "batch/job/step/cpu.max": "max 100000\n",
            "batch/job/step/memory.max": "max\n",
        },
        {  # Version 1, in a container that sees its own group as the root.
            "self": "4:cpu,cpuacct:/docker/abc\n3:memory:/docker/abc\n",
            "cpu,cpuacct/cpu.cfs_quota_us": "50000\n",
            "cpu,cpuacct/cpu.cfs_period_us": "100000\n",
            "cpu,cpuacct/docker/cpu.cfs_quota_us": "-1\n",
            "cpu,cpuacct/docker/cpu.cfs_period_us": "100000\n",
            "memory/memory.limit_in_bytes": f"{900 * MEGABYTES}\n",
        },
    ],
)
def test_the_default_limits_follow_every_cgroup_above_the_process(files, tmp_path, monkeypatch):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(resources, "_CGROUP", tmp_path)
    monkeypatch.setattr(resources, "_MEMBERSHIP", tmp_path / "self")
    monkeypatch.setattr(resources, "_cgroups", resources._cgroups.__wrapped__)
    monkeypatch.setattr(resources.os, "sched_getaffinity", lambda _: range(8))
    assert resources.default_threads() == 1
    assert resources.default_memory() < 900 * MEGABYTES
