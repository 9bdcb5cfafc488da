"""`corehit worker`: take jobs from a Redis until told to stop."""

import argparse

from corehit.base.errors import OptionError
from corehit_app.cli.operating import add_redis_arguments
from corehit_workers.logs import start_logging
from corehit_workers.private_redis import private_url
from corehit_workers.settings import Settings
from corehit_workers.worker import work


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_redis_arguments(parser)
    parser.add_argument("--threads", metavar="N", help="CPUs for a job (those available, up to 4)")


def run(arguments: argparse.Namespace) -> int:
    settings = Settings.load(vars(arguments))
    if not settings.redis_url and not (settings.data_dir / "lock").exists():
        raise OptionError("give --redis-url, or start `corehit serve` on this machine first.")
    start_logging(settings.log_format)
    work(settings.redis_url or private_url(settings.data_dir), settings)
    return 0
