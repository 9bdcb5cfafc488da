"""Ways to make a move. None is best on all formulas."""

from typing import NamedTuple


class Strategy(NamedTuple):
    technique: str
    """Its name for the option `disable`."""
    patience: int
    """Work for one move. One that is not local also gets enough to assign every variable."""
    is_local: bool = False
    """Only the clauses that flips make false are mended, each by a look-ahead."""
    kept_percent: int = 0
    """Of the satisfied soft clauses, decided first, so that only a lemma can violate them."""
    is_bounded: bool = True
    """A rise of the cost is a conflict, even if a later flip might make up for it."""
    is_optimistic: bool = False
    """A violated soft clause has the polarity that satisfies it (TORC: Nadel, FMCAD 2019)."""
    is_aimless: bool = False
    """It starts from any flip, and not from a soft clause."""
    early_decisions: int = 0
    """So many of the most active variables keep their values, before a local move mends."""
    looks_deep: bool = False
    """A look-ahead follows flips through the outputs of gates."""


STRATEGIES = (
    Strategy("local_repair", 25_000, is_local=True, looks_deep=True),
    Strategy("local_repair", 300_000, is_local=True, early_decisions=50),
    Strategy("bit_by_bit", 3_000_000, kept_percent=100),
    Strategy("bit_by_bit", 2_000_000, kept_percent=50),
    Strategy("bit_by_bit", 3_000_000, kept_percent=50, is_bounded=False, is_optimistic=True),
    Strategy("bit_by_bit", 2_000_000),
    Strategy("random_flips", 100_000, is_bounded=False, is_optimistic=True, is_aimless=True),
)
