"""Two ways to say to a linear program, in far fewer rows, what a model's binary clauses say."""

import numpy as np

from corehit.base.clauses import Clauses, Indices, Literals, Mask, starts_of
from corehit.base.linear_rows import LinearRows

WORD_BITS = 63


def link_ends(clauses: Clauses) -> Indices:
    """For each clause, v if it is a *link*, which says that v implies v - 1. Otherwise 0."""
    pairs, ends = clauses.of_length(2), np.zeros(len(clauses), np.int64)
    ends[clauses.lengths == 2] = np.where(pairs.sum(axis=1) == -1, -pairs.min(axis=1), 0)
    return ends


def twins(rows: LinearRows, kinds: Indices) -> Mask:
    """By variable: it is of the same kind as the one before, and stands just like it in the rows.

    Of a run of twins only the count matters, as of the digits of an integer in unary.
    """
    owners, size = rows.terms.owners, len(kinds)
    order = np.argsort(owners * size + np.abs(rows.terms.literals), kind="stable")
    literals, coefficients = rows.terms.literals[order], rows.coefficients[order]
    follows = (np.diff(literals) == np.sign(literals[1:])) & (np.diff(coefficients) == 0)
    follows &= np.diff(owners) == 0
    counts = np.bincount(np.abs(literals), minlength=size)
    is_twin: Mask = np.bincount(np.abs(literals[1:][follows]), minlength=size) == counts
    is_twin[1:] &= (np.diff(counts) == 0) & (np.diff(kinds) == 0)
    return is_twin & (counts > 0)


def linked_twins(links: Indices, is_twin: Mask) -> Mask:
    """Those in chains of nothing but twins. A program can do without their links."""
    is_linked = np.bincount(links[links > 0], minlength=len(is_twin)) > 0
    chains = np.cumsum(~is_linked)
    return is_linked & ~np.isin(chains, chains[is_linked & ~is_twin])


def conflict_cliques(pairs: Literals, rows: LinearRows, size: int) -> tuple[LinearRows, Mask]:
    """At-most-ones across two choices, and which of the binary clauses they imply.

    If each of some values of one choice rules out each of some values of another, then at most one
    of all those values is taken. That is how "no early shift after a late one" becomes one row.
    """
    choices = _choices(rows)
    label, place = np.full(size, -1), np.zeros(size, np.int64)
    label[choices.literals] = choices.owners
    place[choices.literals] = np.arange(len(choices.literals)) - choices.starts[choices.owners]
    labels = np.where(pairs < 0, label[np.abs(pairs)], -1)
    is_across = (labels >= 0).all(axis=1) & (labels[:, 0] != labels[:, 1])
    left, right = np.take_along_axis(-pairs, labels.argsort(axis=1), axis=1)[is_across].T

    # A star is a value of one choice, with the set of those that it rules out in another.
    blocks = np.unique(label[left] * len(choices) + label[right], return_inverse=True)[1]
    _, firsts, star_of_pair = np.unique(blocks * size + left, True, True)
    sets, blocks = np.zeros(len(firsts), np.int64), blocks[firsts]
    np.bitwise_or.at(sets, star_of_pair, 1 << place[right])
    stars = Clauses(np.arange(len(sets), dtype=np.int32), starts_of(np.bincount(blocks)))
    peers = stars.gather(blocks)
    own, other = sets[peers.owners], sets[peers.literals]
    is_repeat = peers.count((own == other) & (peers.literals < peers.owners)) > 0
    peers = peers.keep_literals(own & other == own)
    is_large = peers.lengths + np.bitwise_count(sets) > 2

    is_kept = is_large & ~is_repeat
    peers, values = peers.select(is_kept), choices.gather(label[right[firsts[is_kept]]])
    places = np.arange(len(values.literals)) - values.starts[values.owners]
    values = values.keep_literals(sets[is_kept][values.owners] >> places & 1 == 1)
    order = np.argsort(np.concatenate([peers.owners, values.owners]), kind="stable")
    members = np.concatenate([left[firsts[peers.literals]], values.literals])[order]
    terms = Clauses(-members, peers.starts + values.starts)
    is_across[is_across] = is_large[star_of_pair]
    return LinearRows(terms, np.ones(len(members), np.int64), terms.lengths - 1), is_across


def _choices(rows: LinearRows) -> Clauses:
    """The variables of short at-most-ones. Those that are numbered closest together come last."""
    terms = rows.terms
    is_plain = terms.count((rows.coefficients == 1) & (terms.literals < 0)) == terms.lengths
    is_short = (terms.lengths > 1) & (terms.lengths <= WORD_BITS)
    terms = terms.select(is_plain & is_short & (rows.least == terms.lengths - 1))
    spans = np.abs(terms.literals[terms.starts[1:] - 1] - terms.literals[terms.starts[:-1]])
    return Clauses(-terms.literals, terms.starts).gather(np.argsort(-spans / terms.lengths))
