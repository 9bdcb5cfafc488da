import bz2
import gzip
import io
import lzma
import subprocess
import threading
import tracemalloc
from concurrent.futures import CancelledError
from contextvars import copy_context
from decimal import Decimal

import numpy as np
import pytest
import zstandard
from pysat.formula import CNF, WCNF, CNFPlus, WCNFPlus

import corehit
from corehit.base.cancellation import cancellation
from corehit.formats.text import plain_text
from tests.formulas import Lists, random_formula

CLEAN = "c caf\u00e9\nh 1 2 0\nh -2 3 0\n5 -1 0\n3 -2 0\n4 -3 0\n"
COMPRESSORS = {
    "gzip": gzip.compress,
    "xz": lzma.compress,
    "bzip2": bz2.compress,
    "zstd": zstandard.compress,
}
AS_SAVED = {
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "powershell": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "compressed utf-16": gzip.compress(CLEAN.encode("utf-16")),
    "latin-1": CLEAN.encode("latin-1"),
    "no-break spaces": CLEAN.replace(" ", "\u00a0").encode(),
    "stray blanks": CLEAN.replace(" ", " \t ").replace("\n", " \n\n  ").encode(),
    "dos end of file": CLEAN.encode() + b"\x1a",
    "comments after clauses": CLEAN.replace("0\n", "0 c 7 7\n").encode(),
    "plus signs": CLEAN.replace("h 1 2", "h +1 +2").replace("5", "+5").encode(),
    "upper case": CLEAN.upper().encode(),
    "latin-1 no-break spaces": CLEAN.replace(" ", "\u00a0").encode("latin-1"),
    "typeset minus signs": CLEAN.replace("-", "\u2212").encode(),
    "utf-32 without a mark": CLEAN.encode("utf-32-be"),
    "pzstd": b"\x50\x2a\x4d\x18\4\0\0\0\0\0\0\0" + zstandard.compress(CLEAN.encode()),
    "lzma": lzma.compress(CLEAN.encode(), lzma.FORMAT_ALONE),
    "weights as floats": CLEAN.replace("5", "5.0").replace("4", "0.4e1").encode(),
}


def read(text, **options):
    return corehit.read(io.BytesIO(text if isinstance(text, bytes) else text.encode()), **options)


@pytest.mark.parametrize("saved", AS_SAVED)
def test_a_file_as_people_save_it_reads_as_the_clean_one(saved, scanning, contents):
    formula = read(AS_SAVED[saved])
    assert (contents(formula), formula.warnings) == (contents(read(CLEAN)), [])


@pytest.mark.parametrize("kind", COMPRESSORS)
def test_compression_is_known_by_content_not_by_name(kind, tmp_path, contents):
    compress, data = COMPRESSORS[kind], CLEAN.encode()
    (tmp_path / "two parts.txt").write_bytes(compress(data[:15]) + compress(data[15:]))
    (tmp_path / "plain.xz").write_bytes(data)
    assert contents(corehit.read(tmp_path / "two parts.txt")) == contents(
        corehit.read(tmp_path / "plain.xz")
    )


@pytest.mark.parametrize("kind", COMPRESSORS)
@pytest.mark.parametrize("lost", [1, 5, 20])
def test_cut_off_compressed_data_is_refused(kind, lost):
    with pytest.raises(corehit.FormatError, match="data is damaged or cut off"):
        read(COMPRESSORS[kind](CLEAN.encode())[:-lost])


def test_random_formulas_read_as_they_were_written(scanning, contents):
    for seed in range(30):
        lists = random_formula(seed)
        assert contents(read(lists.text()))[:4] == contents(corehit.read(lists))[:4]


class SlowPipe(io.BytesIO):
    def read(self, size):
        return super().read(min(size, 1))


@pytest.mark.parametrize("kind", COMPRESSORS)
def test_a_pipe_is_unpacked_with_no_thread_or_process_and_is_left_open(kind, contents, monkeypatch):
    monkeypatch.delattr(threading.Thread, "start")
    monkeypatch.delattr(subprocess, "Popen")
    pipe = SlowPipe(COMPRESSORS[kind](CLEAN.encode("utf-16")))
    assert contents(corehit.read(pipe)) == contents(read(CLEAN))
    assert not pipe.closed


@pytest.mark.parametrize("kind", COMPRESSORS)
def test_a_stream_that_fails_is_not_called_damaged(kind):
    class Failing(io.BytesIO):
        def read(self, size):
            if self.tell() > 100_000:
                raise TimeoutError
            return super().read(size)

    with pytest.raises(TimeoutError):
        corehit.read(Failing(COMPRESSORS[kind](b"c " + np.random.default_rng(0).bytes(400_000))))


