"""Search methods. An engine is a module with `search(ledger, options)`.

It runs until the ledger is closed, or returns early if it has nothing more to give. It knows the
ledger, and no other engine.
"""

ENGINES = ("ihs", "oll", "mip", "bnb", "lsu", "lns", "local")
ENGINES_WITH_KERNELS = ("local", "bnb")
"""These also have `KERNELS`, and a `warm_up()` that compiles them."""

TECHNIQUES = (
    # Cores
    "minimisation",
    # Implicit hitting sets
    "seeding",
    "lazy_rows",
    "disjoint_cores",
    "cheap_hitting_sets",
    "reduced_cost_fixing",
    "abstract_cores",
    "rough_duals",
    "exact_tree",
    "tableau",
    "fractional_cores",
    "nogoods",
    # Core-guided search
    "stratification",
    "delayed_relaxation",
    "hardening",
    "at_most_ones",
    "replay",
    # Branch and bound
    "backtracking",
    "learning",
    "look_ahead",
    "reactive_look_ahead",
    "failed_literals",
    "max_sat_resolution",
    "symmetry",
    # Improving a model
    "varying_resolution",
    "bit_by_bit",
    "neighbourhoods",
    # The portfolio, which can also go without any of its engines
    "sharing",
    "splitting",
    *ENGINES,
)
"""The names that the option `disable` takes."""

ASSUME_A_BOUND = ("hardening", "reduced_cost_fixing", "nogoods")
"""With these disabled, every fact holds in all solutions, and not only in the cheaper ones."""
