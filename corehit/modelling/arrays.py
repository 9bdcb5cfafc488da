"""Arrays of variables and expressions. They are NumPy's, but a comparison gives constraints."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from corehit.base.errors import ModelError
from corehit.base.result import Value, value_of
from corehit.modelling.arguments import whole
from corehit.modelling.constraints import all_of, any_of
from corehit.modelling.expressions import as_constraint
from corehit.modelling.functions import maximum, minimum
from corehit.modelling.generic import array_of

_COMPARISONS = (np.equal, np.not_equal, np.less, np.less_equal, np.greater, np.greater_equal)
_OF_LISTS: dict[np.ufunc, Callable[[Any], Any]] = {
    np.maximum: maximum,
    np.minimum: minimum,
    np.logical_and: all_of,
    np.logical_or: any_of,
    np.logical_not: lambda items: ~as_constraint(items[0]),
    np.logical_xor: lambda items: as_constraint(items[0]) ^ items[1],
}
"""In place of NumPy's loops, which would ask for the truth of a constraint."""


class Array(np.ndarray[Any, np.dtype[np.object_]]):
    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        operands = [np.asarray(each, object) for each in inputs]
        if "out" in options:
            options["out"] = tuple(map(np.asarray, options["out"]))
        if ufunc in _OF_LISTS and method == "reduce":
            result = _reduced(_OF_LISTS[ufunc], operands[0], **options)
        elif ufunc in _OF_LISTS:
            combine = _OF_LISTS[ufunc]
            loop = np.frompyfunc(lambda *items: combine(items), ufunc.nin, 1)
            result = getattr(loop, method)(*operands, **options)
        else:
            options |= {"dtype": object} if ufunc in _COMPARISONS else {}
            result = getattr(ufunc, method)(*operands, **options)
        return _wrapped(result)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        """So that `np.concatenate` and the like keep the class."""
        return _wrapped(super().__array_function__(function, types, arguments, options))

    def implies(self, other: Any) -> "Array":
        return ~self | other  # type: ignore[no-any-return]


def declared(declare: Callable[..., Any], name: str, shape: Any, *limits: Any) -> Any:
    """Named as `x[2,0]`. A pandas index for the shape gives a series, named by its labels."""
    if hasattr(shape, "to_series"):
        labels = [label if isinstance(label, tuple) else (label,) for label in shape]
        series = shape.to_series().astype(object)
        series[:] = _variables(declare, name, labels, (len(labels),), limits)
        return series.rename(name)
    sizes = tuple(map(whole, shape if isinstance(shape, tuple | list) else [shape]))
    if min(sizes, default=0) < 0:
        raise ModelError(f"the shape {shape!r:.60} has a size below 0.")
    return _variables(declare, name, [*np.ndindex(sizes)], sizes, limits).view(Array)


def _variables(
    declare: Callable[..., Any], name: str, labels: list[Any], shape: Any, limits: Any
) -> Any:
    if not isinstance(name, str):
        raise ModelError(f"a variable's name must be a string, not {name!r:.60}.")
    try:
        ends = [np.broadcast_to(np.asarray(each, object), shape).flat for each in limits]
    except ValueError:
        raise ModelError(f"the limits of {name!r:.60} do not fit its shape, {shape}.") from None
    names = (f"{name}[{','.join(map(str, label))}]" for label in labels)
    return np.fromiter(map(declare, names, *ends), object, len(labels)).reshape(shape)


def _wrapped(result: Any) -> Any:
    return result.view(Array) if getattr(result, "dtype", None) == np.object_ else result


def _reduced(
    combine: Callable[[Any], Any], items: Any, axis: Any = 0, keepdims: bool = False, **_: Any
) -> Any:
    axes = np.arange(items.ndim)[slice(None) if axis is None else np.ravel(axis)].tolist()
    moved = np.moveaxis(items, axes, range(-len(axes), 0))
    result = np.empty(moved.shape[: items.ndim - len(axes)], object)
    for place in np.ndindex(result.shape):
        result[place] = combine(moved[place].ravel().tolist())
    return np.expand_dims(result, axes) if keepdims else result[()]


@array_of.register
def _array_of_results(array: np.ndarray, operation: Callable[[Any], Any]) -> Any:
    return np.frompyfunc(operation, 1, 1)(array).view(Array)


@value_of.register
def _values_of_array(array: np.ndarray, values: Mapping[str, Value]) -> Any:
    return np.array([value_of(item, values) for item in array.flat]).reshape(array.shape)
