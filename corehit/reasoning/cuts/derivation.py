"""A mixed-integer rounding cut, by cutting planes (Koops and others, CP 2025).

In the terms of `cuts.rounding`, let P be the sum of f z where f <= r, and N that of (D - f) z
elsewhere. Then P - N = r - D K for a whole K, and the cut says P + r K >= r. Suppose that it does
not hold. With P >= 0, a division by r gives K <= 0. With N >= 0, that gives the cut after all. A
new variable for the cut carries the supposition.
"""

import numpy as np

from corehit.base.clauses import Indices
from corehit.ledger.proof_log import ZERO, definition
from corehit.oracles.rows import Rows
from corehit.reasoning.cuts.rounding import Point, Rounding
from corehit.reasoning.proofs.rows import RowProof


def derive_cuts(proof: RowProof, point: Point, chosen: Rows) -> None:
    """Those that came by rounding. The others are cliques."""
    wanted, nearest = proof.keys(chosen), point.nearest
    for rounding in point.roundings:
        places = proof.underived(rounding.cuts, np.isin(proof.keys(rounding.cuts), wanted))
        sums = rounding.sums
        is_used = np.repeat(np.isin(np.arange(len(sums.divisors)), places), np.diff(sums.starts))
        used = np.unique(sums.rows[is_used])
        labels = dict(zip(used.tolist(), proof.labels(point.rows, used), strict=True))
        helpers: list[str] = []
        steps = [
            _rounded(proof, rounding, place, labels, nearest, helpers)
            + _tightened(proof, point, rounding, place)
            for place in places.tolist()
        ]
        proof.derived(rounding.cuts, places, steps)
        proof.log.delete(helpers)


def _rounded(
    proof: RowProof,
    rounding: Rounding,
    place: int,
    labels: dict[int, str],
    nearest: Indices,
    helpers: list[str],
) -> str:
    sums, log = rounding.sums, proof.log
    divisor, remainder = int(sums.divisors[place]), int(rounding.remainders[place])
    span = slice(*sums.starts[place : place + 2].tolist())
    rows = map(labels.__getitem__, sums.rows[span].tolist())
    parts = [*zip(rows, (-sums.multipliers[span]).tolist(), strict=True)]
    for column, size in rounding.summed.entries(place):
        if size % divisor:
            sign = -1 if nearest[column] else 1
            parts.append((log.names[sign * proof.terms[column]], sign * size))
    low, high = [ZERO], [ZERO]
    for operand, size in parts:
        if (rest := size % divisor) > remainder:
            high.append(f"{operand} {divisor - rest} * +")
        elif rest:
            low.append(f"{operand} {rest} * +")
    if divisor == 2:  # Then N is empty, and the cut is half of P >= 0.
        return f"{' '.join(low)} 2 d 2 *"
    literals, least = proof.literals(rounding.rounded, place)
    terms, opposites = (
        "".join([f" {size // divisor} {log.names[sign * term]}" for size, term in literals])
        for sign in (1, -1)
    )
    name, total = log.new_name(), sum(size for size, _ in literals) // divisor
    log.write(definition(name, terms, opposites, least // divisor, total))
    helpers += [f"@{name}a", f"@{name}b"]
    holds = (
        f"{' '.join(low)} @{name}b + {remainder} d {divisor - remainder} * "
        f"{' '.join(high)} + @{name}b + s"
    )
    return f"{holds} {least // divisor} * @{name}a + {divisor} *"


def _tightened(proof: RowProof, point: Point, rounding: Rounding, place: int) -> str:
    """Without fixed columns, saturated, less the remainders that were rounded down, and divided."""
    steps = [proof.unfixing(rounding.rounded, place, point.lower, point.upper), " s"]
    literals, least = proof.literals(rounding.unfixed, place)
    kept = {term: size for size, term in proof.literals(rounding.cuts, place)[0]}
    divisor = int(rounding.divisors[place])
    for size, term in literals:
        if (excess := min(size, least) - divisor * kept.get(term, 0)) > 0:
            steps.append(f" {proof.log.names[-term]} {excess} * +")
    return f"{''.join(steps)} {divisor} d"
