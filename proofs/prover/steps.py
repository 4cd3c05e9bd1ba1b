"""The argument that one step keeps an invariant.

Each equation has a defect, its left side less its right. We must show that the defects after the step
are zero wherever those before it are. The means, in this order:

1. multipliers C that are free of the state, with  defects after = C · defects before;
2. solving equations of the invariant for symbols of the state, and substituting those everywhere;
3. for what is left, multipliers again, and then ones that are polynomials in the state;
4. on blocks, rewriting, with the invariant before the step among the hypotheses.

Multipliers are guessed, and then verified. Neither they nor a substitution may divide by anything but
what the claim itself divides by or assumes to be nonzero, or what is zero at no index.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from random import Random

import numpy as np

from exactqsv.errors import brief
from exactqsv.fields.contract import Array
from exactqsv.proofs.prover.ledger import Ledger
from exactqsv.proofs.prover.outcomes import Unproved
from exactqsv.proofs.prover.record import InductionRecord, Sides, Substitution
from exactqsv.proofs.prover.values import polynomials
from exactqsv.proofs.prover.values.arithmetic import Number
from exactqsv.proofs.prover.values.blocks import Equation
from exactqsv.proofs.prover.values.linear import row_reduced
from exactqsv.proofs.prover.values.polynomials import Factor


class Step:
    """The step of an induction, as it ran on symbols. `prove` completes its record."""

    def __init__(self, ledger: Ledger, record: InductionRecord) -> None:
        self.ledger, self.K, self.hypotheses, self.record = ledger, ledger.K, ledger.hypotheses, record
        names = [a.term.args[0] for a in record.state if isinstance(a, Number)]
        self.unknowns = [self.K.symbol(name) for name in names]
        self.before, self.after = self._defects(record.invariant), self._defects(record.kept + record.law)
        self.foreign: Factor | None = None  # what an argument would have had to divide by

    def prove(self) -> None:
        record, on_blocks = self.record, any(map(_on_blocks, self.record.kept + self.record.law))
        C = None
        with self.K.unwatched():
            # Only a substitution can show that a divisor which depends on the state is never zero.
            if not on_blocks and not self.ledger.involves_state(*self.K.divisors):
                C = self._verified(self._constant_multipliers())
            if C is None:
                substitute = self._substitute()
                C = self._verified(self._constant_multipliers())
                C = self._verified(self._polynomial_multipliers()) if C is None else C
                if C is None:
                    raise Unproved(self._what_is_left())
                self._rewrite(substitute)
        record.multipliers = C.tolist()

    def _defects(self, equations: list[Sides]) -> Array:
        return self.K.array([0 if _on_blocks(sides) else sides.left - sides.right for sides in equations])

    def _verified(self, guesses: Iterable[Array]) -> Array | None:
        for C in guesses:
            if all(map(self.K.vanishes, self.after - self.before @ C)):
                if (foreign := self.hypotheses.license(c.value for c in C.flat)) is None:
                    return C
                self.foreign = self.foreign or foreign
        return None

    # Multipliers

    def _constant_multipliers(self) -> Iterator[Array]:
        """Guess C from the defects at some whole-number states. It prefers the earlier equations."""
        K, size, known = self.K, len(self.unknowns), len(self.before)
        C = K.zeros((known, len(self.after)))
        yield C
        # Zero and the unit vectors settle an invariant that is linear in the state. Others need more.
        random = Random(0)
        units = [[int(i == j) for i in range(size)] for j in range(-1, size)]
        others = [[random.randint(1, 99) for _ in range(size)] for _ in range(known + 2)]
        rows = []
        for states in (units, others):
            for state in states:
                values = {str(s.name): K.element(a) for s, a in zip(self.unknowns, state, strict=True)}
                try:
                    rows.append(K.array(list(map(K.replacing(values), [*self.before, *self.after]))))
                except ZeroDivisionError:
                    continue
            if rows:
                reduced, pivots = row_reduced(K, np.stack(rows), known)
                C = K.zeros(C.shape)
                C[pivots] = reduced[: len(pivots), known:]
                yield C

    def _polynomial_multipliers(self) -> Iterator[Array]:
        """Divide by the defects before the step, less their factors that are known to be nonzero."""
        K, cores = self.K, {}
        for i, defect in enumerate(self.before):
            if not K.vanishes(defect):
                parts = polynomials.irreducible_parts(defect)
                unknown = [a for a in parts if self.hypotheses.unlicensed(self.hypotheses.factors([a]))]
                cores[i] = math.prod(unknown, start=K.one)
        C = K.zeros((len(self.before), len(self.after)))
        for j, defect in enumerate(self.after):
            for i, quotient in zip(cores, polynomials.quotients(defect, list(cores.values())), strict=True):
                C[i, j] = quotient * cores[i] / self.before[i]
        yield C

    # Substitution

    def _substitute(self) -> Callable[[Number], Number]:
        """Solve as much of the invariant as can be, and put that into the defects and the divisors."""
        K, hypotheses, solutions = self.K, self.hypotheses, []
        while found := self._solution():
            self.record.substitutions.append(found)
            hypotheses.needed |= hypotheses.factors([found.factor])
            replace = K.replacing({str(found.symbol.name): found.value})
            solutions.append(replace)
            self.unknowns = [unknown for unknown in self.unknowns if unknown is not found.symbol]
            self.before, self.after = (K.array(list(map(replace, a))) for a in (self.before, self.after))
            self.ledger.substitute(replace)

        def substitute(a: Number) -> Number:
            for replace in solutions:
                a = replace(a)
            return a

        return substitute

    def _solution(self) -> Substitution | None:
        """Return the solution that divides by the fewest factors."""
        options = []
        for i, defect in enumerate(self.before):
            present = polynomials.symbols_in(defect)
            for unknown in reversed(self.unknowns):
                name = unknown.name
                if str(name) not in present or str(name.conjugate()) in present:
                    continue
                if solved := polynomials.solved(defect, unknown):
                    factor, rest = solved
                    needed = self.hypotheses.factors([factor])
                    if not self.hypotheses.unlicensed(needed):
                        options.append((len(needed), Substitution(i, unknown, rest / factor, factor)))
        return min(options, key=lambda option: option[0])[1] if options else None

    def _rewrite(self, substitute: Callable[[Number], Number]) -> None:
        def on_blocks(equations: list[Sides]) -> Iterator[Equation]:
            for sides in filter(_on_blocks, equations):
                left, right = map(self.ledger.letters.block, sides)
                yield Equation(left.mapped(substitute, left.term), right.mapped(substitute, right.term))

        known = list(on_blocks(self.record.invariant))
        for left, right in on_blocks(self.record.kept + self.record.law):
            self.ledger.derive(left - right, "the induction step", known)

    def _what_is_left(self) -> str:
        if self.foreign is not None:
            return f"the induction step needs {self.foreign} to be nonzero; if it is, say so with p.nonzero"
        left = self.after - self.before @ next(self._polynomial_multipliers())
        rest = next(a for a in left if not self.K.vanishes(a))
        return (
            f"after the step, the invariant before it leaves {brief(rest, 120)} unexplained; "
            "it may need another equation"
        )


def _on_blocks(sides: Sides) -> bool:
    return not all(isinstance(side, Number) for side in sides)
