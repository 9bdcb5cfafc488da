"""`corehit consequences`: which values are forced, and which are still possible."""

import argparse
import json

from corehit.incremental.solver import consequences
from corehit_app.cli.questions import add_question, assigned, posed, warn

_HEADINGS = {
    "infeasible": "Nothing is possible: the hard constraints and the assumptions conflict.",
    "unknown": "The search stopped before it found a solution or a conflict.",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_question(parser)
    parser.add_argument("--variables", nargs="+", metavar="NAME", help="only these")


def run(arguments: argparse.Namespace) -> int:
    source, options = posed(arguments)
    found = consequences(source, variables=arguments.variables, **options)
    if arguments.json:
        print(json.dumps(found.to_json()))
        return 0
    warn(found.warnings)
    if found.status != "feasible":
        print(_HEADINGS[found.status])
        return 0
    for name, values in found.possible.items():
        if name in found.forced:
            print(assigned(name, found.forced[name]))
        else:
            print(f"{name} may be {json.dumps(values, ensure_ascii=False)[1:-1]}")
    if not found.complete:
        print("The search stopped early: more values may be possible, and more may be forced.")
    return 0
