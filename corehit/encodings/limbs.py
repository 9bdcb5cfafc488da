"""A row whose numbers are too large for 64 bits, as rows whose numbers are not.

Clipping and dividing often make it small. Failing that, it is added up as on paper, a limb of its
coefficients at a time: each limb's row caps the carry that the next one counts. The rows, times the
limbs' places, add up to the given one; and where that holds, the true carries satisfy them all.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from math import gcd

from corehit.base.cancellation import check_cancelled
from corehit.encodings.rows import WIDEST_SUM

Row = tuple[list[int], list[int], int]
"""Literals, their coefficients, and the least sum."""


def narrow_rows(
    literals: list[int], coefficients: list[int], least: int, new_variables: Callable[[int], range]
) -> Iterator[Row]:
    """All but the last can always be made to hold."""
    literals, weights, least = _positive(literals, coefficients, least)
    weights, least = _saturated(weights, least)
    while sum(weights) > WIDEST_SUM:
        check_cancelled()
        base = 1 << (WIDEST_SUM // (4 * len(weights) + 8)).bit_length() - 1
        limb, (least, rest) = [weight % base for weight in weights], divmod(least, base)
        digits = new_variables((sum(limb) // base + 1).bit_length())  # Of the carry plus 1.
        places = [1 << place for place in range(len(digits))]
        yield [*literals, *digits], limb + [-base * place for place in places], rest - base
        higher = [(w // base, each) for w, each in zip(weights, literals, strict=True) if w >= base]
        literals = [*(literal for _, literal in higher), *digits]
        weights, least = [weight for weight, _ in higher] + places, least + 1
    yield literals, weights, least


def _positive(literals: list[int], coefficients: list[int], least: int) -> Row:
    """With each variable once."""
    merged = defaultdict[int, int](int)
    for literal, coefficient in zip(literals, coefficients, strict=True):
        merged[abs(literal)] += coefficient if literal > 0 else -coefficient
        least -= coefficient if literal < 0 else 0
    least -= sum(coefficient for coefficient in merged.values() if coefficient < 0)
    return [v if c > 0 else -v for v, c in merged.items()], [*map(abs, merged.values())], least


def _saturated(weights: list[int], least: int) -> tuple[list[int], int]:
    """Each round clips and divides, and then turns to the negation, which has the same form in the
    negated literals. So the number of rounds is even."""
    for _ in range(4):
        light = [weight for weight in weights if weight < least]
        if sum(light) < least:  # Together they never reach the bound.
            weights, least = [int(weight >= least) for weight in weights], 1
        elif least <= 0:
            weights, least = [0] * len(weights), 0
        else:
            divisor = gcd(*light)
            weights = [-(-min(weight, least) // divisor) for weight in weights]
            least = -(-least // divisor)
        least = sum(weights) - least + 1
    return weights, least
