"""numpy's array functions, written once for uncertain values and Monte Carlo draws."""

import inspect
import itertools
import math
from collections.abc import Callable, Sequence
from functools import cache, reduce
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_index, normalize_axis_tuple

from geounc.errors import InputError, UnsupportedError
from geounc.uncertainty.elementwise import common_shape
from geounc.uncertainty.numeric import WRAP_ADVICE, Numeric
from geounc.uncertainty.rules import common_unit
from geounc.units import algebra
from geounc.units.algebra import ONE

FUNCTIONS: dict[Any, Callable[..., Any]] = {}
_signature = cache(inspect.signature)


def dispatch(function: Any, args: Sequence[Any], kwargs: dict[str, Any]) -> Any:
    name = f"{function.__module__}.{function.__name__}".replace("numpy", "np")
    if function not in FUNCTIONS:
        raise UnsupportedError(f"{name} cannot carry an uncertainty. {WRAP_ADVICE}")
    try:
        if kwargs.get("out") is not None or kwargs.get("dtype") is not None:
            raise TypeError("out= and dtype= are for plain arrays")
        _signature(FUNCTIONS[function]).bind(*args, **kwargs)
    except TypeError as error:
        raise UnsupportedError(f"{name} of an uncertain value: {error}.") from None
    return FUNCTIONS[function](*args, **kwargs)


