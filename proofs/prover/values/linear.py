"""Textbook row reduction. The claims compare the library with it, so it shares no code with the kernels."""

from typing import Any

import numpy as np

from exactqsv.fields.contract import Array
from exactqsv.proofs.prover.values.arithmetic import Arithmetic, Number


def row_reduced(K: Arithmetic, A: Array, width: int) -> tuple[Array, list[int]]:
    """Return A with its first `width` columns in reduced echelon form, and the columns that have a pivot."""
    return _eliminated(K, A, width)[:2]


def _eliminated(K: Arithmetic, A: Array, width: int) -> tuple[Array, list[int], Number]:
    """Also return the product of the pivots."""
    A, product = K.array(A), K.one
    pivots: list[int] = []
    for j in range(width):
        top = len(pivots)
        at = next((i for i in range(top, len(A)) if not K.vanishes(A[i, j])), None)
        if at is None:
            continue
        A[[top, at]] = A[[at, top]]
        product *= A[top, j]
        A[top] = A[top] / A[top, j]
        for i in range(len(A)):
            if i != top and not K.vanishes(A[i, j]):
                A[i] = A[i] - A[top] * A[i, j]
        pivots.append(j)
    return A, pivots, product


def rank(K: Arithmetic, A: Array) -> int:
    return len(row_reduced(K, A, A.shape[1])[1])


def inverse(K: Arithmetic, A: Array) -> Array:
    """Only the determinant is taken as nonzero: the pivots cancel from the result."""
    n = len(A)
    with K.unwatched():
        reduced, pivots, determinant = _eliminated(K, np.hstack([A, K.identity(n)]), n)
    K.divide_by(determinant if len(pivots) == n else K.zero)
    return reduced[:, n:]


def det(K: Arithmetic, A: Array) -> Any:
    """Expand by minors, row by row. It never divides, and suits the small sizes of symbolic checks."""
    minors = {0: K.one}  # by the set of columns that the rows so far have taken, as bits
    for row in K.array(A):
        larger: dict[int, Any] = {}
        for taken, minor in minors.items():
            for j, a in enumerate(row):
                if not taken >> j & 1 and not K.vanishes(a):
                    term = minor * (-a if (taken >> j).bit_count() % 2 else a)
                    larger[taken | 1 << j] = larger.get(taken | 1 << j, K.zero) + term
        minors = larger
    return minors.get((1 << len(A)) - 1, K.zero)
