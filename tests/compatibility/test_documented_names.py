import os
import subprocess
import sys
from pathlib import Path

from benchmarks.service.cluster import compile_kernels, free_port


def test_a_program_written_for_the_first_release_still_runs(tmp_path):
    compile_kernels()
    program = Path(__file__).with_name("first_release_program.py")
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    command = [sys.executable, program, str(free_port())]
    subprocess.run(command, cwd=tmp_path, env=os.environ | {"PATH": path}, check=True, timeout=300)
