"""The table of solver options, with the names of the engines filled in."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, Literal

from corehit import preprocessing
from corehit.base.options import OneOf, Option, Options, parse_table, suggestion
from corehit.engines import ENGINES

TECHNIQUES = sorted(
    {
        *preprocessing.TECHNIQUES,
        "in_process",
        "ranks_in_turn",
        "copies",
        "sharing",
        "whole_constraints",
        *ENGINES,
    }.union(*(engine.techniques for engine in ENGINES.values()))
)
"""The names that the option `disable` takes."""

SOLVER_OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(Options)}
SOLVER_OPTIONS["engine"] = replace(
    SOLVER_OPTIONS["engine"],
    parse=OneOf("hybrid", *ENGINES),
    meaning=f"the search method: hybrid, {', '.join(ENGINES)}",
)


_DEFAULTS = Options()


def parse_options(settings: Mapping[str, Any]) -> Options:
    return Options(**parse_table(SOLVER_OPTIONS, settings.items())) if settings else _DEFAULTS


def form_for(options: Options) -> Literal["clauses", "whole"] | None:
    """In which a model must reach the engines. None if either will do."""
    engine = ENGINES.get(options.engine)
    if not options.uses("whole_constraints") or (engine and not engine.takes_constraints):
        return "clauses"
    return "whole" if options.engine == "lcg" else None


def unknown_techniques(options: Options) -> list[str]:
    """Warnings, not errors: a script that disables a retired technique must still run."""
    return [
        f"There is no technique {name!r:.60} to disable. {suggestion(name, TECHNIQUES)}"
        for name in options.disable
        if name not in TECHNIQUES
    ]
