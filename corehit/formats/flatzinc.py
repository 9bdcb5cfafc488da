"""FlatZinc, which MiniZinc compiles to, as a model. docs/formats.md has the rules."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from corehit.base.cancellation import check_cancelled
from corehit.base.errors import FormatError, ModelError
from corehit.formats.flatzinc_predicates import constraint_for, within
from corehit.formats.flatzinc_syntax import NO_FLOATS, Call, Item, read_items
from corehit.modelling.builder import ModelBuilder
from corehit.modelling.conventions import weighted
from corehit.modelling.expressions import Constraint, as_constraint
from corehit.modelling.sums import Sum

UNBOUNDED = range(-(2**30), 2**30 + 1)
"""So that the product of two is still in range."""
_TAKEN_AS_BOUNDED = "Integers without a range, such as {}, are taken to be within ±2^30."


@dataclass
class FlatZinc:
    model: ModelBuilder = field(default_factory=ModelBuilder)
    outputs: dict[str, tuple[list[range], Any]] = field(default_factory=dict)
    """By name: the index sets, if it is an array, and its expression or their list."""
    goal: str = "satisfy"
    """Or minimize, or maximize."""

    @property
    def output_variables(self) -> list[Any]:
        items = (each for _, value in self.outputs.values() for each in _one_or_many(value))
        return [term for item in items for term in Sum.of(item).terms if hasattr(term, "name")]


def read_flatzinc(data: bytes, declares_outputs: bool = True) -> FlatZinc:
    """Without `declares_outputs`, an output may be an expression that is none of the variables."""
    items = list(read_items(data.decode(errors="replace")))
    solves = [item for item in items if item.kind in ("satisfy", "minimize", "maximize")]
    if not solves or solves[0] is not items[-1]:
        raise FormatError("FlatZinc ends with its one solve item. Is the file cut off?")
    return _Reader(items, declares_outputs).flatzinc


class _Reader:
    """FlatZinc has an integer for each Boolean that is counted, and for the objective. Those are
    replaced by what they stand for, so that a model over Booleans stays one."""

    def __init__(self, items: list[Item], declares_outputs: bool) -> None:
        self.flatzinc = FlatZinc(goal=items[-1].kind)
        self._model, self._statement = self.flatzinc.model, self.flatzinc.model._statement
        self._declarations = {item.name: item for item in items if item.name}
        self._values: dict[str, Any] = {}
        self._definitions = self._find_definitions(items, declares_outputs)
        replaced = {id(item) for item in self._definitions.values()}
        for item in items:
            check_cancelled()
            with _blamed(item):
                if item.name:
                    self._declare(item)
                elif item.kind != "constraint":
                    self._aim(item)
                elif id(item) not in replaced:
                    self._constrain(item)

    def _find_definitions(self, items: list[Item], declares_outputs: bool) -> dict[str, Item]:
        calls = [item for item in items if item.kind == "constraint"]
        outputs = [item for item in items if _is_output(item) and declares_outputs]
        kept = {str(name) for item in outputs for name in [item.name, *_one_or_many(item.value)]}
        definitions: dict[str, Item] = {}
        for item in calls:
            match item.value, item.annotations.get("defines_var"):
                case Call("bool2int", [_, str(name)]), _:
                    definitions.setdefault(name, item)
                case Call("int_lin_eq", _), [str(name)] if name == items[-1].value:
                    definitions.setdefault(name, item)
        return {
            name: item
            for name, item in definitions.items()
            if name not in kept and self._is_free(name) and self._is_solved_for(name, item.value)
        }

    def _is_free(self, name: str) -> bool:
        return name in self._declarations and self._declarations[name].value is None

    def _is_solved_for(self, name: str, call: Call) -> bool:
        """Whether the call gives its value from free variables alone."""
        if call.name == "bool2int":
            return self._is_free(str(call.arguments[0])) and call.arguments[0] != name
        if len(call.arguments) != 3:
            return False
        coefficients, names = map(self._listed, call.arguments[:2])
        own = [c for c, each in zip(coefficients, names, strict=False) if each == name]
        return own in ([1], [-1]) and all(self._is_free(str(each)) for each in names)

    def _listed(self, value: Any) -> list[Any]:
        if isinstance(value, str) and value in self._declarations:
            value = self._declarations[value].value
        return value if isinstance(value, list) else []

    def _declare(self, item: Item) -> None:
        if self._declarations[item.name] is not item:
            raise ModelError(f"{item.name!r:.60} is declared twice.")
        value = self._resolved(item.name)
        if item.kind == "var" and isinstance(item.domain, range | frozenset):
            for each in _one_or_many(value):
                least, greatest = Sum.of(each).extremes
                is_range = isinstance(item.domain, range)
                if not (least in item.domain and greatest in item.domain and is_range):
                    self._require(within(each, item.domain), item, f"the domain of {item.name}")
        if _is_output(item):
            (index_sets,) = item.annotations.get("output_array", [[]])
            self.flatzinc.outputs[item.name] = index_sets, value

    def _resolved(self, value: Any) -> Any:
        if isinstance(value, list):
            return [*map(self._resolved, value)]
        if isinstance(value, float):
            raise ModelError(NO_FLOATS)
        if not isinstance(value, str):
            return as_constraint(value) if isinstance(value, bool) else value
        if value not in self._values:
            if value not in self._declarations:
                raise ModelError(f"{value!r:.60} is not declared.")
            self._values[value] = self._meaning(self._declarations[value])
        return self._values[value]

    def _meaning(self, item: Item) -> Any:
        if item.value is not None:
            return self._resolved(item.value)
        if item.name in self._definitions:
            return self._replacement(item.name, self._definitions[item.name].value)
        if item.domain == "bool":
            return self._model.boolean(item.name)
        domain = UNBOUNDED if item.domain == "int" else item.domain or range(1)
        if domain is UNBOUNDED and not self._statement.warnings:
            self._statement.warnings.append(_TAKEN_AS_BOUNDED.format(item.name))
        ends = (domain[0], domain[-1]) if isinstance(domain, range) else (min(domain), max(domain))
        return self._model.integer(item.name, *ends)

    def _replacement(self, name: str, call: Call) -> Any:
        if call.name == "bool2int":
            return self._resolved(call.arguments[0]) + 0
        coefficients, names = map(self._listed, call.arguments[:2])
        others = [0 if each == name else self._resolved(each) for each in names]
        rest = self._resolved(call.arguments[2]) - weighted(self._resolved(coefficients), others)
        return coefficients[names.index(name)] * rest

    def _constrain(self, item: Item) -> None:
        name, arguments = item.value
        label = next(iter(item.annotations.get("mzn_constraint_name", [])), "")
        self._require(constraint_for(name, self._resolved(arguments)), item, str(label).strip('"'))

    def _require(self, constraint: Constraint, item: Item, label: str) -> None:
        self._model.require(constraint, label or None)
        self._statement.lines.append(item.line)

    def _aim(self, item: Item) -> None:
        if item.kind != "satisfy":
            getattr(self._model, item.kind)(self._resolved(item.value), "objective")


@contextmanager
def _blamed(item: Item) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise FormatError(str(error), item.line) from None
    except (TypeError, ValueError, AttributeError, RecursionError):
        cause = "the arguments here are not of the number or the types that FlatZinc prescribes."
        raise FormatError(cause, item.line) from None


def _is_output(item: Item) -> bool:
    return "output_var" in item.annotations or "output_array" in item.annotations


def _one_or_many(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
