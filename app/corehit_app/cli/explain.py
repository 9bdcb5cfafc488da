"""`corehit explain`: name hard constraints that conflict."""

import argparse
import json

from corehit.explanation import explain
from corehit_app.cli.arguments import add_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file(parser)
    parser.add_argument("--json", action="store_true", help="print the explanation as JSON")
    parser.add_argument(
        "--time-limit", metavar="SECONDS", help="then give the smallest conflict found so far"
    )
    parser.add_argument("--ignore-header", action="store_true", help="as for solve")
    parser.add_argument("--hard-cnf", action="store_true", help="as for solve")


def run(arguments: argparse.Namespace) -> int:
    explanation = explain(
        arguments.file,
        time_limit=arguments.time_limit,
        ignore_header=arguments.ignore_header,
        hard_cnf=arguments.hard_cnf,
    )
    print(json.dumps(explanation.to_json()) if arguments.json else explanation)
    return 0
