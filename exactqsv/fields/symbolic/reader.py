"""From scalars to elements of the symbolic field. Each new atom becomes a generator here."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import sympy
from flint import acb, arb, fmpq, fmpz, fmpz_poly
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from exactqsv.errors import InputError, brief
from exactqsv.fields.symbolic.elements import Quotient
from exactqsv.fields.symbolic.numbers import adjoin_number
from exactqsv.fields.symbolic.ring import Nature, Polynomial, Ring
from exactqsv.progress import report
from exactqsv.scalars.enclosure import cosine, rational, root_polynomial
from exactqsv.scalars.scalar import Scalar, to_sympy

_ORDER = 2048  # A root or an angle with a larger denominator gets no relation.
_FACTORED_BITS = 100  # A longer radicand could take long to factor.
_UNKNOWNS = (sympy.Symbol, sympy.Idx, sympy.Indexed, MatrixElement, AppliedUndef)
_IDENTITIES: dict[Any, Any] = {
    sympy.tan: lambda u: (sympy.sin(u), sympy.cos(u)),
    sympy.cot: lambda u: (sympy.cos(u), sympy.sin(u)),
    sympy.sec: lambda u: (sympy.S.One, sympy.cos(u)),
    sympy.csc: lambda u: (sympy.S.One, sympy.sin(u)),
    sympy.re: lambda u: (u + sympy.conjugate(u), sympy.Integer(2)),
    sympy.im: lambda u: (u - sympy.conjugate(u), 2 * sympy.I),
}


class Reader:
    """Converts expressions, and remembers what it has made of each."""

    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        self.cosines: dict[int, Polynomial] = {}  # q: 2cos(π/q)
        self.turns: dict[int, Polynomial] = {}  # q: exp(2πi/q)
        self.radicands: list[tuple[Quotient, sympy.Expr]] = []
        self._waves: dict[int, list[Polynomial]] = {}  # q: cos(kπ/q) for k = 0, 1, …
        self._known: dict[sympy.Expr, Quotient] = {}
        self._roots: dict[tuple[str, str, int], Quotient] = {}
        self._applications: dict[Any, list[tuple[list[Quotient], sympy.Expr]]] = defaultdict(list)
        self._quadratic: dict[int, Polynomial] = {}  # p: √p

    def learn(self, values: Iterable[Scalar]) -> None:
        """Read the values. The finest angles go first, since coarser ones are polynomials in them."""
        expressions = [expression(value) for value in values]
        atoms = set().union(*(e.atoms(sympy.cos, sympy.sin, sympy.exp) for e in expressions))
        angles = {atom: angle for atom in atoms if (angle := _angle(atom)) is not None}
        for e in sorted(angles, key=lambda atom: (atom.func is not sympy.exp, -angles[atom].q, angles[atom])):
            self.read(e)
        for done, e in enumerate(expressions, 1):
            self.read(e)
            report("Reading expressions", done, len(expressions))

    def read(self, e: sympy.Expr) -> Quotient:
        if e.is_Rational:
            return self._constant(rational(e))
        if e not in self._known:
            try:
                self._known[e] = self._read(e)
            except ZeroDivisionError:
                raise InputError(f"{brief(e)} divides by zero; remove or replace it") from None
        return self._known[e]

    def _constant(self, c: int | fmpq) -> Quotient:
        return Quotient(self.ring, self.ring.one * c)

    def _read(self, e: sympy.Expr) -> Quotient:
        if e.is_Add:
            return _sum_by_halves([self.read(term) for term in e.args])
        if e.is_Mul:
            return math.prod(map(self.read, e.args), start=self._constant(1))
        if isinstance(e, _UNKNOWNS):
            return self._unknown(e)
        if (angle := _angle(e)) is not None:
            return Quotient(self.ring, self.turn(angle) if e.func is sympy.exp else self.wave(angle))
        if e.is_Pow or e.func is sympy.exp:
            return self._power(e, *e.as_base_exp())
        if e is sympy.I:
            return self._square_root(-1)
        if e is sympy.pi:  # Lindemann
            return self._generator(e, Nature.FREE)
        if isinstance(e, sympy.CRootOf):
            return Quotient(self.ring, self._number(e, root_polynomial(e).coeffs()))
        if e in (sympy.GoldenRatio, sympy.TribonacciConstant):
            return self.read(e.expand(func=True))
        if isinstance(e, sympy.AlgebraicNumber):
            return self.read(e.as_expr())
        return self._function(e)

    def _function(self, e: sympy.Expr) -> Quotient:
        if e.func in _IDENTITIES and (e.func not in (sympy.re, sympy.im) or isinstance(e.args[0], _UNKNOWNS)):
            above, below = _IDENTITIES[e.func](*e.args)
            quotient: Quotient = self.read(above) / self.read(below)
            return quotient
        if e.func is sympy.conjugate and isinstance(e.args[0], _UNKNOWNS):
            self.read(e.args[0])
            first = self.ring.unknowns.get(e.args[0])
            if first == e.args[0] and e == sympy.conjugate(first):  # No polynomial ties z̄ to z.
                return self._generator(e, Nature.FREE)
            if first is not None:
                return self.read(sympy.conjugate(first))
        if e.func is sympy.Abs:
            square = self.read(e.args[0]) * self.read(sympy.conjugate(e.args[0]))
        elif e.func is sympy.sin and (partner := sympy.cos(*e.args)).func is sympy.cos:
            square = 1 - self.read(partner) ** 2
        else:
            return self._generator(e, Nature.OPAQUE)
        above, below = square.cleared()
        return self._generator(e, Nature.OPAQUE, [-above, 0, 1] if below == 1 else [])

    def _generator(self, e: sympy.Expr, nature: Nature, relation: Iterable[Polynomial] = ()) -> Quotient:
        if nature == Nature.OPAQUE:
            for atom in sorted(e.atoms(*_UNKNOWNS) - {e}, key=sympy.default_sort_key):
                self.read(atom)
        return Quotient(self.ring, self.ring.adjoin(e, nature, relation).variable)

    # Symbols

    def _unknown(self, e: sympy.Expr) -> Quotient:
        """Read x, a[k] or f(k). Two values of one function are independent if their arguments differ."""
        if e.is_zero:
            return self._constant(0)
        point: list[Quotient] = []
        earlier: list[tuple[list[Quotient], sympy.Expr]] = []
        if not isinstance(e, sympy.Symbol | sympy.Idx):
            head, arguments = (e.func, e.args) if isinstance(e, AppliedUndef) else (e.args[0], e.args[1:])
            if not all(isinstance(a, sympy.Expr) and a.is_commutative for a in arguments) or (
                isinstance(e, MatrixElement) and not isinstance(head, sympy.MatrixSymbol)
            ):
                return self._generator(e, Nature.OPAQUE)
            point, earlier = [self.read(a) for a in arguments], self._applications[head, len(arguments)]
            for other, first in earlier:
                if all((a - b).is_zero() for a, b in zip(point, other, strict=True)):
                    self.ring.unknowns[e] = first
                    return self.read(first)
        generator = self._generator(e, Nature.FREE)
        earlier.append((point, e))
        self.ring.unknowns[e] = e
        return generator

    # Powers and roots

    def _power(self, e: sympy.Expr, base: sympy.Expr, exponent: sympy.Expr) -> Quotient:
        if exponent.is_Integer:
            return self.read(base) ** int(exponent)
        if exponent.is_Rational and base == -1 and exponent.q <= _ORDER:
            return Quotient(self.ring, self.turn(rational(exponent) / 2))
        if exponent.is_Rational and exponent.q <= _ORDER and base is not sympy.E:
            return self._root(base, int(exponent.q)) ** int(exponent.p)
        multiple, rest = exponent.as_coeff_Mul(rational=True)
        if multiple.p != 1:  # bᵏᵘ = (bᵘ)ᵏ for a whole k
            return self.read(base ** (rest / multiple.q)) ** int(multiple.p)
        return self._generator(e, Nature.OPAQUE)

    def _root(self, base: sympy.Expr, q: int) -> Quotient:
        """Read the principal qth root."""
        if q == 2 and base.is_Integer and base > 0 and (primes := _prime_factors(int(base))):
            return math.prod((self._square_root(p) ** k for p, k in primes), start=self._constant(1))
        radicand = self.read(base)
        if radicand.is_zero():
            return self._constant(0)
        above, below = radicand.cleared()
        if above.is_constant() and below == 1 and not base.is_Rational:
            return self.read(self.ring.expression(above) ** sympy.Rational(1, q))
        key = str(above), str(below), q
        if key not in self._roots:
            # A monic relation needs the root times the denominator: (below·root)^q = above·below^(q − 1).
            scaled = self.ring.expression(below) * base ** sympy.Rational(1, q)
            relation = [-self.ring.times(above, self.ring.power(below, q - 1)), *[0] * (q - 1), 1]
            if self.ring.is_number(relation[0]) and self.ring.is_number(below):
                root = Quotient(self.ring, adjoin_number(self.ring, scaled, relation, irreducible=False))
            else:
                root = self._generator(scaled, Nature.OPAQUE, relation)
                self.radicands.append((radicand, base))
            self._roots[key] = root / Quotient(self.ring, below)
        return self._roots[key]

    def _square_root(self, prime: int) -> Quotient:
        """Read √p, or i for −1. These are independent of each other (Besicovitch)."""
        if prime not in self._quadratic:
            earlier = [sympy.sqrt(p) for p in self._quadratic]
            independent = all(
                g.expression in earlier for g in self.ring.generators if g.nature == Nature.EXACT
            )
            self._quadratic[prime] = adjoin_number(self.ring, sympy.sqrt(prime), [-prime, 0, 1], independent)
        return Quotient(self.ring, self._quadratic[prime])

    # Angles

    def _number(self, e: sympy.Expr, minimal: list[fmpz]) -> Polynomial:
        """Adjoin a number, given its minimal polynomial over the rationals."""
        first = all(g.nature != Nature.EXACT for g in self.ring.generators)
        return adjoin_number(self.ring, e, minimal, irreducible=first)

    def turn(self, angle: fmpq) -> Polynomial:
        """Return exp(2πi·angle)."""
        q = next((q for q in self.turns if math.lcm(q, 2) % angle.q == 0), int(angle.q))
        if q not in self.turns:
            unit = sympy.exp(2 * sympy.pi * sympy.I / q)
            self.turns[q] = self._number(unit, fmpz_poly.cyclotomic(q).coeffs())
        if q % angle.q:
            return -self.turn(angle + fmpq(1, 2))
        return self.ring.power(self.turns[q], int((angle * q).p % q))

    def wave(self, angle: fmpq) -> Polynomial:
        """Return cos(2π·angle)."""
        if any(math.lcm(q, 2) % angle.q == 0 for q in self.turns):
            return (self.turn(angle) + self.turn(-angle)) / 2
        angle *= 2
        q = next((q for q in self.cosines if q % angle.q == 0), int(angle.q))
        if q not in self.cosines:
            self.cosines[q] = self._number(2 * cosine(fmpq(1, q)), fmpz_poly.cos_minpoly(2 * q).coeffs())
        waves = self._waves.setdefault(q, [self.ring.one, self.cosines[q] / 2])
        k = int(abs(angle * q).p % (2 * q))
        while len(waves) <= k:  # cos (k + 1)θ = 2cos θ·cos kθ − cos (k − 1)θ
            waves.append(self.ring.times(self.cosines[q], waves[-1]) - waves[-2])
        return waves[k]


def expression(value: Scalar) -> sympy.Expr:
    """Return a scalar as the expression to read."""
    if isinstance(value, arb | acb):
        raise InputError(f"the field symbolic cannot hold the ball {brief(value)}; use ball:256")
    return to_sympy(value)


def _sum_by_halves(terms: list[Quotient]) -> Quotient:
    """Each addition copies both of its terms, so adding from the left would take quadratic time."""
    half = len(terms) // 2
    return _sum_by_halves(terms[:half]) + _sum_by_halves(terms[half:]) if half else terms[0]


def _angle(e: sympy.Expr) -> fmpq | None:
    """Return the rational t for which e is exp(2πit), or for which the sine or cosine e is cos(2πt)."""
    if e.func not in (sympy.exp, sympy.cos, sympy.sin):
        return None
    t = e.args[0] / (2 * sympy.pi * (sympy.I if e.func is sympy.exp else 1))
    if not t.is_Rational or t.q > _ORDER:
        return None
    return fmpq(1, 4) - rational(t) if e.func is sympy.sin else rational(t)


def _prime_factors(n: int) -> list[tuple[int, int]]:
    """Return the factorisation of n, or nothing if that could take long."""
    return [(int(p), int(k)) for p, k in fmpz(n).factor()] if n.bit_length() <= _FACTORED_BITS else []
