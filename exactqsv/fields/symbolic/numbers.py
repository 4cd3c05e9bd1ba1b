"""Algebraic numbers in the symbolic field: a tower of extensions, handled by linear algebra."""

import itertools
import math
from collections.abc import Sequence
from contextlib import suppress

import sympy
from flint import acb_poly, fmpq_mat

from exactqsv.errors import InputError, PrecisionError
from exactqsv.fields.symbolic.ring import Generator, Nature, Polynomial, Ring
from exactqsv.scalars.scalar import arb_precision

_TOWER = 128  # the largest degree at which a relation is factored over the numbers before it
_RATIONALISED = 32  # the largest degree of a tower whose numbers are moved out of denominators
_SIMPLE = 256  # the same for a single generator
_MOST_BITS = 2**15  # spent on telling a root from the other roots


def degree(generators: Sequence[Generator]) -> int:
    return math.prod(g.degree for g in generators)


def adjoin_number(
    ring: Ring, number: sympy.Expr, coefficients: Sequence[Polynomial], irreducible: bool
) -> Polynomial:
    """Return a polynomial for a root of the squarefree, monic polynomial with these coefficients.

    It is a new generator, unless the earlier ones already give that root. `irreducible` says that
    the polynomial is known to stay irreducible over them.
    """
    exact = [g for g in ring.generators if g.nature == Nature.EXACT]
    g = ring.adjoin(number, Nature.ALGEBRAIC, coefficients)
    tower = [*exact, g]
    if not irreducible and degree(tower) <= _TOWER and set(ring.involved(g.relation)) <= set(tower):
        with suppress(InputError, PrecisionError):  # The relation that it has is true in any case.
            g.relate(_minimal_relation(ring, tower))
            irreducible = True
    if g.degree == 1:
        ring.keep(ring.generators[:-1])
        return g.variable - g.relation
    if irreducible:
        g.nature = Nature.EXACT
        ring.keep(ring.generators)
    return g.variable


def _minimal_relation(ring: Ring, tower: Sequence[Generator]) -> Polynomial:
    """Return the factor of the last generator's relation that it is a root of (Trager's method)."""
    basis = _basis(ring, tower)
    for step in itertools.count(1):
        primitive = sum(g.variable * step**k for k, g in enumerate(tower))
        _, factors = _multiples(ring, primitive, basis).charpoly().factor()
        if all(multiplicity == 1 for _, multiplicity in factors):
            break
    if len(factors) == 1:
        return tower[-1].relation
    candidates, bits = [f for f, _ in factors], 128
    while len(candidates) > 1:
        if bits > _MOST_BITS:  # A radicand on the branch cut gives a ball around both roots.
            raise PrecisionError("the root cannot be told from its conjugates")
        with arb_precision(bits):
            value = ring.enclose(primitive)
            candidates = [f for f in candidates if acb_poly(f.coeffs())(value).contains(0)]
        bits *= 2
    vanishing = ring.one * 0
    for c in reversed(candidates[0].coeffs()):
        vanishing = ring.times(vanishing, primitive) + c
    # Its multiples are all the polynomials that vanish. The last row of the echelon form is the least.
    echelon, rank = _multiples(ring, vanishing, basis).rref()
    return ring.context.from_dict({e: echelon[rank - 1, j] for j, e in enumerate(basis)})


def number_inverse(ring: Ring, p: Polynomial) -> Polynomial | None:
    """Return 1/p as a polynomial, if p ≠ 0 is an algebraic number of a modest degree."""
    if not ring.is_number(p):
        return None
    tower = ring.closure(p)
    if degree(tower) > (_SIMPLE if len(tower) == 1 else _RATIONALISED):
        return None
    basis = _basis(ring, tower)
    unit = fmpq_mat(len(basis), 1, [0] * (len(basis) - 1) + [1])
    try:
        solution = _multiples(ring, p, basis).transpose().solve(unit)
    except ZeroDivisionError:  # p vanishes at some other root of a reducible relation.
        return None
    return ring.context.from_dict(dict(zip(basis, solution.entries(), strict=True)))


def separation_bits(ring: Ring, p: Polynomial) -> int:
    """Return a b such that the algebraic number p is either zero, or larger than 2⁻ᵇ in magnitude.

    If d·p is a nonzero algebraic integer, the product of its conjugates is at least 1 in magnitude.
    """
    bounds: dict[Generator, tuple[int, int]] = {}

    def bound(q: Polynomial) -> tuple[int, int]:
        """Return the bits of such a d, and of a bound on the conjugates. Unbounded roots count as 1."""
        degrees, coefficients = q.degrees(), q.coeffs()
        below = math.lcm(*(int(c.q) for c in coefficients)).bit_length()
        size = sum(int(abs(c).ceil()) for c in coefficients).bit_length()
        for g, (its_below, its_size) in bounds.items():
            below, size = below + int(degrees[g.slot]) * its_below, size + int(degrees[g.slot]) * its_size
        return below, size

    tower = ring.closure(p)
    for g in tower:  # Cauchy's bound: no root of a monic polynomial exceeds the sum of its |coefficients|.
        bounds[g] = bound(g.relation)
    return degree(tower) * sum(bound(p))


def _basis(ring: Ring, tower: Sequence[Generator]) -> list[tuple[int, ...]]:
    """Return the exponents of the reduced monomials, in falling order."""
    degrees = {g.slot: g.degree for g in tower}
    return list(itertools.product(*(reversed(range(degrees.get(i, 1))) for i in range(ring.capacity))))


def _multiples(ring: Ring, p: Polynomial, basis: Sequence[tuple[int, ...]]) -> fmpq_mat:
    """Return the matrix whose rows are the coordinates of p times each monomial of the basis."""
    matrix, column = fmpq_mat(len(basis), len(basis)), {e: j for j, e in enumerate(basis)}
    for i, monomial in enumerate(basis):
        for exponents, c in ring.times(p, ring.context.from_dict({monomial: 1})).terms():
            matrix[i, column[exponents]] = c
    return matrix
