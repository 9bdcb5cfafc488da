"""`corehit repairs`: the minimal sets of soft constraints to give up."""

import argparse

from corehit.base.result import Result
from corehit.incremental.repairs import repairs
from corehit_app.cli.questions import add_question, posed, print_list


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_question(parser, count=10)


def run(arguments: argparse.Namespace) -> int:
    source, options = posed(arguments)
    return print_list(arguments, "repairs", repairs(source, **options), _given_up)


def _given_up(result: Result) -> str:
    if result.broken is None:
        wishes = [f"soft clause {number}" for number in result.violated or ()]
    else:
        wishes = [b.label for b in result.broken if b.label not in (result.objectives or ())]
    return f"give up {'; '.join(wishes) or 'nothing'}"
