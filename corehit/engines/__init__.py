"""Search methods, one to a folder. An engine knows the ledger, and imports no other engine."""

from functools import cache

import corehit.engines.bnb
import corehit.engines.clique
import corehit.engines.components
import corehit.engines.ihs
import corehit.engines.jump
import corehit.engines.lcg
import corehit.engines.lns
import corehit.engines.local
import corehit.engines.lp
import corehit.engines.lsu
import corehit.engines.mip
import corehit.engines.oll
import corehit.engines.polosat
import corehit.engines.submip  # noqa: F401
from corehit.reasoning.engine import ENGINES, Search

__all__ = ["ENGINES", "load_search"]


@cache
def load_search(name: str) -> Search:
    engine = ENGINES[name]
    return engine.load(*map(load_search, engine.sub_solvers))
