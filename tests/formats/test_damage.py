"""Files that parse, but not as their authors meant."""

import io
import random

import pytest

import corehit
from corehit.base.options import ReadOptions
from corehit.formats.writer import write_wcnf
from corehit.solving.sources import load
from tests.formulas import Lists

DAMAGED = [
    ("h -1 0\nh -2 0\n5 1\n3 2 0\n", 3, "into line 4.*missing 0"),
    ("h -1 0\n5 1\nc a comment\n\n+3 -2 0 4 1 0\n", 2, "into line 5"),
    ("h 1\n-2\n3 2 0\n", 1, "into line 3"),
    ("h 1 2 0\n3 -1\n5 -2\n0\n", 2, "into line 3"),
    ("h 1\n5 -1\n0\n", 1, "into line 2"),
    ("h 1 2 0\n3 -1\n5 -2 -3\n-4 0\n", 2, "into line 3"),
    ("h 1 2 0\n3\n-1\n5\n-2 0\n", 2, "into line 4"),
    ("p cnf 2 2\n1 2\n-1\n0\n", 2, "into line 3"),
    ("h 1 0\n0\n2 -1\n0\n", 2, "stray 0"),
    ("p cnf 6 4\n3 5 6 0\n2 -5 0\n4 -6 0\n1 5 0\n", 2, "p wcnf.*negative literal first"),
    ("p wcnf 3 2 9\n5 1\n3 2 0\n", 2, "declares 2 clauses, and the file has 1.*missing 0"),
    ("p wcnf 2 1 9\n5 1\n3 2 0\n", 2, "missing 0"),
    ("p cnf 2 2\n1 2\n-1 0\n", 2, "missing 0"),
    ("h 1 0\n3 -1 0\n0\n2 -1 0\n", 3, "stray 0"),
    ("h 1 0\n3 -1 0 0\n2 0\n", 2, "stray 0"),
    ("p wcnf 2 2 9\n3 -1 0\n0\n2 1 0\n", 3, "stray 0"),
    ("p cnf 1 2\n1 0\n0\n-1 0\n", 3, "stray 0.*declares 2 clauses, and the file has 3"),
    ("p cnf 2 2\n-1 0\n1 0 2 0\n", 3, "stray 0"),
    ("p wcnf 3 1 9\n5 1 0 2 3 0\n", 2, "stray 0"),
    (
        "p wcnf 2 4 10\n3 1 0\n2 2 0\n",
        None,
        "declares 4 clauses, but the file has 2.*ignore_header",
    ),
    ("p cnf 2 1\n", None, "ignore_header"),
    ("c nothing\n", None, "no clauses"),
    ("p cnf 2 3\n5 1 0\n3 -1 0\n4 2 0\n", 2, "p wcnf"),
    ("p cnf 2 2\n7 0\n3 1 2 0\n", 2, "p wcnf"),
    ("p cnf 9 3\n5 1 0\n3 -1 0\n4 2 0\n", 2, "p wcnf"),
    ("p cnf 3 3\n1 1 2 0\n1 -3 0\n2 -1 0\n", 2, "p wcnf"),
    ("p cnf 2 2\n2 -1 0\nh 1 2 0\n", 3, "p wcnf"),
]


def read(text, **options):
    return load(io.BytesIO(text.encode()), ReadOptions(**options))


@pytest.mark.parametrize(("text", "line", "cause"), DAMAGED)
def test_a_damaged_file_is_refused(text, line, cause, scanning):
    with pytest.raises(corehit.FormatError, match=cause) as refusal:
        read(text)
    assert refusal.value.line == line


@pytest.mark.parametrize(("text", "line", "cause"), DAMAGED)
def test_a_file_that_was_stored_in_format_1_still_reads(text, line, cause):
    assert "would be refused today" in " ".join(read(text, as_format_1=True).warnings)


def test_format_1_keeps_its_meaning_and_its_numbers():
    assert [*read("5 1\n3 2 0\n", as_format_1=True).soft] == [[1, 3, 2]]
    formula = read("* #variable= 9\nmin: open-north + a[1]b ;", as_format_1=True)
    result = corehit.solve(formula)
    assert (result.upper_bound, formula.highest_variable) == (-1, 4)
    assert [*result.values] == ["a[1]", "b", "north", "open"]


