"""Public problems of operations research, each as a user of either solver would state it.

A family is a class that reads one file. `state` fills a corehit model and `state_for_cp_sat` one of
CP-SAT's, and both return the variables that make up an answer. `cost` takes their values, asserts
that they are feasible, and knows nothing of either solver. CP-SAT's costs are in `unit`s.
"""

from benchmarks.modelling.families.packing import FacilityLocation, Knapsack
from benchmarks.modelling.families.permutations import Assignment, Golomb, QuadraticAssignment
from benchmarks.modelling.families.rostering import Roster
from benchmarks.modelling.families.scheduling import JobShop, Project

FAMILIES = {
    "nrp": Roster,
    "jobshop": JobShop,
    "rcpsp": Project,
    "qap": QuadraticAssignment,
    "golomb": Golomb,
    "facility": FacilityLocation,
    "knapsack": Knapsack,
    "assignment": Assignment,
}
"""By the name of the folder that holds their files."""
