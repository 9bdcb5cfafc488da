"""Why a solve has stopped, from its result and its options."""

import math
from decimal import Decimal

from corehit.base.options import Options
from corehit.base.result import Result
from corehit_workers.store.records import StopReason


def goal_reached(result: Result, options: Options) -> StopReason | None:
    """Such a reason ends the job for all its workers."""
    cost, gap = result.upper_bound, result.gap
    if cost is None or gap is None:
        return "infeasible" if result.status == "infeasible" else None
    if gap <= options.gap:
        return "optimal" if result.status == "optimal" else "gap"
    return "target" if options.target is not None and cost <= Decimal(options.target) else None


def limit_reached(result: Result, options: Options, seconds_unimproved: float) -> StopReason:
    """Of a solve that had time left. The job's other workers may go on."""
    if result.upper_bound is not None and seconds_unimproved >= (options.stall_limit or math.inf):
        return "stall_limit"
    if any(warning.startswith("The memory limit") for warning in result.warnings):
        return "memory_limit"
    return "work_limit" if options.work_limit else "exhausted"
