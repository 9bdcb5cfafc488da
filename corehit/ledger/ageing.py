"""Which facts a long solve keeps.

Forgetting a core loses only the work of finding it again. A counter is never forgotten, since an
engine may share a core over its outputs at any time, and does not define it again. Fixed terms stay
too, and so do the cores that replay needs: there is at most one of each for a term or a counter.
"""

from collections.abc import Iterable, Iterator

from corehit.ledger.messages import Core, Counter, Fact


def places_to_keep(facts: list[Fact], term_count: int) -> list[int]:
    """Of the other cores, so many terms stay: half in the newest, and half in the shortest."""
    counted = {fact.inputs for fact in facts if isinstance(fact, Counter)}
    sizes = {
        place: len(fact.terms)
        for place, fact in enumerate(facts)
        if isinstance(fact, Core) and len(fact.terms) > 1 and fact.terms not in counted
    }

    def first_of(places: Iterable[int]) -> Iterator[int]:
        room = term_count // 2
        for place in places:
            if room <= 0:
                return
            room -= sizes[place]
            yield place

    newest = set(first_of(reversed(sizes)))
    older = [place for place in reversed(sizes) if place not in newest]
    kept = newest.union(first_of(sorted(older, key=sizes.__getitem__)))
    return [place for place in range(len(facts)) if place in kept or place not in sizes]
