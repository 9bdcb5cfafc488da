"""A solve that writes a certificate to the worker's disk, and then moves it to the store.

The process that solves holds a lock on its folder. If it is killed, any worker removes the folder.
"""

import fcntl
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import zstandard

from corehit.base.options import Options
from corehit.base.result import Result
from corehit.certificates import clause_form_path
from corehit.portfolio.resources import MEGABYTE
from corehit_workers.settings import variable
from corehit_workers.store.certificates import NO_CERTIFICATE, Part, StoredCertificate
from corehit_workers.store.instances import CHUNK
from corehit_workers.store.slots import Slot

_PREFIX = "corehit-certificate-"

_SIZES: dict[str, Part] = {"certificate_bytes": "proof", "clause_form_bytes": "clauses"}

_REFUSALS = {
    "dismissed": "its worker lost the job.",
    "redis_full": "Redis is too full to store it.",
    "team_store_full": "with it, what is stored would pass your team's limit.",
}


def solve_with_certificate(
    solve: Callable[..., Result], options: Options, slot: Slot, retry: Callable[..., Any]
) -> Result:
    """The slot's last report will name the certificate. If there is none, a warning says why."""
    with ExitStack() as stack:
        try:
            proof = stack.enter_context(_temporary_proof(slot))
        except OSError:  # Its text may list the worker's folders.
            result, cause = solve(options), "the worker's temporary folder is full or read-only."
            return replace(result, warnings=[*result.warnings, NO_CERTIFICATE + cause])
        limit = int(slot.job.request.limits.certificate_mb * MEGABYTE)
        result = solve(replace(options, certificate=str(proof)), certificate_limit=limit)
        return _handed_in(result, proof, slot, retry)


def remove_abandoned_folders() -> None:
    """One without the mark is new, and about to be locked."""
    with suppress(OSError):
        for mark in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*/locked"):
            with suppress(OSError), _locked(mark.parent):
                shutil.rmtree(mark.parent)


@contextmanager
def _temporary_proof(slot: Slot) -> Iterator[Path]:
    folder = Path(tempfile.gettempdir(), _PREFIX + slot.token)
    folder.mkdir(0o700)
    with _locked(folder):
        try:
            for name in ("locked", "proof"):
                (folder / name).touch()
            yield folder / "proof"
        finally:
            shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Raises `BlockingIOError` if another process has it."""
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        yield
    finally:
        os.close(descriptor)


def _handed_in(result: Result, proof: Path, slot: Slot, retry: Callable[..., Any]) -> Result:
    # A job's counters are summed over its attempts, which these must not be.
    stats = {name: count for name, count in result.stats.items() if name not in _SIZES}
    sizes = {part: int(result.stats[name]) for name, part in _SIZES.items() if name in result.stats}
    setting = f" bytes ({variable('max_certificate_mb')})."
    warnings = [
        each.replace(" bytes.", setting) if each.startswith(NO_CERTIFICATE) else each
        for each in result.warnings
    ]
    if sizes and (refusal := _store(proof, StoredCertificate(slot.token, sizes), slot, retry)):
        warnings.append(NO_CERTIFICATE + _REFUSALS[refusal])
    elif sizes:
        slot.offer_certificate(StoredCertificate(slot.token, sizes), result)
    return replace(result, stats=stats, warnings=warnings)


def _store(
    proof: Path, certificate: StoredCertificate, slot: Slot, retry: Callable[..., Any]
) -> str | None:
    """The store's word for why it refused, if it did."""
    paths = {"proof": proof, "clauses": Path(clause_form_path(str(proof)))}
    for part in certificate.sizes:
        with paths[part].open("rb") as file:
            for number in range(certificate.chunk_count(part)):
                chunk = zstandard.compress(file.read(CHUNK))
                if refusal := retry(partial(slot.put_certificate, f"{part}:{number}", chunk)):
                    return str(refusal)
    return None
