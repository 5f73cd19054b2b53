"""The table of numpy's array functions that keep an uncertainty. All others are refused."""

import inspect
from collections.abc import Callable, Sequence
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from geounc.errors import UnsupportedError
from geounc.uncertainty.numeric import WRAP_ADVICE, Numeric

FUNCTIONS: dict[Any, Callable[..., Any]] = {}
_signature = cache(inspect.signature)
_BEFORE_OUT: dict[Any, int] = {np.take: 3, np.stack: 2, np.concatenate: 2}


@cache
def _register_all() -> None:
    for module in ("functions", "products"):
        import_module(f"geounc.uncertainty.{module}")


def dispatch(function: Any, args: Sequence[Any], kwargs: dict[str, Any]) -> Any:
    _register_all()
    name = f"{function.__module__}.{function.__name__}".replace("numpy", "np")
    if function not in FUNCTIONS:
        raise UnsupportedError(f"{name} cannot carry an uncertainty. {WRAP_ADVICE}")
    try:
        positional_out = len(args) > _BEFORE_OUT.get(function, len(args))
        if positional_out or kwargs.get("out") is not None or kwargs.get("dtype") is not None:
            raise TypeError("out= and dtype= are for plain arrays")
        kwargs = {key: each for key, each in kwargs.items() if key not in ("out", "dtype")}
        _signature(FUNCTIONS[function]).bind(*args, **kwargs)
    except TypeError as error:
        raise UnsupportedError(f"{name} of an uncertain value: {error}.") from None
    return FUNCTIONS[function](*args, **kwargs)


def implements(*functions: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    def register(implementation: Callable[..., Any]) -> Callable[..., Any]:
        FUNCTIONS.update(dict.fromkeys(functions, implementation))
        return implementation

    return register


def _first(things: Any) -> Any:
    if isinstance(things, list | tuple):
        return next((found for each in things if (found := _first(each)) is not None), None)
    return things if isinstance(things, Numeric) else None


def lifted(things: Sequence[Any], like: Any = None) -> list[Any]:
    kind = _first([like, things])
    return [kind._lift(each) for each in things]
