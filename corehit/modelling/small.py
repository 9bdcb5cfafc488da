"""The commonest constraints are a few literals, for which there are quicker ways."""

from typing import Any

from corehit.modelling.expressions import FEW_PARTS, AnyOf, Junction, Literal


def is_small(term: object) -> bool:
    """Whether it is a conjunction or a disjunction of a few literals."""
    if not isinstance(term, Junction) or len(term.parts) > FEW_PARTS:
        return False
    return all(isinstance(part, Literal) for part in term.parts)


def short_clause(constraint: object) -> list[int] | None:
    """Its literals, if it is one."""
    parts: Any = constraint.parts if isinstance(constraint, AnyOf) else (constraint,)
    try:
        return [part.number for part in parts] if len(parts) <= FEW_PARTS else None
    except AttributeError:
        return None
