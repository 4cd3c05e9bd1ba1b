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
from exactqsv.fields.contract import Array, Field
from exactqsv.matrices.fitting.float_points import FloatPoints, in_floats
from exactqsv.progress import report
from exactqsv.scalars.intake import Table
from exactqsv.scalars.scalar import dyadic

_BLOCK = 2**16  # entries of L at a time, which fit the processor's cache
_WORST_CONDITION = 1e8  # of the normal equations; past it, one step of refinement is too few


class NewtonFit(NamedTuple):
    """Σ (first[k] + correction[k])·2^exponents[k]·(x − c₀)⋯(x − cₖ₋₁), for the centres c as given."""

    centres: Array
    exponents: Array
    first: Array
    correction: Array

    def powers(self, K: Field) -> Array:
        """Return the coefficients of 1, x, x², …, a column for each column of the values."""
        scales = K.array([[dyadic(1, e)] for e in self.exponents])
        coefficients = (K.array(self.first) + K.array(self.correction)) * scales
        x, centres = in_powers(K, len(scales)), K.array(self.centres)
        return np.stack([horner(K, column, x, centres) for column in coefficients.T], axis=1)


def fit(nodes: Table, values: Table, weights: Table | None, degree: int) -> NewtonFit | None:
    """Return the fit, or None if float64 cannot be trusted with it."""
    x, y = FloatPoints.of(nodes.values), in_floats(values.values)
    w = np.ones(len(y)) if weights is None else np.abs(in_floats(weights.values))
    with np.errstate(all="ignore"):
        w /= w.max()
        if (picked := _leja(x, w, degree)) is None:
            return None
        centres, exponents = picked

        def blocks() -> Iterator[tuple[Array, Array]]:
            """Yield some columns of (WL)ᵀ, and those rows of Wy."""
            size = max(_BLOCK // (degree + 1), 256)
            for first in range(0, len(y), size):
                some = slice(first, first + size)
                yield _newton(x.at(some), x.at(centres), exponents, w[some]), y[some] * w[some, None]
                report("Fitting", min(first + size, len(y)), len(y))

        gram = right = np.zeros(())
        for LT, b in blocks():
            gram, right = gram + LT.conj() @ LT.T, right + LT.conj() @ b
        norms = np.sqrt(gram.diagonal().real)[:, None]
        gram = gram / norms / norms.T
        if not (np.isfinite(gram).all() and np.linalg.cond(gram) < _WORST_CONDITION):
            return None
        first = np.linalg.solve(gram, right / norms) / norms
        residual = sum(LT.conj() @ (b - LT.T @ first) for LT, b in blocks())
        correction = np.linalg.solve(gram, residual / norms) / norms
    if not np.isfinite(correction).all():
        return None
    return NewtonFit(nodes.values[centres], exponents, first, correction)


def _leja(x: FloatPoints, w: Array, degree: int) -> tuple[Array, Array] | None:
    """Return where each weighted Newton polynomial is largest, and the exponents that scale that to 1."""
    centres, exponents, sizes = [int(w.argmax())], [0], w.copy()
    for _ in range(degree):
        sizes *= np.abs(x.minus(x.at(centres[-1])))
        centres.append(int(sizes.argmax()))
        if not 1e-250 < (largest := sizes[centres[-1]]) < 1e250:
            return None
        step = -round(math.log2(largest))
        sizes *= 2.0**step
        exponents.append(exponents[-1] + step)
    if len(np.unique(x.high[centres])) <= degree:  # Their differences may have lost digits.
        return None
    return np.array(centres), np.array(exponents)


def _newton(x: FloatPoints, centres: FloatPoints, exponents: Array, w: Array) -> Array:
    """Return w·2^exponents[k]·(x − c₀)⋯(x − cₖ₋₁) in row k."""
    rows = np.empty((len(exponents), len(w)), x.high.dtype)
    rows[0] = w
    for k in range(1, len(rows)):
        np.multiply(rows[k - 1], x.minus(centres.at(k - 1)), out=rows[k])
        rows[k] *= 2.0 ** (exponents[k] - exponents[k - 1])
    return rows
