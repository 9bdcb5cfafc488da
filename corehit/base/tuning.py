"""Every tuned number of the search, with what it trades. None of them can change an answer.

The name or the comment gives the unit. *Work* is counted, so it is the same in every run.
Tolerances and capacities, on which correctness may rest, stand beside the code that needs them.
An engine's prior in the hybrid is part of its description.
"""

# ruff: noqa: E501
# fmt: off

# Counted work. These are measured, and keep a unit at about the same time in every engine.
WORK_PER_SECOND = 30_000_000
KERNEL_STEPS_PER_WORK = 5               # A kernel counts its own steps, such as clauses visited.
SYNC_WORK = 300                         # For a look at the ledger.
OFFER_WORK = 5000                       # To cost, send and check a solution, before its size counts.
SAT_CALL_WORK = 1000
SAT_PROPAGATION_WORK = 4                # Also for each literal that passes between Python and the solver.
SAT_CONFLICT_WORK = 400
SAT_CLAUSE_WORK = 25                    # To add one.
REGION_SET_UP_WORK = 100_000            # To cut one out of the formula, before its size counts.

# The supervisor
TICK_SECONDS = 0.025                    # Between looks at the limits. Less stops more promptly, and costs CPU.
REPORT_SECONDS = 0.02                   # For which an engine gathers facts. More saves messages, and shares later.
COMPILER_POLL_SECONDS = 0.5             # Between looks for a kernel that is being compiled.
KEPT_CORE_TERMS = 1_000_000             # In a ledger, and as many again until it next forgets. More takes memory.
IN_PROCESS_MAX_CLAUSES = 20_000         # More spares more solves a fork, and loads more clauses twice.
IN_PROCESS_WORK = 1_500_000             # Before the first fork. More proves more here, and delays the others.
IN_PROCESS_STEP_WORK = 150_000          # Between looks at the limits.

# Live solves, in the caller's process
LIVE_MAX_CLAUSES = 5000                 # For one solve. More spares more solves the portfolio, and loads more twice.
LIVE_KEPT_MAX_CLAUSES = 500_000         # For a solver that will be asked again. Likewise.
LIVE_WORK = 1_500_000                   # For one solve. More proves more here, and delays the portfolio.
LIVE_PATIENCE = 16                      # Factor on that, for a solver that will be asked again.
LIVE_SMALL_VARIABLES = 2000             # Past this, the work grows with their square root. Less waits longer.
LIVE_CONFLICTS = 500                    # Between looks at the budget, each a restart.
LIVE_EASY_CONFLICTS = 100               # In all, before cores are minimised. More suits easy formulas.
LIVE_MINIMISATION_CONFLICTS = 100       # For each literal. More gives smaller cores, slowly.
LIVE_EAGER_ASSUMPTIONS = 5000           # Past this, they are given lazily. Less makes more calls that end in a model.
LIVE_MODELS_WITHOUT_CORE = 8            # In a row, before all are given after all. Less makes more long calls.
LIVE_SHORT_CLAUSE = 20                  # After one, the last solution is tried first. More tries it in vain.
LIVE_TIME_SHARE = 0.25                  # Of a time limit. More leaves less to find a first solution in.
LIVE_SECONDS_PER_CLAUSE = 2e-6          # Measured: to load one.
LIVE_MEGABYTES_PER_CLAUSE = 1e-3        # Measured, with room to spare. It does not look at a memory limit later.
RANKS_MIN_CLAUSES = 20_000              # From which ranks are solved in turn first. Below, oll starts in the caller's process anyway.

# Questions
BACKBONE_CONFLICTS = 2000               # Between looks at a work limit, each a restart.
BACKBONE_PATIENCE_GROWTH = 4            # For the values that were put off. More reaches the hardest sooner.
BACKBONE_WALK_WORK = 2_000_000          # For jump, after so many conflicts. More delays a refutation.
BACKBONE_KEPT_VALUES = 4_000_000        # In earlier solutions. More saves calls, and takes longer to look through.
DISTANCE_COUNTER = 100_000              # Variables times distance, past which a solve without counters comes first.
RESTRICTION_SECONDS = 1.0               # For that solve, beyond the first answer's time. More delays the proof.
RESTRICTION_TIME_SHARE = 0.3            # Of a time limit, at most. Likewise.
TRADEOFF_TIME_SHARE = 0.9               # Of the time left, for each solve towards a point. More may leave it unfinished.

# Which engines take part
LARGE_CLAUSES = 200_000                 # Past this, polosat leads. Less gives earlier models, and later proofs.
COUNTING_PATIENCE_CONFLICTS = 2000      # Before an explanation asks the LP. Less asks it more often, in vain.
COUNTING_WORK = 100_000_000             # Entries that it then passes over. More sees subtler conflicts.
HUGE_CLAUSES = 8_000_000                # Past this, each SAT solver takes a gigabyte: oll waits, lns and lsu stay out.
COPIES_MAX_CLAUSES = 20_000_000         # In all copies of engines together. More keeps more CPUs busy, and takes memory.
LP_SET_UP_SECONDS_PER_LITERAL = 2e-5    # Measured, for each objective literal: a first rough LP bound.
MIP_MAX_CLAUSES = 600_000               # Past this it takes much memory and seldom helps.
BNB_MAX_CLAUSES = 1_000_000             # Likewise.
MANY_VARIABLES = 4                      # For each objective literal. Past this, polosat is likelier than local to gain.
SLOW_CLAUSES = 30_000                   # Past this, the priors of mip and bnb fall.
BNB_SMALL_VARIABLES = 1000              # Up to this, bnb joins early: a node looks at every objective literal.
FOLLOWERS_PER_VALUE = 8                 # Of an all-different. Less lets lcg lead on more permutations.
LINEAR_MAX_CLAUSES = 100_000            # In an LP of all constraints. More gives better bounds, slowly.
LINEAR_MAX_OTHER_VARIABLES = 1.2        # For each objective literal. More admits weaker LPs.

