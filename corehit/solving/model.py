"""The model that users build, with its ways to and from files."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from corehit.base.errors import FormatError
from corehit.formats.json_reader import read_model
from corehit.formats.json_writer import write_model
from corehit.formats.writer import write_standard_wcnf
from corehit.modelling.builder import ModelBuilder
from corehit.solving.options import parse_options
from corehit.solving.sources import Source, load, parse


class Model(ModelBuilder):
    """Named variables, and the constraints that must or should hold. `corehit.solve` takes one."""

    @classmethod
    def read(
        cls,
        source: Source,
        *,
        round_weights: int | None = None,
        ignore_header: bool = False,
        hard_cnf: bool = False,
    ) -> Self:
        """From a JSON, OPB, WBO or FlatZinc file, or PySAT's clauses with at-most constraints."""
        given = {
            "round_weights": round_weights,
            "ignore_header": ignore_header,
            "hard_cnf": hard_cnf,
        }
        built = parse(source, parse_options(given).reading)
        if not isinstance(built, ModelBuilder):
            raise FormatError(
                "this file has clauses, not a model. Read it with corehit.read, "
                "or if it is a 'p cnf' file of hard constraints, with Model.from_dimacs."
            )
        return cls._of(built)

    @classmethod
    def from_dimacs(cls, path: Source, *, ignore_header: bool = False) -> Self:
        """A `p cnf` file as hard constraints, named by its `c NUMBER NAME` lines."""
        return cls.read(path, ignore_header=ignore_header, hard_cnf=True)

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> Self:
        return cls._of(read_model(document))

    def to_json(self) -> dict[str, Any]:
        return write_model(self._statement)

    def write_wcnf(self, path: str | os.PathLike[str], *, round_weights: int | None = None) -> None:
        """For any MaxSAT solver. Comments say what the numbers stand for."""
        reading, huge = parse_options({"round_weights": round_weights}).reading, list[str]()
        formula = load(self, reading, form="clauses", on_warnings=huge.extend)
        for warning in huge:
            warnings.warn(warning, stacklevel=2)
        with Path(path).open("wb") as file:
            file.writelines(write_standard_wcnf(formula))

    @classmethod
    def _of(cls, built: ModelBuilder) -> Self:
        model = cls()
        vars(model).update(built.__getstate__())
        return model
