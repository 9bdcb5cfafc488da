"""One solve, from the source to the result."""

from corehit.base.options import Options, ReadOptions
from corehit.base.result import Result
from corehit.portfolio.supervisor import Watcher, supervise
from corehit.solving.sources import Source


def run_solve(
    source: Source,
    options: Options,
    watcher: Watcher,
    *,
    reading: ReadOptions | None = None,
    slot: int = 0,
) -> Result:
    """Machines that share a problem each take another `slot`, and so search differently."""
    return supervise(source, options, watcher, reading or options.reading, slot)
