"""A result as HTML, which is how a notebook shows it: tables, and a chart of the bounds."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import islice

MOST_ROWS = 30
WIDTH, HEIGHT, MARGIN = 420, 140, 18
COLOURS = {"lower bound": "#2a7ab9", "upper bound": "#d9822b"}

Points = Sequence[tuple[float, float]]
"""Seconds, and a cost."""


def page(tables: Mapping[str, Sequence[tuple[object, object]]], lines: Mapping[str, Points]) -> str:
    shown = [_table(title, rows) for title, rows in tables.items() if rows]
    parts = "".join([shown[0], _chart(lines), *shown[1:]])
    return f'<div style="display:flex;flex-wrap:wrap;gap:2em;align-items:start">{parts}</div>'


def _table(title: str, rows: Sequence[tuple[object, object]]) -> str:
    more = [("...", f"{len(rows) - MOST_ROWS} more")] if len(rows) > MOST_ROWS else []
    cells = (map(escape, map(str, row)) for row in [*islice(rows, MOST_ROWS), *more])
    body = "".join("<tr><th>{}</th><td>{}</td></tr>".format(*row) for row in cells)
    return f"<table><caption>{title}</caption>{body}</table>"


def _chart(lines: Mapping[str, Points]) -> str:
    costs = [cost for points in lines.values() for _, cost in points]
    if not costs:
        return ""
    end = max(seconds for points in lines.values() for seconds, _ in points) or 1
    low, high = min(costs), max(costs)

    def steps(points: Points) -> Iterable[str]:
        for place, (seconds, cost) in enumerate(points):
            x, y = WIDTH * seconds / end, MARGIN + HEIGHT * (high - cost) / (high - low or 1)
            yield f"H{x:.0f}V{y:.0f}" if place else f"M{x:.0f},{y:.0f}"

    paths = (
        f'<path d="{"".join(dict.fromkeys(steps(points)))}H{WIDTH}" fill="none" stroke-width="2" '
        f'stroke="{COLOURS[name]}"><title>{name}</title></path>'
        for name, points in lines.items()
        if points
    )
    bottom = HEIGHT + 2 * MARGIN
    return (
        f'<svg width="{WIDTH}" height="{bottom}" font-size="11" fill="currentColor" role="img" '
        f'aria-label="The bounds over time">{"".join(paths)}<text y="12">{high:g}</text>'
        f'<text y="{bottom - 3}">{low:g}</text>'
        f'<text x="{WIDTH}" y="{bottom - 3}" text-anchor="end">{end:.3g} s</text></svg>'
    )
