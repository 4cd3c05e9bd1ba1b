"""The polynomials behind the symbolic field: FLINT's, in generators that may satisfy relations.

Each relation is a true identity gᵈ + … = 0, monic in its generator g, whose other generators are
older. Polynomials are kept reduced by the relations, so one that is formally zero is zero. The
converse holds for free generators and exact numbers alone; `zero.py` decides the rest.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import TypeAlias

import sympy
from flint import acb, fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from flint.utils.flint_exceptions import DomainError

from exactqsv.errors import InputError, brief
from exactqsv.limiting import require_memory
from exactqsv.scalars.enclosure import enclose_expression
from exactqsv.scalars.scalar import to_sympy
from exactqsv.threads import cached_property

Polynomial: TypeAlias = fmpq_mpoly

_PRICED_EXPONENT = 32  # A higher power of a sum is priced before it is expanded.
_PRICED_TERMS = 20  # Counting more of the sum's terms would only slow that estimate down.
_MOST_CONJUGATED = 4  # square roots in a factor whose norm is worth taking


class Nature(IntEnum):
    """What is known about a generator, from most to least."""

    FREE = 0  # algebraically independent of the others: a symbol, f(k), or π
    EXACT = 1  # an algebraic number whose relation is irreducible over the exact numbers before it
    ALGEBRAIC = 2  # an algebraic number that may satisfy further relations
    OPAQUE = 3  # anything else, such as √x, sin x or log 2


class RingFullError(InputError):
    """The ring has no variable left for another generator."""


@dataclass(eq=False)
class Generator:
    expression: sympy.Expr
    nature: Nature
    slot: int  # Newer generators have lower slots, so they lead in the lexicographic order.
    variable: Polynomial
    relation: Polynomial = None
    degree: int = 0

    def relate(self, relation: Polynomial) -> None:
        self.relation, self.degree = relation, int(relation.degrees()[self.slot])


class Ring:
    """Polynomials over the rationals, with room for `capacity` generators."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.context = fmpq_mpoly_ctx.get(("g", capacity), "lex")
        self.one = self.context.constant(1)
        self.generators: tuple[Generator, ...] = ()
        self.related: tuple[Generator, ...] = ()  # those with a relation, the newest first
        self.canonical = True  # whether every generator is free or exact
        # For each symbol or f(k): the first one that equals it, and an admissible value once that is needed.
        self.unknowns: dict[sympy.Expr, sympy.Expr] = {}
        self.witness: dict[sympy.Expr, sympy.Expr] = {}
        self._factors: dict[str, Factor] = {}

    def adjoin(
        self, expression: sympy.Expr, nature: Nature, coefficients: Iterable[Polynomial] = ()
    ) -> Generator:
        """Add a generator. `coefficients` are those of its monic relation, from the constant term up."""
        slot = self.capacity - 1 - len(self.generators)
        if slot < 0:
            raise RingFullError(
                f"this symbolic field has no room for {brief(expression)}; "
                "pass all of the input to `fitted`, and use the field that it returns"
            )
        g = Generator(expression, nature, slot, self.context.gen(slot))
        if terms := [g.variable**k * c for k, c in enumerate(coefficients) if c != 0]:
            g.relate(sum(terms))
        self.keep((*self.generators, g))
        return g

    def keep(self, generators: tuple[Generator, ...]) -> None:
        self.generators = generators
        self.related = tuple(g for g in reversed(generators) if g.degree)
        self.canonical = all(g.nature <= Nature.EXACT for g in generators)

    def involved(self, p: Polynomial) -> list[Generator]:
        """Return the generators that occur in p, the oldest first."""
        degrees = p.degrees()
        return [g for g in self.generators if degrees[g.slot] > 0]

    def closure(self, p: Polynomial) -> list[Generator]:
        """Return the generators that occur in p, or in the relations that reduce its powers."""
        found = set(self.involved(p))
        for g in self.related:
            if g in found:
                found.update(self.involved(g.relation))
        return [g for g in self.generators if g in found]

    def is_number(self, p: Polynomial) -> bool:
        """Return whether p is written in algebraic numbers alone."""
        return all(Nature.EXACT <= g.nature <= Nature.ALGEBRAIC for g in self.involved(p))

    def times(self, p: Polynomial, q: Polynomial) -> Polynomial:
        p = p * q
        for g in self.related:
            p %= g.relation
        return p

    def power(self, p: Polynomial, exponent: int) -> Polynomial:
        if exponent > _PRICED_EXPONENT and len(p) > 1:
            summands = 1 if self.is_number(p) else min(len(p), _PRICED_TERMS)
            terms = math.comb(exponent + summands - 1, exponent)
            size = min(terms * exponent * sum(c.height_bits() for c in p.coeffs()), 10**30)
            require_memory(size, f"expanding a power {exponent:,} of a sum", "Give the sum a symbol")
        result = p if exponent else self.one
        for bit in f"{exponent:b}"[1:]:
            result = self.times(result, result)
            result = self.times(result, p) if bit == "1" else result
        return result

    def factored(self, p: Polynomial) -> tuple[fmpq, dict["Factor", int]]:
        """Write p ≠ 0 as a rational times powers of monic, formally irreducible polynomials."""
        pairs = [(p, 1)] if p.total_degree() == 1 else p.factor()[1]
        powers = {}
        for f, exponent in pairs:
            monic = f / f.leading_coefficient()
            powers[self._factors.setdefault(str(monic), Factor(self, monic))] = int(exponent)
        return p.leading_coefficient(), powers

    def expression(self, p: Polynomial) -> sympy.Expr:
        generators = self.involved(p)
        terms = ((to_sympy(c), *(g.expression ** int(e[g.slot]) for g in generators)) for e, c in p.terms())
        return sympy.Add(*(sympy.Mul(*term) for term in terms))

    def enclose(self, p: Polynomial) -> acb:
        """Return a ball around the value of p at the witness, at Arb's current precision."""
        balls = [(g.slot, enclose_expression(g.expression, self.witness)) for g in self.involved(p)]
        terms = (math.prod((z ** e[slot] for slot, z in balls if e[slot]), start=c) for e, c in p.terms())
        return sum(terms, acb(0))


