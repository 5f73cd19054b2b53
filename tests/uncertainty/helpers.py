"""Shorthands, and the metrology examples as namespaces."""

import contextlib
import functools
import io
import runpy
from types import SimpleNamespace

import numpy as np
from pytest import approx

from tests.support import ROOT


def value(x, unit=None):
    return x.value.m_as(unit) if unit else x.value.magnitude


def u(x, unit=None):
    return x.uncertainty.m_as(unit) if unit else x.uncertainty.magnitude


def close(expected, rel=1e-12):
    """approx without its absolute tolerance of 1e-12, which would hide small figures."""
    return approx(np.array(expected) if np.ndim(expected) else expected, rel=rel, abs=0)


def printed(text):
    """Figures that must hold to the last digit written, such as "1.25 3.1e-4"."""
    figures = []
    for word in text.split():
        mantissa, _, exponent = word.partition("e")
        place = int(exponent or 0) - len(mantissa.partition(".")[2])
        figures.append(approx(float(word), rel=0, abs=0.51 * 10.0**place))
    return figures if len(figures) > 1 else figures[0]


def central_differences(function, point, step=1e-3):
    """The Jacobian of a function of one flat vector, to fourth order in the step."""

    def column(move):
        near, far = (
            np.ravel(function(point + k * move)) - np.ravel(function(point - k * move))
            for k in (1, 2)
        )
        return (8 * near - far) / (12 * move.sum())

    return np.transpose([column(move) for move in np.diag(np.broadcast_to(step, len(point)))])


@functools.cache
def example(name):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        names = runpy.run_path(str(ROOT / "examples/metrology" / f"{name}.py"))
    return SimpleNamespace(**names, output=output.getvalue())
