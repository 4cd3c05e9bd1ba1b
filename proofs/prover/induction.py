"""Induction over a recurrence, from its start, its step and an invariant.

The step is not trusted to anybody's algebra. It runs at a symbolic index, on a state of fresh symbols,
and `steps` derives the rest. That one run stands for all of them only if the step depends on nothing but
the index and the state, which is checked here.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from itertools import count, product
from typing import Any

import numpy as np
import sympy

from exactqsv.errors import brief
from exactqsv.proofs.prover.inspection import Snapshot
from exactqsv.proofs.prover.ledger import Ledger
from exactqsv.proofs.prover.outcomes import ClaimError, OpenComparisonError
from exactqsv.proofs.prover.record import Identity, InductionRecord, Sides, Value
from exactqsv.proofs.prover.steps import Step
from exactqsv.proofs.prover.values import polynomials
from exactqsv.proofs.prover.values.arithmetic import Number
from exactqsv.proofs.prover.values.blocks import Block
from exactqsv.proofs.prover.values.indices import Index
from exactqsv.proofs.prover.values.terms import Affine, Name, Variable
from exactqsv.scalars.gaussian import parts
from exactqsv.scalars.intake import scalar

_SPECIAL_STEPS = 3  # how many first steps may differ from the rest; a rehearsal takes as many
_PROBED_DIVISIONS = 100
# A walk on numbers ends early where its state outgrows these.
_MOST_BITS, _MOST_WORDS, _LONGEST_WORD = 20_000, 40, 16

Entries = list[tuple[str, Sides]]


class Induction:
    def __init__(
        self,
        ledger: Ledger,
        start: Any,
        step: Callable[[Any, Any], Any],
        invariant: Callable[[Any, Any], Any],
        law: Callable[[Any, Any, Any], Any] | None,
        first: Affine,
        last: Affine | None,
        direction: int,
    ) -> None:
        self.ledger, self.K = ledger, ledger.K
        self.template, self.step, self.invariant, self.law = start, step, invariant, law
        self.first, self.last, self.direction = first, last, direction
        self.start = [self._value(leaf) for leaf in _leaves(start)]
        self.length = None if last is None else (last - first) * direction
        self._snapshot = Snapshot(ledger.home, step, invariant, law) if ledger.home else None

    def run(self) -> bool:
        """Return whether there was anything to check."""
        ledger = self.ledger
        if self.length is not None and (self.length * -1 - 1).never_negative():
            return False
        steps = ledger.steps or (0 if ledger.symbolic else _SPECIAL_STEPS)
        if self.length is not None and not self.length.coefficients:
            steps = min(steps, self.length.constant)
        self.K.may_branch &= bool(ledger.steps)
        self._walk(steps, watched=False)  # The generic step has the same divisors.
        if not ledger.steps:
            if ledger.hypotheses.recurring_on_blocks:  # Those of the real steps must agree with each other.
                ledger.hypotheses.check_blocks()
            record = self._generic_step()
            ledger.parts.append(record)
            ledger.compared += sum(left is not right for left, right in record.kept + record.law)
            if ledger.symbolic:
                Step(ledger, record).prove()
                self._review_divisors(record)
        return True

    def _walk(self, steps: int, watched: bool) -> list[list[Value]]:
        """Check the base case, and then steps as the recurrence really takes them. Return the states."""
        k, states = self.first, [self.start]
        equations = self._entries(self.invariant, k, self.start)
        self.ledger.reach(k)
        self._check(equations, k, recorded=watched)
        while len(states) <= steps and (watched or not any(map(_outgrown, states[-1]))):
            k += self.direction
            self.ledger.reach(k)
            with nullcontext() if watched else self.K.unwatched():
                after, kept, law = self._advanced(k, states[-1])
            self._check(kept + law, k, recorded=watched)
            states.append(after)
        return states

    def _check(self, equations: Entries, k: Affine, recorded: bool) -> None:
        what = f"the induction at k = {k}"
        if recorded:  # The generic step does not cover these first ones.
            self.ledger.parts.append(Identity(what, [sides for _, sides in equations]))
        self.ledger.equal(equations, what)

    def _generic_step(self) -> InductionRecord:
        ledger, K = self.ledger, self.K
        variable = ledger.variable("k", None)
        ledger.hypotheses.step_indices.append(variable)
        stem = ledger.stem(variable, "state")
        ledger.states.add(stem)
        state: list[Value] = []
        for i, a in enumerate(self.start):
            name = Name(stem, position=(i,))
            if isinstance(a, Block):
                state.append(ledger.letters.letter(name))
            else:  # It is no Symbol, so that `assume` cannot give it a value.
                state.append(Number(K, K.symbol(name).value, K.symbol(name).term))
        k = Affine.of(variable)
        for peeled in count():
            self._bound(variable, self.first + self.direction * (peeled + 1))
            try:
                invariant = self._entries(self.invariant, k - self.direction, state)
                after, kept, law = self._advanced(k, state)
                break
            except OpenComparisonError:  # Check one more step by itself, and try again from the next.
                if peeled == _SPECIAL_STEPS:
                    raise
                K.failure = None
        self._limit(variable)
        if not ledger.symbolic and ledger.involves_state(*K.divisors):
            self._probe_divisions(k, state)
        states = self._walk(peeled, watched=True) if peeled else [self.start]
        return InductionRecord(
            k=variable,
            first=self.first,
            last=self.last,
            direction=self.direction,
            peeled=peeled,
            states=states,
            state=state,
            after=after,
            invariant=[sides for _, sides in invariant],
            kept=[sides for _, sides in kept],
            law=[sides for _, sides in law],
        )

    def _bound(self, variable: Variable, nearest: Affine) -> None:
        variable.least, variable.most = (nearest, None) if self.direction > 0 else (None, nearest)

    def _limit(self, k: Variable) -> None:
        """Let a divisor be zero beyond `last`. If the range is a fixed one, that will cost the scope."""
        if self.last is None:
            return
        limit = (self.last - Affine.of(k)) * self.direction
        if self.first.coefficients or self.last.coefficients:
            self.ledger.hypotheses.limits[k] = limit
        else:
            self.ledger.hypotheses.ends[k] = limit, max(self.first.constant, self.last.constant)

    def _review_divisors(self, record: InductionRecord) -> None:
        """A part of the state that sums a polynomial in k is a polynomial in k. The rest may be anything."""
        ledger, K, hypotheses = self.ledger, self.K, self.ledger.hypotheses
        if any(map(hypotheses.follows_recurrence, [*K.divisors, *(h.value for h in hypotheses.nonzero)])):
            self._assume_divisors()
        if not ledger.involves_state(*K.divisors, *(h.value for h in hypotheses.nonzero)):
            return
        values: dict[str, Number] = {}
        entries = list(zip(record.states[-1], record.state, record.after, strict=True))
        with K.unwatched():
            for start, before, after in entries * len(entries):  # One sum may be the term of another.
                if isinstance(before, Number) and (name := str(before.term.args[0])) not in values:
                    total = self._summed(K.replacing(values)(K.element(after - before)), record)
                    values |= {} if total is None else {name: start + total}
            ledger.substitute(K.replacing(values))
        if ledger.involves_state(*K.divisors, *(h.value for h in hypotheses.nonzero)):
            self._follow_invariant(record)
            self._assume_divisors()

    def _assume_divisors(self) -> None:
        self.ledger.divides_by_state = True
        self.ledger.notes.append(
            "that a divisor which depends on the state is never zero is assumed, not proved"
        )

    def _summed(self, term: Number, record: InductionRecord) -> Number | None:
        """Return the sum of a term over the steps before the generic one, if it is a polynomial in k."""
        K, e, k, j = self.K, term.expression(), sympy.Symbol(record.k.name), sympy.Dummy()
        names = [K.symbols[symbol.name].name for symbol in e.free_symbols]
        if any(name.varies or name.stem in self.ledger.states for name in names) or not e.is_polynomial(k):
            return None
        taken = (Affine.of(record.k) - self.first) * self.direction - 1 - record.peeled
        count = Index(K, taken).number().expression()
        total: Number = K.convert(scalar(sympy.summation(e.subs(k, k - j * self.direction), (j, 1, count))))
        return total

    def _follow_invariant(self, record: InductionRecord) -> None:
        """Refuse a divisor that the invariant makes zero, even if solving it took a division of its own."""
        K, values = self.K, {}
        numbers = [sides for sides in record.invariant if all(isinstance(side, Number) for side in sides)]
        unknowns = [K.symbol(a.term.args[0]) for a in record.state if isinstance(a, Number)]
        with K.unwatched():
            for (left, right), unknown in product(numbers, unknowns):
                solution = polynomials.solved(K.element(left - right), unknown)
                if solution and not self.ledger.involves_state(*solution):
                    values[str(unknown.name)] = solution[1] / solution[0]
            known = map(K.replacing(values), filter(self.ledger.involves_state, K.divisors))
            self.ledger.hypotheses.check_divisors([a for a in known if not self.ledger.involves_state(a)])

    def _probe_divisions(self, k: Affine, state: list[Value]) -> None:
        """To catch a division by zero is to branch on the state. So make each fail in turn, and see."""
        K = self.K
        for position in range(1, _PROBED_DIVISIONS):
            K.failing_division = K.divisions + position
            try:
                self._advanced(k, state)
            except ZeroDivisionError:
                continue
            if K.divisions < K.failing_division:
                break
            K.refuse("a step cannot branch on the state by catching ZeroDivisionError; remove the `except`")
        K.failing_division = 0

    def _advanced(self, k: Affine, state: list[Value]) -> tuple[list[Value], Entries, Entries]:
        """Return the state at k, and the invariant and the law that must hold of it."""
        returned = self._call(self.step, k, state)
        if _layout(returned) != _layout(self.template):
            raise ClaimError(
                f"the step of an induction returned {brief(returned)}, which is not laid out like its start"
            )
        after = list(map(self._value, _leaves(returned)))
        for i, start in enumerate(self.start):
            if isinstance(start, Block):
                after[i] = self.ledger.letters.block(after[i])
            elif isinstance(after[i], Block):  # The generic state would commute with everything.
                raise ClaimError(
                    "a part of the state starts as a number and becomes a block; start it as A**0 or 0*A"
                )
        law = self._entries(self.law, k, state, after) if self.law else []
        return after, self._entries(self.invariant, k, after), law

    def _entries(self, function: Callable[..., Any], k: Affine, *states: list[Value]) -> Entries:
        """Return what the invariant or the law asks for, entry by entry."""
        equations = self._call(lambda *arguments: _equations(function(*arguments)), k, *states)
        label = "law" if len(states) == 2 else "equation"
        two_readings = len(equations) == 1 and all(
            type(side) is tuple and len(side) == 2 for side in equations[0]
        )
        hint = " (a tuple is left and right; two equations go in a list)" if two_readings else ""
        entries = [
            (", ".join(filter(None, (f"{label} {number}{hint}", at))), sides)
            for number, (left, right) in enumerate(equations, 1)
            for at, sides in self.ledger.paired(left, right)
        ]
        if not entries and label != "law":
            raise ClaimError(
                f"the invariant of an induction has no equation at k = {k}, so it checks nothing"
            )
        return entries

    def _call(self, function: Callable[..., Any], k: Affine, *states: list[Value]) -> Any:
        """Call the claim's own code, on copies of the states that it may change."""
        K, copies = self.K, (_rebuilt(self.template, iter(state)) for state in states)
        self.ledger.in_step = True
        try:
            result = function(Index(K, k), *copies)
        finally:
            self.ledger.in_step = False
        if K.failure:
            raise K.failure
        if self._snapshot and self._snapshot.changed():
            raise ClaimError(
                "the step or the invariant changes something outside the induction's state, so one step "
                "cannot stand for all; carry that in the state"
            )
        return result

    def _value(self, leaf: Any) -> Value:
        value: Value = leaf if isinstance(leaf, Block) else self.K.element(leaf)
        return value


