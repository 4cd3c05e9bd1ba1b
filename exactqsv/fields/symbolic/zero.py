"""The zero test of the symbolic field. Each answer is proved; without a proof there is no answer.

Nonzero means not identically zero. That is shown by algebraic independence, or by a ball that
excludes zero at the witness. The witness is one fixed point, so a product of nonzeros is nonzero.
Zero is shown by the relations, by a separation bound, or by expanding into exponentials.
"""

import random
from collections import defaultdict
from collections.abc import Iterator

import sympy
from flint import arb, fmpq

from exactqsv.errors import InputError, PrecisionError, brief
from exactqsv.fields.symbolic.numbers import separation_bits
from exactqsv.fields.symbolic.ring import Generator, Nature, Polynomial, Ring
from exactqsv.scalars.scalar import arb_precision

_BITS = (128, 1024, 8192)
_SEPARATION = 400_000  # the most bits spent on telling an algebraic number from zero
_FACTS = (
    *("real", "imaginary", "positive", "negative", "finite", "complex"),
    *("algebraic", "rational", "integer", "even", "odd", "prime", "composite"),
)


def vanishes(ring: Ring, p: Polynomial) -> bool:
    """Return whether p is identically zero, or raise PrecisionError."""
    if ring.canonical or p.is_constant():
        return bool(p.is_zero())
    generators = ring.involved(p)
    if all(g.nature <= Nature.EXACT for g in generators):
        return False
    undecided = None
    for coefficient in _coefficients(ring, p, _independent(generators)):
        verdict = _decide(ring, coefficient)
        if verdict is False:
            return False
        undecided = coefficient if verdict is None else undecided
    if undecided is None:
        return True
    raise PrecisionError(
        f"cannot decide whether {brief(ring.expression(undecided), 120)} is zero; "
        "simplify the input, give its symbols assumptions, or write a symbol for that part"
    )


def _admissible_value(atom: sympy.Expr, index: int) -> sympy.Expr:
    """Return an unremarkable constant that meets the assumptions on a symbol, or else nan.

    Fractions are dyadic and below 1, so that balls such as 1 − ρρ̄ are exactly real, and positive.
    """
    draw = random.Random(index).randrange
    a, b = (sympy.Rational(2 * draw(2**27, 2**28) + 1, 2**30) for _ in range(2))
    k = 100 * index + draw(10, 100)

    def candidates() -> Iterator[sympy.Expr]:
        yield a + b * sympy.I
        for x in (a, a * sympy.I, 6 * k, 6 * k + 3, sympy.nextprime(k), a * sympy.sqrt(2), a * sympy.pi):
            yield sympy.sympify(x, strict=True)
            yield -sympy.sympify(x, strict=True)

    facts = {name: fact for name in _FACTS if (fact := getattr(atom, f"is_{name}")) is not None}
    fitting = (x for x in candidates() if all(getattr(x, f"is_{name}") is facts[name] for name in facts))
    return next(fitting, sympy.nan)


def _independent(generators: list[Generator]) -> list[Generator]:
    """Return those of the generators that are certainly independent of all the rest."""
    free = [g for g in generators if g.nature == Nature.FREE]
    opaque = [g.expression for g in generators if g.nature == Nature.OPAQUE]
    if not opaque:
        return free
    return [g for g in free if g.expression.is_Symbol and not any(e.has(g.expression) for e in opaque)]


def _coefficients(ring: Ring, p: Polynomial, variables: list[Generator]) -> list[Polynomial]:
    """Return the coefficients of p as a polynomial in `variables`, the shortest first."""
    if not variables:
        return [p]
    slots = {g.slot for g in variables}
    groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = defaultdict(dict)
    for exponents, c in p.terms():
        rest = tuple(0 if slot in slots else e for slot, e in enumerate(exponents))
        groups[tuple(exponents[slot] for slot in slots)][rest] = c
    return [ring.context.from_dict(terms) for terms in sorted(groups.values(), key=len)]


def _decide(ring: Ring, p: Polynomial) -> bool | None:
    """Return whether the formally nonzero p is zero, or None."""
    if all(g.nature <= Nature.EXACT for g in ring.involved(p)):
        return False
    for index, (atom, first) in enumerate(list(ring.unknowns.items())):
        if atom not in ring.witness:
            ring.witness[atom] = _admissible_value(atom, index) if atom == first else ring.witness[first]
    if any(_magnitude(ring, p, bits) > 0 for bits in _BITS):
        return False
    if ring.is_number(p):
        bits = separation_bits(ring, p)
        size = _magnitude(ring, p, min(3 * bits // 2 + 256, _SEPARATION))
        if size > 0 or size < arb((1, -bits)):
            return not size > 0
    e = ring.expression(p).rewrite(sympy.exp)
    numerator = sympy.expand_func(e).as_numer_denom()[0]
    return True if sympy.expand_log(sympy.expand(numerator), factor=True).expand() == 0 else None


def _magnitude(ring: Ring, p: Polynomial, bits: int) -> arb:
    try:
        with arb_precision(bits):
            return abs(ring.enclose(p))
    except InputError:  # Arb lacks a function, or a symbol has no witness.
        return arb("nan")