class Factor:
    """A monic, formally irreducible polynomial. Its ring holds one of each, so they compare by identity."""

    def __init__(self, ring: Ring, polynomial: Polynomial) -> None:
        self.ring, self.polynomial = ring, polynomial

    @cached_property
    def is_linear(self) -> bool:
        """Whether this has degree 1 in a generator that occurs in no relation."""
        ring, degrees = self.ring, self.polynomial.degrees()
        bound = {g for root in ring.related for g in ring.involved(root.relation)}
        return any(degrees[g.slot] == 1 and g not in bound for g in ring.generators)

    def cancel(self, p: Polynomial, most: int) -> tuple[Polynomial, int]:
        """Divide p by this factor as often as it goes, but at most `most` times. Say how often that was."""
        for done in range(most):
            quotient = _exact_quotient(p, self.polynomial)
            if quotient is None and self.ring.related and self._norm:
                # x + i divides x² + 1, which shows once both are multiplied by x − i.
                conjugates, norm = self._norm
                quotient = _exact_quotient(self.ring.times(p, conjugates), norm)
                if quotient is not None and self.ring.times(quotient, self.polynomial) != p:
                    quotient = None
            if quotient is None:
                return p, done
            p = quotient
        return p, most

    @cached_property
    def _norm(self) -> tuple[Polynomial, Polynomial] | None:
        """The product of the conjugates under a few square roots, and the norm, which is free of them."""
        ring, conjugates, norm = self.ring, self.ring.one, self.polynomial
        roots = [g for g in reversed(ring.closure(norm)) if g.degree]
        if not 0 < len(roots) <= _MOST_CONJUGATED or any(g.degree != 2 for g in roots):
            return None
        for g in roots:
            if (slope := norm.derivative(g.slot)) != 0:
                # The other root of the relation r is g − r′(g).
                conjugate = norm - ring.times(slope, g.relation.derivative(g.slot))
                conjugates, norm = ring.times(conjugates, conjugate), ring.times(norm, conjugate)
        return None if norm == 0 else (conjugates, norm)


def _exact_quotient(p: Polynomial, q: Polynomial) -> Polynomial | None:
    try:
        return p / q
    except DomainError:
        return None
