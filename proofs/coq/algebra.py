"""The algebra that a proof script needs: factors of divisors, and multiples of hypotheses.

Nothing here is trusted. A mistake makes Coq reject the certificate.
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import sympy

from exactqsv.fields.selection import field
from exactqsv.proofs.coq.expressions import (
    IDENTITY,
    ONE,
    ZERO,
    Equation,
    Expression,
    NoCertificate,
    apply,
    parts,
    rational,
)
from exactqsv.proofs.prover.values import blocks
from exactqsv.proofs.prover.values.arithmetic import Arithmetic, Number
from exactqsv.proofs.prover.values.rewriting import Rewriter
from exactqsv.proofs.prover.values.terms import Affine, Name
from exactqsv.scalars.scalar import to_sympy

HOLE = Expression("word", ("X",))  # in a Multiple, where each side of the hypothesis goes

_OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "@": operator.matmul,
    "**": operator.pow,
    "neg": operator.neg,
    "T": operator.attrgetter("T"),
}
_LARGEST_PRIME = 1000  # that is sought in a constant divisor


class Fraction(NamedTuple):
    """A polynomial over a product of irreducible polynomials and primes, which may repeat."""

    numerator: Expression
    factors: list[Expression]

    def over(self, names: Mapping[Expression, Expression]) -> Expression:
        """Return the quotient, with some factors under other names."""
        return reduce(
            lambda a, factor: apply("/", a, names.get(factor, factor)), self.factors, self.numerator
        )


class Multiple(NamedTuple):
    """A hypothesis, by its position, and what is done to both of its sides."""

    hypothesis: int
    context: Expression


class Algebra:
    """`leaves` gives the expression for each of the prover's symbols, by the name that it has in SymPy."""

    def __init__(self, leaves: Mapping[str, Expression]) -> None:
        self._leaves = dict(leaves)

    def simplified(self, value: Number) -> Expression:
        return self._fraction(value.expression()).over({})

    def reciprocal(self, a: Expression) -> Fraction:
        return self._fraction(1 / self._sympy(a))

    def ratio(self, wanted: Equation, known: Equation) -> Expression:
        """Return the multiple of one equation between numbers that gives another."""
        above, below = (self._sympy(left) - self._sympy(right) for left, right in (wanted, known))
        return self._fraction(sympy.cancel(above / below)).over({})

    def derivation(self, goal: Equation, hypotheses: Sequence[Equation]) -> list[Multiple]:
        """Return multiples of the hypotheses that add up to an equation between blocks."""
        sides = [side for equation in (goal, *hypotheses) for side in equation]
        numbers = [self._sympy(a) for a in parts(sides) if a.op in ("symbol", "index") and not a.block]
        symbols = sorted({s for a in numbers for s in a.free_symbols}, key=str)
        base = field("symbolic").fitted([np.array(symbols, object)])
        letters, atoms = blocks.Letters(Arithmetic(base, lambda name: 0)), list[Expression]()

        def value(a: Expression) -> Any:
            if not a.block:
                return Number(letters.K, base.element(self._sympy(a)))
            if a.op in ("I", "O"):
                return letters.block(int(a == IDENTITY))
            if a.op in ("symbol", "inv"):
                if a not in atoms:
                    atoms.append(a)
                return letters.letter(Name(str(atoms.index(a))))
            return _OPERATORS[a.op](*map(value, a.args))

        def product(word: blocks.Word) -> Expression:
            factors = (apply("T", atoms[i // 2]) if i % 2 else atoms[i // 2] for i in word)
            return reduce(lambda a, b: apply("@", a, b), factors, IDENTITY)

        equations = {i: blocks.Equation(*map(value, sides)) for i, sides in enumerate(hypotheses)}
        used = [i for i, (left, right) in equations.items() if (left - right).words]
        rewriter = Rewriter([equations[i] for i in used], value(goal.left) - value(goal.right))
        if (origin := next(rewriter.derivations(), None)) is None:
            raise NoCertificate("no derivation was found for one of its identities on blocks")
        multiples = []
        for (u, i, v), c in origin.items():
            transposed, position = divmod(i, len(used))  # The rewriter lists the transposes last.
            hole = HOLE._replace(block=True)
            middle = apply("@", apply("@", product(u), apply("T", hole) if transposed else hole), product(v))
            coefficient = self._fraction(-to_sympy(base.export(c))).over({})
            multiples.append(Multiple(used[position], apply("*", coefficient, middle)))
        return multiples

    def _sympy(self, a: Expression) -> Any:
        if a.op == "integer":
            return sympy.Integer(a.args[0])
        if a.op == "symbol":
            return self._symbol(str(a.args[0]), a)
        if a.op == "index":
            total = sympy.Integer(a.args[0].constant)
            for variable, c in a.args[0].coefficients:
                total += c * self._symbol(variable.name, Expression("index", (Affine.of(variable),)))
            return total
        return _OPERATORS[a.op](*(self._sympy(b) if isinstance(b, Expression) else b for b in a.args))

    def _symbol(self, name: str, leaf: Expression) -> Any:
        self._leaves[name] = leaf
        return sympy.Symbol(name)

    def _fraction(self, value: Any) -> Fraction:
        if value.has(sympy.zoo, sympy.nan):
            raise NoCertificate("one of its formulas divides by zero")
        above, below = value.as_numer_denom()
        constant, powers = sympy.factor_list(below)
        if constant < 0:
            above, constant = -above, -constant
        powers = [*sympy.factorint(constant, limit=_LARGEST_PRIME).items(), *powers]
        factors = [self._polynomial(sympy.S(factor)) for factor, count in powers for _ in range(count)]
        return Fraction(self._polynomial(above), factors)

    def _polynomial(self, value: Any) -> Expression:
        if value.is_Integer:
            return rational(int(value))
        if value.is_Symbol:
            return self._leaves[value.name]
        if value.is_Pow:
            return apply("**", self._polynomial(value.base), int(value.exp))
        if value.is_Add:
            return reduce(lambda a, b: apply("+", a, self._polynomial(b)), value.as_ordered_terms(), ZERO)
        if value.as_coeff_Mul()[0] < 0:
            return apply("neg", self._polynomial(-value))
        return reduce(lambda a, b: apply("*", a, self._polynomial(b)), value.as_ordered_factors(), ONE)