# The schedule: starts and turns
TRIAL_SECONDS = 0.06                    # A new engine is judged by its prior. More is fairer to slow starters.
TRIAL_SECONDS_PER_CLAUSE = 3e-6         # On top of that.
KERNEL_TRIAL_FACTOR = 0.4               # On the latter, for an engine that loads clauses in machine code.
START_TRIALS = 0.5                      # Before an engine of prior 1 joins. More suits easy formulas, less hard ones.
IMPROVER_LATEST_START = 0.3             # Share of the time limit. Less helps the upper bound, more the proof.
SHORTEST_TURN_SECONDS = 0.015           # Less follows the shares more closely, and spoils the CPU's cache.
TURN_SHARE = 0.007                      # Of the time so far, on top of that.
LONGEST_TURN_SECONDS = 0.2              # Likewise, late in a solve.

# The schedule: priorities. Odds are of improving to proving.
IDLE_ODDS = 0.08                        # When the upper bound has long stood still. More finds late gains, and slows proofs.
LIVELY_ODDS = 0.25                      # On top of that, when it has just moved.
HOPELESS_FACTOR = 20                    # Times those odds, added with a wide gap and no hope. More helps the upper bound.
FOCUS_ODDS = 10                         # Added by focus=solution.
HALF_HOPE_REACH = 3                     # Gaps that a bound is forecast to cross. More gives up on proofs sooner.
LEAST_RISE_WEIGHTS = 12                 # Typical weights, on top of each forecast. More favours one long last call.
LEAST_HOPE = 0.1                        # Credited to every prover. More insures against a wrong guess, on every solve.
NOVEL_HOPE = 0.4                        # Credited to one that is untried. More tries it sooner, and slows the leader.
UNKNOWN_CLOSENESS = 0.5                 # To the best lower bound, of an engine that has none yet.
HORIZON_SECONDS = 30.0                  # How far forecasts look ahead. More bets on longer proofs.
HORIZON_FACTOR = 10                     # Or so many times its own time so far.
ENDING_TREE_HOPE = 5                    # Credited to a tree that will end by then. More starves the other engines.
FULL_GAIN_SHARE = 0.02                  # Of the cost, recently saved, for full priority. Less lets small gains count more.
LATEST_GAINS_FACTOR = 0.3               # Credited to the engine that made them. More stays with it in a lull.
REFUTER_GAIN_FACTOR = 0.2               # On the gains of a complete search. More lets its slow steps displace quick ones.
REFUTER_IDLE_PRIOR = 0.8                # The most that counts without hope. More leaves less for the lower bound.
LEAST_GAIN = 0.04                       # Credited to every improver. More insures against a wrong guess.

# Preprocessing and solving again
PREPROCESSING_SECONDS_PER_LITERAL = 3e-6  # Of a time limit. With less, the slow steps are left out.
PROPAGATION_MIN_SHARE = 0.02            # Of the clauses, removed in a round. Less takes more rounds.
REUSED_MAX_FACTS = 100_000              # More saves search, and takes longer to replay.
CLAIMED_CORE_CONFLICTS = 50_000         # To confirm a user's core. More confirms more, and delays the search.
COMPLETION_CONFLICTS = 100_000          # To fit a stored solution to a new encoding.

# Hidden rows and symmetry
RECOVERY_MIN_CLAUSES = 10_000           # Fewer are often solved in less time than loading kernels takes.
ALL_DIFFERENT_MIN_CLAUSES = 1000        # Likewise, but it loads one only if it has found choices.
RECOVERY_MAX_CLAUSES = 8_000_000        # It needs about 30 bytes and 100 ns for each.
RECOVERY_MIN_SHARE = 0.5                # Of the clauses, in counters. With fewer, the LP seldom has a bound.
RECOVERY_MAX_OTHER_SHARE = 0.1          # Of the variables in rows and soft clauses, elsewhere. Likewise.
ALL_DIFFERENT_MAX_CHOICES = 8192        # Their graph is a matrix, of 64 MB at that size.
ALL_DIFFERENT_WORK = 10_000_000         # About 0.2 s. More finds larger cliques in dense graphs.
COUNTER_MIN_LEAVES = 4                  # Less takes gates for counters.
COUNTER_WORK_PER_LITERAL = 20           # More goes on for longer where much only looks like a counter.
SYMMETRY_MIN_LITERALS = 1000            # Fewer are often solved in less time than the search for it takes.
SYMMETRY_MAX_LITERALS = 100_000         # More proves more, and slows local search where a proof is unlikely.
LEX_LEADER_PLACES = 50                  # For each swap. More rules out more models, and hampers local search.
REFINEMENT_PASSES = 5                   # More tells variables apart by what is further off, slowly.
SYMMETRY_TRIES = 2                      # Classes. More finds more symmetries, and delays formulas that have none.
SYMMETRY_MIN_SHARE = 0.25               # Of the literals, moved. Less breaks symmetries that hardly matter.
SYMMETRY_MAX_MEMBERS = 128              # In a class. A model may take the square of that in swaps to map.

