"""Each awkward file in tests/cases gives the result that expected.tsv states, with its reason."""

import csv
import io
from decimal import Decimal
from pathlib import Path

import pytest

import corehit
from corehit.formats.writer import write_wcnf

FOLDER = Path(__file__).parent.parent / "cases"
CASES = list(csv.DictReader((FOLDER / "expected.tsv").read_text().splitlines(), delimiter="\t"))
GOOD = [case for case in CASES if case["outcome"] != "error"]
BAD = [case for case in CASES if case["outcome"] == "error"]
ADVICE = {
    "empty_file.wcnf": "no clauses",
    "only_comments.wcnf": "no clauses",
    "header_clauses_missing.wcnf": "declares 8 clauses, but the file has 4.*ignore_header",
    "weight_too_big.wcnf": r"2\^63-1.*write h",
    "weight_sum_too_big.wcnf": r"2\^64-2",
    "truncated_last_clause.wcnf": "cut off",
    "missing_zero_mid_file.wcnf": "starts on line 1.*missing 0",
    "zero_as_variable.wcnf": "start at 1",
    "negative_weight.wcnf": "reward.*CNF clause",
    "garbage_token.wcnf": "'None'",
    "html_page.wcnf": "web page",
    "lfs_pointer.wcnf": "git lfs pull",
}
WARNINGS = {
    "p_cnf_all_soft.wcnf": "nothing is hard",
    "satlib_trailer.wcnf": "nothing is hard",
    "header_counts_too_low.wcnf": "declares 4 clauses, but the file has 8",
}


def name(case):
    return case["file"]


@pytest.mark.parametrize("engine", ["hybrid", "ihs", "mip"])
@pytest.mark.parametrize("case", GOOD, ids=name)
def test_a_good_file_is_solved(case, engine):
    result = corehit.solve(FOLDER / case["file"], engine=engine)
    if case["outcome"] == "unsat":
        assert (result.status, result.upper_bound, result.assignment) == ("infeasible", None, None)
    else:
        assert result.status == "optimal"
        assert result.lower_bound == result.upper_bound == Decimal(case["cost"])


@pytest.mark.parametrize("case", BAD, ids=name)
def test_a_bad_file_is_refused_with_its_line_and_the_fix(case, scanning):
    with pytest.raises(corehit.FormatError, match=ADVICE[case["file"]]) as refusal:
        corehit.read(FOLDER / case["file"])
    assert str(refusal.value.line or "-") == case["error_line"]


@pytest.mark.parametrize("case", GOOD, ids=name)
def test_only_odd_files_warn(case, scanning):
    warnings = " ".join(corehit.read(FOLDER / case["file"]).warnings)
    assert WARNINGS[case["file"]] in warnings if case["file"] in WARNINGS else not warnings


@pytest.mark.parametrize("case", GOOD, ids=name)
def test_a_written_formula_reads_back_the_same(case, scanning, contents):
    formula = corehit.read(FOLDER / case["file"])
    again = corehit.read(io.BytesIO(b"".join(write_wcnf(formula))))
    assert contents(again) == contents(formula)


def test_the_answer_is_in_the_users_variable_numbers():
    assert corehit.solve(FOLDER / "sparse_huge_ids.wcnf").assignment == [-7, -1000000, 2000000000]
