"""The name that was probably meant, among very many.

Comparing it closely with each of 60,000 takes seconds. So only those are compared that share the
most pairs of adjacent characters with it, for their length (Dice's coefficient).
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from corehit.base.clauses import starts_of, totals
from corehit.base.options import suggestion

SHORTLIST = 100


def hint(name: str, known: Iterable[str]) -> str:
    names = list(known)
    if len(names) > SHORTLIST:
        is_typed = np.zeros(1 << 16, np.bool_)
        typed = name[:60]  # Also with any two neighbours swapped, which changes three pairs.
        swaps = [
            typed[:at] + typed[at : at + 2][::-1] + typed[at + 2 :] for at in range(len(typed))
        ]
        is_typed[_pairs([typed, *swaps])] = True
        sizes = np.fromiter(map(len, names), np.int64, len(names)) + 1
        shared = totals(is_typed[_pairs(names)], starts_of(sizes))
        scores = np.minimum(shared, len(name) + 1) / (sizes + len(name) + 1)
        names = [names[place] for place in np.argsort(-scores, kind="stable")[:SHORTLIST]]
    return f"{suggestion(name, names):.200}"


def _pairs(names: list[str]) -> NDArray[np.integer]:
    """A name has one more than it has characters, since its ends count. Case does not."""
    text = "\n".join(["", *names, ""]).encode("utf-32-le", "surrogatepass")
    codes = np.frombuffer(text, np.uint8)[::4].astype(np.uint16) | 32
    return codes[:-1] << 8 | codes[1:]
