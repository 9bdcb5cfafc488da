"""Two checks by other people's tools: a tree-sitter grammar of version 3.0, and VeriPB 1.

VeriPB 1 has other punctuation, no labels, no conclusion, and numbers `_b` by constraint. It has
a rule that assumes anything, so the translation passes on only the rules that it knows.
"""

import re
import shutil
import subprocess
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from xopen import xopen

from corehit import checker

AT_LEAST = "at least "
_PARSE = """
import ctypes, sys, tree_sitter
load = ctypes.CDLL(sys.argv[1]).tree_sitter_veripb
load.restype = ctypes.c_void_p
parser = tree_sitter.Parser(tree_sitter.Language(load()))
if parser.parse(sys.stdin.buffer.read()).root_node.has_error:
    sys.exit("the grammar does not parse it")
"""


def checking(path: Path, proof: Path, veripb: Path, grammar: Path, limit: float) -> dict[str, Any]:
    """The Python beside `veripb` must have the package tree-sitter."""
    start = time.perf_counter()
    formula = checker.parse_formula(checker.lines_of(path))
    plain, old = proof.with_name("plain.wcnf"), proof.with_name("version_1.pbp")
    _copy_as_wcnf(path, plain)
    with proof.open() as lines, old.open("w") as translation:
        claims: list[str] = []
        translation.writelines(f"{line}\n" for line in translated(formula, lines, claims))
    ending = "--no-requireUnsat" if claims[0].startswith(AT_LEAST) else "--requireUnsat"
    for command in (
        [veripb.with_name("python"), "-Wignore", "-c", _PARSE, grammar],
        [veripb, "--wcnf", ending, plain, old],
    ):
        with proof.open() as text:
            try:
                done = subprocess.run(command, stdin=text, capture_output=True, timeout=limit / 2)
            except subprocess.TimeoutExpired:
                return {"seconds": time.perf_counter() - start}
        if done.returncode:
            return {"fault": (done.stdout + done.stderr).decode()[-300:]}
    assert b"Verification succeeded" in done.stdout
    return {"claim": claims[0], "seconds": time.perf_counter() - start}


def _copy_as_wcnf(path: Path, copy: Path) -> None:
    """As it is, but VeriPB 1 would take the clauses of a `p cnf` file to be hard."""
    with xopen(path, "rb", threads=0) as source, copy.open("wb") as target:
        shutil.copyfileobj(source, target)
    if re.search(rb"(?m)^p\s+cnf", text := copy.read_bytes()):
        copy.write_bytes(re.sub(rb"(?m)^(?= *-?\d)", b"1 ", re.sub(rb"(?m)^p.*", b"c", text)))


def translated(formula: checker.Formula, lines: Iterable[str], claims: list[str]) -> Iterator[str]:
    """The optimum, `infeasible` or a lower bound is added to the claims. The last steps make VeriPB
    confirm it."""
    words_for = _old_names(formula)
    names = {literal: words_for.get(name, name) for name, literal in formula.names.items()}
    cost, gain = (
        " ".join(f"{sign * weight} {names[each]}" for each, weight in formula.objective)
        for sign in (1, -1)
    )
    last_id, solutions = len(formula.clauses), []
    for line in lines:
        words = line.replace(";", " ").split()
        label = words.pop(0) if words[0][0] == "@" else None
        rule, *rest = [words_for.get(word, word) for word in words]
        text = " ".join(rest)
        match rule, rest:
            case "pseudo-Boolean", _:
                yield "pseudo-Boolean proof version 1.2"
            case ("f" | "del" | "pol", _):
                yield f"{rule} {text}"
            case "rup", _:
                yield f"rup {text} ;"
            case "red", _:
                yield f"red {text.replace(':', ';')}"
            case "soli", _:
                solutions.append(last_id + 1)
                yield f"o {text}"
            case "conclusion", ["BOUNDS", "INF", ":", bound, "INF"] if not solutions:
                claims.append("infeasible")
                yield f"c {bound}"
            case "conclusion", ["BOUNDS", lower, ":", bound, upper] if lower == upper:
                claims.append(lower)
                yield f"e {solutions[-1]} {gain} >= {1 - int(lower)} ;"
                yield f"pol {solutions[-1]} {bound} +\nrup >= 1 ;\nc {last_id + 2}"
            case "conclusion", ["BOUNDS", lower, ":", bound, upper] if float(lower) < float(upper):
                claims.append(f"{AT_LEAST}{lower}")
                yield from (f"e {each} {gain} >= {1 - int(upper)} ;" for each in solutions)
                yield f"i {bound} {cost} >= {lower} ;"
            case ("output" | "end", _):
                pass
            case _:
                raise ValueError(f"no translation for {line:.80}")
        last_id += rule in ("pol", "rup", "red", "soli")
        if label:
            words_for[label] = str(last_id)


def _old_names(formula: checker.Formula) -> dict[str, str]:
    blocking = {literal: name for name, literal in formula.names.items() if name[:3] == "~_b"}
    names = {}
    for number, clause in enumerate(formula.clauses, 1):
        for name in filter(None, map(blocking.get, clause)):
            names |= {name: f"~_b{number}", name[1:]: f"_b{number}"}
    return names