@pytest.mark.parametrize("kind", COMPRESSORS)
def test_a_bomb_is_unpacked_a_piece_at_a_time(kind):
    bomb = io.BytesIO(COMPRESSORS[kind](b" " * (1 << 20)) * 100)
    tracemalloc.start()
    try:
        assert sum(map(len, plain_text(bomb))) == 100 << 20
        assert tracemalloc.get_traced_memory()[1] < 40 << 20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("source", [CLEAN, "min: x1 ;", '{"hard": [[1]]}', Lists(1, [[1]], [], [])])
def test_reading_stops_once_it_is_cancelled(source):
    context, event = copy_context(), threading.Event()
    context.run(cancellation.set, event)
    event.set()
    with pytest.raises(CancelledError):
        context.run(read if isinstance(source, str) else corehit.read, source)


@pytest.mark.parametrize(
    ("text", "line", "advice"),
    [
        ("h 1 2 0\r\n\r\n5 x 0\r\n", 3, "'x' is not a literal"),
        ("h 1 2 0\r\r5 x 0\r", 3, "'x' is not a literal"),
        ("h 1 2 05 -1 03 -2 0", 1, "--data-binary"),
        ("h 2147483648 0\n", 1, "over the limit"),
        ("h 99999999999999999999999 0\n", 1, "over the limit"),
        ("h 1 - 2 0\n", 1, "'-' is not a literal"),
        ("h 1.5 0\n", 1, "'1.5' is not a literal"),
        ("h 1 -0\n", 1, "'-0' is not a literal"),
        ("3 1 0 2 0\n", 1, "start at 1"),
        ("h 1 0\nnan 1 0\n", 2, "cannot start a clause"),
        ("1,5 1 0\n", 1, "cannot start a clause"),
        ("p wcnf x\n", 1, "not a header"),
        ("p wcnf 1 1 2\n1 1 0\np wcnf 1 1 2\n", 3, "two files"),
        ("h 1 0\n% note\n3 -1 0\n", 2, "start the line with c"),
        ("1e400 1 0\n", 1, "over the limit"),
        ('{"clauses": []}', 1, "JSON"),
        ("PK\x03\x04 x", 1, "archive"),
    ],
)
def test_an_error_names_the_line_and_the_fix(text, line, advice, scanning):
    with pytest.raises(corehit.FormatError, match=advice) as refusal:
        read(text)
    assert refusal.value.line == line


def test_a_top_past_64_bits_still_marks_hard_clauses(scanning):
    formula = read(f"p wcnf 1 2 {2**70}\n{2**70} 1 0\n{2**63 - 1} -1 0\n")
    assert (formula.hard_count, formula.weights.tolist()) == (1, [2**63 - 1])


def test_a_weight_of_many_digits_below_a_huge_top_stays_soft(scanning):
    assert read(f"p wcnf 1 1 {10**19}\n{10**18 - 1} 1 0\n").soft_count == 1


def test_decimals_add_up_exactly():
    result = corehit.solve(read("h 1 0\nh 2 0\n0.1 -1 0\n0.2 -2 0\n"))
    assert result.upper_bound == Decimal("0.3")
    assert result.to_json()["upper_bound_text"] == "0.3"


def test_decimals_that_overflow_are_rounded_only_on_request():
    text = "h 1 0\n0.12345678901234567 -1 0\n1000.5 1 0\n"
    with pytest.raises(corehit.FormatError, match="round_weights=14"):
        read(text)
    assert read(text, round_weights=14).decimal_places == 14
    result = corehit.solve(io.BytesIO(text.encode()), round_weights=3)
    assert result.upper_bound == Decimal("0.123")
    assert "rounded to 3 decimal places" in result.warnings[0]


def test_pysats_wcnf_is_taken_with_any_kind_of_number():
    wcnf = WCNF()
    wcnf.extend([[1], [2], [3]])
    wcnf.soft, wcnf.wght = [[-1], [-2], [-3]], [0.1, Decimal("0.2"), np.int64(4)]
    assert corehit.solve(wcnf).upper_bound == Decimal("4.3")


@pytest.mark.parametrize(
    "clause",
    [
        [0],
        [0.0],
        [1.5],
        [np.nan],
        [np.inf],
        [True],
        [np.True_],
        ["1"],
        [np.int64(2**32 + 1)],
        [2**31],
        [-(2**31)],
        3,
    ],
)
def test_a_list_that_is_no_clause_is_refused(clause):
    with pytest.raises(corehit.FormatError, match="hard clause 2"):
        corehit.read(Lists(1, [[1], clause], [], []))


