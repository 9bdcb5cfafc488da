"""Everything that corehit raises on purpose."""


class CorehitError(Exception):
    """The root of the tree."""


class FormatError(CorehitError, ValueError):
    """The input is not a formula. `line` counts from 1, and is None where no line is at fault."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause if line is None else f"line {line}: {cause}")
        self.cause, self.line = cause, line


class TooLargeError(FormatError):
    """The input is past a limit on its size."""


class ModelError(CorehitError, ValueError):
    """A model was built or changed in a way that has no meaning."""


class OptionError(CorehitError, ValueError):
    """An option is unknown, or its value is not allowed."""


class SolverError(CorehitError):
    """An internal check failed, so there is no answer."""
