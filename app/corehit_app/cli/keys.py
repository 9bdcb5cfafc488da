"""`corehit keys`: the named API keys of a service. A change is in force when the command ends."""

import argparse
import time

from corehit.base.errors import OptionError
from corehit.base.options import Option, parse_table
from corehit_app.cli.operating import add_redis_arguments, opened, print_table
from corehit_workers.store.keys import FRESH_SECONDS, Keys
from corehit_workers.store.teams import plain_name

_NAMES = dict.fromkeys(("name", "team"), Option(plain_name, "string", ""))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("action", choices=["add", "list", "rotate", "revoke"], help="add and rotate print the key")
    add("name", metavar="NAME", nargs="?", help="whose key it is")
    add("--team", help="for add: whose jobs it shares (a team of its own, named NAME)")
    add("--admin", action="store_true", help="for add: it sees and changes every team's jobs")
    add_redis_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    action = arguments.action
    name, team = parse_table(_NAMES, [(each, getattr(arguments, each)) for each in _NAMES]).values()
    if (name is None) != (action == "list"):
        raise OptionError(f"{action} takes {'no' if name else 'a'} NAME.")
    if (team or arguments.admin) and action != "add":
        raise OptionError("--team and --admin are only for add.")
    with opened(arguments) as database:
        keys = Keys(database)
        match action:
            case "add":
                print(keys.add(name, team, arguments.admin))
            case "rotate":
                print(keys.rotate(name))
            case "revoke":
                keys.revoke(name)
            case "list":
                _show(keys)
                return 0
    time.sleep(FRESH_SECONDS)
    return 0


def _show(keys: Keys) -> None:
    rows = [
        (key.name, key.team, "admin" if key.is_admin else "member", key.changed_at)
        for key in keys.all()
        if key.digest
    ]
    print_table([("NAME", "TEAM", "ROLE", "ISSUED"), *rows])
