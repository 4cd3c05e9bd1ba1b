"""Induction over a recurrence, from its start, its step and an invariant.

The step is not trusted to anybody's algebra. It runs once at a symbolic index, on a state of fresh
symbols. Each equation of the invariant has a defect, its left side less its right. We then look for

    defects after the step = C · defects before it,

with a C that is free of the state, and verify that identity. So where the defects were zero, they
stay zero. C may divide only by what the claim itself divides by, or assumes to be nonzero.

On blocks, the invariant before the step is a set of rewriting rules instead.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import count
from random import Random
from typing import Any

import numpy as np

from exactqsv.errors import brief
from exactqsv.fields.contract import Array
from exactqsv.proofs.prover.ledger import Ledger, paired
from exactqsv.proofs.prover.outcomes import ClaimError, Unproved
from exactqsv.proofs.prover.values.blocks import Block, letter
from exactqsv.proofs.prover.values.indices import Index
from exactqsv.proofs.prover.values.linear import row_reduced

Equation = tuple[Any, Any]


@dataclass(frozen=True)
class Induction:
    ledger: Ledger
    start: Any
    step: Callable[[Any, Any], Any]
    invariant: Callable[[Any, Any], Any]
    law: Callable[[Any, Any, Any], Any] | None
    direction: int

    def walk(self, first: Index, steps: int) -> None:
        """Check the base case, and then the first few steps as the recurrence really takes them."""
        k, state = first, self.filled(_leaves(self.start))
        equations = _equations(self.invariant(k, state))
        if not any(np.size(left) for left, _ in equations):
            raise ClaimError("the invariant of an induction has no equation, so it checks nothing")
        for taken in range(steps + 1):
            if taken:
                k += self.direction
                with self.ledger.K.unwatched():  # The generic step has the same divisors.
                    state, equations = self.advanced(k, state)
            for number, (left, right) in enumerate(equations, 1):
                self.ledger.reach(k)
                self.ledger.equal(left, right, f"equation {number} of the induction at k = {k}")

    def prove_step(self, k: Index) -> None:
        K, leaves = self.ledger.K, _leaves(self.start)
        self.ledger.inductions += 1
        names = [f"state[{self.ledger.inductions}; {i + 1}]" for i in range(len(leaves))]
        generic = [
            letter(K, s) if isinstance(a, Block) else K.symbol(s) for s, a in zip(names, leaves, strict=True)
        ]
        if any(isinstance(a, Block) for a in leaves):
            state = self.filled(generic)
            with self.ledger.assuming(_equations(self.invariant(k - self.direction, state))):
                for left, right in self.advanced(k, state)[1]:
                    self.ledger.equal(left, right, "the induction step")
            return
        before, after = self.defects(k, generic)
        for states in _trial_states(len(leaves), len(before)):
            C = self.multipliers(k, states, len(before), len(after))
            if all(map(K.vanishes, after - before @ C)):
                self.ledger.may_divide_by(C)
                return
        raise Unproved(
            "the invariant after the step is no linear combination of the invariant before it; "
            "it may need another equation"
        )

    def multipliers(self, k: Index, states: Iterable[list[int]], known: int, wanted: int) -> Array:
        """Guess C from the defects at some whole-number states. It prefers the earlier equations."""
        K, rows = self.ledger.K, []
        C = K.zeros((known, wanted))
        with K.unwatched():
            for state in states:
                try:
                    rows.append(np.concatenate(self.defects(k, state)))
                except ZeroDivisionError:
                    continue
            if rows:
                reduced, pivots = row_reduced(K, np.stack(rows), known)
                C[pivots] = reduced[: len(pivots), known:]
        return C

    def defects(self, k: Index, leaves: list[Any]) -> tuple[Array, Array]:
        def of(equations: list[Equation]) -> Array:
            K = self.ledger.K
            return K.array([K.element(a) - b for left, right in equations for _, a, b in paired(left, right)])

        state = self.filled(leaves)
        return of(_equations(self.invariant(k - self.direction, state))), of(self.advanced(k, state)[1])

    def advanced(self, k: Index, state: Any) -> tuple[Any, list[Equation]]:
        """Return the state at k, and all that must hold of it. The step gets a copy, which it may change."""
        after = self.step(k, self.filled(_leaves(state)))
        if _layout(after) != _layout(self.start):
            raise ClaimError(
                f"the step of an induction returned {brief(after)}, which is not laid out like its start"
            )
        after = self.filled(_leaves(after))
        equations = _equations(self.invariant(k, after))
        return after, equations + (_equations(self.law(k, state, after)) if self.law else [])

    def filled(self, leaves: list[Any]) -> Any:
        """Return a state that is laid out like the start."""
        K = self.ledger.K
        return _rebuilt(self.start, (a if isinstance(a, Block) else K.element(a) for a in leaves))


def _trial_states(size: int, equations: int) -> Iterator[list[list[int]]]:
    """Zero and the unit vectors settle an invariant that is linear in the state. Others need more."""
    states = [[int(i == j) for i in range(size)] for j in range(-1, size)]
    yield states
    random = Random(0)
    yield states + [[random.randint(1, 99) for _ in range(size)] for _ in range(equations + 2)]


def _equations(given: Any) -> list[Equation]:
    """Read one pair (left, right), or any number of them."""
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, np.ndarray) else [given]
    if isinstance(given, tuple) and not any(isinstance(item, tuple) for item in items):
        items = [given]
    if not all(isinstance(item, tuple) and len(item) == 2 for item in items):
        raise ClaimError("an invariant returns a pair (left, right), or a list of pairs; do not write ==")
    return items


def _leaves(state: Any) -> list[Any]:
    if isinstance(state, np.ndarray):
        return list(state.flat)
    return [leaf for part in state for leaf in _leaves(part)] if isinstance(state, tuple | list) else [state]


def _rebuilt(template: Any, leaves: Iterator[Any]) -> Any:
    if isinstance(template, np.ndarray):
        return np.fromiter(leaves, object, template.size).reshape(template.shape)
    if not isinstance(template, tuple | list):
        return next(leaves)
    parts = [_rebuilt(part, leaves) for part in template]
    return type(template)(*parts) if hasattr(template, "_fields") else type(template)(parts)


def _layout(state: Any) -> Any:
    return _nested(_rebuilt(state, count()))


def _nested(state: Any) -> Any:
    return [_nested(part) for part in state] if isinstance(state, tuple | list | np.ndarray) else state
