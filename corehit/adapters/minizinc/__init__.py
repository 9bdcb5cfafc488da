"""corehit as a solver of MiniZinc: its configuration, the library beside it, and `__main__`."""

import json
import shlex
import sys
from importlib.metadata import version
from pathlib import Path


def install(folder: Path | None = None) -> Path:
    """Write the configuration where MiniZinc looks for a user's own, or in that folder."""
    path = (folder or Path.home() / ".minizinc" / "solvers").absolute() / "corehit.msc"
    path.parent.mkdir(parents=True, exist_ok=True)
    # MiniZinc would follow the link to the interpreter, and so leave a virtual environment.
    launcher = path.with_suffix(".sh")
    launcher.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -P -m {__name__} "$@"\n')
    launcher.chmod(0o755)
    configuration = {
        "id": "org.corehit.corehit",
        "name": "corehit",
        "description": "MaxSAT and lazy clause generation, with exact bounds",
        "version": version("corehit"),
        "executable": str(launcher),
        "mznlib": str(Path(__file__).with_name("library")),
        "tags": ["cp", "lcg", "int"],
        "stdFlags": ["-a", "-f", "-i", "-n", "-p", "-r", "-s", "-t", "-v"],
        "supportsFzn": True,
        "needsSolns2Out": True,
    }
    path.write_text(json.dumps(configuration, indent=2) + "\n")
    return path
