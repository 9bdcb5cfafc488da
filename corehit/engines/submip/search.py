"""Large neighbourhood search by sub-MIPs: free a part of the best solution, and let HiGHS solve it.

A bandit gives work to the kinds of neighbourhood that gain. Each kind grows while HiGHS ends well
within a budget, and shrinks when it does not. Only solutions come out, and they are checked.
"""

from collections.abc import Iterator

from corehit.base import tuning
from corehit.base.clauses import Indices
from corehit.base.options import Options
from corehit.engines.submip.neighbourhoods import Neighbourhoods
from corehit.engines.submip.rins import Rins
from corehit.ledger.ledger import Ledger
from corehit.oracles.highs import Highs
from corehit.oracles.rows import Floats
from corehit.reasoning.bandit import Bandit
from corehit.reasoning.integer_program import IntegerProgram
from corehit.reasoning.integer_program.linearisation import Linearisation
from corehit.reasoning.sat_oracle import SatOracle


def search(ledger: Ledger, options: Options) -> Iterator[None]:
    if ledger.incumbent is None or ledger.hint:
        yield from SatOracle(ledger, options).find_first_model()
    linearisation = Linearisation(ledger, options)
    if ledger.closed or not (program := linearisation.program):
        return
    neighbourhoods = Neighbourhoods(program, options.seed)
    kinds = neighbourhoods.kinds()
    kinds.append(("rins", Rins(program, neighbourhoods, ledger, linearisation.unit)))
    kinds = [(name, kind) for name, kind in kinds if options.uses(name)]
    cell_count, followed = len(neighbourhoods.grid.cells), None
    sizes, bandit = [float(tuning.SUBMIP_FIRST_CELLS)] * len(kinds), Bandit(len(kinds))
    budget = float(tuning.SUBMIP_FIRST_WORK)
    while kinds and cell_count and ledger.incumbent and not ledger.closed:
        if ledger.incumbent is not followed:  # Otherwise it goes on from a tie with that.
            point = linearisation.point_of(ledger.incumbent)
        arm, cost, start = bandit.choose(), ledger.upper_bound, ledger.work
        name, kind = kinds[arm]
        is_freed = neighbourhoods.columns(kind(point, round(sizes[arm])))
        found, work = _solve(program.around(point, is_freed), point, budget, linearisation.unit)
        if program.cost(found) == program.cost(point) or linearisation.offer(found):
            point = found
        followed = ledger.incumbent
        ledger.work += work
        ledger.stats[name] += 1
        growth = tuning.SUBMIP_GROWTH ** (1 if work < budget / 2 else -1)
        sizes[arm] = max(2, min(sizes[arm] * growth, cell_count))
        budget *= 1 if ledger.upper_bound < cost else tuning.SUBMIP_WORK_GROWTH
        bandit.reward(arm, 1 - ledger.upper_bound / cost, ledger.work - start)
        yield
        ledger.sync()


def _solve(
    program: IntegerProgram, start: Indices, budget: float, unit: int
) -> tuple[Indices, int]:
    """The best point that is found with about so much work, and the work."""
    part, best, work = program.without_fixed(), start[program.is_free], len(program.rows.columns)
    part.load_into(highs := Highs(0, is_solved_once=False), unit)
    suggestions = iter([best.astype(float)])

    def consider(values: Floats) -> None:
        nonlocal best
        if part.cost(point := part.rounded(values)) <= part.cost(best) and part.admits(point):
            best = point

    def should_stop(_: float) -> bool:
        nonlocal work
        work += highs.take_work()
        return work > len(program.rows.columns) + budget

    outcome = highs.branch_and_cut(consider, should_stop, lambda: next(suggestions, None))
    if not isinstance(outcome, bool):
        consider(outcome)
    return program.with_fixed(best), work + highs.take_work()
