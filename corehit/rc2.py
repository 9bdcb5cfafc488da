"""`from corehit.rc2 import RC2`, in place of PySAT's class."""

from corehit.adapters.rc2 import RC2, RC2Stratified

__all__ = ["RC2", "RC2Stratified"]
