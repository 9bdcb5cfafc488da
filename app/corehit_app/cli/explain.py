"""`corehit explain`: name hard constraints that conflict."""

import argparse
import io
import json

from corehit.explanation import explain
from corehit.formats.sources import Source


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="plain or compressed; - is standard input")
    parser.add_argument("--json", action="store_true", help="print the explanation as JSON")
    parser.add_argument(
        "--time-limit", metavar="SECONDS", help="then give the smallest conflict found so far"
    )


def run(arguments: argparse.Namespace) -> int:
    # Unbuffered, since Python cannot exit while a thread waits inside a buffered read.
    source: Source = io.FileIO(0, closefd=False) if arguments.file == "-" else arguments.file
    explanation = explain(source, time_limit=arguments.time_limit)
    print(json.dumps(explanation.to_json()) if arguments.json else explanation)
    return 0
