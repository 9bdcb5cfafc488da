"""What to tell the user about text that is not WCNF: the cause, and the fix."""

import re

from corehit.base.formula import MAX_VARIABLE

_OTHER_FILES = [
    (rb"\s*+<", "this looks like a web page, not WCNF. Download the raw file."),
    (rb"version h", "this is a Git LFS pointer, not the file itself. Fetch it with git lfs pull."),
    (
        rb"PK\x03\x04|7z\xbc\xaf|Rar!|(?s:.{257})ustar",
        "this is an archive. Unpack it, or use gzip, xz, bzip2 or zstd on the one file.",
    ),
    (rb"\s*+```", "the file starts with a Markdown fence. Remove the ``` lines."),
    (rb"\s*+/[/*]", "JSON has no comments, and in WCNF they start with c. Remove this one."),
    (rb"\s*+[{\[]", "this looks like JSON, but has neither hard and soft clauses nor a model."),
]

EMPTY_SHARES_LINE = (
    "a 0 here makes an empty clause beside another clause. Variable numbers start at 1, and 0 only "
    "ends a clause. If the empty clause is meant, give it a line of its own."
)
CUT_OFF = (
    "the file ends inside this clause, so it looks cut off. "
    "Copy it again, or add the 0 that ends the clause."
)
ALL_SOFT = (
    "In a CNF formula nothing is hard: each clause is soft, with weight 1. "
    "The option hard_cnf (--hard-cnf) makes them all hard."
)
NO_CNF_HEADER = (
    "this file has no 'p cnf' header, so the first number of each clause would be its weight. "
    "Add the line 'p cnf VARIABLES CLAUSES', or read the file as WCNF, without hard_cnf."
)
WEIGHTS_IN_CNF = "If the clauses start with weights, change the header to 'p wcnf'."


def other_file(start: bytes) -> str | None:
    """What a file is, if it plainly is something else."""
    return next((cause for mark, cause in _OTHER_FILES if re.match(mark, start)), None)


def bad_start(token: str) -> str:
    return (
        f"{_quoted(token)} cannot start a clause. "
        "Write h or a weight, then the literals, then 0; or start a comment with c."
    )


def negative_weight(token: str) -> str:
    return (
        f"the weight {token[:40]} is negative. For a reward, give the opposite condition a "
        "positive weight; for a CNF clause with no weight, put h or a weight in front, or add a "
        "'p cnf' header."
    )


def bad_literal(token: str, clause_line: int) -> str:
    if token in ("h", "H"):
        return (
            f"{token} arrives inside the clause that starts on line {clause_line}. "
            "Add the missing 0 that ends that clause."
        )
    if re.match(r"0[0-9hcHC]", token):
        return (
            f"{_quoted(token)} is not a literal: a line end seems to be lost after the 0. "
            "With curl, send the file by --data-binary, not -d."
        )
    if re.fullmatch(r"[+-]?[1-9][0-9]*", token):
        return (
            f"the variable {_quoted(token)} is over the limit of {MAX_VARIABLE}. "
            "Renumber the variables, or add a 0 that is missing before it."
        )
    return (
        f"{_quoted(token)} is not a literal. "
        "A literal is a variable number from 1, with a minus sign if it is negated."
    )


def _quoted(token: str) -> str:
    return repr(token if len(token) <= 40 else token[:40] + "...")
