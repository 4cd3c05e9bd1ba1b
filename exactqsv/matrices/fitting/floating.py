"""A least-squares fit to many points in float64, in memory that does not grow with the degree.

The basis is Newton's, at nodes that are picked in Leja's order. Its matrix is the L of V = LU with partial
pivoting, so it is well-conditioned however the nodes lie, on the line or in the plane, and its entries are
products of differences, so an offset costs nothing. That makes its normal equations safe, as in the method
of Peters and Wilkinson. They are summed over blocks of points, and their solution is refined once.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from exactqsv.bases.variables import horner, in_powers
from exactqsv.engines.rounded.double_double import DoubleDouble
from exactqsv.fields.contract import Array, Field
from exactqsv.matrices.fitting.float_points import gaps, in_floats, in_two_words
from exactqsv.progress import report
from exactqsv.scalars.intake import Table
from exactqsv.scalars.scalar import dyadic

_BLOCK = 2**17  # entries of L at a time, which fit the processor's cache
_WORST_CONDITION = 1e8  # of the normal equations; past it, one step of refinement is too few
_SMALL_RESIDUAL = 2.0**-10  # relative to the values; a smaller one is taken in double-double
_ROUNDING = 2.0**-50  # of an entry of L, or of a sum over a block


class NewtonFit(NamedTuple):
    """Σ (first[k] + correction[k])·2^exponents[k]·(x − c₀)⋯(x − cₖ₋₁), for the centres c as given."""

    centres: Array
    exponents: Array
    first: Array
    correction: Array
    error: Array  # a likely one, at random

    def powers(self, K: Field) -> Array:
        """Return the coefficients of 1, x, x², …, a column for each column of the values."""
        return self._in_powers(K, K.array(self.first) + K.array(self.correction))

    def error_in_powers(self, K: Field) -> Array:
        return self._in_powers(K, K.array(self.error))

    def _in_powers(self, K: Field, coefficients: Array) -> Array:
        scaled = coefficients * K.array([[dyadic(1, e)] for e in self.exponents])
        x, centres = in_powers(K, len(scaled)), K.array(self.centres)
        return np.stack([horner(K, column, x, centres) for column in scaled.T], axis=1)


class _NewtonBasis(NamedTuple):
    centres: DoubleDouble
    steps: Array  # Polynomial k + 1 is polynomial k times steps[k]·(x − centres[k]).

    def rows(self, x: DoubleDouble, w: Array) -> Array:
        """Return (WL)ᵀ."""
        rows = np.empty((len(self.steps) + 1, len(w)), x.high.dtype)
        rows[0] = w
        for k, step in enumerate(self.steps):
            np.multiply(rows[k], gaps(x, self.centres[k]), out=rows[k + 1])
            rows[k + 1] *= step
        return rows

    def residuals(self, coefficients: Array, x: DoubleDouble, y: DoubleDouble) -> Array:
        """Return y − L·coefficients, by Horner's rule in double-double."""
        total = DoubleDouble(np.broadcast_to(coefficients[-1], y.high.shape))
        for k in reversed(range(len(self.steps))):
            gap = x[:, None] + -self.centres[k]
            total = DoubleDouble(self.steps[k : k + 1]) * (gap * total) + DoubleDouble(coefficients[k])
        return (y + -total).rounded()


@np.errstate(all="ignore")
def fit(nodes: Table, values: Table, weights: Table | None, degree: int) -> NewtonFit | None:
    """Return the fit, or None if float64 cannot be trusted with it."""
    x, y = in_two_words(nodes.values), in_two_words(values.values)
    w = np.ones(len(x.high)) if weights is None else np.abs(in_floats(weights.values))
    w /= w.max()
    if (picked := _leja(x, w, degree)) is None:
        return None
    centres, exponents = picked
    basis = _NewtonBasis(x[centres], np.ldexp(1.0, np.diff(exponents)))

    def blocks() -> Iterator[tuple[slice, Array, Array]]:
        """Yield some rows, with their (WL)ᵀ and Wy."""
        size = max(_BLOCK // (degree + 1), 256)
        for first in range(0, len(w), size):
            some = slice(first, first + size)
            yield some, basis.rows(x[some], w[some]), y.high[some] * w[some, None]
            report("Fitting", min(first + size, len(w)), len(w))

    gram = right = squares = np.zeros(())
    for _, LT, b in blocks():
        gram, right, squares = gram + LT.conj() @ LT.T, right + LT.conj() @ b, squares + _squares(b)
    norms = np.sqrt(gram.diagonal().real)[:, None]
    gram = gram / norms / norms.T
    if not (np.isfinite(gram).all() and (condition := np.linalg.cond(gram)) < _WORST_CONDITION):
        return None

    def solved(right: Array) -> Array:
        return np.asarray(np.linalg.solve(gram, right / norms) / norms)

    first = solved(right)
    explained = (right.conj() * first).real.sum(axis=0)
    precisely = (squares - explained <= _SMALL_RESIDUAL**2 * squares).any()
    right = rounded = np.zeros(())  # LᴴW²r, and the sum of the squares of what was rounded on the way
    for some, LT, b in blocks():
        r = basis.residuals(first, x[some], y[some]) * w[some, None] if precisely else b - LT.T @ first
        right, rounded = right + LT.conj() @ r, rounded + _squares(r if precisely else b)
    correction = solved(right)

    noise = _ROUNDING * np.random.default_rng(0).normal(size=(2, *first.shape))
    error = solved(noise[0] * norms * np.sqrt(rounded / len(w))) + noise[1] * condition * correction
    in_range = np.isfinite(error).all() and ((squares > 1e-250) | ~y.high.any(axis=0)).all()
    return NewtonFit(nodes.values[centres], exponents, first, correction, error) if in_range else None


def _squares(A: Array) -> Array:
    return np.asarray(np.einsum("ij,ij->j", A.conj(), A).real)


def _leja(x: DoubleDouble, w: Array, degree: int) -> tuple[Array, Array] | None:
    """Return where each weighted Newton polynomial is largest, and the exponents that scale that to 1."""
    centres, exponents, sizes = [int(w.argmax())], [0], w.copy()
    for _ in range(degree):
        sizes *= np.abs(gaps(x, x[centres[-1]]))
        centres.append(int(sizes.argmax()))
        if not 1e-250 < (largest := sizes[centres[-1]]) < 1e250:
            return None
        step = -round(math.log2(largest))
        sizes *= 2.0**step
        exponents.append(exponents[-1] + step)
    if len(np.unique(x.high[centres])) <= degree:  # Their differences may have lost digits.
        return None
    return np.array(centres), np.array(exponents)