def _implements(*functions: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    def register(implementation: Callable[..., Any]) -> Callable[..., Any]:
        FUNCTIONS.update(dict.fromkeys(functions, implementation))
        return implementation

    return register


def _first(things: Any) -> Any:
    if isinstance(things, list | tuple):
        return next((found for each in things if (found := _first(each)) is not None), None)
    return things if isinstance(things, Numeric) else None


def _lifted(things: Sequence[Any], like: Any = None) -> list[Any]:
    kind = _first([like, things])
    return [kind._lift(each) for each in things]


def _in_one_unit(things: Sequence[Any], like: Any = None) -> list[Any]:
    parts = _lifted(things, like)
    units = [part._unit for part in parts if not part._is_plain_zero()] or [ONE]
    unit = reduce(common_unit, units)
    return [
        part._rescaled(1.0, 0.0, unit)
        if part._is_plain_zero() and not unit.offset
        else part._in(unit)
        for part in parts
    ]


def _rearranging(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function that only moves elements is run on their positions."""

    def implementation(array: Any, /, *args: Any, **kwargs: Any) -> Any:
        if not isinstance(array, Numeric):
            raise UnsupportedError(
                f"Only the first argument of {function.__name__} may be uncertain."
            )
        moved = function(array._positions(), *args, **kwargs)
        if isinstance(moved, list | tuple):
            return [array._take(each) for each in moved]
        return array._take(np.asarray(moved))

    return implementation


def _joining(function: Callable[..., Any]) -> Callable[..., Any]:
    def implementation(arrays: Any, /, *args: Any, **kwargs: Any) -> Any:
        parts = _in_one_unit(list(arrays))
        ends = itertools.accumulate(part.size for part in parts)
        positions = [
            np.arange(end - part.size, end).reshape(part.shape)
            for part, end in zip(parts, ends, strict=True)
        ]
        return parts[0]._chain(parts)._take(function(positions, *args, **kwargs))

    return implementation


_REARRANGING: tuple[Any, ...] = (
    *(np.reshape, np.ravel, np.transpose, np.swapaxes, np.moveaxis, np.squeeze, np.expand_dims),
    *(np.broadcast_to, np.atleast_1d, np.atleast_2d, np.flip, np.roll, np.take, np.delete),
    *(np.repeat, np.tile, np.diagonal, np.split, np.array_split, np.copy),
)
_JOINING: tuple[Any, ...] = (np.stack, np.concatenate, np.vstack, np.hstack, np.column_stack)
FUNCTIONS |= {function: _rearranging(function) for function in _REARRANGING}
FUNCTIONS |= {function: _joining(function) for function in _JOINING}
FUNCTIONS |= {np.shape: lambda a: a.shape, np.ndim: lambda a: a.ndim}
FUNCTIONS[np.size] = lambda a, axis=None: a.size if axis is None else a.shape[axis]
stack = FUNCTIONS[np.stack]


def _along(array: Any, axis: Any, keepdims: bool = False) -> Any:
    """The array with the axes to be reduced gathered into one last axis."""
    if array.ndim == 1 and axis in (None, 0, -1) and not keepdims:
        return array
    axes = range(array.ndim) if axis is None else normalize_axis_tuple(axis, array.ndim)
    kept = [each for each in range(array.ndim) if each not in axes]
    outer = [1 if i in axes else n for i, n in enumerate(array.shape) if keepdims or i in kept]
    length = math.prod(array.shape[each] for each in axes)
    return array._take(array._positions().transpose(*kept, *axes).reshape(*outer, length))


def _filled(array: Any, axis: Any, keepdims: bool) -> Any:
    lines = _along(array, axis, keepdims)
    if not lines.shape[-1]:
        raise InputError("An empty array has no mean, smallest or largest element.")
    return lines


@_implements(np.sum)
def _sum(a: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    algebra.product(a._unit, ONE)
    return _along(a, axis, keepdims)._total()


@_implements(np.mean)
def _mean(a: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    lines = _filled(a, axis, keepdims)
    return (lines._total()._rescaled(1.0, 0.0, ONE) / lines.shape[-1])._rescaled(1.0, 0.0, a._unit)


@_implements(np.average)
def _average(a: Any, axis: Any = None, weights: Any = None) -> Any:
    if weights is None:
        return _mean(a, axis)
    a, weights = _lifted([a, weights])
    if weights.shape != a.shape:
        if axis is None or weights.shape != (a.shape[axis],):
            raise InputError(f"Weights of shape {weights.shape} do not fit an array of {a.shape}.")
        weights = weights.reshape(-1, *[1] * (a.ndim - 1 - normalize_axis_index(axis, a.ndim)))
    weights = np.broadcast_to(weights, a.shape)
    return (_sum(a._rescaled(1.0, 0.0, ONE) * weights, axis) / _sum(weights, axis))._rescaled(
        1.0, 0.0, a._unit
    )


@_implements(np.prod)
def _prod(a: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    lines = _filled(a, axis, keepdims)
    count, lines = lines.shape[-1], lines._rescaled(1.0, 0.0, ONE)
    while lines.shape[-1] > 1:
        half = lines.shape[-1] // 2
        pairs = lines[..., :half] * lines[..., half : 2 * half]
        lines = np.concatenate([pairs, lines[..., 2 * half :]], axis=-1)
    return lines[..., 0]._rescaled(1.0, 0.0, algebra.power(a._unit, count))


@_implements(np.cumsum)
def _cumsum(a: Any, axis: int | None = None) -> Any:
    algebra.product(a._unit, ONE)
    running = _along(a, axis)._running_total()
    return running if axis is None or a.ndim == 1 else np.moveaxis(running, -1, axis)


@_implements(np.diff)
def _diff(a: Any, n: int = 1, axis: int = -1, prepend: Any = None, append: Any = None) -> Any:
    if n < 0:
        raise InputError(f"diff cannot be taken {n} times.")
    if n and (prepend is not None or append is not None):
        edge = list(np.shape(a))
        edge[axis] = 1
        parts = _lifted([each for each in (prepend, a, append) if each is not None])
        a = np.concatenate([x if x.ndim else np.broadcast_to(x, edge) for x in parts], axis=axis)
    before = (slice(None),) * normalize_axis_index(axis, a.ndim)
    for _ in range(n):
        a = a[(*before, slice(1, None))] - a[(*before, slice(None, -1))]
    return a


@_implements(np.min, np.amin)
def _min(a: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    return _filled(a, axis, keepdims)._sorted(0)


@_implements(np.max, np.amax)
def _max(a: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    return _filled(a, axis, keepdims)._sorted(-1)


@_implements(np.sort)
def _sort(a: Any, axis: int | None = -1) -> Any:
    ordered = _along(a, axis)._sorted(slice(None))
    return ordered if axis is None else np.moveaxis(ordered, -1, axis)


@_implements(np.median)
def _median(a: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    lines = _filled(a, axis, keepdims)
    count = lines.shape[-1]
    return _mean(lines._sorted(slice((count - 1) // 2, count // 2 + 1)), -1)


@_implements(np.clip)
def _clip(a: Any, a_min: Any = None, a_max: Any = None) -> Any:
    raised = a if a_min is None else np.maximum(a, a_min)
    return raised if a_max is None else np.minimum(raised, a_max)


@_implements(np.where)
def _where(condition: Any, x: Any, y: Any, /) -> Any:
    first, second = _in_one_unit([x, y], like=condition)
    return first._where(condition, second)


@_implements(np.append)
def _append(arr: Any, values: Any, axis: int | None = None) -> Any:
    return FUNCTIONS[np.concatenate]([arr, values], axis=axis)


@_implements(np.polyval)
def _polyval(p: Any, x: Any) -> Any:
    first, *rest, x = _lifted([*p, x])
    return reduce(lambda total, each: total * x + each, rest, first * np.ones(x.shape))


@_implements(np.matmul)
def _matmul(left: Any, right: Any, /) -> Any:
    a, b = _lifted([left, right])
    if not a.ndim or not b.ndim or a.shape[-1] != b.shape[max(b.ndim - 2, 0)]:
        raise InputError(f"The shapes {a.shape} and {b.shape} do not fit a matrix product.")
    common_shape("matmul", a.shape[:-2], b.shape[:-2])
    product = (a[None] if a.ndim == 1 else a)._matmul(b[:, None] if b.ndim == 1 else b)
    if a.ndim > 1 and b.ndim > 1:
        return product
    return product[..., 0 if a.ndim == 1 else slice(None), 0 if b.ndim == 1 else slice(None)]


@_implements(np.dot)
def _dot(a: Any, b: Any) -> Any:
    a, b = _lifted([a, b])
    if b.ndim > 2 and a.ndim > 1:
        raise UnsupportedError("np.dot of uncertain stacks of matrices is not supported. Use @.")
    return _matmul(a, b) if a.ndim and b.ndim else a * b


@_implements(np.outer)
def _outer(a: Any, b: Any) -> Any:
    a, b = _lifted([a, b])
    return a.reshape(-1, 1) * b.reshape(-1)


@_implements(np.cross)
def _cross(a: Any, b: Any) -> Any:
    a, b = _lifted([a, b])
    if a.shape[-1:] != (3,) or b.shape[-1:] != (3,):
        raise InputError(f"cross needs vectors of three elements, not {a.shape} and {b.shape}.")
    return a[..., [1, 2, 0]] * b[..., [2, 0, 1]] - a[..., [2, 0, 1]] * b[..., [1, 2, 0]]


@_implements(np.trace)
def _trace(a: Any, offset: int = 0) -> Any:
    return _sum(np.diagonal(a, offset), -1)


@_implements(np.linalg.norm)
def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    axes = x.ndim if axis is None else np.size(axis)
    if ord is None or (ord, axes) in ((2, 1), ("fro", 2)):
        return np.sqrt(_sum(np.square(x), axis, keepdims=keepdims))
    if axes == 1 and ord in (1, np.inf):
        return (_sum if ord == 1 else _max)(abs(x), axis, keepdims=keepdims)
    raise UnsupportedError(f"The norm of order {ord!r} cannot carry an uncertainty. {WRAP_ADVICE}")


@_implements(np.linalg.solve)
def _solve(a: Any, b: Any) -> Any:
    a, b = _lifted([a, b])
    rows = b.shape[max(b.ndim - 2, 0) :][:1]
    if a.ndim < 2 or a.shape[-2:] != rows * 2:
        raise InputError(f"solve needs a square matrix that fits b, not {a.shape} and {b.shape}.")
    try:
        return a._solve(b[:, None])[..., 0] if b.ndim == 1 else a._solve(b)
    except np.linalg.LinAlgError:
        raise InputError("The matrix is singular, so the system has no single solution.") from None


@_implements(np.linalg.inv)
def _inv(a: Any) -> Any:
    return _solve(a, np.eye(a.shape[-1] if a.ndim else 0))
