"""What one run of a claim's function has named and compared."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from exactqsv.errors import brief
from exactqsv.proofs.prover.hypotheses import Hypotheses
from exactqsv.proofs.prover.inspection import Site
from exactqsv.proofs.prover.outcomes import ClaimError, Mismatch, Unproved
from exactqsv.proofs.prover.record import Identity, InductionRecord, Sides, Value
from exactqsv.proofs.prover.values.arithmetic import Arithmetic, Number
from exactqsv.proofs.prover.values.blocks import Block, Equation
from exactqsv.proofs.prover.values.indices import Index, as_index
from exactqsv.proofs.prover.values.models import SIZE, Model
from exactqsv.proofs.prover.values.rewriting import Rewriter
from exactqsv.proofs.prover.values.terms import Affine, Name, Variable, nodes


class Ledger:
    """A run is of one of three kinds.

    With `steps`, it is concrete: every index is a whole number, an induction takes that many real steps,
    and a mismatch is a counterexample. If `symbolic`, it decides the claim. Otherwise it is a rehearsal
    of that on numbers, which finds the symbols and most faults; there `home` names a user's package,
    whose code is then inspected.
    """

    def __init__(self, K: Arithmetic, steps: int = 0, symbolic: bool = False, home: str = "") -> None:
        self.K, self.steps, self.symbolic, self.home = K, steps, symbolic, home
        self.hypotheses = Hypotheses(K)
        self.letters = self.hypotheses.letters
        self.model = Model(self.letters)
        self.indices: dict[str, Index] = {}
        self.states: set[str] = set()  # the stems of the inductions' generic states
        self.in_step = False
        self.divides_by_state = False
        self.compared = 0
        self.sites: dict[Site, bool] = {}  # each check that was reached, and whether it had an entry
        self.size = 0  # the largest concrete index so far
        self.parts: list[Identity | InductionRecord] = []
        self.shown: dict[str, Any] = {}
        self.notes: list[str] = []
        self.unreplayed = False  # whether an identity on blocks was passed over, for want of a model
        self._stems: dict[Hashable, str] = {}

    # Names

    def stem(self, owner: Hashable, wanted: str) -> str:
        """Return the owner's stem. It has primes if it must, so that no two owners share a symbol."""
        if owner not in self._stems:
            while wanted in self._stems.values():
                wanted += "'"
            self._stems[owner] = wanted
        return self._stems[owner]

    def variable(self, name: str, least: Affine | None, most: Affine | None = None) -> Variable:
        variables = self.hypotheses.variables
        variables.append(Variable(self.stem(len(variables), name), len(variables), least, most))
        self.K.may_branch = False
        return variables[-1]

    def index(self, name: str, least: Any) -> Index:
        form = as_index(self.K, least).form
        if self.steps:
            form += abs(int(self.K.draw(Name(f"slack of {name}", real=True)))) % self.steps
        else:
            form = Affine.of(self.variable(name, form))
        self.reach(form)
        self.indices[name] = Index(self.K, form)
        return self.indices[name]

    def reach(self, index: Affine) -> None:
        if not index.coefficients:
            self.size = max(self.size, index.constant)

    def involves_state(self, *values: Value) -> bool:
        named = (t for t in nodes(value.term for value in values) if t.op in ("symbol", "letter"))
        return any(term.args[0].stem in self.states for term in named)

    def substitute(self, replace: Callable[[Number], Number]) -> None:
        """Put what is known of a state into all that is taken as nonzero."""

        def known(a: Number) -> Number:
            return replace(a) if self.involves_state(a) else a

        self.K.divisors[:] = map(known, self.K.divisors)
        self.hypotheses.nonzero[:] = [h._replace(value=known(h.value)) for h in self.hypotheses.nonzero]
        if any(map(self.K.vanishes, self.K.divisors)):
            raise ZeroDivisionError

    @property
    def general(self) -> bool:
        """Whether anything that was compared stood for every index, every state or every size."""
        entries: list[Sides] = []
        for part in self.parts:
            entries += part.entries if isinstance(part, Identity) else part.kept + part.law
        sides = [side for left, right in entries if left is not right for side in (left, right)]
        return self.K.index_compared or self.varies(*sides)

    def varies(self, *values: Value) -> bool:
        """Return whether any of these was computed from an index, a state or a block."""
        for term in nodes(value.term for value in values):
            if term.op in ("index", "letter") or (term.op == "symbol" and term.args[0].varies):
                return True
        return self.involves_state(*values)

    # Comparisons

    def paired(self, left: Any, right: Any) -> Iterator[tuple[str, Sides]]:
        """Yield the position, counted from 1, and both sides of each entry. A lone 0 matches any shape."""
        a, b = np.asarray(left, object), np.asarray(right, object)
        if type(right) is int and right == 0:
            b = np.zeros(a.shape, object)
        if a.shape != b.shape:
            raise ClaimError(f"the sides of an equation have the shapes {a.shape} and {b.shape}")
        positions = product(*([str(i + 1) for i in range(size)] for size in a.shape))
        for at, x, y in zip(positions, a.flat, b.flat, strict=True):
            yield f"entry ({', '.join(at)})" if at else "", Sides(self.value(x), self.value(y))

    def value(self, given: Any) -> Value:
        if type(given) is Number and given.K is self.K:
            return given
        if given is None or isinstance(given, bool | np.bool_ | str):
            raise ClaimError(f"a side of an equation is {brief(repr(given))}; give the two sides, without ==")
        value: Value = self.letters.block(given) if isinstance(given, Block) else self.K.element(given)
        return value

    def equal(self, entries: Sequence[tuple[str, Sides]], what: str) -> None:
        for at, (a, b) in entries:
            self.compared += a is not b
            where = f"{what}, {at}" if what and at else what or at
            if isinstance(a, Number) and isinstance(b, Number):
                if not self.K.vanishes(a - b):
                    self.hypotheses.admit()
                    raise Mismatch(where, a, b)
            elif self.symbolic:
                self.derive(self.letters.block(a) - b, where or "a block identity")
            elif self.steps:
                self._compare_on_matrices(self.letters.block(a), self.letters.block(b), where)

    def derive(self, difference: Block, where: str, further: Sequence[Equation] = ()) -> None:
        """Show that a block is zero, from the hypotheses and these further equations."""
        rewriter, foreign = Rewriter([*self.letters.equations(), *further], difference), None
        for multipliers in rewriter.derivations():
            if (foreign := self.hypotheses.license(multipliers.values())) is None:
                return
        self.hypotheses.check_blocks()
        if foreign is not None:
            raise Unproved(f"{where} needs {foreign} to be nonzero; if it is, say so with p.nonzero")
        words = ", ".join(self.letters.text(word) or "I" for word in rewriter.remainder)
        raise Unproved(f"{where} leaves multiples of {brief(words, 120)}")

    def _compare_on_matrices(self, a: Block, b: Block, where: str) -> None:
        try:
            sides = [self.model.value(side) for side in (a, b)] if self.model.satisfy() else None
        except ZeroDivisionError:
            sides = None
        if sides is None:
            self.unreplayed = True
        elif not all(map(self.K.vanishes, (sides[0] - sides[1]).flat)):
            self.hypotheses.admit()
            self.size = max(self.size, SIZE)
            raise Mismatch(where, sides[0].tolist(), sides[1].tolist())
