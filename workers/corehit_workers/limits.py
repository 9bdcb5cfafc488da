"""Limits on a formula's size. The API applies them to what it reads, and a worker to the rest."""

from dataclasses import dataclass

from corehit.base.errors import TooLargeError
from corehit.base.formula import Formula
from corehit.portfolio.resources import MEGABYTE
from corehit_workers.settings import variable


def past_limit(what: str, limit: str, setting: str) -> str:
    return f"{what} is over this service's limit of {limit} ({variable(setting)})."


@dataclass(frozen=True)
class SizeLimits:
    decompressed_mb: float
    variables: int
    certificate_mb: float = 0

    def check_text(self, size: float) -> None:
        if size > self.decompressed_mb * MEGABYTE:
            limit = f"{self.decompressed_mb:g} MB"
            raise TooLargeError(past_limit("The decompressed size", limit, "max_decompressed_mb"))

    def check_formula(self, formula: Formula) -> None:
        """Only variables that occur count: those that a header declares take no memory."""
        self.check_variables(formula.variable_count)

    def check_variables(self, count: int) -> None:
        if count > self.variables:
            what = f"The number of variables, {count},"
            raise TooLargeError(past_limit(what, str(self.variables), "max_variables"))
