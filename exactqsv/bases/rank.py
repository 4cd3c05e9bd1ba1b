"""Rank factorisation, for finding the order of a basis and the displacement rank of a matrix."""

import math
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from exactqsv.errors import InputError, PrecisionError, brief
from exactqsv.fields.contract import Array, Field
from exactqsv.fields.rational import is_real
from exactqsv.fields.selection import field
from exactqsv.scalars.intake import scalar
from exactqsv.scalars.rounding import log2_magnitude


def checked_tolerance(K: Field, tolerance: object) -> fmpq | None:
    """Return the tolerance, which a field that rounds must have and any other must not."""
    if K.rigorous:
        if tolerance is not None:
            raise InputError(
                f"the field {K} takes no tolerance; leave it out, or use a field such as float64"
            )
        return None
    if tolerance is None:
        raise InputError(
            f"finding a rank in {K} takes an explicit tolerance, relative to the size of the entries; "
            "give one, such as tolerance=1e-12, or use an exact field"
        )
    value = scalar(tolerance)
    if not isinstance(value, fmpq) or not 0 <= value < 1:
        raise InputError(f"the tolerance must be at least 0 and below 1, not {brief(tolerance)}")
    return value


def threshold(K: Field, tolerance: object, A: Array) -> float | None:
    """Return log₂ of the size up to which an entry counts as zero: `tolerance` times the largest in A."""
    if (value := checked_tolerance(K, tolerance)) is None:
        return None
    largest = K.pivot(A.reshape(-1)) if A.size else -1
    return log2_magnitude(value) + log2_magnitude(K.export(A.flat[largest])) if largest >= 0 else -math.inf


def factors_of_difference(K: Field, first: Array, second: Array, tolerance: object) -> tuple[Array, Array]:
    """Like `rank_factors`, for first − second. With rounding, each entry has a threshold of its own."""
    if (value := checked_tolerance(K, tolerance)) is None:
        difference = first - second
        if K.machine_form == "rationals" and is_real(difference):
            return _echelon_factors(difference)
        return rank_factors(K, difference, None)
    if K.machine_form == "floats":
        return _graded_factors(first - second, np.maximum(np.abs(first), np.abs(second)), float(value))
    L = field(f"mp:{max(K.precision or 0, 53)}")
    first, second = K.rounded_to(L, first), K.rounded_to(L, second)
    with L.arithmetic():
        C, F = _graded_factors(first - second, np.maximum(np.abs(first), np.abs(second)), L.convert(value))
    return L.rounded_to(K, C), L.rounded_to(K, F)


def _graded_factors(A: Array, terms: Array, tolerance: Any) -> tuple[Array, Array]:
    """Complete pivoting on the balanced matrix, among the entries that stand out from their own noise.

    An entry's noise is `tolerance` times the size that its row and column lead one to expect of its terms.
    The terms themselves would not do: one that is zero but for rounding would look significant.
    """
    column_sizes, row_sizes = _nonzero(terms.max(axis=0)), _nonzero(terms.max(axis=1))[:, None]
    balanced = _nonzero((terms / column_sizes).max(axis=1))[:, None] * column_sizes
    noise = np.minimum(balanced, row_sizes) * tolerance
    rest, columns, rows = A, [], []
    while (significant := np.abs(rest) > noise).any():
        i, j = np.unravel_index(np.argmax(np.abs(rest) / balanced * significant), rest.shape)
        columns.append(rest[:, j] / rest[i, j])
        rows.append(rest[i])
        rest = rest - np.outer(columns[-1], rows[-1])
        rest[i], rest[:, j] = rest[i] * 0, rest[:, j] * 0
        from_row = np.outer(np.abs(columns[-1]), noise[i])
        from_column = np.outer(noise[:, j], np.abs(rows[-1] / rows[-1][j]))
        noise = np.maximum(noise, np.maximum(from_row, from_column))
    if not rows:
        return A[:, :0], A[:0]
    return np.stack(columns, axis=1), np.stack(rows)


def _nonzero(sizes: Array) -> Array:
    return np.where(sizes == 0, sizes + 1, sizes)


def _echelon_factors(A: Array) -> tuple[Array, Array]:
    """Return the first independent columns of a rational matrix, and its reduced echelon form."""
    echelon, rank = fmpq_mat(A.tolist()).rref()
    F = np.array(echelon.tolist()[:rank], object).reshape(rank, A.shape[1])
    return A[:, np.argmax(F != 0, axis=1)], F


def rank_factors(K: Field, A: Array, negligible: float | None) -> tuple[Array, Array]:
    """Return C and F with A = C·F and the fewest columns in C, by elimination with complete pivoting."""
    rest, columns, rows = A.copy(), [], []
    while rest.size:
        try:
            at = K.pivot(rest.reshape(-1))
        except PrecisionError:
            raise PrecisionError(f"the field {K} cannot decide a rank; find it in an exact field") from None
        if at < 0 or (negligible is not None and log2_magnitude(K.export(rest.flat[at])) <= negligible):
            break
        i, j = divmod(at, rest.shape[1])
        columns.append(rest[:, j] / rest[i, j])
        rows.append(rest[i].copy())
        for row, factor in zip(rest, columns[-1], strict=True):
            K.axpy(row, -factor, rows[-1])
        rest[i], rest[:, j] = K.zero, K.zero
    if not rows:
        return K.zeros((len(A), 0)), K.zeros((0, A.shape[1]))
    return np.stack(columns, axis=1), np.stack(rows)
