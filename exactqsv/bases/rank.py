"""Rank factorisation, for finding the order of a basis and the displacement rank of a matrix."""

import math
from typing import Any

import numpy as np

from exactqsv.errors import InputError, PrecisionError, brief
from exactqsv.fields.contract import Array, Field
from exactqsv.scalars.intake import scalar
from exactqsv.scalars.rounding import log2_magnitude


def threshold(K: Field, tolerance: Any, A: Array) -> float | None:
    """Return log₂ of the size up to which an entry counts as zero: `tolerance` times the largest in A."""
    if K.rigorous:
        if tolerance is not None:
            raise InputError(
                f"the field {K} takes no tolerance; leave it out, or use a field such as float64"
            )
        return None
    if tolerance is None:
        raise InputError(
            f"finding a rank in {K} takes an explicit tolerance, relative to the largest entry; "
            "give one, such as tolerance=1e-12, or use an exact field"
        )
    size = log2_magnitude(scalar(tolerance))
    if size >= 0 or not getattr(scalar(tolerance), "p", -1) >= 0:
        raise InputError(f"the tolerance must be at least 0 and below 1, not {brief(tolerance)}")
    largest = K.pivot(A.reshape(-1)) if A.size else -1
    return size + log2_magnitude(K.export(A.flat[largest])) if largest >= 0 else -math.inf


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