@pytest.mark.parametrize(
    ("text", "hard", "soft"),
    [
        ("h 1\n-2 3 0\n5\n-1\n2\n0\n", [[1, -2, 3]], [[-1, 2]]),
        ("h 1 2\n3 0\n0\n-1 0\n", [[1, 2, 3]], [[-1]]),
        ("P WCNF 3 2 9\n9 1\n3 2 0\nC note\n5\n1 2 0\n", [[1, 3, 2]], [[1, 2]]),
        ("p cnf 3 2\n1 2\n-3 0 -1 0\n", [], [[1, 2, -3], [-1]]),
        ("p cnf 2 1\n1 2\n0\n-1\n0\n", [], [[1, 2], [-1]]),
        ("p cnf 1 2\n0\n1 0\n", [], [[], [1]]),
        ("p cnf 3 2\n1 2 0\n2 -3 0\n", [], [[1, 2], [2, -3]]),
        ("p cnf 3 2\n2 1 0\n3 -1 0\n", [], [[2, 1], [3, -1]]),
        ("p cnf 2 2\n1 1 0\n2 1 0\n", [], [[1, 1], [2, 1]]),
        ("p cnf 2 2\n1 -1 0\n2 0\n", [], [[1, -1], [2]]),
        ("p cnf 1 2\n2 1 0\n-2 0\n", [], [[2, 1], [-2]]),
        ("p wcnf 0 0\n", [], []),
    ],
)
def test_a_file_with_one_reading_is_read(text, hard, soft, scanning):
    formula = read(text)
    assert ([*formula.hard], [*formula.soft]) == (hard, soft)


def cnf(clauses):
    return f"p cnf 200 {len(clauses)}\n" + "".join(f"{' '.join(map(str, c))} 0\n" for c in clauses)


@pytest.mark.parametrize(("heaviest", "length"), [(9, 1), (9, 2), (200, 3)])
def test_weights_below_the_variable_count_are_seen_in_many_clauses(heaviest, length):
    draw = random.Random(0)
    for _ in range(20):
        rests = [
            [draw.choice([v, -v]) for v in draw.sample(range(1, 201), length)] for _ in range(20)
        ]
        with pytest.raises(corehit.FormatError, match="p wcnf"):
            read(cnf([[draw.randint(1, heaviest), *rest] for rest in rests]))


@pytest.mark.parametrize(
    ("order", "signs"),
    [
        (list, (1, -1, -1)),
        (list, (1, 1, -1)),
        (list, (1, 1, 1)),
        (sorted, (1, -1, 1)),
        (lambda variables: sorted(variables, reverse=True), (1, -1, 1)),
    ],
)
def test_horn_dual_horn_and_sorted_clauses_are_not_taken_for_weighted(order, signs):
    draw = random.Random(0)
    rows = [order(draw.sample(range(1, 201), 3)) for _ in range(50)]
    assert read(cnf([[*map(int.__mul__, signs, row)] for row in rows])).soft_count == 50


def test_ignore_header_lets_a_short_file_in_but_no_other_damage():
    assert corehit.read(io.BytesIO(b"p wcnf 1 3\n2 1 0\n"), ignore_header=True).soft_count == 1
    for text in ("p wcnf 3 2\n5 1\n3 2 0\n", "p wcnf 3 2\n"):
        with pytest.raises(corehit.FormatError):
            read(text, ignore_header=True)


@pytest.mark.parametrize("text", ["h 1 0\n%\n" + "\n" * 20 + "2 -1 0\n", "h 1 0\n%\n0\n0\n"])
def test_nothing_is_dropped_after_the_end_mark(text, scanning):
    with pytest.raises(corehit.FormatError, match="more follows"):
        read(text)


@pytest.mark.parametrize("weight", ["2.5", "0", str(2**40)])
def test_a_weight_that_is_no_literal_names_the_header_too(weight):
    with pytest.raises(corehit.FormatError, match="p wcnf"):
        read(f"p cnf 1 1\n{weight} 1 0\n")


def test_an_empty_formula_is_written_with_a_header():
    assert b"".join(write_wcnf(corehit.read(Lists(0, [], [], [])))) == b"p wcnf 0 0\n"


@pytest.mark.parametrize("header", ["", "p wcnf 6 8 99\n", "p cnf 6 8\n"])
def test_no_lost_or_added_zero_at_a_line_end_changes_the_meaning(header):
    draw = random.Random(0)
    for _ in range(20):
        weights = [""] if "p cnf" in header else ["h", "1", "4", "99"]
        lines = [
            [draw.choice(weights), *(draw.choice([v, -v]) for v in draw.sample(range(1, 7), 2)), 0]
            for _ in range(8)
        ]
        for place, line in enumerate(lines):
            for changed in ([line[:-1]], [[*line, 0]], [line, [0]]):
                rows = [*lines[:place], *changed, *lines[place + 1 :]]
                with pytest.raises(corehit.FormatError):
                    read(header + "\n".join(" ".join(map(str, row)) for row in rows))
