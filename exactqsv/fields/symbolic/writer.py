"""From elements of the symbolic field to tidy SymPy expressions, with factored denominators."""

import math
from collections.abc import Iterable
from contextlib import suppress
from functools import cmp_to_key

import sympy
from flint import fmpq

from exactqsv.errors import PrecisionError
from exactqsv.fields.symbolic.elements import Quotient
from exactqsv.fields.symbolic.reader import Reader
from exactqsv.fields.symbolic.ring import Factor, Nature, Polynomial
from exactqsv.scalars.enclosure import cosine
from exactqsv.scalars.scalar import to_sympy

_CANONICAL = cmp_to_key(sympy.Basic.compare)  # SymPy's order for the arguments of a sum or a product


class Writer:
    """Builds expressions, and remembers the monomials and factors, which recur from entry to entry."""

    def __init__(self, reader: Reader) -> None:
        self.reader, self.ring = reader, reader.ring
        self._monomials: dict[tuple[int, ...], tuple[sympy.Expr, ...]] = {}
        self._factors: dict[Factor, tuple[fmpq, sympy.Expr]] = {}
        self._named: dict[tuple[bool, int], dict[str, tuple[fmpq, sympy.Expr]]] = {}

    def write(self, a: Quotient) -> sympy.Expr:
        with suppress(PrecisionError):
            if a.is_zero():
                return sympy.S.Zero
        if not a.powers:
            return self._sum(a.polynomial)
        a = a.split()
        unit = _content(a.polynomial)
        above, powers = self._sum(a.polynomial / unit), []
        for f, e in a.powers.items():
            scale, base = self._factor(f)
            unit *= scale**e
            powers.append((base, e))
        return self._product(unit, above, powers)

    def _product(self, unit: fmpq, above: sympy.Expr, powers: list[tuple[sympy.Expr, int]]) -> sympy.Expr:
        if not self._plain():
            return sympy.Mul(to_sympy(unit), above, *(base**e for base, e in powers))
        factors = [base if e == 1 else sympy.Pow(base, e, evaluate=False) for base, e in powers]
        factors += sympy.Mul.make_args(above) if above != 1 else ()
        if len(factors) == 1 or len({f.as_base_exp()[0] for f in factors}) < len(factors):
            return sympy.Mul(to_sympy(unit), *factors)
        return _joined(sympy.Mul, unit, sorted(factors, key=_CANONICAL))

    def _plain(self) -> bool:
        """Whether distinct monomials are distinct to SymPy too, so that it has nothing to collect."""
        return all(g.nature == Nature.FREE for g in self.ring.generators)

    def _factor(self, f: Factor) -> tuple[fmpq, sympy.Expr]:
        """Return a rational and an expression whose product is the factor."""
        if f not in self._factors:
            scale = _content(f.polynomial)
            base = self._sum(f.polynomial / scale)
            if base.could_extract_minus_sign():
                scale, base = -scale, self._sum(f.polynomial / -scale)
            for radicand, written in self.reader.radicands:  # so that SymPy writes √r/r as 1/√r
                above, below = radicand.cleared()
                if below == 1 and above == f.polynomial * above.leading_coefficient():
                    scale, base = 1 / above.leading_coefficient(), written
            self._factors[f] = scale, base
        return self._factors[f]

    def _sum(self, p: Polynomial) -> sympy.Expr:
        if p.is_constant():
            return to_sympy(p.leading_coefficient()) if len(p) else sympy.S.Zero
        if not self._plain():
            return self._named_number(p) or self._collected(p)
        terms, constant = [], fmpq(0)
        for exponents, c in p.terms():
            if factors := self._monomial(exponents):
                terms.append(_joined(sympy.Mul, c, factors))
            else:
                constant = c
        return _joined(sympy.Add, constant, sorted(terms, key=_CANONICAL))

    def _monomial(self, exponents: tuple[int, ...]) -> tuple[sympy.Expr, ...]:
        if exponents not in self._monomials:
            powers = (g.expression ** int(e) for g in self.ring.generators if (e := exponents[g.slot]))
            self._monomials[exponents] = tuple(sorted(powers, key=_CANONICAL))
        return self._monomials[exponents]

    def _collected(self, p: Polynomial) -> sympy.Expr:
        """Write p as a sum in which cos kθ stands for the powers of 2cos θ."""
        for q, variable in self.reader.cosines.items():
            if any(g.variable == variable for g in self.ring.involved(p)):
                before, multiples = 2 * self.ring.one, [self.ring.one, variable]
                slot = self.ring.involved(variable)[0].slot
                for _ in range(int(p.degrees()[slot]) - 1):
                    before, following = multiples[-1], variable * multiples[-1] - before
                    multiples.append(following)
                terms = []
                for k in reversed(range(len(multiples))):
                    coefficient = p // variable**k
                    if coefficient == 0:
                        continue
                    p = p - coefficient * multiples[k]
                    wave = 2 * cosine(fmpq(k, q)) if k else 1
                    terms += [term * wave for term in sympy.Add.make_args(self._collected(coefficient))]
                return sympy.Add(*terms)
        return self.ring.expression(p)

    def _named_number(self, p: Polynomial) -> sympy.Expr | None:
        """Return p as a multiple of one root of unity or one cosine, if the relations have hidden that."""
        if len(p) == 1 or not self.ring.is_number(p):
            return None
        for table in (self.reader.turns, self.reader.cosines):
            for q in table:
                key = table is self.reader.turns, q
                if key not in self._named:
                    self._named[key] = self._names(*key)
                if found := self._named[key].get(str(p / p.leading_coefficient())):
                    return to_sympy(p.leading_coefficient() / found[0]) * found[1]
        return None

    def _names(self, turns: bool, q: int) -> dict[str, tuple[fmpq, sympy.Expr]]:
        if turns:
            angles = [fmpq(k, q) for k in reversed(range(q))]
            pairs = [(self.reader.turn(t), sympy.exp(2 * sympy.pi * sympy.I * to_sympy(t))) for t in angles]
        else:
            pairs = [(self.reader.wave(fmpq(k, 2 * q)), cosine(fmpq(k, q))) for k in range((q + 1) // 2)]
        return {str(p / p.leading_coefficient()): (p.leading_coefficient(), e) for p, e in pairs}


def _content(p: Polynomial) -> fmpq:
    """Return the rational that leaves p with coprime whole coefficients, the first of them positive."""
    coefficients = p.coeffs()
    size = fmpq(math.gcd(*(int(c.p) for c in coefficients)), math.lcm(*(int(c.q) for c in coefficients)))
    return size if coefficients[0] > 0 else -size


def _joined(operation: type[sympy.Expr], number: fmpq, arguments: Iterable[sympy.Expr]) -> sympy.Expr:
    """Return a sum or product of arguments that are in order. SymPy's own constructor is much slower."""
    neutral = number == (1 if operation is sympy.Mul else 0)
    return operation._from_args(tuple(arguments) if neutral else (to_sympy(number), *arguments), True)
