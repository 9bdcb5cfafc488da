"""Problems to try on the page. They are made when asked for, the same each time."""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations


@dataclass(frozen=True)
class Example:
    title: str
    summary: str
    lines: Callable[[], Iterator[str]]


def _test_suite() -> Iterator[str]:
    draw, tests = random.Random(1), range(1, 151)
    for test in tests:
        yield f"{draw.randint(10, 99)} -{test} 0"
    for _branch in range(200):
        yield f"h {' '.join(map(str, draw.sample(tests, 5)))} 0"


def _two_teams() -> Iterator[str]:
    draw = random.Random(1)
    for one, other in draw.sample(list(combinations(range(1, 201), 2)), 900):
        grudge = draw.randint(1, 9)
        yield f"{grudge} {one} {other} 0"
        yield f"{grudge} -{one} -{other} 0"


EXAMPLES = {
    "test_suite.wcnf": Example(
        "Test suite",
        "The quickest tests that cover 200 branches. Watch the bounds meet.",
        _test_suite,
    ),
    "two_teams.wcnf": Example(
        "Two teams",
        "Keep 900 pairs of rivals apart. Easy to do well, too hard to prove.",
        _two_teams,
    ),
}
"""By file name."""
