"""The table of solver options, with the names of the engines filled in."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, Literal

from corehit import preprocessing
from corehit.base.options import OneOf, Option, Options, parse_table, suggestion
from corehit.engines import ENGINES
from corehit.reasoning.engine import Role

TECHNIQUES = sorted(
    {
        *preprocessing.TECHNIQUES,
        "in_process",
        "ranks_in_turn",
        "distance_in_parts",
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
LOCAL_OPTIONS = {"certificate": SOLVER_OPTIONS.pop("certificate")}
"""They name a file, so a service must not take them from its callers."""

UNCERTIFIED = ("preprocessing", "in_process", "splitting", "tight_rows")
"""Techniques that cannot justify themselves."""

_ALL_OPTIONS = SOLVER_OPTIONS | LOCAL_OPTIONS
_DEFAULTS = Options()


def parse_options(settings: Mapping[str, Any]) -> Options:
    return Options(**parse_table(_ALL_OPTIONS, settings.items())) if settings else _DEFAULTS


def for_certificate(options: Options) -> Options:
    """Of the engines that cannot justify themselves, the hybrid keeps those that find models."""
    idle = (n for n, e in ENGINES.items() if not e.certifies and e.role is not Role.IMPROVES)
    return replace(options, exact=True, disable=(*options.disable, *UNCERTIFIED, *idle))


def form_for(options: Options) -> Literal["clauses", "whole"] | None:
    """In which a model must reach the engines. None if either will do."""
    engine = ENGINES.get(options.engine)
    is_wanted = options.uses("whole_constraints") and not options.certificate
    if not is_wanted or (engine and not engine.takes_constraints):
        return "clauses"
    return "whole" if options.engine == "lcg" else None


def unknown_techniques(options: Options) -> list[str]:
    """Warnings, not errors: a script that disables a retired technique must still run."""
    return [
        f"There is no technique {name!r:.60} to disable. {suggestion(name, TECHNIQUES)}"
        for name in options.disable
        if name not in TECHNIQUES
    ]
