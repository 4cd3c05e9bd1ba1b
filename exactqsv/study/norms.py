"""Errors are measured on Arb's matrices, which neither overflow nor hide their own rounding.

Call these inside `arb_precision`. Every norm is the 2-norm.
"""

import math
from decimal import Decimal
from typing import Any, TypeAlias

import gmpy2
import numpy as np
from flint import acb, acb_mat, arb, arb_mat

from exactqsv.fields.contract import Array, Field
from exactqsv.fields.mpfr import dyadics
from exactqsv.scalars.rounding import enclose

Matrix: TypeAlias = Any  # arb_mat or acb_mat
Size: TypeAlias = float | Decimal  # a Decimal only where a float would overflow or underflow


def resolution(bits: int) -> int:
    """Return the bits to which a result of this precision is measured."""
    return 2 * bits + 64


def matrix(values: Array) -> Matrix:
    """Return scalars or finite machine numbers as balls. A vector is a column."""
    flat = values.ravel().tolist()
    if values.dtype == object:
        flat = [enclose(value, "ball") for value in flat]
    kind = acb_mat if any(isinstance(a, complex | acb) for a in flat) else arb_mat
    return kind(len(values), len(flat) // len(values), flat)


def held(K: Field, elements: Array) -> Matrix | None:
    """Return a field's elements as balls, or None if one has overflowed."""
    if elements.dtype != object:
        return matrix(elements) if np.isfinite(elements).all() else None
    if K.precision and K.rigorous:
        return matrix(elements)
    if all(type(a) is gmpy2.mpfr for a in elements.flat):  # the common case, without a detour by rationals
        pairs = dyadics(*elements.flat)
        return pairs and arb_mat(len(elements), len(pairs) // len(elements), list(map(arb, pairs)))
    values = K.exported(elements)
    return None if any(isinstance(a, float | complex) for a in values.flat) else matrix(values)


def columns(A: Matrix) -> list[Matrix]:
    return [type(A)(len(column), 1, column) for column in A.transpose().tolist()]


def largest(A: Matrix) -> arb:
    return max(map(abs, A.mid().entries())).mid()


def norm(A: Matrix) -> arb:
    """Return the largest singular value, which float64 finds well once A is scaled into its range.

    A matrix that cannot be told from zero has the norm zero.
    """
    if all(a.contains(0) for a in A.entries()):
        return arb(0)
    scale, number = largest(A), complex if isinstance(A, acb_mat) else float
    rough = np.array(list(map(number, (A / scale).entries()))).reshape(A.nrows(), -1)
    return scale * float(np.linalg.norm(rough, 2))


def ratio(top: arb, bottom: arb) -> Size:
    """Return a quotient of norms to six digits, where 0/0 is 0."""
    if top.is_zero() or bottom.is_zero():
        return 0.0 if top.is_zero() else math.inf
    return size((top / bottom).mid().str(6, radius=False))


def relative_error(found: Matrix | None, truth: Matrix) -> Size:
    return math.inf if found is None else ratio(norm(found - truth), norm(truth))


def size(text: str) -> Size:
    number = Decimal(text)
    return number if number.is_finite() and number and abs(number.adjusted()) > 300 else float(number)


def log10(value: Size) -> float:
    if isinstance(value, Decimal):
        _, digits, _ = value.as_tuple()
        return value.adjusted() + 1 + math.log10(float("0." + "".join(map(str, digits))))
    return math.log10(value) if value else -math.inf
