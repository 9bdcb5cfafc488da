from .base.errors import (
    CorehitError as CorehitError,
    FormatError as FormatError,
    ModelError as ModelError,
    OptionError as OptionError,
    SolverError as SolverError,
)
from .base.formula import Formula as Formula
from .base.result import (
    Bounds as Bounds,
    Broken as Broken,
    Progress as Progress,
    RankBounds as RankBounds,
    Result as Result,
)
from .client import Client as Client, Job as Job, ServiceError as ServiceError
from .client.asynchronous import AsyncClient as AsyncClient, AsyncJob as AsyncJob
from .explanation import Culprit as Culprit, Explanation as Explanation, explain as explain
from .incremental.alternatives import alternatives as alternatives
from .incremental.consequences import Consequences as Consequences
from .incremental.repairs import repairs as repairs
from .incremental.solver import Solver as Solver, consequences as consequences
from .incremental.tradeoffs import tradeoffs as tradeoffs
from .modelling.arrays import Array as Array
from .modelling.constraints import (
    all_different as all_different,
    all_of as all_of,
    allowed as allowed,
    any_of as any_of,
    at_least as at_least,
    at_most as at_most,
    exactly as exactly,
    forbidden as forbidden,
)
from .modelling.expressions import Constraint as Constraint, Expression as Expression
from .modelling.functions import element as element, maximum as maximum, minimum as minimum
from .modelling.scheduling import (
    Interval as Interval,
    cumulative as cumulative,
    no_overlap as no_overlap,
)
from .modelling.variables import Boolean as Boolean, Choice as Choice, Integer as Integer
from .solving.asynchronous import solve_async as solve_async
from .solving.model import Model as Model
from .solving.solve import read as read, solve as solve
