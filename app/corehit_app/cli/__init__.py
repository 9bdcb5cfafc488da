"""The `corehit` command. A subcommand is a module with `add_arguments` and `run`."""

import argparse
import importlib
import os
import sys

from corehit.base.errors import CorehitError, OptionError
from corehit_app.cli.arguments import parse_arguments

COMMANDS = {
    "solve": "solve a WCNF, OPB, WBO, FlatZinc or JSON file here",
    "verify": "check any solver's answer to a WCNF file",
    "explain": "name hard constraints of a file that conflict",
    "consequences": "say which values are forced, and which are still possible",
    "repairs": "list the minimal sets of soft constraints to give up",
    "alternatives": "list the best solutions that are some way apart",
    "tradeoffs": "list the Pareto front of a model's objectives",
    "minizinc": "install the configuration for minizinc --solver corehit",
    "serve": "start the REST service, with its workers and its Redis",
    "worker": "take jobs from a Redis",
    "submit": "send files to a service and wait for the results",
    "keys": "add, list, rotate or revoke the API keys of a service",
    "limits": "show or set what the teams of a service may use",
    "health": "exit with 0 if the API or the worker here is well",
}
BAD_INPUT, INTERRUPTED = 1, 130


def main(arguments: list[str] | None = None) -> int:
    if arguments is None:
        arguments = sys.argv[1:]
        _hide_redis_password(arguments)
    name = _command_name(arguments[:1])
    # Only the chosen command is imported: `solve` must not wait for FastAPI and Redis.
    command = importlib.import_module(f"corehit_app.cli.{name}")
    parser = argparse.ArgumentParser(
        prog=f"corehit {name}", description=COMMANDS[name], allow_abbrev=False
    )
    command.add_arguments(parser)
    try:
        code: int = command.run(parse_arguments(parser, arguments[1:]))
        sys.stdout.flush()
    except OptionError as error:
        parser.error(str(error))
    except BrokenPipeError:  # The reader of our output, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BAD_INPUT
    except (CorehitError, OSError) as error:
        is_about_file = isinstance(error, OSError) and error.filename
        cause = f"{error.filename}: {error.strerror}" if is_about_file else error  # type: ignore[union-attr]
        print(f"corehit: {cause}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    return code


def _hide_redis_password(arguments: list[str]) -> None:
    """Every user can read a command line, so start again with the URL in the environment."""
    parser = argparse.ArgumentParser(prog="corehit", add_help=False, allow_abbrev=False)
    parser.add_argument("--redis-url", default="")
    given, others = parser.parse_known_args(arguments)
    if "@" in given.redis_url or "password=" in given.redis_url:
        command = [sys.executable, *sys.orig_argv[1 : -len(arguments)], *others]
        os.execve(sys.executable, command, os.environ | {"COREHIT_REDIS_URL": given.redis_url})


def _command_name(arguments: list[str]) -> str:
    parser = argparse.ArgumentParser(prog="corehit", description="A MaxSAT solver and service.")
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        commands.add_parser(name, help=summary)
    return str(parser.parse_args(arguments).command)


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version  # Slow to import.

        print(f"corehit {version('corehit')}")
        parser.exit()