# The simplifier
SIMPLIFIER_FIRST_WORK = 3_000_000       # Of a technique, about 10 ms. More finds rarer gains, and delays all solves.
SIMPLIFIER_WORK_PER_GAIN = 3000         # Earned by a removal. More goes on where they are rarer.
SIMPLIFIER_MOST_WORK = 400_000_000      # Of all techniques, about 3 s. More delays the first model of large files.
SIMPLIFIER_WORK_PER_LIMIT_SECOND = 20_000_000  # The same, for each second of a time limit: about a fifth.
PROPAGATION_WORK_PER_LITERAL = 20       # Beyond those limits. More finishes it in longer clauses.
SIMPLIFIER_SLICE_WORK = 2_000_000       # Between looks for a cancel.
SIMPLIFIER_MOST_ROUNDS = 30             # More follows longer chains of reductions, each round for a scan of all clauses.
SIMPLIFIER_ROUND_MIN_SHARE = 0.0005     # Of the clauses, gained in a round for another to follow.
SIMPLIFIER_BLOCK_ITEMS = 64             # Tried in a row, before a jump. Fewer samples better, more suits the cache.
SIMPLIFIER_MIN_LITERALS = 30_000        # Fewer are often solved in less time than loading kernels takes.
SIMPLIFIER_MAX_LITERALS = 20_000_000    # It needs about 30 bytes and 50 ns for each.
SIMPLIFIER_MIN_SHARE = 0.2              # Of the variables or clauses, removed for its result to be used.
SIMPLIFIER_MIN_OBJECTIVE_SHARE = 0.02   # Or this, of the objective literals.
COVERING_MAX_OCCURRENCES = 60           # Of the literals beside x. More finds more, in longer scans.
COVERING_MAX_LITERALS = 30              # In a clause of x. The same.
FOLDING_MAX_NEW_CLAUSES = 2             # Beyond those that it removes. More leaves fewer variables, but denser.
ELIMINATION_MAX_PAIRS = 400             # Of clauses to resolve. More eliminates more, at a square's cost.
SUBSTITUTION_MAX_PAIRS = 100_000        # The same. Only a few are resolved, but all are looked at.
RESOLVENT_MAX_LITERALS = 20             # More eliminates more, and leaves clauses that propagate late.
GROWTH_MAX_BINARIES = 3                 # Of a variable whose resolvents have more literals. More breaks cliques.
SUBSUMPTION_MAX_OCCURRENCES = 200       # Of a clause's rarest variable. More finds more, in longer scans.

# Encodings
SHORT_ROW_TERMS = 8                     # Such a row needs no helper variable, and at most 70 clauses.
TOTALIZER_CLAUSES_PER_INPUT = 150       # More keeps propagation complete on larger sums, in larger formulas.
TOTALIZER_MAX_CLAUSES = 4_000_000       # Python needs half a gigabyte for so many, and a second to free them.
NETWORK_MAX_CLAUSES = 1_000_000         # PySAT builds one in a single call, which no limit can interrupt.
CIRCUITS_MAX_CLAUSES = 500_000          # In all distinct ones: about a second. Adders encode the rest.
MODULO_TOTALIZER_CLAUSES = 300_000      # More propagates better, and takes longer to load and to search.
MODULO_TOTALIZER_MAX_CLAUSES = 2_000_000  # A sum that needs more even in base 2 is not encoded.

# Models
TINY_INTEGER_MAX_WIDTH = 8              # Sums of such integers are rows over literals, in either form.
COUNTING_INTEGER_MAX_WIDTH = 256        # Likewise beside literals. More gives the LP more models, and longer rows.
UNARY_MAX_WIDTH = 5000                  # In the objective and the clause form. Binary digits propagate less.
UNARY_MAX_LITERALS = 200_000            # Of all integers in the objective, or in the whole form's rows.
VALUE_LITERALS_MAX_WIDTH = 256          # Of the items of an all-different that removes each value taken.
VALUE_LITERALS_MAX_COUNT = 100_000      # Of one such constraint. Each takes two Booleans and four clauses.
MATCHING_MAX_VALUES_PER_VARIABLE = 2    # With more, Hall sets are rare.
MATCHING_MIN_VARIABLES = 9              # Clauses refute a smaller pigeonhole at once.
FEW_TABLE_CELLS = 100_000               # In all tables. With more, no LP of them is solved in time.
LONG_LOOKUP_ROWS = 300                  # Then such a table gives up propagating backwards, for half the size.
SMALL_ENCODING_CLAUSES = 3000           # So many helper clauses never outweigh the engines that need them.
ENCODING_MAX_GROWTH = 0.5               # More for each plain clause, and the model stays whole.
ORDER_ENCODING_MAX_CLAUSES = 5_000_000  # Past this, all but tiny integers are written in binary.
COUNTING_PATIENCE_CONFLICTS = 2000      # Before an explanation asks the LP. Less asks it more often, in vain.
COUNTING_WORK = 100_000_000             # Entries that it then passes over. More sees subtler conflicts.
HUGE_CLAUSES = 2_000_000                # A warning then names the label behind half as many.

# The SAT oracle
SAT_SLICE_CONFLICTS = 20_000            # Between looks at the ledger. Each look restarts the search.
IN_PROCESS_SLICE_CONFLICTS = 200        # The same, where a slice delays the caller.
CANCELLABLE_CONFLICTS = 1000            # Between MiniSat's looks for a cancel, each a restart.
GLUCOSE_CONFLICTS = 15_000              # Then CaDiCaL takes over: better at hard calls, slower at easy ones.
HINT_REPAIR_CALLS = 20                  # That drop one value of a warm start. More keeps more of it.
OFFER_SHARE = 0.07                      # Of an engine's work, to cost solutions. More publishes them sooner.
TRIGGER_GROWTH = 1.2                    # Factor on a threshold. More adapts sooner, and less steadily.

