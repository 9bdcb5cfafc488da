import os
import shutil
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest

import corehit
from corehit.jit import cache

FOLDER_NAME = "from corehit.engines.local.steps import take_steps; print(take_steps._folder.name)"


def test_the_key_follows_what_a_kernel_reaches_and_not_where_it_is_installed(tmp_path):
    def key(path=None, old="", new=""):
        if path:
            source = tmp_path / "corehit" / path
            assert old in source.read_text()
            source.write_text(source.read_text().replace(old, new))
        return subprocess.check_output([sys.executable, "-B", "-c", FOLDER_NAME], cwd=tmp_path)

    installed = key()
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(corehit.__file__).parent, tmp_path / "corehit", ignore=ignored)
    assert key("base/tuning.py", "TICK_SECONDS = 0.025", "TICK_SECONDS = 1") == installed
    retuned = key("base/tuning.py", "REWEIGHTED_CLAUSES = 64", "REWEIGHTED_CLAUSES = 9")
    assert installed != retuned != key("jit/records.py", "np.uint32", "np.uint64")


@pytest.mark.parametrize("shared", ["", "cache", "cache/corehit-kernels"])
def test_no_machine_code_comes_from_a_folder_that_others_can_write(shared, tmp_path, monkeypatch):
    chosen = tmp_path / "cache" / "corehit-kernels"
    monkeypatch.setenv("COREHIT_CACHE_DIR", str(chosen.parent))
    assert cache.cache_folder.__wrapped__() == chosen
    (tmp_path / shared).chmod(0o777)
    assert tmp_path not in cache.cache_folder.__wrapped__().parents


@pytest.mark.parametrize("fault", ["read-only", "full"])
def test_code_in_a_cache_that_cannot_be_written_is_still_used(fault, tmp_path, monkeypatch):
    chosen = tmp_path / "chosen" / "corehit-kernels"
    (chosen / "kernel-0").mkdir(parents=True)
    cache.write(chosen / "kernel-0" / "a.code", b"machine code")
    monkeypatch.setenv("COREHIT_CACHE_DIR", str(chosen.parent))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "next"))
    if fault == "full":
        room = {chosen: 0}
        monkeypatch.setattr(shutil, "disk_usage", lambda path: Mock(free=room.get(path, 1e12)))
    else:  # No permission bit stops root.
        monkeypatch.setattr(os, "access", lambda path, _: path != chosen)
    folder = cache.cache_folder.__wrapped__()
    assert folder != chosen and cache.read(folder / "kernel-0" / "a.code") == b"machine code"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lists a processor's features")
def test_portable_code_has_vector_instructions_only_where_they_run(monkeypatch):
    monkeypatch.setenv("NUMBA_CPU_FEATURES", "+avx512f")
    for flags, name in [("sse2", "generic"), ("avx2 bmi1 bmi2 f16c fma abm movbe", "x86-64-v3")]:
        monkeypatch.setenv("NUMBA_CPU_NAME", "x86-64-v3")
        monkeypatch.setattr(Path, "read_text", lambda _, flags=flags: f"flags : {flags}")
        assert cache.compilation_target.__wrapped__()[3:] == [name, "", None, None]


def test_the_least_recently_used_versions_of_a_kernel_are_pruned(tmp_path):
    for age, name in enumerate(["other-0", *(f"kernel-{n}" for n in range(9))]):
        (tmp_path / name).mkdir()
        os.utime(tmp_path / name, (age, age))
    cache.mark_used(tmp_path / "kernel-0")
    kept = ["kernel-0", *(f"kernel-{n}" for n in range(4, 9)), "other-0"]
    assert sorted(path.name for path in tmp_path.iterdir()) == kept
