"""Shell's sort, since a kernel has no library to call."""

from corehit.cdcl.lcg.state import Item
from corehit.jit.records import Table
from corehit.jit.subroutines import subroutine


@subroutine
def sort_items(items: Table[Item], count: int) -> None:
    """The first so many, by key. Their payloads go with them."""
    gap = 1
    while gap < count // 9:
        gap = 3 * gap + 1
    while gap:
        for index in range(gap, count):
            key, payload, place = items[index].key, items[index].payload, index
            while place >= gap and items[place - gap].key > key:
                items[place].key = items[place - gap].key
                items[place].payload = items[place - gap].payload
                place -= gap
            items[place].key, items[place].payload = key, payload
        gap //= 3
