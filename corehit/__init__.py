"""A MaxSAT solver with live bounds and checked answers.

The names in `__init__.pyi` are the public surface; every module below this one is internal. Most
are imported at their first use, since importing them all takes longer than a small solve.
"""

import lazy_loader

from corehit.solving.solve import read, solve  # noqa: F401  So that no solve waits for it.

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
