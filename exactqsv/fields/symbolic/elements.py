"""Elements of the symbolic field: a polynomial times powers of irreducible factors.

The kernels divide by products of a few small factors, such as xᵢ − xⱼ. Those stay apart, so a common
denominator is read off the exponents, and lowest terms take a few trial divisions and no gcd.
"""

from collections.abc import Iterable

import sympy
from flint import fmpq, fmpz

from exactqsv.errors import InputError, PrecisionError
from exactqsv.fields.symbolic.numbers import number_inverse
from exactqsv.fields.symbolic.ring import Factor, Polynomial, Ring
from exactqsv.fields.symbolic.zero import vanishes

Powers = dict[Factor, int]

_SHORT = 4  # A sum of at most this many terms is factored before it is multiplied by another.
_LOW_DEGREE = 16  # Past this degree even a short sum may have long factors, as xᵏ − 1 does.


class Quotient:
    """polynomial · Π factor^exponent. A factor with a negative exponent is known not to be zero."""

    __slots__ = ("_reciprocal", "_split", "polynomial", "powers", "ring")

    def __init__(self, ring: Ring, polynomial: Polynomial, powers: Powers | None = None) -> None:
        self.ring, self.polynomial = ring, polynomial
        self.powers: Powers = powers if powers and len(polynomial) else {}
        self._split: Quotient | None = None
        self._reciprocal: Quotient | None = None

    def is_zero(self) -> bool:
        """Return whether this is identically zero, or raise PrecisionError."""
        if self.ring.canonical:
            return not len(self.polynomial)
        above = [f.polynomial for f, e in self.powers.items() if e > 0]
        try:
            return any(vanishes(self.ring, p) for p in (self.polynomial, *above))
        except PrecisionError:  # The product may be plainer than its factors, as in (|x| − x)(|x| + x).
            if above and vanishes(self.ring, self.cleared()[0]):
                return True
            raise

    def cleared(self) -> tuple[Polynomial, Polynomial]:
        """Return the numerator and the denominator, multiplied out."""
        below = {f: e for f, e in self.powers.items() if e < 0}
        return self._over(below), Quotient(self.ring, self.ring.one)._over(below)

    def __eq__(self, other: object) -> bool:
        if (b := self._lifted(other)) is None:
            return NotImplemented
        return bool(self.polynomial == b.polynomial) and self.powers == b.powers

    def __bool__(self) -> bool:
        return not self.is_zero()

    def __neg__(self) -> "Quotient":
        return Quotient(self.ring, -self.polynomial, self.powers)

    def __add__(self, other: object) -> "Quotient":
        if (b := self._lifted(other)) is None:
            return NotImplemented
        if not len(self.polynomial) or not len(b.polynomial):
            return self if len(self.polynomial) else b
        ours, theirs = self.powers, b.powers
        if ours == theirs:
            total, common = self.polynomial + b.polynomial, dict(ours)
        else:
            common = {f: e for f in ours | theirs if (e := min(ours.get(f, 0), theirs.get(f, 0)))}
            total = self._over(common) + b._over(common)
        # Both terms are in lowest terms, so only a factor that they share equally can cancel.
        shared = [f for f, e in ours.items() if e < 0 and theirs.get(f) == e]
        return Quotient(self.ring, _cancelled(total, shared, common), common)

    def __sub__(self, other: object) -> "Quotient":
        b = self._lifted(other)
        return NotImplemented if b is None else self + -b

    def __rsub__(self, other: object) -> "Quotient":
        return (-self).__add__(other)

    def __mul__(self, other: object) -> "Quotient":
        if (b := self._lifted(other)) is None:
            return NotImplemented
        a, ring = self, self.ring
        if not len(a.polynomial) or not len(b.polynomial):
            return b if len(a.polynomial) else a
        if (a.powers or len(a.polynomial) > 1) and (b.powers or len(b.polynomial) > 1):
            a, b = a.split(), b.split()
        if not a.powers and not b.powers:
            return Quotient(ring, ring.times(a.polynomial, b.polynomial))
        powers = {f: e for f in a.powers | b.powers if (e := a.powers.get(f, 0) + b.powers.get(f, 0))}
        p, q = _cancelled(a.polynomial, b.powers, powers), _cancelled(b.polynomial, a.powers, powers)
        product = ring.times(p, q)
        if ring.related and not (p.is_constant() or q.is_constant()):  # √x·√x cancels an x.
            product = _cancelled(product, list(powers), powers)
        return Quotient(ring, product, powers)

    def __truediv__(self, other: object) -> "Quotient":
        b = self._lifted(other)
        return NotImplemented if b is None else self * b.reciprocal()

    def __rtruediv__(self, other: object) -> "Quotient":
        return self.reciprocal().__mul__(other)

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, exponent: int) -> "Quotient":
        if exponent < 0:
            return self.reciprocal() ** -exponent
        base = self.split()
        powers = {f: e * exponent for f, e in base.powers.items() if exponent}
        power = self.ring.power(base.polynomial, exponent)
        return Quotient(self.ring, _cancelled(power, list(powers), powers), powers)

    def reciprocal(self) -> "Quotient":
        if self._reciprocal is None:
            if self.is_zero():
                raise ZeroDivisionError("division by a symbolic zero")
            self._reciprocal = self._inverted()
        return self._reciprocal

    def split(self) -> "Quotient":
        """Return the same element, with its polynomial moved among the factors if it is a short sum."""
        if not 1 < len(self.polynomial) <= _SHORT:
            return self
        if self._split is None:
            ring, p = self.ring, self.polynomial
            if p.total_degree() > _LOW_DEGREE or (ring.related and ring.is_number(p)):
                return self
            rest, powers = ring.one * p.leading_coefficient(), dict(self.powers)
            for f, e in ring.factored(p)[1].items():
                if len(f.polynomial) == 1 or (ring.related and not f.is_linear):  # Relations may split it.
                    rest *= f.polynomial**e
                else:
                    _raise(powers, f, e)
            self._split = Quotient(ring, rest, powers)
        return self._split

    def _inverted(self) -> "Quotient":
        ring, p = self.ring, self.polynomial
        powers = {f: -e for f, e in self.powers.items()}
        if p.is_constant():
            return Quotient(ring, ring.one / p.leading_coefficient(), powers)
        if len(p) > 1 and (inverse := number_inverse(ring, p)) is not None:
            return Quotient(ring, inverse, powers)
        unit, factors = ring.factored(p)
        result = Quotient(ring, ring.one / unit, powers)
        for f, e in factors.items():
            result *= _inverse_of(f) ** e
        return result

    def _over(self, common: Powers) -> Polynomial:
        """Return the polynomial that is left once the powers `common` are taken out."""
        ring, extra = self.ring, self.ring.one
        for f in self.powers | common:
            if e := self.powers.get(f, 0) - common.get(f, 0):
                extra = ring.times(extra, f.polynomial if e == 1 else ring.power(f.polynomial, e))
        return self.polynomial if extra is ring.one else ring.times(self.polynomial, extra)

    def _lifted(self, other: object) -> "Quotient | None":
        if isinstance(other, Quotient):
            if other.ring is not self.ring:
                raise InputError("these elements belong to different symbolic fields; fit one field to both")
            return other
        return Quotient(self.ring, self.ring.one * other) if isinstance(other, int | fmpz | fmpq) else None

    def __repr__(self) -> str:
        factors = "".join(f"*({f.polynomial})^{e}" for f, e in self.powers.items())
        return f"Quotient(({self.polynomial}){factors})"


def _inverse_of(f: Factor) -> Quotient:
    """Return 1/f, keeping numbers and single radicals out of the denominator."""
    ring = f.ring
    for g in ring.related:
        if f.polynomial == g.variable and not isinstance(g.expression, sympy.sin | sympy.Abs):
            cofactor, constant = divmod(g.relation, g.variable)  # g·cofactor + constant = 0
            if constant != 0:
                quotient: Quotient = Quotient(ring, cofactor) / Quotient(ring, -constant)
                return quotient
    inverse = number_inverse(ring, f.polynomial)
    return Quotient(ring, ring.one, {f: -1}) if inverse is None else Quotient(ring, inverse)


def _cancelled(p: Polynomial, suspects: Iterable[Factor], powers: Powers) -> Polynomial:
    """Divide p by those of the suspects that `powers` has below the line, and strike them out there."""
    if p.is_constant():
        return p
    for f in suspects:
        if (e := powers.get(f, 0)) < 0:
            p, times = f.cancel(p, -e)
            if times:
                _raise(powers, f, times)
    return p


def _raise(powers: Powers, f: Factor, by: int) -> None:
    if total := powers.pop(f, 0) + by:
        powers[f] = total
