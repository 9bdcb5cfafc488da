"""What the operator's commands share: finding the service's Redis, and printing a table."""

import argparse
import contextlib
import sys
from collections.abc import Iterator, Sequence

from redis import ConnectionError, RedisError

from corehit_workers.private_redis import private_redis, private_url
from corehit_workers.settings import Settings
from corehit_workers.store.database import Database
from corehit_workers.store.errors import StoreError
from corehit_workers.store.opening import open_store


def add_redis_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--redis-url", metavar="URL", help="(that of `corehit serve` here)")
    parser.add_argument("--data-dir", metavar="DIR", help="as it is given to that `serve`")


@contextlib.contextmanager
def opened(arguments: argparse.Namespace) -> Iterator[Database]:
    """If no `serve` is running, its private Redis is started for the moment."""
    settings = Settings.load({"redis_url": arguments.redis_url, "data_dir": arguments.data_dir})
    database = Database(settings.redis_url or private_url(settings.data_dir))
    try:
        with contextlib.ExitStack() as stack:
            try:
                database.redis.ping()
            except ConnectionError:
                if settings.redis_url:
                    raise
                print(f"Using {settings.data_dir}, where no `serve` is running.", file=sys.stderr)
                stack.enter_context(private_redis(settings.data_dir, settings.redis_memory_mb))
            open_store(database)
            yield database
    except RedisError as error:
        raise StoreError(f"cannot use Redis: {error}") from None


def print_table(rows: Sequence[Sequence[object]]) -> None:
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, map(str, row), widths)).rstrip())