# Cores
MINIMISATION_CONFLICTS = 300            # For each literal. More gives smaller cores, slowly.
MINIMISATION_MISSES = 5                 # Literals in a row that must stay, before it gives up.
MINIMISATION_WORK = 9_000_000           # For one core. More gives smaller cores, and fewer.
MINIMISATION_SHARE = 0.1                # Of the engine's work so far, on top of both limits.
MINIMISATION_WASTED_WORK = 3_000_000    # For tries in a row that shrink nothing.
MINIMISATION_FIRST_INTERVAL = 0.2       # Cores between tries. It grows while cores prove minimal.
PROBING_WORK = 3_000_000                # For one round. More finds more at-most-ones, and delays the cores.
PROBING_WORK_PER_CLAUSE = 30            # On top of that: about as much as loading took.
GROUPS_PER_BOUND = 256                  # At-most-ones between two reports. More saves messages, and shows a bound later.
CLIQUE_SAMPLE = 48                      # Nodes by which the others are ranked. More finds larger cliques, slowly.
CLIQUE_COVER_STEPS = 300_000            # Nodes that a cover looks at. More gives tighter rows, slowly.
PATIENCE_CONFLICTS = 5000               # For one of OLL's calls, at first. Less finds easy cores sooner, and lighter ones.
STRATUM_RATIO = 4                       # Heaviest weight to lightest. Less gives heavier cores, in more rounds.

# Certificates
PROOF_FIXED_LITERALS = 30               # With more at once, their reason stays in their place. Less logs sooner, and checks later.
PROOF_CORE_WORK = 300                   # For each core so far, between rounds of hardening. Less gives longer proofs.

# Linear programs
LP_MAX_STEPS = 20_000                   # In one simplex call. Less looks at the ledger more often.
LP_MAX_PAIRS = 200_000                  # Binary clauses gathered into cliques. More takes time and memory.
LP_COMPACTION_SHARE = 0.7               # Of the coefficients left, below which it pays to lose the basis.
LP_POOL_SLACK = 0.3                     # A row with more slack goes back to the pool. Less makes LPs small, and many.
LP_MIN_BATCH_ROWS = 200                 # Taken from the pool at a time. Less makes LPs small, and many.
TABLEAU_MAX_CELLS = 600_000             # Past this, HiGHS's sparse steps are quicker.
TABLEAU_OVERSHOOT = 4                   # Factor on that, at which a growing tableau is given up.
TABLEAU_SPARE_ROWS = 64                 # For rows that enter during a call. More means fewer, larger copies.
TABLEAU_SLACK = 0.1                     # A row with more slack is dropped until it is broken again.
HIGHS_RUN_WORK = 6000                   # Measured: one run, before its size counts.
HIGHS_STEP_WORK = 1000                  # Measured: one simplex step, likewise.
MIP_NODE_STEPS = 30                     # Measured: what a node of branch and cut costs. HiGHS does not count steps.
MIP_LOOK_STEPS = 25                     # Likewise, what it does between two callbacks besides.
MIP_ROUND_STEPS = 400                   # In place of that, for a round of cuts at its root.
TABLEAU_CALL_WORK = 2000                # Measured: the Python of one call.
TABLEAU_CELLS_PER_WORK = 100            # Measured: in a pivot.
DUAL_BOUND_WORK = 2000                  # Measured: the Python of one bound.
CUT_POOL_ENTRIES = 100_000              # More finds fewer cuts twice, and slows every node.
FREE_ENTRY_SHARE = 0.4                  # With less, it pays to lose the basis at the root.
CROWDED_ROWS_PER_COLUMN = 1             # With more, rows that are not cuts age too.
ROW_MAX_AGE = 3                         # Rounds for which those may be idle. More makes LPs large, and fewer.

# The first-order method
FIRST_ORDER_MIN_LITERALS = 50_000       # With fewer, the simplex of ihs is as quick.
FIRST_ORDER_RESTART_PROGRESS = (0.2, 0.8)  # Of the residual: enough, and enough if it has begun to rise again.
FIRST_ORDER_RESTART_PASS_SHARE = 0.36   # Of all passes so far, after which it restarts anyway.
PRIMAL_WEIGHT_RANGE = (1e-3, 1e3)       # On the first. Wider adapts further, and can freeze one side.
FIRST_ORDER_ROUND_PASSES = (150, 600)   # The least and the most. More gives better points, and fewer rounds.
FIRST_ORDER_ROUND_WORK = 2_000_000      # That sets the passes between those.
FIRST_ORDER_RESTART_PASSES = 30         # Between the method's chances to restart.
SETTLED_GAIN_SHARE = 0.005              # Of the bound, in a round. Below this, the cuts begin.
SNAPPED_DISTANCE = 0.01                 # A value so near a bound is taken to be at it.
IDLE_SLACK = 0.02                       # Of a row without a dual. Less makes the program small, and unsteady.
FIRST_ORDER_CUT_AGE = 2                 # Rounds for which a cut may be idle. Likewise.

