"""Temporary linear search."""
from corehit.oracles.sat import SatSolver
from corehit.search.messages import Core
def search(ledger, options):
    p = ledger.problem
    s = SatSolver(options.sat_solver, p.variable_count)
    s.add_clauses(p.hard); s.add_clauses(p.relaxed)
    while s.solve([], 10**9):
        m = p.complete(s.model()); ledger.offer(m)
        s.add_clause([-l for l in p.objective.tolist() if m[abs(l)] == (l > 0)])
    ledger.close()
