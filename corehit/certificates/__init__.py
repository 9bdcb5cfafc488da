"""A certificate: one proof of a solve's bounds, in VeriPB's format. See docs/certificates.md.

The supervisor writes the engines' steps to one file as they arrive. All of them hold in every
solution that is cheaper than the last, so that is the only solution which the proof needs. It
stands at the top, in room that is kept for it.
"""

import math
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Self

from corehit.base.errors import OptionError
from corehit.certificates.opening import CLAUSE_FORM_START, PROOF_START, Opening
from corehit.ledger.ledger import Ledger
from corehit.ledger.proof_log import BEST, ZERO, ProofLog, Steps, Sum

NONE = "There is no certificate: {}."
TRUSTED = (
    "The certificate is for the clause form that is written beside it. That those clauses say "
    "what the input says is trusted."
)


def clause_form_path(path: str) -> str:
    return path + ".wcnf"


class Certificate:
    """It is whole once `finish` has given its stats. Otherwise it leaves no file."""

    opening: Opening
    """Made while reading, on a thread that a limit may abandon, and so must touch no file."""

    def __init__(self, path: str, source: object, limit: float = math.inf) -> None:
        """The limit is in bytes, and counts the clause form too."""
        self.warnings = [NONE.format("the solve stopped before the formula was read")]
        self._path, self._limit, self._size = path, limit, 0
        self._files: dict[str, BinaryIO] = {}
        self._has_begun = False
        self._shared: set[str] = set()
        self._sums: list[Sum] = []
        """Each engine's last."""
        self._bound: tuple[float, Sum, int, int] = 0, [], 0, 1
        """The best, its sum, the length which that had then, and its scale."""
        for each in (path, clause_form_path(path)):
            if _is_same_file(each, source):
                raise OptionError(f"the certificate would overwrite the input, {each}.")
        _check_replaceable(path, PROOF_START, "certificate")
        try:
            self._proof = self._open(path)
            self._proof.seek(0)
        except OSError as error:
            self._remove()
            cause = error.strerror or "it must be a file"
            raise OptionError(f"the certificate cannot be written to {path}: {cause}.") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._remove()

    def begin(self) -> None:
        opening = self.opening
        if opening.clause_form is not None:
            beside = clause_form_path(self._path)
            _check_replaceable(beside, CLAUSE_FORM_START, "clause form")
            self._write([CLAUSE_FORM_START, *opening.clause_form], beside)
            opening.clause_form = None
        self._write([opening.header, opening.solution(None), opening.link], self._path)
        self._has_begun = True

    def new_log(self) -> ProofLog:
        self._sums.append([])
        return ProofLog(len(self._sums) - 1, self.opening.names)

    def add(self, steps: Steps) -> None:
        """The ledger must hold each solution that they assume."""
        if steps.failure:
            self._lose(f"the temporary folder could not be written ({steps.failure})")
        for place, name in steps.shared.items():
            if name in self._shared:
                steps.texts[place] = ""
            self._shared.add(name)
        self._write(["".join(steps.texts).encode()], self._path)
        if steps.bound:
            # A sum mostly grows, and a copy for each bound would take quadratic time.
            if steps.kept < len(items := self._sums[steps.engine]):
                items = self._sums[steps.engine] = items[: steps.kept]
            items += steps.added
            if steps.bound > self._bound[0]:
                self._bound = steps.bound, items, len(items), steps.scale

    def finish(self, ledger: Ledger) -> dict[str, float]:
        if self._has_begun and self._files:
            self._write([self._conclusion(ledger).encode()], self._path)
        if not (self._has_begun and self._files):
            return {}
        try:
            self._proof.seek(len(self.opening.header))
            self._proof.write(self.opening.solution(ledger.incumbent))
            for file in self._files.values():
                file.close()
            sizes = [Path(path).stat().st_size for path in self._files]
        except OSError as error:
            self._lose(f"it could not be written ({error.strerror})")
            return {}
        self.warnings, self._files = [TRUSTED] * len(sizes[1:]), {}
        return dict(zip(("certificate_bytes", "clause_form_bytes"), sizes, strict=False))

    def _conclusion(self, ledger: Ledger) -> str:
        (value, items, length, scale), original = self._bound, ledger.original
        least, items = int(min(value, ledger.lower_bound)), items[:length]
        if math.isinf(value):
            least, steps = ledger.upper_bound, "@bound rup >= 1 ;\n"
        elif least == ledger.upper_bound > 0:
            steps = f"pol {ZERO} {' '.join(items)} {BEST} {scale} * + ;\n@bound rup >= 1 ;\n"
        elif least == 0:
            steps = "@bound pol @link ;\n"
        else:
            steps = (
                self.opening.names.cost_definition("goal", least)
                + f"pol {ZERO} {' '.join(items)} @goalb {scale} * + ;\n"
                + "@reached rup 1 goal >= 1 ;\n"
                + f"@bound pol @goala @reached {least} * + {original.unit} * @link + ;\n"
            )
        lower, upper = (
            "INF"
            if cost > ledger.problem.total_weight
            else original.constant + original.unit * cost
            for cost in (least, ledger.upper_bound)
        )
        return (
            f"{steps}output NONE ;\nconclusion BOUNDS {lower} : @bound {upper} ;\n"
            "end pseudo-Boolean proof ;\n"
        )

    def _open(self, path: str) -> BinaryIO:
        # Without O_NONBLOCK, a named pipe would wait for a reader.
        self._files[path] = open(  # noqa: SIM115
            path, "wb", opener=lambda name, flags: os.open(name, flags | os.O_NONBLOCK, 0o666)
        )
        return self._files[path]

    def _write(self, chunks: Iterable[bytes], path: str) -> None:
        try:
            for chunk in chunks:
                self._size += len(chunk)
                if self._size > self._limit:
                    self._lose(f"it passed the limit of {self._limit} bytes")
                if self._files:
                    (self._files.get(path) or self._open(path)).write(chunk)
        except OSError as error:
            self._lose(f"it could not be written ({error.strerror})")

    def _lose(self, cause: str) -> None:
        if self._files:
            self.warnings = [NONE.format(cause)]
            self._remove()

    def _remove(self) -> None:
        files, self._files = self._files, {}
        for path, file in files.items():
            with suppress(OSError):  # Closing writes what is left, and fails again.
                file.close()
            with suppress(OSError):
                if Path(path).is_file() and not Path(path).is_symlink():  # It may be a device.
                    Path(path).unlink()


def _check_replaceable(path: str, start: bytes, kind: str) -> None:
    """`--certificate FILE 60`, as if it were a flag, must not cost the user that file."""
    with suppress(OSError):  # Opening it to write will give the cause.
        if Path(path).is_file():
            with Path(path).open("rb") as file:
                if not start.startswith(file.read(len(start))):
                    raise OptionError(
                        f"the {kind} would overwrite {path}, which is not a {kind}. "
                        "Give certificate another path, or delete that file."
                    )


def _is_same_file(path: str, source: object) -> bool:
    try:
        place = source.fileno() if hasattr(source, "fileno") else source
        return isinstance(place, int | str | os.PathLike) and os.path.samestat(
            Path(path).stat(),
            os.stat(place),  # noqa: PTH116
        )
    except OSError:
        return False
