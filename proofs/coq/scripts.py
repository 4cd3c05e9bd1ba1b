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
        rules, divisors = self._rewriting(involved), self._divisors(final)
        if rules:
            lines.append(f"all: rewrite ?({', '.join(rules)}).")
        if self.notation.conjugates:
            lines.append("all: push_conjugates.")
        if divisors.rules:
            lines.append(f"all: {divisors.rewriting()}.")
        if on_blocks := ",".join(str(i) for i, goal in enumerate(goals, 1) if goal.sides.left.block):
            lines.append(f"{on_blocks}: {'push_transposes; ' if 'T' in operations else ''}entrywise.")
        return [*divisors.tactics, *lines, f"all: {divisors.field() if '/' in operations else 'ring'}."]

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

    def _rewriting(self, involved: list[Expression]) -> list[str]:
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

    def _divisors(self, final: list[Expression]) -> "_Divisors":
        notation, found = self.notation, _Divisors()
        names: dict[Expression, Expression] = {}
        for divisor in dict.fromkeys(a.args[1] for a in parts(final) if a.op == "/"):
            reciprocal = self.algebra.reciprocal(divisor)
            for factor in (factor for factor in reciprocal.factors if factor not in names):
                nonzero = self._assume(notation.nonzero(factor), [factor])
                if factor.op == "symbol":
                    names[factor] = factor
                    found.tactics.append(f"have ? := {nonzero}.")
                else:
                    name = notation.fresh("factor")
                    names[factor] = Expression("word", (name,))
                    found.definitions.append(f"is_{name}")
                    found.tactics.append(f"have [{name} is_{name} ?] := named {nonzero}.")
            if divisor.op != "symbol":
                name, value = notation.fresh("inverse"), notation.formula(reciprocal.over(names))
                proof = filter(None, ["apply: inverse_is", found.rewriting(), found.field()])
                found.tactics.append(f"have {name} : {notation.atom(divisor)}^-1 = {value} :> F.")
                found.tactics.append(f"  by {'; '.join(proof)}.")
                found.rules.append(name)
        return found


class _Divisors:
    def __init__(self) -> None:
        self.tactics: list[str] = []  # which prove the two kinds of equation below
        self.definitions: list[str] = []  # of the factors that have names
        self.rules: list[str] = []  # for the reciprocals, each after those inside it

    def rewriting(self) -> str:
        return "rewrite " + " ".join(f"?{rule}" for rule in reversed(self.rules)) if self.rules else ""

    def field(self) -> str:
        return f"field: {' '.join(self.definitions)}; nonzero" if self.definitions else "field; nonzero"