# Cuts
COVER_MAX_ROWS = 200                    # Tried in one round. More finds more cuts, slowly.
COVER_ROW_STEPS = 2000                  # Measured: the Python of one.
GOMORY_MAX_ENTRIES = 300_000            # In all the sums of one round. More finds more cuts, slowly.
CLIQUE_VIOLATED_SUM = 1.03              # Less finds more cliques, that cut off less.
CLIQUE_FOUND_NODES = 200_000            # In all the cliques of one call.
ZERO_HALF_REGION_WORDS = 8              # Of 63 columns each. More finds larger sets, slowly.
ZERO_HALF_VIOLATED_LOSS = 0.85          # Below 1, a set gives a cut. More finds more, that cut off less.
ZERO_HALF_FOUND_ROWS = 100_000          # In all the sets of one call.
CUT_PLATEAU_ROUNDS = (3, 10)            # The least and the most over which progress is judged.
CUT_FLAT_ROUNDS = 50                    # On a model's own rows, with no rise at all. More delays the tree.
CUT_STALLED_GAP_SHARE = 0.007           # Closed in a round, on average. Less gives smaller trees, later.
CUT_LIKELY_GAP_SHARE = 0.1              # Of the bound. A wider gap is put down to a poor solution.
CUT_KEPT_GAP_SHARE = 0.03               # That cuts must close, or they are dropped. Less slows more trees down.
CUT_KEPT_GAP_SHARE_PER_DOUBLING = 0.12  # Of the program's entries, on top of that.
CUT_MAX_COEFFICIENT = 1000              # More loses less to rounding, and makes the simplex less stable.
CUT_SEARCH_STEPS = 20_000_000           # Of a kernel, in one round. More finds more cuts, slowly.
CUT_STEPS_PER_WORK = 15                 # Measured.
SEPARATION_WORK = 20_000                # Measured: the Python of one kind of cut.
GOMORY_COLUMNS = 100                    # Tried in one round. More finds more cuts, slowly.
CUT_MIN_EFFICACY = 0.01                 # The distance by which a cut passes the point. Less adds more weak cuts.
CUT_ROUND_MIN_ENTRIES = 5000            # In the cuts of one round. More means fewer, slower LPs.
CUT_ROUND_ENTRY_SHARE = 0.3             # Of the program's entries, if that is more. Likewise.
CUT_LENGTH_EXPONENT = 0.0               # On a cut's length, in ranking it. More prefers sparse cuts.
CUT_MAX_ENTRIES = 500                   # In one cut, unless the rows are as long. More slows every step.
ZERO_HALF_MAX_SLACK = 0.3               # Of a row. More finds more cuts, and weaker ones first.

# Implicit hitting sets
MAX_SEEDS = 1_000_000                   # Clauses. More gives a tighter LP, and a slower one.
EAGER_SEEDS_PER_COLUMN = 4              # With more, the seeds wait in the pool.
FIRST_LP_STEPS = 1500                   # Before the first bound. They double while the LP is unsolved.
ABSTRACTION_CORES = 30                  # That fail to raise the bound, before the first clustering.
FIRST_CLUSTER_LITERALS = 32             # It doubles each time. More gives stronger cores, and harder calls.
EXHAUSTION_CONFLICTS = 2000             # For each count. More proves higher counts, slowly.
NO_RESTART_SHARE = 0.25                 # Of a tree. Past this it goes on to the end, whatever it learns.
CUT_MAX_VALUE = 0.15                    # Of a literal assumed false. More finds more cores, and fewer that cut.
CUT_CONFLICTS = 2000                    # For such a call. More finds more cores, and stalls all subtrees.
CUT_SHARE_AFTER_SUCCESS = 0.3           # Of the tree's time. More gives smaller trees, and slower nodes.
CUT_SHARE_AFTER_FAILURE = 0.04          # Likewise.
STRONG_BRANCHING_COLUMNS = 10           # At one node. More gives smaller trees, and slower nodes.
STRONG_BRANCHING_STEPS = 40             # For each side. Likewise.
BRANCH_UP_VALUE = 0.3                   # Above this a column is set to 1 first. Less reaches solutions sooner.
SUBTREE_SIZE_EXPONENT = 4               # On the gap that is left, in forecasting a subtree's size.
NOGOOD_SHARE = 0.005                    # Of the engine's time, on top of that.
SUBTREE_TABLEAU_BYTES = 100 << 20       # Less means building more of them again.
TAILING_GAP_SHARE = 0.01                # Closed by a round of cores. Less turns to cuts and the tree later.
DIVE_SHARE = 0.2                        # Of all work. More finds good solutions sooner, and proves later.
VAIN_DIVE_FACTOR = 4                    # On the work of one that found no better solution. More gives up sooner.
FIRST_CUTS_WORK = 15_000_000            # Of the tree, before the first round. More spares more short trees.
CUT_TURN_RATIO = 2                      # Of the cuts' turn to the tree's. More favours the bound.
CUT_MAX_AGE = 2                         # Rounds for which a cut may be idle. More makes LPs large, and fewer.
RETRY_WORK_RATIOS = (20, 6)             # On the tree's turn, after cuts that failed, and that only stalled.
DEEPENING_FIRST_TURN_WORK = 40_000_000  # Of the plain search. It doubles. Less gives up on more short trees.
DEEPENING_HOPELESS_SHARE = 0.01         # Of the tree, explored in that turn. More gives up on more.
DEEPENING_WORK_RATIO = 3                # Of the turns with targets to the plain ones. More favours the bound.
DEEPENING_FIRST_STEP_GAP_SHARE = 0.05   # From the lower bound to the first target. More takes fewer searches.
DEEPENING_QUICK_TURN_SHARE = 0.15       # After a search that took less of its turn, the step doubles.
DIVE_STEPS = 150                        # To round one optimum. More gives cheaper hitting sets.
DIVE_WORK = 1_500_000                   # At least, before a dive is late and hurries. More rounds better.
DIVE_OVERRUN = 4                        # Factor on that, at which it stops. More finishes more dives.
DIVE_STEP_SHARES = (0.04, 0.06)         # Of the fractions, rounded at once: in time, and late.
DIVE_SURE_VALUES = (0.9, 0.7)           # Any fraction above it is rounded too. Likewise.
DIVE_GAP_FACTOR = 2                     # On a rounding's share of the gap. Less is slower, and rounds better.
FIRST_CORES_WORK = 3_000_000            # For the disjoint-core phase, where seeding will say much the same.
BRIEF_EXTRACTION_WORK = 10_000_000      # More turns more rounded points into solutions.
RESTART_GRACE_WORK = 1_500_000          # A search goes on after new cores. Less restarts more often.
SLOW_LP_WORK = 4_000_000                # For one optimum, before the first-order method takes over for a while.
WHOLE_LP_WORK_PER_CLAUSE = 300          # Of other work, before the trial. More spares more easy formulas.
WHOLE_LP_STEPS = 2000                   # Of the simplex. More is fairer to large formulas.
WHOLE_LP_LOWER_BOUND_SHARE = 0.9        # That the formula alone must reach. Less admits weaker LPs.
WHOLE_LP_UPPER_BOUND_SHARE = 0.8        # Likewise.
NOGOOD_WORK = 1_200_000                 # That a node took. Less loses less in a crash, and fills every LP.
SPLIT_WORK = 1_500_000                  # That one side took. Less uses CPUs sooner, and copies more LPs.
NEW_TABLEAU_WORK = 1_500_000            # That a node took, before one is built. It doubles on failure.
LOAD_TABLEAU_WORK = 1_000_000           # Of the tree, before it pays for loading machine code.
NODE_WORK = 5000                        # Measured: the Python of one step.
ENUMERATION_MAX_ROWS = 60               # With more, the LPs of a subtree prune far better.
ENUMERATION_MAX_STEPS = 300_000_000     # At worst, in one node. More makes the tree smaller, and prunes less.
ENUMERATION_SET_STEPS = 10              # Measured: what a set costs besides one for each row.
ENUMERATION_STEPS_PER_WORK = 25         # Measured.
TIGHT_ROW_CONFLICTS = 20_000            # More finds more such solutions, and wastes more where there is none.

