"""Exact numbers that FLINT lacks: Gaussian rationals, and a Fraction that prints at any length."""

import math
import numbers
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq, fmpz

from exactqsv.scalars.formatting import formatted, latex_fraction


class _LowestTerms(NamedTuple):
    """Passes a reduced fraction to Fraction, which takes any Rational without another gcd."""

    numerator: int
    denominator: int


numbers.Rational.register(_LowestTerms)


class Rational(Fraction):
    """A Fraction that prints past Python's limit of 4,300 digits, and equals FLINT's rationals too."""

    __slots__ = ()

    def __str__(self) -> str:
        top = str(fmpz(self.numerator))
        return top if self.denominator == 1 else f"{top}/{fmpz(self.denominator)}"

    def __repr__(self) -> str:
        return str(self)

    def __format__(self, spec: str, /) -> str:
        return formatted(str(self), fmpq(self.p, self.q), fmpq(0), spec)

    # SymPy's printers go by the name of a class, and ask a Rational for p and q.

    @property
    def p(self) -> int:
        return self.numerator

    @property
    def q(self) -> int:
        return self.denominator

    def _latex(self, printer: Any) -> str:
        return _printed(printer, self, latex_fraction(fmpq(self.p, self.q)))

    def _sympystr(self, printer: Any) -> str:
        return str(self)

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {latex_fraction(fmpq(self.p, self.q))}$"

    def __eq__(self, other: object) -> bool:
        if isinstance(other, fmpz | fmpq):
            other = to_fraction(fmpq(other))
        return super().__eq__(other)

    __hash__ = Fraction.__hash__

    def __reduce__(self) -> tuple[Any, ...]:
        return Rational, (self.numerator, self.denominator)


def to_fraction(q: fmpq, cls: Any = Fraction) -> Fraction:
    """Return a FLINT rational as a Fraction, or as the subclass `cls`."""
    fraction: Fraction = cls(_LowestTerms(int(q.p), int(q.q)))
    return fraction


class Gaussian:
    """The exact complex number re + im·i, for rational re and im. It mixes with FLINT's rationals."""

    __slots__ = ("im", "re")

    def __init__(self, re: fmpq, im: fmpq) -> None:
        self.re, self.im = re, im

    @property
    def real(self) -> Fraction:
        return to_fraction(self.re, Rational)

    @property
    def imag(self) -> Fraction:
        return to_fraction(self.im, Rational)

    def conjugate(self) -> "Gaussian":
        return Gaussian(self.re, -self.im)

    def __neg__(self) -> "Gaussian":
        return Gaussian(-self.re, -self.im)

    def __pos__(self) -> "Gaussian":
        return self

    def __abs__(self) -> Any:
        """Return the modulus exactly, as a SymPy number."""
        return abs(self._sympy_())

    def __add__(self, other: object) -> Any:
        z = _lift(other)
        return NotImplemented if z is None else Gaussian(self.re + z.re, self.im + z.im)

    def __sub__(self, other: object) -> Any:
        z = _lift(other)
        return NotImplemented if z is None else Gaussian(self.re - z.re, self.im - z.im)

    def __rsub__(self, other: object) -> Any:
        return (-self).__add__(other)

    def __mul__(self, other: object) -> Any:
        if (z := _lift(other)) is None:
            return NotImplemented
        return Gaussian(self.re * z.re - self.im * z.im, self.re * z.im + self.im * z.re)

    def __truediv__(self, other: object) -> Any:
        z = _lift(other)
        return NotImplemented if z is None else self * z._reciprocal()

    def __rtruediv__(self, other: object) -> Any:
        return self._reciprocal().__mul__(other)

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, exponent: int) -> "Gaussian":
        base, power = self if exponent >= 0 else self._reciprocal(), Gaussian(fmpq(1), fmpq(0))
        for bit in f"{abs(int(exponent)):b}":
            power = power * power * base if bit == "1" else power * power
        return power

    def _reciprocal(self) -> "Gaussian":
        norm = self.re**2 + self.im**2
        return Gaussian(self.re / norm, -self.im / norm)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, float | complex):
            return self.real == other.real and self.imag == other.imag
        z = _lift(other)
        return NotImplemented if z is None else bool(self.re == z.re and self.im == z.im)

    def __hash__(self) -> int:
        if self.im == 0:
            return hash(self.real)
        return hash(complex(self)) if self == complex(self) else hash((self.real, self.imag))

    def __bool__(self) -> bool:
        return bool(self.re != 0 or self.im != 0)

    def __complex__(self) -> complex:
        return complex(to_float(self.re), to_float(self.im))

    def __repr__(self) -> str:
        """Write 1/2+3i/4, which reads back as the same number."""
        if self.im == 0:
            return str(self.re)
        sign = "-" if self.im < 0 else "" if self.re == 0 else "+"
        below = "" if self.im.q == 1 else f"/{self.im.q}"
        return f"{'' if self.re == 0 else self.re}{sign}{abs(self.im.p)}i{below}"

    def __reduce__(self) -> tuple[Any, ...]:
        return Gaussian, (self.re, self.im)

    def _sympy_(self) -> Any:
        import sympy

        return sympy.sympify(self.real, strict=True) + sympy.I * sympy.sympify(self.imag, strict=True)

    def _mpmath_(self, precision: int, rounding: str) -> Any:
        import mpmath

        exact = (self.real.as_integer_ratio(), self.imag.as_integer_ratio())
        return mpmath.mp.make_mpc(tuple(mpmath.libmp.from_rational(*q, precision, rounding) for q in exact))

    def __format__(self, spec: str) -> str:
        return formatted(repr(self), self.re, self.im, spec)

    def _latex(self, printer: Any) -> str:
        return _printed(printer, self, latex_complex(self))

    def _pretty(self, printer: Any) -> Any:
        return printer._print(self._sympy_())

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {latex_complex(self)}$"


def latex_complex(z: Any) -> str:
    """Return a rational or a Gaussian rational in LaTeX."""
    re, im = map(latex_fraction, parts(z))
    if im == "0":
        return re
    return f"{im}i" if re == "0" else f"{re}{'' if im[0] == '-' else '+'}{im}i"


def _printed(printer: Any, number: object, ours: str) -> str:
    """Return the text of a SymPy printer, with its settings, unless the number is too long for that."""
    import sympy

    try:
        return str(printer._print(sympy.sympify(number, strict=True)))
    except ValueError:  # Python prints no integer past 4,300 digits.
        return ours


def gaussian(re: fmpq, im: fmpq) -> Any:
    """Return re + im·i, as a plain rational if it is real."""
    return re if im == 0 else Gaussian(re, im)


def parts(z: Any) -> tuple[fmpq, fmpq]:
    """Return the real and imaginary parts of a rational or a Gaussian rational."""
    return (z.re, z.im) if isinstance(z, Gaussian) else (z, fmpq(0))


def to_float(q: fmpq) -> float:
    """Return the float64 nearest to q, or an infinity past its range."""
    try:
        return int(q.p) / int(q.q)  # Python rounds this quotient correctly, subnormals included.
    except OverflowError:
        return math.inf if q > 0 else -math.inf


def _lift(value: object) -> Gaussian | None:
    if isinstance(value, Gaussian):
        return value
    if isinstance(value, fmpq | fmpz | int):
        return Gaussian(fmpq(value), fmpq(0))
    if isinstance(value, Fraction):
        return Gaussian(fmpq(value.numerator, value.denominator), fmpq(0))
    return None
