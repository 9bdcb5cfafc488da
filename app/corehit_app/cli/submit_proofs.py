"""Where `corehit submit --certificate` saves the proofs of its jobs."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from corehit.base.errors import OptionError
from corehit.certificates import clause_form_path
from corehit.client import Job, ServiceError


class Proofs:
    def __init__(self, place: str | None, files: list[str], is_lone: bool) -> None:
        """A file for one job, and else a folder. It is checked before anything is sent."""
        self._place, self._is_lone = place, is_lone
        self.has_failed = False
        if place is None:
            return
        folder = Path(place).parent if is_lone else Path(place)
        if is_lone:
            _check_file(place, files[0])
        else:
            with suppress(OSError):
                folder.mkdir()
        if not (place and folder.is_dir() and os.access(folder, os.W_OK)):
            raise OptionError(f"--certificate: {folder} is not a folder that can be written to.")

    def save(self, job: Job) -> None:
        """If it has none, its warnings say why."""
        if self._place is None or job.to_json()["certificate"] != "available":
            return
        path = Path(self._place) if self._is_lone else Path(self._place, f"{job.id}.pbp")
        try:
            job.save_certificate(path)
        except (OSError, ServiceError) as error:
            cause = getattr(error, "strerror", None) or error
            print(f"corehit: {path}: {cause}", file=sys.stderr)
            self.has_failed = True


def _check_file(path: str, source: str) -> None:
    if Path(path).is_dir():
        raise OptionError(f"--certificate: for one file, name a file, not the folder {path}.")
    for each in (path, clause_form_path(path)):
        with suppress(OSError):
            given = os.fstat(0) if source == "-" else Path(source).stat()
            if os.path.samestat(Path(each).stat(), given):
                raise OptionError(f"the certificate would overwrite the input, {each}.")
