"""The values of a polynomial: correctly rounded, or for many points in machine floats, nearly so and fast."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from exactqsv.applications.barycentric import resampled
from exactqsv.applications.forms import Form, Interpolant, Series
from exactqsv.bases.variables import Variable, at_points, polynomials, with_derivatives
from exactqsv.engines.rounded.double_double import DoubleDouble
from exactqsv.errors import InputError
from exactqsv.fields.contract import Array, Field
from exactqsv.fields.rough import log_sizes
from exactqsv.fields.selection import field_for
from exactqsv.matrices.fitting.float_points import in_floats, in_two_words
from exactqsv.matrices.rounded_once import Rows, computed_rows
from exactqsv.scalars.intake import Table

# Up to this many products of a node and a point, balls take about 10 ms (`benchmarks/run.py evaluation`).
_ALWAYS_IN_BALLS = 10_000
_POINTS_AT_ONCE = 2**14  # These fit the processor's cache.
_LEAST_RESIDUAL = 1e-7  # relative to the values; a smaller one is lost in their rounding
_AGREEMENT = 2.0**-46  # of two sums of a series, relative to its largest value


def values_at(form: Form, K: Field, points: Table) -> Array:
    """Return the polynomial's values at a vector of points."""
    t = points.values
    if K.machine_form != "floats" or form.size * max(form.size, len(t)) <= _ALWAYS_IN_BALLS:
        return _rounded_once(form, K, t)
    float64 = field_for("float64", Table(K.zeros(1), points.kind))
    with np.errstate(all="ignore"):
        floats = in_two_words(t)
        values = _in_floats(form, float64, floats).astype(float64.dtype)
        left = ~np.isfinite(values)
        values[left] = resampled(lambda x: _rounded_once(form, float64, x), form.size, floats[left])
        if (left := ~np.isfinite(values)).any():
            values[left] = _rounded_once(form, float64, t[left])
        return np.asarray(values.astype(K.dtype) + 0)  # This turns −0.0 into 0.0.


def values_in_floats(form: Form, points: Table) -> Array:
    """Return the values in float64, or in complex128 if any is not real, whatever the polynomial's field."""
    values = values_at(form, field_for("float64", Table(np.zeros(1, complex), points.kind)), points)
    return values if values.imag.any() else values.real


def residuals(form: Form, nodes: Table, values: Table) -> Array:
    """Return the values less the polynomial's, in float64, with at least six digits of the largest."""
    y = in_floats(values.values)
    with np.errstate(all="ignore"):
        r: Array = y - values_in_floats(form, nodes)
    if _LEAST_RESIDUAL * np.abs(y).max() < np.abs(r).max() < math.inf:
        return r

    def job(W: Field) -> Rows:
        p, x = form.over(W), nodes.values
        return lambda some: (W.array(values.values[some]) - p(at_points(W, W.array(x[some]))))[:, None]

    return computed_rows(field_for("float64"), len(y), job, "the residuals")[:, 0]


def _rounded_once(form: Form, K: Field, t: Array) -> Array:
    def job(W: Field) -> Rows:
        p = form.over(W)
        return lambda some: p(at_points(W, W.array(t[some])))[:, None]

    return computed_rows(K, len(t), job, "the values")[:, 0] if len(t) else K.zeros(0)


def _in_floats(form: Form, K: Field, t: DoubleDouble) -> Array:
    """Return the values that float64 can be trusted with, and nan for the others."""
    if isinstance(form, Interpolant) and form.size == len(form.nodes.values):
        return form.in_floats.at(t)
    if isinstance(form, Series):
        with suppress(InputError):  # A coefficient of the basis may be out of range.
            # Starting from another number changes every rounding error, and so shows their size.
            p, starts = form.over(K), np.array([[1], [math.pi / 4]])

            def twice(x: Variable) -> Array:
                return np.asarray(p(x._replace(one=x.one * starts)) / starts)

            values, again = _in_blocks(K, twice, t.high)
            if np.abs(values - again).max() <= _AGREEMENT * np.abs(values).max() < math.inf:
                return np.asarray(values)
    return np.full(len(t.high), np.nan)


def cancellation(form: Series, K: Field, points: Table, values: Array) -> float:
    """Return log₂ of the relative error that rounding the coefficients to K can cause in these values.

    It is relative to the largest value. Near a simple root every polynomial cancels, and that does no harm,
    so there it is relative to the change over a unit step, or over a step of |x| if that is shorter.
    """
    assert K.precision is not None
    W = K if K.machine_form == "floats" else field_for(f"mp:{max(K.precision, 53)}", points, *form.tables)
    with np.errstate(all="ignore"), W.arithmetic():
        largest = log_sizes(K, values).max(initial=-math.inf)
        if not math.isfinite(largest):  # An exact zero has lost nothing, and an overflow has been reported.
            return -math.inf
        t, basis, a = W.array(points.values), form.recurrence(W), W.array(form.coefficients.values)

        def magnitude(x: Variable) -> Array:
            return np.asarray(sum(np.abs(Q * c) for c, Q in zip(a, polynomials(basis, x), strict=True)))

        noise = log_sizes(W, _in_blocks(W, magnitude, t)) - K.precision
        scale = np.full(len(t), largest)
        if (doubtful := noise - largest > -K.precision / 2).any():
            slopes = form.over(W)(with_derivatives(W, at_points(W, t[doubtful]), 1))[1]
            steps = np.minimum(log_sizes(W, t[doubtful]), 0)
            scale[doubtful] = np.fmax(largest, log_sizes(W, slopes) + steps)
        return float(np.nanmax(noise - scale, initial=-math.inf))


def _in_blocks(K: Field, function: Callable[[Variable], Array], t: Array) -> Array:
    blocks = (t[first : first + _POINTS_AT_ONCE] for first in range(0, len(t), _POINTS_AT_ONCE))
    return np.concatenate([function(at_points(K, block)) for block in blocks], axis=-1)
