"""`corehit tradeoffs`: the Pareto front of a model's objectives."""

import argparse

from corehit.base.result import Result, cost_text
from corehit.incremental.tradeoffs import tradeoffs
from corehit_app.cli.questions import add_question, posed, print_list


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_question(parser, count=None)
    parser.add_argument("labels", nargs="*", metavar="LABEL", help="of the objectives (all)")


def run(arguments: argparse.Namespace) -> int:
    source, options = posed(arguments)

    def point(result: Result) -> str:
        values = result.objectives or {}
        labels = arguments.labels or values
        return ", ".join(f"{label} = {cost_text(values[label])}" for label in labels)

    results = tradeoffs(source, arguments.labels or None, **options)
    return print_list(arguments, "tradeoffs", results, point)
