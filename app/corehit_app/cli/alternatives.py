"""`corehit alternatives`: the best solutions that are some way apart."""

import argparse

from corehit.base.result import Result
from corehit.incremental.alternatives import alternatives
from corehit_app.cli.questions import add_question, assigned, posed, print_list


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_question(parser, count=10)
    parser.add_argument("--distance", type=int, default=1, help="in how much any two differ (1)")
    parser.add_argument(
        "--differ-on", nargs="+", default=["values"], metavar="NAME", help="or values, or broken"
    )


def run(arguments: argparse.Namespace) -> int:
    (source, options), chosen = posed(arguments), arguments.differ_on
    chosen = chosen[0] if chosen in (["values"], ["broken"]) else chosen
    results = alternatives(source, differ_on=chosen, distance=arguments.distance, **options)
    return print_list(arguments, "alternatives", results, _values)


def _values(result: Result) -> str:
    """Without the Booleans that are false, which most are."""
    if result.values is None:
        shown = [str(literal) for literal in result.assignment or () if literal > 0]
    else:
        given = [pair for pair in result.values.items() if pair[1] is not False]
        shown = [name if value is True else assigned(name, value) for name, value in given]
    return ", ".join(shown) or "all false"
