"""`ball:BITS` on Arb: every element encloses the exact value."""

from contextlib import AbstractContextManager
from typing import TypeAlias

import numpy as np
from flint import acb, acb_mat, arb, arb_mat

from exactqsv.errors import PrecisionError, brief
from exactqsv.fields.contract import Array, Field
from exactqsv.scalars.rounding import enclose
from exactqsv.scalars.scalar import Scalar, arb_precision, is_rational, midpoint

Ball: TypeAlias = arb | acb


class BallField(Field):
    """Elements are `arb` or `acb`, and the two mix. Arb has one precision, so threads take turns."""

    precision: int

    def __init__(self, bits: int) -> None:
        self.name, self.precision = f"ball:{bits}", bits

    def arithmetic(self) -> AbstractContextManager[object]:
        return arb_precision(self.precision)

    def convert(self, value: Scalar) -> Ball:
        if isinstance(value, arb | acb):
            return value
        bits = self.precision
        # An expression may cancel, and lose its leading bits. So it gets ever more of them.
        guards = [0] if is_rational(value) else [32, 512 + bits, 16384 + 4 * bits]
        for guard in guards:
            with arb_precision(bits + guard):
                ball = enclose(value, self.name)
            if ball.is_finite() and ball.rel_accuracy_bits() >= bits:
                break
        if not ball.is_finite():
            raise PrecisionError(f"{brief(value)} could not be enclosed in a finite ball; simplify it first")
        with self.arithmetic():
            return +ball

    def export(self, a: Ball) -> Scalar:
        if a.is_finite() and a.is_exact():
            return midpoint(a)
        return a.real if isinstance(a, acb) and a.imag.is_zero() else a

    def present(self, a: Ball) -> Ball:
        return a

    def is_zero(self, a: Ball) -> bool:
        if not a.is_zero() and (a.contains(0) or not a.is_finite()):
            raise self._undecided(f"the ball {brief(a.str(5))} cannot be told from zero")
        return bool(a.is_zero())

    def pivot(self, column: Array) -> int:
        """Take the entry that is furthest from zero at its nearest point."""
        best, largest = -1, arb(0)
        for i, a in enumerate(column):
            if (lower := a.abs_lower()) > largest and a.is_finite():
                best, largest = i, lower
        if best < 0 and not all(a.is_zero() for a in column):
            raise self._undecided("no pivot can be told from zero")
        return best

    def _undecided(self, what: str) -> PrecisionError:
        return PrecisionError(
            f"{what} at {self.precision} bits, so the matrix may be singular; "
            f"try ball:{2 * self.precision}, or an exact field"
        )

    def matmul(self, A: Array, B: Array) -> Array:
        if not (A.size and B.size):
            return self.zeros((len(A), B.shape[1]))
        real = all(type(a) is arb for M in (A, B) for a in M.flat)
        matrix = arb_mat if real else acb_mat
        product = matrix(A.tolist()) * matrix(B.tolist())
        return np.fromiter(product.entries(), object).reshape(len(A), -1)