@pytest.mark.parametrize("weight", [-1, float("nan"), None, 2**63])
def test_a_list_with_a_bad_weight_is_refused(weight):
    with pytest.raises(corehit.FormatError, match="soft clause 1"):
        corehit.read(Lists(1, [], [[1]], [weight]))


def test_a_file_in_text_mode_is_refused_with_what_to_do():
    with pytest.raises(TypeError, match="binary mode"):
        corehit.read(io.StringIO(CLEAN))


def test_clauses_in_json_are_read_from_a_file_too():
    text = b'{"hard": [[1, 2]], "soft": [{"weight": 3, "literals": [-1]}]}'
    formula = corehit.read(io.BytesIO(text))
    assert (formula.hard_count, formula.soft_count) == (1, 1)


def test_rounded_weights_stay_rounded_in_a_model():
    formula = corehit.read(io.BytesIO(b"soft: ;\n[1.4] 1 x1 >= 2 ;\n"), round_weights=0)
    assert corehit.Solver(formula).solve().upper_bound == 1


@pytest.mark.parametrize("kind", [float, Decimal, np.float32, np.float64, np.int8, np.int64])
def test_a_literal_may_be_any_whole_number(kind, contents):
    lists = Lists(3, [[kind(1), kind(-3)], np.ones(1)], [[kind(2)]], [kind(4)])
    assert contents(corehit.read(lists)) == contents(read("h 1 -3 0\nh 1 0\n4 2 0"))


def test_json_has_one_type_of_number(contents):
    text = '{"hard": [[1.0, -3e0]], "soft": [{"weight": 7.0, "literals": [2.00]}]}'
    assert contents(read(text)) == contents(read("h 1 -3 0\n7 2 0"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"soft": [{"weight": null, "literals": [1]}]}', "the weight None"),
        ('{"hard": [[1e999999999]]}', "not a list of literals"),
        ('{"hard": 0, "soft": [{"weight": 1, "literals": [1]}]}', "must be lists"),
        ('{"hard": [[1]], "hard": [[2]]}', "'hard' twice"),
        ('{"hard": [], "soft": []}', "no clauses"),
        ('{"variables": [], "constraints": []}', "no constraints"),
        ('```json\n{"hard": [[1]]}\n```', "Markdown fence"),
        ('// mine\n{"hard": [[1]]}', "JSON has no comments"),
    ],
)
def test_bad_clauses_in_json_are_refused(text, cause):
    with pytest.raises(corehit.FormatError, match=cause):
        read(text)


def test_pysats_cnf_is_read_as_a_cnf_file_is(contents):
    text = "p cnf 7 3\n1 7 0\n-1 0\n-7 0\n"
    formula = corehit.read(CNF(from_string=text))
    assert (contents(formula), formula.warnings) == (contents(read(text)), read(text).warnings)


def test_at_most_constraints_are_hard_and_the_variables_keep_their_numbers():
    wcnf = WCNFPlus()
    wcnf.append([30, 4])
    for literal, weight in ((4, 0.5), (9, 3), (30, 4), (100, 2)):
        wcnf.append([literal], weight=weight)
    wcnf.append([[4, 9, 30], 2], is_atmost=True)
    wcnf.append([[9, 100, -4], 5, [3, 2, 1]], is_atmost=True)
    result = corehit.solve(wcnf)
    assert (result.upper_bound, result.assignment) == (Decimal("2.5"), [-4, 9, 30, -100])
    assert [each.label for each in result.broken] == ["soft clause 1", "soft clause 4"]

    cnf = CNFPlus()
    cnf.extend([[2], [5], [8]])
    cnf.append([[2, 5, 8], 1], is_atmost=True)
    assert corehit.solve(cnf).upper_bound == 2


@pytest.mark.parametrize("entry", [[[1]], [[0], 1], [[1], 0.5], [[1, 2], 1, [1]], [[1], 1, 1], 3])
def test_a_bad_at_most_constraint_is_refused(entry):
    wcnf = WCNFPlus()
    wcnf.atms.append(entry)
    with pytest.raises(corehit.FormatError, match="at-most"):
        corehit.read(wcnf)


@pytest.mark.parametrize("start", [np.arange(1.0, 3), np.arange(1, 3), [1.0, Decimal(2)]])
def test_a_warm_start_may_have_any_whole_numbers(start):
    result = corehit.solve(Lists(2, [], [[-1], [-2]], [4, 5]), warm_start=start, target=9)
    assert result.assignment == [1, 2]
