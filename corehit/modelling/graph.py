"""Walking an expression graph of any depth, without recursion."""

from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from typing import Any


def children_first(
    roots: Iterable[Any], children: Callable[[Any], Sequence[Any]] = attrgetter("children")
) -> list[Any]:
    """Each node that has children, once, and after all such nodes below it."""
    order, seen = list[Any](), set()
    path = [(None, iter(roots))]
    while path:
        for node in path[-1][1]:
            if (below := children(node)) and node not in seen:
                seen.add(node)
                path.append((node, iter(below)))
                break
        else:
            order.append(path.pop()[0])
    return order[:-1]
