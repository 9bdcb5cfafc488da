"""`corehit health`: a container's health check, which needs no shell and no quoting."""

import argparse
import time
from http.client import HTTPConnection

from corehit.base.errors import CorehitError
from corehit_workers.settings import Settings

LONGEST_SILENCE = 60
"""Seconds since a worker last touched its file."""

_LOOPBACK = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "It checks the worker that touches COREHIT_HEALTH_FILE, or else the API."
    parser.add_argument("--port", help="as it was given to `serve` (8000)")


def run(arguments: argparse.Namespace) -> int:
    settings = Settings.load(vars(arguments))
    if settings.health_file:
        if (silence := time.time() - settings.health_file.stat().st_mtime) > LONGEST_SILENCE:
            raise CorehitError(f"the worker has been silent for {silence:.0f} s.")
        return 0
    api = HTTPConnection(_LOOPBACK.get(settings.host, settings.host), settings.port, timeout=10)
    api.request("HEAD", "/readyz")
    if (status := api.getresponse().status) != 200:
        raise CorehitError(f"the API is not ready: it answered {status}.")
    return 0
