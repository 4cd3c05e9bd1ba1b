"""Factors, roots and quotients of the numbers of a run on symbols. Only here is their inner form read."""

import math
from collections.abc import Iterable
from typing import Any, TypeAlias

from exactqsv.fields.contract import Element
from exactqsv.proofs.prover.values.arithmetic import Arithmetic, Number, Symbol
from exactqsv.scalars.scalar import is_sympy

Factor: TypeAlias = Any  # an irreducible polynomial, as a SymPy expression in the symbols' names
Polynomial: TypeAlias = Any  # FLINT's

_LONGEST = 600  # characters in the inner form of a number whose factors are worth printing


def factors(a: Number) -> set[Factor]:
    """Return the factors of the numerator of a nonzero number."""
    return factors_below(a.K, [a.K.base.one / a.value])


def factors_below(K: Arithmetic, elements: Iterable[Element]) -> set[Factor]:
    """Return the factors of the denominators, which the symbolic field keeps factored."""
    import sympy

    fractions = (a for a in elements if any(exponent < 0 for exponent in a.powers.values()))
    expressions = filter(is_sympy, map(K.base.export, fractions))
    powers = (part.as_base_exp() for expression in expressions for part in sympy.Mul.make_args(expression))
    return {factor for factor, exponent in powers if exponent < 0}


def is_long(a: Number) -> bool:
    return len(repr(a.value)) > _LONGEST


def symbols_in(a: Number) -> set[str]:
    """Return the names of the symbols in the numerator."""
    return {g.expression.name for g in a.value.ring.involved(_numerator(a))}


def solved(a: Number, unknown: Symbol) -> tuple[Number, Number] | None:
    """If the numerator of `a` is c·unknown − r, with c and r free of the unknown, return c and r."""
    above, variable = _numerator(a), _numerator(unknown)
    slope, rest = divmod(above, variable)
    if slope == 0 or divmod(slope, variable)[0] != 0:
        return None
    return _number(a, slope), _number(a, -rest)


def irreducible_parts(a: Number) -> list[Number]:
    """Return the factors of the numerator, as numbers."""
    return [_number(a, factor) ** int(exponent) for factor, exponent in _numerator(a).factor()[1]]


def quotients(a: Number, divisors: list[Number]) -> list[Number]:
    """Divide the numerator of `a` by these polynomials, and return the multiples of them that were taken out.

    The sum of the multiples is `a` itself if there was no remainder.
    """
    above = _numerator(a)
    rest, found = above, [above * 0 for _ in divisors]
    while rest != 0:
        before = rest
        for i, divisor in enumerate(divisors):
            quotient, rest = divmod(rest, _numerator(divisor))
            found[i] += quotient
        if rest == before:
            break
    scale = a / _number(a, above) if above != 0 else a
    return [
        _number(a, quotient) * scale * _number(a, _numerator(divisor)) / divisor
        for quotient, divisor in zip(found, divisors, strict=True)
    ]


def _numerator(a: Number) -> Polynomial:
    return a.value.cleared()[0]


def _number(like: Number, polynomial: Polynomial) -> Number:
    """Return a polynomial as a Number of the same run, with a term of its own."""
    K = like.K
    symbols = [(g.slot, K.symbols[g.expression.name]) for g in like.value.ring.involved(polynomial)]
    total: Number = K.zero
    for exponents, c in polynomial.terms():
        powers = (symbol ** int(exponents[slot]) for slot, symbol in symbols if exponents[slot])
        total += math.prod(powers, start=K.convert(c))
    return total