def _outgrown(a: Value) -> bool:
    if isinstance(a, Block):
        too_long = any(len(word) > _LONGEST_WORD for word in a.words) or len(a.words) > _MOST_WORDS
        return too_long or any(map(_outgrown, a.words.values()))
    return a.K.base.machine_form == "rationals" and max(q.height_bits() for q in parts(a.value)) > _MOST_BITS


def _equations(given: Any) -> list[tuple[Any, Any]]:
    """Read a tuple of two as (left, right), whatever is in it; and anything else as several such pairs."""
    if isinstance(given, tuple) and len(given) == 2:
        return [given]
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, np.ndarray) else [given]
    if not all(isinstance(item, tuple) and len(item) == 2 for item in items):
        raise ClaimError("an invariant returns a tuple (left, right), or a list of tuples; do not write ==")
    return items


def _leaves(state: Any) -> list[Any]:
    if isinstance(state, np.ndarray):
        return list(state.flat)
    if isinstance(state, dict):
        return _leaves([state[key] for key in sorted(state, key=str)])
    return [leaf for part in state for leaf in _leaves(part)] if isinstance(state, tuple | list) else [state]


def _rebuilt(template: Any, leaves: Iterator[Any]) -> Any:
    """Return a state that is laid out like the template."""
    if isinstance(template, np.ndarray):
        return np.fromiter(leaves, object, template.size).reshape(template.shape).view(type(template))
    if isinstance(template, dict):
        return {key: _rebuilt(template[key], leaves) for key in sorted(template, key=str)}
    if not isinstance(template, tuple | list):
        return next(leaves)
    parts = [_rebuilt(part, leaves) for part in template]
    return type(template)(*parts) if hasattr(template, "_fields") else type(template)(parts)


def _layout(state: Any) -> Any:
    return _nested(_rebuilt(state, count()))


def _nested(state: Any) -> Any:
    if isinstance(state, np.ndarray):
        return state.tolist()
    if isinstance(state, dict):
        return {key: _nested(part) for key, part in state.items()}
    return [_nested(part) for part in state] if isinstance(state, tuple | list) else state
