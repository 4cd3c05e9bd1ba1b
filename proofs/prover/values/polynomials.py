"""What a symbolic run took to be nonzero, as irreducible factors."""

from collections.abc import Iterable

from exactqsv.fields.contract import Element, Field
from exactqsv.scalars.scalar import is_sympy

LONG = "longer expressions, such as pivots"

_LONGEST = 600  # characters in the inner form of a divisor that is worth printing


def factors(base: Field, divisors: Iterable[Element]) -> set[str]:
    """Return the factors of the numerators of these nonzero elements. Outside the symbolic field, none."""
    if base.name != "symbolic":
        return set()
    distinct = {repr(a): a for a in {id(a): a for a in divisors}.values()}
    short = [base.one / a for text, a in distinct.items() if len(text) <= _LONGEST]
    return below(base, short) | ({LONG} if len(short) < len(distinct) else set())


def below(base: Field, elements: Iterable[Element]) -> set[str]:
    """Return the factors of the denominators, which the symbolic field keeps factored."""
    import sympy

    expressions = filter(is_sympy, map(base.export, elements))
    powers = (part.as_base_exp() for expression in expressions for part in sympy.Mul.make_args(expression))
    return {str(factor) for factor, exponent in powers if exponent < 0}
