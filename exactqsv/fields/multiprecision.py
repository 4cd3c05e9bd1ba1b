"""Binary floats of any precision, rounded to nearest: what the MPFR and mpmath fields share."""

from abc import abstractmethod
from typing import Any

import numpy as np

from exactqsv.fields.contract import Array, Element, Field
from exactqsv.scalars.gaussian import gaussian, parts
from exactqsv.scalars.rounding import approximate, nearest
from exactqsv.scalars.scalar import Scalar, dyadic


class MultiprecisionField(Field):
    """Real and complex elements mix. Each operation on reals rounds once, and none is fused."""

    precision: int
    rigorous = False
    repairable = True

    @abstractmethod
    def _number(self, mantissa: int, exponent: int) -> Element:
        """Return mantissa·2^exponent, which fits the precision."""

    @abstractmethod
    def _complex(self, re: Element, im: Element) -> Element:
        """Join two real elements, or two floats that may not be finite."""

    @abstractmethod
    def _dyadics(self, a: Element) -> list[tuple[int, int]] | None:
        """Return (mantissa, exponent) for a real, that of both parts of a complex, or None if not finite."""

    def convert(self, value: Scalar) -> Element:
        if isinstance(value, float | complex):  # what `export` made of an overflow
            z = self._complex(value.real, value.imag)
            return z if isinstance(value, complex) else z.real
        re, im = parts(approximate(value, self.precision, self.name))
        real = self._number(*nearest(re, self.precision))
        return real if im == 0 else self._complex(real, self._number(*nearest(im, self.precision)))

    def export(self, a: Element) -> Scalar:
        if (pairs := self._dyadics(a)) is None:
            return float(a.real) if a.imag == 0 else complex(a)
        return dyadic(*pairs[0]) if len(pairs) == 1 else gaussian(dyadic(*pairs[0]), dyadic(*pairs[1]))

    def present(self, a: Element) -> Any:
        pairs = self._dyadics(a)
        return mpmath_number(self.export(a) if pairs is None else pairs)

    def is_zero(self, a: Element) -> bool:
        return bool(a == 0)

    def pivot(self, column: Array) -> int:
        """Take the first entry of the largest |re| + |im|, as the machine fields do."""
        with self.arithmetic():
            try:
                ends = sorted({int(column.argmax()), int(column.argmin())})
                best = max(ends, key=lambda i: abs(column[i]))
            except TypeError:  # Complex numbers have no order.
                best = int(np.argmax([abs(a.real) + abs(a.imag) for a in column]))
        return super().pivot(column) if column[best] == 0 else best  # A nan loses every comparison.

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.precision,)


def mpmath_number(value: list[tuple[int, int]] | float | complex) -> Any:
    """Return an ordinary mpf or mpc with every bit of one or two (mantissa, exponent) pairs.

    Its constructors would round to mpmath's global precision, so they are left out.
    """
    import mpmath

    if not isinstance(value, list):
        return mpmath.mpmathify(value)
    raw = tuple(mpmath.libmp.from_man_exp(*pair) for pair in value)
    return mpmath.mp.make_mpf(raw[0]) if len(raw) == 1 else mpmath.mp.make_mpc(raw)


class MpmathField(MultiprecisionField):
    """`mp:BITS:mpmath`: the same real arithmetic as `mp:BITS`, in a private mpmath context."""

    def __init__(self, bits: int) -> None:
        import mpmath

        self.name, self.precision = f"mp:{bits}:mpmath", bits
        self._context, self._from_pair = mpmath.MPContext(), mpmath.libmp.from_man_exp
        self._context.prec = bits

    def _number(self, mantissa: int, exponent: int) -> Element:
        return self._context.make_mpf(self._from_pair(mantissa, exponent))

    def _complex(self, re: Element, im: Element) -> Element:
        return self._context.mpc(re, im)

    def _dyadics(self, a: Element) -> list[tuple[int, int]] | None:
        if not self._context.isfinite(a):
            return None
        raw = a._mpc_ if hasattr(a, "_mpc_") else [a._mpf_]
        return [(int(-m if sign else m), e) for sign, m, e, _ in raw]
