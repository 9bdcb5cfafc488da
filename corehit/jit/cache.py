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


@cache
def cache_folder() -> Path:
    """Under `COREHIT_CACHE_DIR`, the user's cache or the temporary folder: the first safe one."""
    from platformdirs import user_cache_path

    chosen = os.environ.get("COREHIT_CACHE_DIR")
    for parent in filter(None, [chosen, user_cache_path("corehit"), tempfile.gettempdir()]):
        with contextlib.suppress(OSError):
            Path(parent).mkdir(0o700, parents=True, exist_ok=True)
            folder = Path(parent).resolve() / "corehit-kernels"
            folder.mkdir(0o700, exist_ok=True)
            if is_private(folder):
                tempfile.TemporaryFile(dir=folder).close()
                return folder
    folder = Path(tempfile.mkdtemp(prefix="corehit-"), "corehit-kernels")
    folder.mkdir(0o700)
    atexit.register(shutil.rmtree, folder.parent, ignore_errors=True)
    return folder


def is_private(folder: Path) -> bool:
    """Only we can enter it, and only we or root can replace it or a folder above it."""
    own = folder.lstat()
    if own.st_uid != os.geteuid() or own.st_mode & 0o077:
        return False
    return all(
        above.st_uid in (0, own.st_uid)
        and (above.st_mode & stat.S_ISVTX or not above.st_mode & 0o022)
        for above in map(Path.stat, folder.parents)
    )


def read(path: Path) -> bytes | None:
    """None if it is not there, or not whole."""
    with contextlib.suppress(OSError, zlib.error):
        return zlib.decompress(path.read_bytes())
    return None


def write(path: Path, code: bytes) -> None:
    """If the disk is full, the next process compiles again."""
    with contextlib.suppress(OSError):
        (partial := path.with_suffix(f".{os.getpid()}")).write_bytes(zlib.compress(code))
        partial.replace(path)


def mark_used(folder: Path) -> None:
    """Make a kernel's folder the most recent, and delete the oldest versions of that kernel."""
    with contextlib.suppress(OSError):  # Another process is pruning too.
        folder.mkdir(exist_ok=True)
        folder.touch()
        versions = folder.parent.glob(f"{folder.name.partition('-')[0]}-*")
        for old in sorted(versions, key=lambda each: each.stat().st_mtime)[:-KEPT_VERSIONS]:
            shutil.rmtree(old)


@cache
def compilation_target() -> list[object]:
    """What object code depends on, besides its source."""
    import llvmlite  # Its version goes with Numba's, and is far quicker to ask for.

    names = "CPU_NAME", "CPU_FEATURES", "BOUNDSCHECK", "OPT"
    settings = [os.environ.get(f"NUMBA_{name}") for name in names]
    processor: list[str] = []
    if settings[0] != "generic":
        with contextlib.suppress(OSError):
            lines = Path("/proc/cpuinfo").read_text().partition("\n\n")[0].splitlines()
            processor = [line for line in lines if line.startswith(("model", "flags", "Features"))]
    return [llvmlite.__version__, sys.platform, os.uname().machine, *settings, *processor]
