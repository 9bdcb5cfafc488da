"""Which models an expression may be used in.

A model's owner is a tuple of random tokens, and each variable has the owner that its model had when
it was declared. After a copy, each of the two models adds a token before it declares again. So a
model has just the variables whose owner is a prefix of its own, also after pickling.
"""

import os
from collections.abc import Iterable
from typing import Protocol

from corehit.base.errors import ModelError

Owner = tuple[bytes, ...]

NO_OWNER: Owner = ()

FOREIGN = (
    "this mixes the variables of two models. "
    "Declare each variable in the model that uses it, or look it up there with model[name]."
)


class Owned(Protocol):
    owner: Owner


def branched(owner: Owner) -> Owner:
    return (*owner, os.urandom(16))


def is_prefix(earlier: Owner, later: Owner) -> bool:
    """Tokens are unique, so two owners with the same token at one place agree before it too."""
    return earlier[-1:] == later[: len(earlier)][-1:]


def owner_of(parts: Iterable[Owned]) -> Owner:
    """The longest of their owners, of which the others must be prefixes."""
    owner = NO_OWNER
    for part in parts:
        if part.owner is not owner:
            if not owner or is_prefix(owner, part.owner):
                owner = part.owner
            elif not is_prefix(part.owner, owner):
                raise ModelError(FOREIGN)
    return owner
