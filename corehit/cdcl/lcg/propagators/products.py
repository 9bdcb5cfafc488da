"""Products, by interval arithmetic.

The terms are both views of the left factor, of the right one and of the product. An event's detail
has a bit for each of those whose bound it used.
"""

from corehit.cdcl.lcg.bounds import lower, lower_at, push, upper
from corehit.cdcl.lcg.reasons import need_bound
from corehit.cdcl.lcg.state import Theory
from corehit.cdcl.state import State
from corehit.jit.subroutines import inline, subroutine, widen

LEFT, RIGHT, TARGET = 0, 2, 4
FACTORS = 0b1111


@inline
def view_at(theory: Theory, number: int, place: int) -> int:
    return widen(theory.terms[theory.propagators[number].first + place].operand)


@inline
def multiply(state: State, theory: Theory, number: int, sign: int) -> None:
    """The product is least at one of the four corners."""
    left, right = view_at(theory, number, LEFT + sign), view_at(theory, number, RIGHT)
    a, b, c, d = (
        lower(theory, left),
        upper(theory, left),
        lower(theory, right),
        upper(theory, right),
    )
    used = 1 << LEFT + sign | 1 << RIGHT if a >= 0 and c >= 0 else FACTORS
    least = min(a * c, a * d, b * c, b * d)
    push(state, theory, view_at(theory, number, TARGET + sign), least, number, used)


@inline
def divide(state: State, theory: Theory, number: int, moved: int, other: int) -> None:
    """By the other factor, if that cannot be negative."""
    place = TARGET + (moved + other) % 2
    divisor, least = view_at(theory, number, other), lower(theory, view_at(theory, number, place))
    used = 1 << place | 1 << other | (1 << (other ^ 1) if least > 0 else 0)
    by = upper(theory, divisor) if least > 0 else lower(theory, divisor)
    if lower(theory, divisor) >= 0 and by > 0:
        push(state, theory, view_at(theory, number, moved), -(-least // by), number, used)


@subroutine
def propagate_product(state: State, theory: Theory, number: int) -> None:
    state.status.work += 40
    for sign in range(2):
        if not theory.status.conflict:
            multiply(state, theory, number, sign)
    for pair in range(8):
        moved = pair // 2
        divide(state, theory, number, moved, (RIGHT if moved < RIGHT else LEFT) + pair % 2)


@inline
def explain_product(state: State, theory: Theory, time: int) -> None:
    event = theory.events[time]
    for place in range(6):
        if event.detail >> place & 1:
            view = view_at(theory, event.source, place)
            need_bound(state, theory, view, lower_at(theory, view, time))
