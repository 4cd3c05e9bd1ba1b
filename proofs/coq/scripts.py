"""The proof of some equations, and the hypotheses that it needs.

Multiples of known equations are added to each goal, and symbols that have values are rewritten. What is
left is an identity of rational functions, for the tactic `field`. That tactic asks for each divisor to be
nonzero, in a form of its own. So we first write each reciprocal over its irreducible factors, and give
every factor a name; then all that it asks for is among the hypotheses.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from exactqsv.proofs.coq.algebra import HOLE, Algebra
from exactqsv.proofs.coq.expressions import (
    IDENTITY,
    Equation,
    Expression,
    apply,
    conjugate,
    parts,
    substituted,
)
from exactqsv.proofs.coq.notation import Notation

# From a statement and the expressions in it, to the term that proves it. It becomes a hypothesis.
Assume = Callable[[str, Sequence[Expression]], str]


class Known(NamedTuple):
    """An equation, and the Coq term that proves it."""

    sides: Equation
    proof: str


class Goal(NamedTuple):
    """For numbers, the goal is the sum of these multiples of known equations. For blocks we find those."""

    sides: Equation
    multiples: Sequence[tuple[Expression, Known]] = ()


class _Reciprocal(NamedTuple):
    rule: str  # which writes it over its factors
    definitions: list[str]  # of those factors that have names


class Script:
    """`given` is what the claim assumes: values of symbols, and equations between blocks."""

    def __init__(
        self, notation: Notation, algebra: Algebra, assume: Assume, given: Sequence[Equation]
    ) -> None:
        self.notation, self.algebra, self._assume = notation, algebra, assume
        self._conventions = {left: right for left, right in given if not left.block}
        self._on_blocks = [Known(sides, "") for sides in given if sides.left.block]
        self._values: dict[Expression, Expression] = {}
        self._rules: list[str] = []

    def define(self, known: Known) -> None:
        """Rewrite a symbol in all later goals."""
        self._values[known.sides.left] = known.sides.right
        self._rules.append(known.proof)

    def know(self, known: Iterable[Known]) -> None:
        """Let later goals on blocks use these equations."""
        self._on_blocks += [a for a in known if a.sides.left.block]

    def rewritten(self, sides: Equation) -> Equation:
        return Equation(*(substituted(side, self._conventions | self._values) for side in sides))

    def prove(self, goals: Sequence[Goal]) -> list[str]:
        """Return the tactics that prove the conjunction of these goals."""
        lines = ["conjuncts."] if len(goals) > 1 else []
        involved: list[Expression] = []  # all that will stand in the goals
        for number, goal in enumerate(goals, 1):
            involved += goal.sides
            uses = self._derivation(goal.sides) if goal.sides.left.block else self._combination(goal)
            for context, known in uses:
                involved += [context, *known.sides]
                function = f"(fun X => {self.notation.formula(context)})"
                lines.append(f"{number}: apply: (adding {known.proof} {function}).")
        final = [substituted(a, self._conventions | self._values) for a in involved]
        operations = {a.op for a in parts(final)}
        rules = self._equations_for(involved)
        preparation, reciprocals = self._reciprocals(final)
        if rules:
            lines.append(f"all: rewrite ?({', '.join(rules)}).")
        if self.notation.conjugates:
            lines.append("all: push_conjugates.")
        lines += [f"all: {tactic}." for tactic in _rewriting(reciprocals)]
        if on_blocks := ",".join(str(i) for i, goal in enumerate(goals, 1) if goal.sides.left.block):
            lines.append(f"{on_blocks}: {'push_transposes; ' if 'T' in operations else ''}entrywise.")
        return [*preparation, *lines, f"all: {_field(reciprocals) if '/' in operations else 'ring'}."]

    def _combination(self, goal: Goal) -> list[tuple[Expression, Known]]:
        return [(apply("*", c, HOLE), known) for c, known in goal.multiples]

    def _derivation(self, goal: Equation) -> list[tuple[Expression, Known]]:
        known, inverses = list(self._on_blocks), {}
        sides = [side for a in (goal, *(a.sides for a in known)) for side in self.rewritten(a)]
        for inverse in dict.fromkeys(a for a in parts(sides) if a.op == "inv"):
            [block] = inverse.operands
            for lemma, factors in (("mulmxV", (block, inverse)), ("mulVmx", (inverse, block))):
                inverses[len(known)] = block
                known.append(Known(Equation(Expression("@", factors, True), IDENTITY), lemma))
        uses = []
        for i, context in self.algebra.derivation(
            self.rewritten(goal), [self.rewritten(a.sides) for a in known]
        ):
            equation, proof = known[i]
            if i in inverses:
                proof = f"({proof} {self._assume(self.notation.invertible(inverses[i]), [inverses[i]])})"
            hole = HOLE._replace(block=True)
            self.notation.fit(Equation(substituted(context, {hole: equation.left}), goal.left))
            uses.append((context, Known(equation, proof or self._given(equation))))
        return uses

    def _given(self, sides: Equation) -> str:
        return self._assume(self.notation.equation(sides), sides)

    def _equations_for(self, involved: list[Expression]) -> list[str]:
        """Return the equations that give values to the symbols here, and to those in the values."""
        rules, values, seen = list(self._rules), self._conventions | self._values, set[Expression]()
        pending = list(involved)
        while pending:
            for leaf in parts([pending.pop()]):
                leaf = conjugate(leaf) if leaf.op == "symbol" and leaf.args[0].conjugated else leaf
                if leaf.op == "symbol" and leaf in values and leaf not in seen:
                    seen.add(leaf)
                    pending.append(values[leaf])
                    if leaf not in self._values:
                        rules.append(self._given(Equation(leaf, values[leaf])))
        return rules

    def _reciprocals(self, final: list[Expression]) -> tuple[list[str], list[_Reciprocal]]:
        """Return the tactics that name each factor and prove each reciprocal, and what they have shown."""
        notation, tactics = self.notation, []
        names: dict[Expression, Expression] = {}
        shown: dict[Expression, _Reciprocal] = {}
        for divisor in _divisors(final):
            reciprocal = self.algebra.reciprocal(divisor)
            for factor in (factor for factor in reciprocal.factors if factor not in names):
                nonzero = self._assume(notation.nonzero(factor), [factor])
                if factor.op == "symbol":
                    names[factor] = factor
                    tactics.append(f"have ? := {nonzero}.")
                else:
                    name = notation.fresh("factor")
                    names[factor] = Expression("word", (name,))
                    tactics.append(f"have [{name} is_{name} ?] := named {nonzero}.")
            if divisor.op != "symbol":
                definitions = [f"is_{names[a].args[0]}" for a in reciprocal.factors if a.op != "symbol"]
                own = _Reciprocal(notation.fresh("inverse"), definitions)
                inner = [shown[a] for a in _divisors([divisor]) if a in shown]
                value = notation.formula(reciprocal.over(names))
                proof = ["apply: inverse_is", *_rewriting(inner), _field([*inner, own])]
                tactics.append(f"have {own.rule} : {notation.atom(divisor)}^-1 = {value} :> F.")
                tactics.append(f"  by {'; '.join(proof)}.")
                shown[divisor] = own
        return tactics, list(shown.values())


def _divisors(expressions: Iterable[Expression]) -> list[Expression]:
    """Return each divisor once, after those inside it."""
    return list(dict.fromkeys(a.args[1] for a in parts(expressions) if a.op == "/"))


def _rewriting(reciprocals: Sequence[_Reciprocal]) -> list[str]:
    """An outer divisor goes first, while it still has the form that its rule expects."""
    return ["rewrite " + " ".join(f"?{a.rule}" for a in reversed(reciprocals))] if reciprocals else []


def _field(reciprocals: Sequence[_Reciprocal]) -> str:
    definitions = dict.fromkeys(name for a in reciprocals for name in a.definitions)
    return f"field: {' '.join(definitions)}; nonzero" if definitions else "field; nonzero"
