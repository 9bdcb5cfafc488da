import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

from corehit.jit import cache
from corehit.jit.kernels import Kernel
from corehit.jit.records import Record


class Counts(Record):
    calls: int


class Bundle(NamedTuple):
    counts: Counts
    cells: np.ndarray


def scaled_corner(bundle, factor, row):
    bundle.counts.calls += 1
    if row >= len(bundle.cells):
        raise IndexError
    return bundle.cells[row, 1] * factor, row > 0, row


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    return tmp_path


def test_machine_code_gets_each_kind_of_argument_and_changes_a_record_in_place(folder):
    kernel, counts, cells = Kernel(scaled_corner), Counts.new(), np.arange(12).reshape(3, 4)
    for each in (cells, cells.T, cells.astype(np.float32)):
        assert kernel.compiled(Bundle(counts, each), 0.5, np.int8(2)) == (each[2, 1] / 2, True, 2)
    assert counts.calls == 3
    with pytest.raises(RuntimeError, match="kernel failed"):
        kernel.compiled(Bundle(counts, cells), 0.5, 3)


def test_cut_off_machine_code_is_compiled_again(folder):
    arguments = Bundle(Counts.new(), np.ones((2, 2))), 3.0, 0
    Kernel(scaled_corner).compiled(*arguments)
    (path,) = folder.glob("*/*.code")
    assert Kernel(scaled_corner).is_cached
    path.write_bytes(cut := path.read_bytes()[:-9])
    assert not Kernel(scaled_corner).is_cached
    assert Kernel(scaled_corner).compiled(*arguments) == (3, False, 0)
    assert path.read_bytes() != cut


def test_cached_kernels_run_without_numba():
    script = "import sys, corehit.warmup as w; w.warm_up(); print('numba' in sys.modules)"
    outputs = [subprocess.check_output([sys.executable, "-c", script]) for _ in range(2)]
    assert outputs[1] == b"False\n"
