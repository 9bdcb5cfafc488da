"""`corehit limits`: what the teams of a service may use. A change is in force at once."""

import argparse

from corehit.base.options import Option, parse_table
from corehit_app.cli.arguments import add_options
from corehit_app.cli.operating import add_redis_arguments, opened, print_table
from corehit_workers.store.teams import (
    ALL_TEAMS,
    LIMITS,
    known_teams,
    plain_name,
    set_limits,
    usage_of,
)

_TEAM = {"team": Option(plain_name, "string", "", ALL_TEAMS)}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--team", help="(every team that has no such limit of its own)")
    add_options(parser, LIMITS, "limits to set; `default` takes one back")
    add_redis_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    team = parse_table(_TEAM, [("team", arguments.team)])["team"]
    given = {name: text for name in LIMITS if (text := getattr(arguments, name)) is not None}
    values = parse_table(LIMITS, [item for item in given.items() if item[1] != "default"])
    with opened(arguments) as database:
        set_limits(database, team, {name: values[name] for name in given})
        rows = [["TEAM", *map(str.upper, LIMITS)]]
        for each in [team] if arguments.team else [team, *sorted(known_teams(database))]:
            limits = usage_of(database, each)["limits"]
            rows.append([each, *("-" if limits[name] is None else limits[name] for name in LIMITS)])
    print_table(rows)
    return 0