# Integer programs
BIG_M_SHARE = 0.25                      # Of the rows, under conditions. With more, the LP seldom has a bound.
WIDE_VARIABLES = 80_000                 # Past this, oll and submip stay out. More takes memory, and seldom helps.
ROWS_SET_UP_SECONDS = 0.5               # For which ihs is favoured. More proves easy models sooner, and improves later.
FEW_ENTRIES = 500                       # In all rows. With more, local search leads, and the solve forks at once.
TIGHTENING_ROUNDS = 4                   # Of bound propagation. More follows longer chains, each for a pass over all rows.
GROUPING_ROUNDS = 3                     # More finds more groups among at-most-ones that overlap.
LINEARISATION_WORK = 10                 # Measured: for each entry.
SUBMIP_FIRST_CELLS = 100                # More finds larger gains, and runs out of work more often.
SUBMIP_CENTRES = 20                     # At most, in one. More fills it where the rows connect few cells.
SUBMIP_GROWTH = 1.15                    # Factor on that after a quick one. More adapts sooner, and less steadily.
SUBMIP_FIRST_WORK = 15_000_000          # More solves larger neighbourhoods, and fewer.
SUBMIP_WORK_GROWTH = 1.02               # Factor on that after one with no gain.
RINS_LP_STEPS = 1000                    # For each neighbourhood, until the LP is solved. More guides better, later.

# Local search on rows. Weights and temperatures are in violations at first, and then in the dearest cost.
JUMP_SLICE_STEPS = 400_000              # Between looks at the ledger: about 6 ms.
JUMP_STEPS_PER_WORK = 2                 # Measured.
JUMP_MOVE_STEPS = 10                    # Measured: what a move costs besides its entries.
JUMP_SET_UP_SECONDS_PER_CLAUSE = 8e-6   # For which it is favoured, where a SAT solver must fill in encodings.
JUMP_MOST_MISSES = 3                    # Points in a row that are no solutions, before it gives up.
JUMP_TEMPERATURE = 0.2                  # More leaves plateaus sooner, and breaks more rows.
JUMP_WEIGHT_STEP = 0.05                 # For a row that a jump fails to mend. More gives up on a minimum sooner.
JUMP_FOCUS = 10                         # Tries for a violated row, to each of a cell. More stays nearer to solutions.
JUMP_MEND_PERCENT = 30                  # Of the moves that break a row, which go on to mend it.
JUMP_MOST_MENDS = 4                     # In one move. More crosses higher barriers, slowly.
JUMP_RELIEF_PERCENT = 30                # Of the moves, aimed at a slack that costs. More is greedier.
JUMP_SWAP_PERCENTS = (65, 12)           # Of the others: across lines, and along one. The rest give new values.
JUMP_LONGEST_SWAP = 8                   # In cells. More moves whole runs of work, slowly.
JUMP_LONG_SWAP_PERCENT = 8              # Within those across. More finds rarer gains, slowly.
JUMP_LONG_SWAP_CELLS = 24               # At most. Likewise.
ANNEALING_FIRST_STEPS = 200             # For each entry. More gives a better first round, later.
ANNEALING_GROWTH = 1.5                  # From round to round. More cools more slowly, and loses more at a limit.
ANNEALING_TEMPERATURES = (0.12, 0.3)    # The first; and the last, in the least cost. Wider forgets more, slowly.
ANNEALING_WEIGHT_STEP = 0.01            # As above. More keeps to solutions, and crosses fewer barriers.

