"""Where machine code is kept: a folder for each kernel, named by a hash of what it was made from.

Loading machine code runs it, so the cache must be in a folder that no other user can change.
"""

import atexit
import contextlib
import os
import shutil
import stat
import sys
import tempfile
import zlib
from functools import cache
from pathlib import Path

KEPT_VERSIONS = 6
"""Of each kernel, for installations that share a cache. The least recently used go first."""

LEAST_ROOM = 8 << 20
"""Free bytes below which a cache's disk counts as full."""

PORTABLE_CPU = "x86-64-v3"
"""The value of NUMBA_CPU_NAME for code with vector instructions that most processors can run."""

_PORTABLE_FEATURES = {"avx2", "bmi1", "bmi2", "f16c", "fma", "abm", "movbe"}


@cache
def cache_folder() -> Path:
    """Under `COREHIT_CACHE_DIR`, the user's cache or the temporary folder: the first safe one.

    If that is read-only or full, its code is copied to the next.
    """
    from platformdirs import user_cache_path

    chosen, unwritable = os.environ.get("COREHIT_CACHE_DIR"), list[Path]()
    for parent in filter(None, [chosen, user_cache_path("corehit"), tempfile.gettempdir()]):
        with contextlib.suppress(OSError):
            Path(parent).mkdir(0o700, parents=True, exist_ok=True)
            folder = Path(parent).resolve() / "corehit-kernels"
            folder.mkdir(0o700, exist_ok=True)
            if is_safe(folder):
                if _can_write(folder):
                    return _filled(folder, unwritable)
                unwritable.append(folder)
    if unwritable:
        return unwritable[0]
    folder = Path(tempfile.mkdtemp(prefix="corehit-"), "corehit-kernels")
    folder.mkdir(0o700)
    atexit.register(shutil.rmtree, folder.parent, ignore_errors=True)
    return folder


def is_safe(folder: Path) -> bool:
    """Only we or root can write in it, or replace it or a folder above it."""
    own, trusted = folder.lstat(), (0, os.geteuid())
    if own.st_uid not in trusted or own.st_mode & 0o022:
        return False
    return all(
        above.st_uid in trusted and (above.st_mode & stat.S_ISVTX or not above.st_mode & 0o022)
        for above in map(Path.stat, folder.parents)
    )


def _can_write(folder: Path) -> bool:
    return os.access(folder, os.W_OK) and shutil.disk_usage(folder).free >= LEAST_ROOM


def _filled(folder: Path, sources: list[Path]) -> Path:
    for path in (path for source in sources for path in source.glob("*/*.code")):
        copy = folder / path.parent.name / path.name
        if not copy.exists() and (code := read(path)):
            copy.parent.mkdir(0o700, exist_ok=True)
            write(copy, code)
    return folder


def read(path: Path) -> bytes | None:
    """None if it is not there, or not whole."""
    with contextlib.suppress(OSError, zlib.error):
        return zlib.decompress(path.read_bytes())
    return None


def write(path: Path, code: bytes) -> None:
    """If the disk is full, the next process compiles again."""
    with contextlib.suppress(OSError):
        (partial := path.with_suffix(f".{os.getpid()}")).write_bytes(zlib.compress(code))
        partial.chmod(0o644)  # Whatever the umask, no other user may change it.
        partial.replace(path)


def mark_used(folder: Path) -> None:
    """Make a kernel's folder the most recent, and delete the oldest versions of that kernel."""
    with contextlib.suppress(OSError):  # Another process is pruning too.
        folder.mkdir(0o755, exist_ok=True)
        folder.touch()
        versions = folder.parent.glob(f"{folder.name.partition('-')[0]}-*")
        for old in sorted(versions, key=lambda each: each.stat().st_mtime)[:-KEPT_VERSIONS]:
            shutil.rmtree(old)


@cache
def compilation_target() -> list[object]:
    """What object code depends on, besides its source."""
    import llvmlite  # Its version goes with Numba's, and is far quicker to ask for.

    lines: list[str] = []
    with contextlib.suppress(OSError):
        lines = Path("/proc/cpuinfo").read_text().partition("\n\n")[0].splitlines()
    processor = [line for line in lines if line.startswith(("model", "flags", "Features"))]
    if os.environ.get("NUMBA_CPU_NAME") in (PORTABLE_CPU, "generic"):
        if not _PORTABLE_FEATURES.issubset(" ".join(processor).split()):
            os.environ["NUMBA_CPU_NAME"] = "generic"
        # Or Numba would add the features of this processor, and the code would suit it alone.
        os.environ["NUMBA_CPU_FEATURES"], processor = "", []
    names = "CPU_NAME", "CPU_FEATURES", "BOUNDSCHECK", "OPT"
    settings = [os.environ.get(f"NUMBA_{name}") for name in names]
    return [llvmlite.__version__, sys.platform, os.uname().machine, *settings, *processor]
