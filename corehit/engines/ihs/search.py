"""Implicit hitting sets (Davies and Bacchus, CP 2011).

The soft clauses that a solution violates are a hitting set of the cores, so the minimum-cost
hitting set is a lower bound. The SAT oracle is asked to satisfy all soft clauses outside a hitting
set: SAT gives an upper bound, and UNSAT a new core. A model whose own rows are nearly all of it
starts from their relaxation, with no SAT call.
"""

from collections.abc import Iterator
from dataclasses import replace

from corehit.base.options import Options
from corehit.engines.ihs.abstraction import Abstraction
from corehit.engines.ihs.cheap_hitting_sets import CheapHittingSets
from corehit.engines.ihs.cutting_planes import CuttingPlanes
from corehit.engines.ihs.extraction import CoreExtractor
from corehit.engines.ihs.highs_tree import HighsTree
from corehit.engines.ihs.hitting_set_solver import HittingSetSolver
from corehit.engines.ihs.relaxation import HittingSetRelaxation
from corehit.engines.ihs.seeding import Seeding
from corehit.engines.ihs.tight_rows import try_tight_rows
from corehit.engines.ihs.tree import ExactTree
from corehit.ledger.ledger import Ledger
from corehit.reasoning.sat_oracle import SatOracle

CORES_AS_CUTS = ("cheap_hitting_sets", "fractional_cores")


def search(ledger: Ledger, options: Options) -> Iterator[None]:
    oracle = SatOracle(ledger, options)
    starts_by_lp = ledger.problem.suits_rows and options.uses("seeding")
    if starts_by_lp and ledger.problem.is_binary:  # Beside such rows, cores are weak cuts.
        options = replace(options, disable=(*options.disable, *CORES_AS_CUTS))
    if not starts_by_lp:
        yield from oracle.find_first_model()
    elif ledger.hint:
        oracle.try_for_first_model()
    if ledger.closed:
        return
    abstraction = Abstraction(oracle, options)
    cores = CoreExtractor(oracle, abstraction, options)
    relaxation = HittingSetRelaxation(ledger, options, cores.extract_briefly)
    cheap_hitting_sets = CheapHittingSets(relaxation, cores, options)
    seeding = Seeding(oracle, relaxation, options)
    cuts = CuttingPlanes(relaxation, options)
    kinds = (ExactTree, HighsTree) if options.uses("exact_tree") else (HighsTree,)
    solvers: list[HittingSetSolver] = [kind(relaxation.program, cores, options) for kind in kinds]

    if starts_by_lp:
        seeding.seed()
    else:
        if not ledger.facts:
            cores.disjoint_core_phase()
        if options.uses("seeding") and not ledger.closed:
            relaxation.solve()
            relaxation.fix_by_reduced_cost()  # That makes the seeds smaller and tighter.
            seeding.seed()

    while solvers and not ledger.closed:
        yield
        oracle.sync()
        relaxation.solve()
        relaxation.fix_by_reduced_cost()
        is_stalled = abstraction.is_due()
        if seeding.is_trial_due(is_stalled):
            seeding.try_whole_formula()
        elif is_stalled and not relaxation.program.is_whole:
            abstraction.cluster()
        elif not cheap_hitting_sets.find_cores():
            if cuts.is_due():
                cuts.strengthen()
                if options.uses("tight_rows") and relaxation.last and not ledger.closed:
                    try_tight_rows(oracle, relaxation.program, relaxation.last)
                cheap_hitting_sets.dive()
            start = ledger.work
            if not ledger.closed and not solvers[0].find_minimum_cost_hitting_set(
                relaxation.last, start + cuts.patience
            ):
                del solvers[0]
            cuts.patience -= ledger.work - start