# Components and cliques
CLIQUE_MIN_DENSITY = 0.05               # Of the pairs, in conflict. With fewer, colouring gives a weak bound.
CLIQUE_SLICE_WORK = 500_000             # Between looks at the ledger: about 10 ms.
COMPONENTS_MAX_LITERALS = 3_000_000     # Looking for them takes about 100 ns for each, in every solve.
COMPONENTS_MIN_SHARE = 0.1              # Of the objective, outside the largest. With less, oll does as well.
COMPONENTS_PRIOR = 5.0                  # Times that share, up to 1. More takes time from the other engines.
PART_FIRST_WORK = 3_000_000             # Of a part's first turn. Less gives a first sum sooner, but a weaker.
PART_WORK_GROWTH = 1.5                  # From each round of turns to the next.
PART_VARIABLES = 300                    # Small components are joined up to this. Fewer means more solvers to set up.

# Branch and bound
BNB_SLICE_WORK = 2_000_000              # Between looks at the ledger: about 10 ms.
BNB_HORIZON_SLICES = 3000               # Backtracking is favoured while it should end within so many,
BNB_HORIZON_FACTOR = 30                 # or within so many times the slices that it has had.
BNB_FAVOURED_RATIO = 15                 # Slices of backtracking for each of learning.
BNB_OTHER_RATIO = 1 / 3                 # The same, when it is not favoured.
BNB_MAX_FACT_LITERALS = 30              # Longer clauses from other engines seldom propagate.
TRIPLE_SCORE = 0.4                      # In pairs. Less branches by short terms alone.
LONG_TERM_DISCOUNT = 0.15               # Factor on that for each further literal.
TERM_MAX_SCORE = 4                      # Typical weights. More lets hard terms decide the branching.
RESOLUTION_MAX_TRIPLES = 4              # Left by one core. More keeps more cores, and slows the subtree.
FORCED_PROBING_NODES = 16               # One in so many probes anyway. Less adapts sooner, and costs more.
RECENT_GLUE_WEIGHT = 1 / 32             # Of a new lemma, in the fast average. More restarts more often.
USUAL_GLUE_WEIGHT = 1 / 4096            # The same, in the slow average.
RESTART_GLUE_RATIO = 1.1                # Of those averages. Less restarts more often.
RESTART_MIN_CONFLICTS = 50              # Likewise.
LOOK_AHEAD_WORK_RATIO = 8               # Of search to the last look-ahead. Less prunes more, slowly.
LOOK_AHEAD_MAX_WORK = 3_000_000         # More finds more cores at one node.
TIER_1_GLUE = 3                         # Such lemmas are always kept. More slows propagation.
TIER_2_GLUE = 6                         # A use keeps such lemmas twice as long.
REDUCTION_CONFLICTS = 1000              # More keeps more lemmas, and slows propagation.
REDUCTION_GROWTH_CONFLICTS = 50         # Added to that each time.
VSIDS_DECAY = 0.95                      # Factor at each conflict. Less follows the latest conflicts more closely.
GROUPING_STEPS = 1_000_000              # Edges looked at. More finds more at-most-ones, slowly.
LEMMA_MIN_LITERALS = 1 << 21            # Of room. More takes memory, and forces fewer reductions.
LEMMA_MAX_LITERALS = 1 << 25            # Likewise. Between the two, lemmas get as much as the given clauses.

# Lazy clause generation. Work here is a kernel's steps.
LCG_SLICE_WORK = 2_000_000              # Between looks at the ledger: about 10 ms.
LCG_CALL_WORK = 6000                    # Measured, in the ledger's unit: the Python of one call.
LCG_STEPS_PER_CONFLICT = 2000           # Measured. It turns a budget of conflicts into work.
LCG_INTERPRETED_WORK = 1_500_000        # In plain Python, before waiting for the compiler: about 10 s.
LCG_INTERPRETED_STEP_WORK = 5000        # Between looks for the compiled code.
LCG_SPARE_VARIABLES = 64                # At least. Fewer copy the state more often.
LCG_SPARE_EVENTS = 1 << 14              # Likewise.
LCG_MAX_RISES = 32                      # Of one bound in one wave. More creeps for longer before branching.
LCG_STEPS_BEFORE_BISECTION = 16         # Literals of one integer. More keeps to its lower bound for longer,
LCG_WIDE_VALUES = 1000                  # if it has more values than this.
LCG_COMPARED_STARTS = 2000              # For one decision. More is greedier, and slower.
LCG_DIVE_CONFLICTS = 30                 # While tasks are placed from left to right. More suits loose schedules.
LCG_MAX_PAIRED_TASKS = 300              # More gives larger machines a Boolean for each pair.
LCG_MAX_START_LITERALS = 300_000        # Made ahead for resources. More learns better, and starts later.
LCG_POINTWISE_STEPS = 8                 # In one push. More gives more general reasons, and more of them.
LCG_SMALL_SPAN = 10                     # A costly propagator's first period is its size over this.
LCG_IDLE_FACTOR = 1.1                   # On a costly propagator's period, when it inferred nothing,
LCG_PRUNING_FACTOR = 1.0                # when it moved a bound,
LCG_CONFLICT_FACTOR = 0.5               # and when it failed. Less runs it more often.
LCG_LONGEST_PERIOD = 500.0              # More saves more where it is useless, and notices later if it is not.
LCG_PHASE_SLICES = 20                   # With no gain, before another way to decide is tried. Less varies more.
LCG_PROBING_SHARE = 0.25                # Of work, beside the descent. More raises the bound sooner.
LCG_NEIGHBOURHOOD_SHARES = (0.2, 3.0)   # Likewise: the least, and the most while they gain.
LCG_LEAST_EASY_WORK = 250_000           # For a longer step down. More tries each for longer.
LCG_EASY_WORK_FACTOR = 60               # On top of that, for each edge, watch and variable.
LCG_NEIGHBOURHOOD_EFFORT = 2.0          # Factor on that, for one. More searches larger ones, and fewer.
LCG_NEIGHBOURHOOD_WORK_GROWTH = 1.003   # Factor on that after one with no gain.
LCG_NEIGHBOURHOOD_GROWTH = 1.15         # Factor on the odds of freeing. More adapts sooner, and less steadily.
LCG_DRIFT_SHARE = 0.3                   # Of neighbourhoods, which accept an equal cost. More explores more.

