"""What one run of a claim's function has assumed and compared."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from exactqsv.errors import brief
from exactqsv.fields.contract import Array
from exactqsv.proofs.prover.outcomes import ClaimError, Inadmissible, Mismatch, Unproved
from exactqsv.proofs.prover.values.arithmetic import Arithmetic, Number, Symbol
from exactqsv.proofs.prover.values.blocks import Block, Rule, as_block, rewritten, rule
from exactqsv.proofs.prover.values.indices import Index, Variable, as_index
from exactqsv.proofs.prover.values.polynomials import below, factors

SLACK = "slack of "  # With concrete indices, this symbol is how far an index is above its least value.


class Ledger:
    """With `concrete`, every index is a whole number, so that a mismatch is a counterexample."""

    def __init__(self, K: Arithmetic, concrete: bool) -> None:
        self.K, self.concrete = K, concrete
        self.compared = self.inductions = 0
        self.general = False  # whether anything stood for every index or every size
        self.size = 0  # the largest concrete index so far
        self.indices: dict[str, Index] = {}
        self.shown: dict[str, Any] = {}
        self.notes: list[str] = []
        self._nonzero: list[tuple[Any, str]] = []
        self._rules: list[Rule] = []

    def variable(self, name: str, least: Index | None) -> Index:
        self.general, self.K.may_branch = True, False
        return Index(self.K, 0, {Variable(name, len(self.indices), least): 1})

    def index(self, name: str, least: Any) -> Index:
        if name in self.indices or name in self.K.symbols:
            raise ClaimError(f"the name {name} is already in use; give the index another")
        bound = as_index(self.K, least)
        if self.concrete:
            index = bound + abs(int(self.K.export(self.K.symbol(SLACK + name)))) % 8
        else:
            index = self.variable(name, bound)
        self.reach(index)
        self.indices[name] = index
        return self.indices[name]

    def reach(self, index: Index) -> None:
        if not index.terms:
            self.size = max(self.size, index.constant)

    def nonzero(self, value: Any, name: str) -> None:
        self._nonzero.append((value, name))

    def admit(self) -> None:
        """Check the hypotheses that something is nonzero: late, so that `assume` may come first."""
        for value, name in self._nonzero:
            if self.K.vanishes(self.K.element(value)):
                raise Inadmissible(f"{name} must not be zero, but the other hypotheses make it so")

    def may_divide_by(self, multipliers: Array) -> None:
        """Refuse an argument that brings in a denominator of its own: that may well vanish at some k."""
        K = self.K
        if needed := below(K.base, (c.value for c in multipliers.flat)):
            assumed = [K.element(value).value for value, _ in self._nonzero]
            assumed = [a for a in assumed if not K.base.is_zero(a) and factors(K.base, [a]) & needed]
            K.divisors += assumed
            if foreign := needed - factors(K.base, K.divisors):
                raise Unproved(
                    f"the induction step needs {min(foreign)} to be nonzero; if it is, say so with p.nonzero"
                )

    def assume(self, left: Any, right: Any) -> None:
        K = self.K
        if isinstance(left, Block):
            self._rules.append(rule(K, self._rules, left, right))
        elif isinstance(left, Symbol) and not left.used and left is not right:
            left.fix(K.element(right))
        elif not K.vanishes(K.element(left) - right):
            raise Inadmissible(
                "a hypothesis contradicts what came before it, or comes too late: `assume` gives a value "
                "to one symbol, once, before anything is computed from it"
            )

    @contextmanager
    def assuming(self, equations: Iterable[tuple[Any, Any]]) -> Iterator[None]:
        """Add hypotheses on blocks inside a `with` block."""
        kept = len(self._rules)
        for left, right in equations:
            self.assume(left, right)
        yield
        del self._rules[kept:]

    def equal(self, left: Any, right: Any, what: str) -> None:
        K = self.K
        for at, a, b in paired(left, right):
            self.compared += not (a is b and isinstance(a, Number))
            where = ", ".join(filter(None, (what, at)))
            if isinstance(a, Block) or isinstance(b, Block):
                if rest := rewritten(as_block(K, a) - b, self._rules).terms:
                    word = "·".join(next(iter(rest))) or "1"
                    raise Unproved(f"{where or 'a block identity'} leaves a multiple of {word}")
            elif not K.vanishes(K.element(a) - K.element(b)):
                self.admit()
                raise Mismatch(where, K.element(a), K.element(b))


def paired(left: Any, right: Any) -> Iterator[tuple[str, Any, Any]]:
    """Yield the position, counted from 1, and both sides of each entry. A lone 0 matches any shape."""
    a, b = np.asarray(left, object), np.asarray(right, object)
    if isinstance(right, int) and right == 0:
        b = np.zeros(a.shape, object)
    if a.shape != b.shape:
        raise ClaimError(f"the sides of an equation have the shapes {a.shape} and {b.shape}")
    for at in np.ndindex(a.shape):
        for side in (a[at], b[at]):
            if side is None or isinstance(side, bool | np.bool_ | str):
                raise ClaimError(
                    f"a side of an equation is {brief(repr(side))}; give the two sides, without =="
                )
        yield f"entry ({', '.join(str(i + 1) for i in at)})" if at else "", a[at], b[at]
