"""A solve that writes a certificate to the worker's disk, and then moves it to the store."""

import shutil
import tempfile
from collections.abc import Callable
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
    proof, megabytes = _folder(slot) / "proof", slot.job.request.limits.certificate_mb
    try:
        proof.parent.mkdir(0o700)
        proof.touch()
    except OSError as error:
        result, cause = solve(options), f"the worker cannot write it ({error.strerror})."
        return replace(result, warnings=[*result.warnings, NO_CERTIFICATE + cause])
    options = replace(options, certificate=str(proof))
    result = solve(options, certificate_limit=int(megabytes * MEGABYTE))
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


def remove_files(slot: Slot) -> None:
    """For the worker to call, since the process that solves may be killed."""
    if slot.job.request.certificate:
        shutil.rmtree(_folder(slot), ignore_errors=True)


def _folder(slot: Slot) -> Path:
    return Path(tempfile.gettempdir(), f"corehit-certificate-{slot.token}")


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
