"""The files that a command's arguments stand for."""

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from corehit.base.errors import CorehitError

KINDS = ("wcnf", "cnf", "opb", "pb", "wbo", "fzn", "json")
_FORMULA = re.compile(rf"\.({'|'.join(KINDS)})(\.(gz|xz|lzma|bz2|zst))?\Z", re.IGNORECASE)


def is_folder(argument: str) -> bool:
    return argument not in ("", "-") and os.path.isdir(argument)  # noqa: PTH112  # It never raises.


def files_of(arguments: list[str]) -> list[str]:
    """A file that is named is taken whatever it is called."""
    return [
        file
        for argument in arguments
        for file in (_formulas_in(argument) if is_folder(argument) else [argument])
    ]


def _formulas_in(folder: str) -> list[str]:
    files = sorted(_walk(Path(folder)))
    formulas = [str(file) for file in files if _FORMULA.search(file.name) or file.is_dir()]
    if not formulas:
        endings = ", ".join(f".{kind}" for kind in KINDS)
        raise CorehitError(f"{folder}: no file in it is named as a formula is ({endings}).")
    if others := len(files) - len(formulas):
        print(f"c {folder}: left out {others} not named as formulas", file=sys.stderr)
    return formulas


def _walk(folder: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    """A folder that cannot be read stands for itself, and so fails as one bad file does."""
    if (place := folder.resolve()) in above:  # A link back up.
        return
    try:
        paths = [path for path in folder.iterdir() if not path.name.startswith(".")]
        walks = [_walk(path, (*above, place)) if path.is_dir() else [path] for path in paths]
    except OSError:
        walks = [[folder]]
    for walk in walks:
        yield from walk
