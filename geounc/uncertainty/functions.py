"""numpy's array functions, written once for uncertain values and Monte Carlo draws."""

import itertools
import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_index, normalize_axis_tuple

from geounc.errors import InputError, UnsupportedError
from geounc.uncertainty.dispatch import FUNCTIONS, implements, lifted
from geounc.uncertainty.numeric import Numeric
from geounc.uncertainty.rules import common_unit
from geounc.units import algebra
from geounc.units.algebra import ONE


def _in_one_unit(things: Sequence[Any], like: Any = None) -> list[Any]:
    parts = lifted(things, like)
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


@implements(np.sum)
def _sum(a: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    algebra.product(a._unit, ONE)
    return _along(a, axis, keepdims)._total()


@implements(np.mean)
def _mean(a: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    lines = _filled(a, axis, keepdims)
    return (lines._total()._rescaled(1.0, 0.0, ONE) / lines.shape[-1])._rescaled(1.0, 0.0, a._unit)


@implements(np.average)
def _average(a: Any, axis: Any = None, weights: Any = None) -> Any:
    if weights is None:
        return _mean(a, axis)
    a, weights = lifted([a, weights])
    if weights.shape != a.shape:
        if axis is None or weights.shape != (a.shape[axis],):
            raise InputError(f"Weights of shape {weights.shape} do not fit an array of {a.shape}.")
        weights = weights.reshape(-1, *[1] * (a.ndim - 1 - normalize_axis_index(axis, a.ndim)))
    weights = np.broadcast_to(weights, a.shape)
    return (_sum(a._rescaled(1.0, 0.0, ONE) * weights, axis) / _sum(weights, axis))._rescaled(
        1.0, 0.0, a._unit
    )


@implements(np.prod)
def _prod(a: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    lines = _filled(a, axis, keepdims)
    count, lines = lines.shape[-1], lines._rescaled(1.0, 0.0, ONE)
    while lines.shape[-1] > 1:
        half = lines.shape[-1] // 2
        pairs = lines[..., :half] * lines[..., half : 2 * half]
        lines = np.concatenate([pairs, lines[..., 2 * half :]], axis=-1)
    return lines[..., 0]._rescaled(1.0, 0.0, algebra.power(a._unit, count))


@implements(np.cumsum)
def _cumsum(a: Any, axis: int | None = None) -> Any:
    algebra.product(a._unit, ONE)
    running = _along(a, axis)._running_total()
    return running if axis is None or a.ndim == 1 else np.moveaxis(running, -1, axis)


@implements(np.diff)
def _diff(a: Any, n: int = 1, axis: int = -1, prepend: Any = None, append: Any = None) -> Any:
    if n < 0:
        raise InputError(f"diff cannot be taken {n} times.")
    if n and (prepend is not None or append is not None):
        edge = list(np.shape(a))
        edge[axis] = 1
        parts = lifted([each for each in (prepend, a, append) if each is not None])
        a = np.concatenate([x if x.ndim else np.broadcast_to(x, edge) for x in parts], axis=axis)
    before = (slice(None),) * normalize_axis_index(axis, a.ndim)
    for _ in range(n):
        a = a[(*before, slice(1, None))] - a[(*before, slice(None, -1))]
    return a


@implements(np.min, np.amin)
def _min(a: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    return _filled(a, axis, keepdims)._sorted(0)


@implements(np.max, np.amax)
def _max(a: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    return _filled(a, axis, keepdims)._sorted(-1)


@implements(np.sort)
def _sort(a: Any, axis: int | None = -1) -> Any:
    ordered = _along(a, axis)._sorted(slice(None))
    return ordered if axis is None else np.moveaxis(ordered, -1, axis)


@implements(np.median)
def _median(a: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    lines = _filled(a, axis, keepdims)
    count = lines.shape[-1]
    return _mean(lines._sorted(slice((count - 1) // 2, count // 2 + 1)), -1)


@implements(np.clip)
def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    limits = ((a_min, -math.inf), (min, -math.inf), (a_max, math.inf), (max, math.inf))
    for limit, no_limit in limits:
        if limit is not None and not (isinstance(limit, float) and limit == no_limit):
            a = np.maximum(a, limit) if no_limit < 0 else np.minimum(a, limit)
    return a


@implements(np.where)
def _where(condition: Any, x: Any, y: Any, /) -> Any:
    first, second = _in_one_unit([x, y], like=condition)
    return first._where(condition, second)


@implements(np.append)
def _append(arr: Any, values: Any, axis: int | None = None) -> Any:
    return FUNCTIONS[np.concatenate]([arr, values], axis=axis)


@implements(np.trapezoid)
def _trapezoid(y: Any, x: Any = None, dx: Any = 1.0, axis: int = -1) -> Any:
    y, spacing = lifted([y, dx if x is None else x])
    y = _along(y, axis)
    if x is not None:
        spacing = _diff(spacing if spacing.ndim == 1 else _along(spacing, axis))
    return _sum((y[..., 1:] + y[..., :-1]) * spacing, -1) / 2


@implements(np.interp)
def _interp(x: Any, xp: Any, fp: Any) -> Any:
    """Each segment adds the share of its rise that lies below x."""
    x, xp, fp = lifted([x, xp, fp])
    if xp.ndim != 1 or xp.shape != fp.shape or xp.size < 2 or (_diff(xp)._value <= 0).any():
        raise InputError("interp needs a table of at least two points whose x values increase.")
    x, xp = (each._in(xp._unit)._rescaled(1.0, 0.0, ONE) for each in (x, xp))
    shares = _clip((x[..., None] - xp[:-1]) / _diff(xp), 0.0, 1.0)
    return fp[0] + _sum(shares * _diff(fp), -1)


@implements(np.polyval)
def _polyval(p: Any, x: Any) -> Any:
    first, *rest, x = lifted([*p, x])
    return reduce(lambda total, each: total * x + each, rest, first * np.ones(x.shape))