# Improving a solution
LSU_REFINEMENT = 8                      # Factor between resolutions. More means fewer, larger encodings.
LSU_CONFLICTS = 2000                    # Between returns to the incumbent's phases. Less stays nearer to it.
LSU_IDLE_CALLS = 10                     # Before a coarse resolution is given up.
POLOSAT_SLICE_WORK = 1_000_000          # Between looks at the ledger: about 10 ms.
POLOSAT_WORK_PER_LITERAL = 3            # For a move that assigns every variable. More ends more of them, later.
POLOSAT_TURN_WORK = 30_000              # Measured: the Python of one turn.
POLOSAT_EFFORT_STEP = 0.2               # Added to the factor on its patience, by a turn that ran out of it.
POLOSAT_ORDER_NOISE = 0.5               # Deviation of a weight's logarithm. More varies the moves more.
CHOICE_LITERALS = 3                     # Positive ones, that make a clause a choice. Less takes gates for choices.
OUTPUT_STEPS = 4                        # Between the numbers of choices. A longer step leads to a gate's output.
NEIGHBOURHOOD_FIRST_SHARE = 0.05        # Of the choices. More finds larger gains, slowly.
NEIGHBOURHOOD_SHARES = (0.02, 0.8)      # The least and the most. Likewise.
NEIGHBOURHOOD_MIN_OPEN_SHARE = 0.04     # Of the variables. With fewer left open, fixing takes most of the time.
NEIGHBOURHOOD_WORK_RATIO = 4            # Of moves to fixing. More searches fewer neighbourhoods, more thoroughly.
NEIGHBOURHOOD_TRIES = 1                 # For each violation, with no gain. Likewise.
NEIGHBOURHOOD_MOVE_WORK = 400_000       # For one move. More ends more of them, later.
NEIGHBOURHOOD_WORK_PER_VARIABLE = 10    # On top of that.
NEIGHBOURHOOD_EFFORT_STEP = 0.03        # Added to the factor on all that work, by a turn with no gain.
TARGET_SAMPLE = 12                      # Violations, of which one is drawn by weight. More favours heavy ones.
REPAIR_CANDIDATES = 24                  # Of a false clause, tried by look-ahead. More mends better, slowly.
REPAIR_COST_FACTOR = 2                  # False clauses that count as much as a typical weight.
GATE_LITERALS = 3                       # A clause of no more is taken to define its highest variable.
BANDIT_FADING = 3                       # More follows recent luck more closely.
BANDIT_CREDIT = 0.3                     # Usual gains, for every method. More insures against a wrong guess.
BANDIT_GREED = 2                        # Effort follows this power of the rate of gain. Less explores more.
REGION_FIRST_VARIABLES = 100            # More finds larger gains, and times out more often.
REGION_MIN_VARIABLES = 4                # Likewise.
REGION_GROWTH = 1.2                     # Factor after a solved region. More adapts sooner, and less steadily.
REGION_FIRST_WORK = 900_000             # More solves larger regions, and fewer.
REGION_WORK_GROWTH = 1.02               # Factor on that after a region with no gain.
REGION_STEP_SHARE = 0.5                 # Of its size, added at a time. Less wanders further from its centre.
LOCAL_SLICE_WORK = 1_000_000            # Between looks at the ledger: about 5 ms.
ROUND_IDLE_WORK = 3_000_000             # With no gain, ends a round. Less tries other strategies sooner.
ROUND_GROWTH = 1.5                      # Factor on that, when no strategy has gained.
FIRST_SOLUTION_ROUND_FACTOR = 50        # On that with no solution yet: about one turn of the SAT solver.
ROUND_WORK_PER_LITERAL = 20             # At least. Less spends more on setting rounds up.
RESTART_MIN_SHARE = 0.05                # Of the variables, given new values. Less stays nearer the best model.
RESTART_WORK_RATIO = 12                 # Of fresh starts to one round from the best model. More explores more.
FLIP_CANDIDATES = 40                    # Compared for one flip. More is greedier, and slower.
RANDOM_FLIP_INTERVAL = 100              # One escape from a minimum in so many is random. Less explores more.
REWEIGHTED_CLAUSES = 64                 # At one minimum. More follows the papers more closely, and is slower.
