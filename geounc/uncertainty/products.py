"""numpy's products and linear algebra, for uncertain values and Monte Carlo draws."""

from typing import Any

import numpy as np

from geounc.errors import InputError, UnsupportedError
from geounc.uncertainty.dispatch import implements, lifted
from geounc.uncertainty.elementwise import common_shape
from geounc.uncertainty.numeric import WRAP_ADVICE


@implements(np.matmul)
def _matmul(left: Any, right: Any, /) -> Any:
    a, b = lifted([left, right])
    if not a.ndim or not b.ndim or a.shape[-1] != b.shape[max(b.ndim - 2, 0)]:
        raise InputError(f"The shapes {a.shape} and {b.shape} do not fit a matrix product.")
    common_shape("matmul", a.shape[:-2], b.shape[:-2])
    product = (a[None] if a.ndim == 1 else a)._matmul(b[:, None] if b.ndim == 1 else b)
    if a.ndim > 1 and b.ndim > 1:
        return product
    return product[..., 0 if a.ndim == 1 else slice(None), 0 if b.ndim == 1 else slice(None)]


@implements(np.dot)
def _dot(a: Any, b: Any) -> Any:
    a, b = lifted([a, b])
    if b.ndim > 2 and a.ndim > 1:
        raise UnsupportedError("np.dot of uncertain stacks of matrices is not supported. Use @.")
    return _matmul(a, b) if a.ndim and b.ndim else a * b


@implements(np.outer)
def _outer(a: Any, b: Any) -> Any:
    a, b = lifted([a, b])
    return a.reshape(-1, 1) * b.reshape(-1)


@implements(np.cross)
def _cross(a: Any, b: Any) -> Any:
    a, b = lifted([a, b])
    if a.shape[-1:] != (3,) or b.shape[-1:] != (3,):
        raise InputError(f"cross needs vectors of three elements, not {a.shape} and {b.shape}.")
    return a[..., [1, 2, 0]] * b[..., [2, 0, 1]] - a[..., [2, 0, 1]] * b[..., [1, 2, 0]]


@implements(np.trace)
def _trace(a: Any, offset: int = 0) -> Any:
    return np.sum(np.diagonal(a, offset), -1)


@implements(np.linalg.norm)
def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    axes = x.ndim if axis is None else np.size(axis)
    if ord is None or (ord, axes) in ((2, 1), ("fro", 2)):
        return np.sqrt(np.sum(np.square(x), axis, keepdims=keepdims))
    if axes == 1 and ord in (1, np.inf):
        return (np.sum if ord == 1 else np.max)(abs(x), axis, keepdims=keepdims)
    raise UnsupportedError(f"The norm of order {ord!r} cannot carry an uncertainty. {WRAP_ADVICE}")


@implements(np.linalg.solve)
def _solve(a: Any, b: Any) -> Any:
    a, b = lifted([a, b])
    rows = b.shape[max(b.ndim - 2, 0) :][:1]
    if a.ndim < 2 or a.shape[-2:] != rows * 2:
        raise InputError(f"solve needs a square matrix that fits b, not {a.shape} and {b.shape}.")
    try:
        return a._solve(b[:, None])[..., 0] if b.ndim == 1 else a._solve(b)
    except np.linalg.LinAlgError:
        raise InputError("The matrix is singular, so the system has no single solution.") from None


@implements(np.linalg.inv)
def _inv(a: Any) -> Any:
    return _solve(a, np.eye(a.shape[-1] if a.ndim else 0))
