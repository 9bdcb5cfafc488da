"""For `corehit verify`: which clauses a certificate is of, and what it says of an answer."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from math import inf
from pathlib import Path

from corehit import checker
from corehit.base.formula import Formula
from corehit.base.options import ReadOptions
from corehit.base.result import Cost, cost_text
from corehit.formats.evaluation import Answer
from corehit.formats.writer import write_standard_wcnf

TRUSTED_ENCODING = (
    "The proof is of the file's clause form, which corehit wrote again for this check. "
    "That those clauses mean what the file does was not checked."
)


class Certified:
    """The bounds of a certificate that has been checked, in the user's units. None is infinite."""

    def __init__(self, file: str, formula: Formula, reading: ReadOptions, path: str) -> None:
        """Raises `Refusal`."""
        self._formula = formula
        refusals = []
        for self._clauses, self._is_encoded in _candidates(file, formula, reading, path):
            try:
                bounds = checker.check_proof(self._clauses, checker.lines_of(path))
                break
            except checker.Refusal as refusal:
                refusals.append(refusal)
        else:
            furthest = max(refusals, key=lambda refusal: refusal.line or 0)
            raise checker.Refusal(f"in the certificate, {furthest}")
        self._lower, self._upper = (
            None if bound == inf else formula.in_users_units(int(bound)) for bound in bounds
        )

    def fault_in(self, answer: Answer, cost: Cost | None, lower: Decimal | None) -> str | None:
        """`cost` is that of the answer's model, and `lower` is the bound that it claims."""
        if answer.assignment is not None and not self._is_encoded:
            literals = self._formula.in_users_literals(answer.assignment).tolist()
            if self._clauses.cost(self._clauses.model(literals)) != cost:
                return "the checker's own reading of the file gives the model another cost."
        if self._lower is None:
            return None if cost is None else "the certificate denies that there is a model."
        proves = f"but the certificate proves only the lower bound {cost_text(self._lower)}."
        if cost is not None and cost < self._lower:
            return f"the model costs less than the certificate's bound, {cost_text(self._lower)}."
        if answer.status == "infeasible":
            return f"the s line says UNSATISFIABLE, {proves}"
        if answer.status == "optimal" and cost != self._lower:
            return f"the s line says that {cost_text(cost or 0)} is the optimum, {proves}"
        if lower is not None and lower > self._lower:
            return f"the last c LB line says {lower}, {proves}"
        return None

    def summary(self, cost: Cost | None) -> str:
        if self._lower is None:
            claim = "the hard clauses have no model"
        elif self._lower in (cost, self._upper):
            claim = f"the optimum is {cost_text(self._lower)}"
        else:
            claim = f"no model costs less than {cost_text(self._lower)}"
        return f"The certificate proves that {claim}." + f" {TRUSTED_ENCODING}" * self._is_encoded


def _candidates(
    file: str, formula: Formula, reading: ReadOptions, path: str
) -> Iterator[tuple[checker.Formula, bool]]:
    """The clauses that the proof may be of, and whether they are the file's clause form.

    The copy beside the proof is never trusted, and may be left from another solve.
    """
    beside = Path(f"{path}.wcnf")
    is_plain = formula.soft_places is not None and not (
        formula.decimal_places or reading.hard_cnf or reading.round_weights is not None
    )
    if is_plain:
        yield _parsed(file, checker.lines_of(file)), False
        if not beside.exists():
            return
    encoded = _parsed(file, b"".join(write_standard_wcnf(formula)).decode().split("\n"))
    if not is_plain and beside.exists() and encoded != _parsed(beside, checker.lines_of(beside)):
        raise checker.Refusal(
            f"{beside} is not the clause form of {file}. Is it of another file, other options or "
            "another release? To check it as it is, give it as FILE, and no SOLUTION."
        )
    yield encoded, True


def _parsed(name: object, lines: Iterable[str]) -> checker.Formula:
    try:
        return checker.parse_formula(lines)
    except checker.Refusal as error:
        raise checker.Refusal(f"in {name}, {error}") from None
