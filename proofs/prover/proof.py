"""The `p` that a claim's function receives: symbols, hypotheses, comparisons and induction."""

from collections.abc import Callable
from typing import Any

import numpy as np

from exactqsv.errors import brief, choose
from exactqsv.fields.contract import Array
from exactqsv.proofs.prover.induction import Induction
from exactqsv.proofs.prover.ledger import Ledger
from exactqsv.proofs.prover.outcomes import ClaimError
from exactqsv.proofs.prover.values import linear
from exactqsv.proofs.prover.values.bases import FAMILIES, GenericBasis, unbounded
from exactqsv.proofs.prover.values.blocks import Block, letter
from exactqsv.proofs.prover.values.indices import Free, Index, Indexed, as_index

_SYMBOLIC_STEPS, _SEARCHED_STEPS = 3, 16  # how far an induction also runs from its real start


class Proof:
    """A function is run several times, with symbols and with numbers. It must do the same each time."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self.K = ledger, ledger.K

    # Generic objects. The same name gives the same symbol.

    def symbol(self, name: str, *, nonzero: bool = False) -> Any:
        """Return a number that may be anything."""
        if name in self._ledger.indices:
            raise ClaimError(f"the name {name} belongs to an index; give the symbol another")
        return self._symbols(_checked(name), (), nonzero)

    def array(self, name: str, *shape: int, nonzero: bool = False) -> Any:
        """Return a NumPy vector or matrix of symbols. Their names count from 1, as in the paper."""
        return self._symbols(_checked(name), shape, nonzero)

    def sequence(self, name: str, *shape: int, nonzero: bool = False) -> Any:
        """Return a sequence of symbols, or of arrays of them, that takes any index."""
        return Free(self.K, lambda k: self._symbols(f"{_checked(name)}[{k}]", shape, nonzero))

    def index(self, name: str, least: Any = 0) -> Any:
        """Return an index that stands for every integer from `least` on."""
        return self._ledger.index(_checked(name), least)

    def basis(self, family: str, *, order: int = 1, q0: Any = None, **coefficients: Any) -> GenericBasis:
        """Return a quasiseparable, semiseparable, well_free or three_term basis.

        A coefficient is a symbol at every k, unless it is given as a constant or a function of k.
        Q₀ and the leading coefficients are nonzero by hypothesis.
        """
        family = choose(family, FAMILIES, "family")
        cls = FAMILIES[family]
        if not isinstance(order, int) or order < 1 or (order > 1 and family != "quasiseparable"):
            raise ClaimError(
                f"the order is 1, or larger for a quasiseparable basis; not {order!r} for {family}"
            )
        fixed = {"beta": 0} if family == "three_term" else {}
        given = {
            choose(name, (a for a in cls.letters if a not in fixed), "coefficient"): value
            for name, value in coefficients.items()
        }
        letters = {
            name: self._given(name, value, name == cls.leading) for name, value in (given | fixed).items()
        }
        start = self.K.element(self.symbol("q0") if q0 is None else q0)
        self._ledger.nonzero(start, "q0")
        return GenericBasis(unbounded(self.K, cls, order, start, self.sequence, letters))

    # Hypotheses

    def assume(self, symbol: Any, value: Any) -> None:
        """Give a symbol a value, before anything is computed from it."""
        self._ledger.assume(symbol, value)

    def nonzero(self, value: Any) -> None:
        """Assume that a number, or every entry of an array, is not zero."""
        for entry in np.asarray(value, object).flat:
            self._ledger.nonzero(entry, "the argument of `nonzero`")

    # Checks

    def equal(self, left: Any, right: Any, what: str = "") -> None:
        """Check that two numbers, or two arrays of one shape, are equal. `what` names them in a report."""
        self._ledger.equal(left, right, what)

    def induction(
        self,
        start: Any,
        step: Callable[[Any, Any], Any],
        invariant: Callable[[Any, Any], Any],
        *,
        first: Any = 0,
        last: Any = None,
        law: Callable[[Any, Any, Any], Any] | None = None,
        down: bool = False,
    ) -> None:
        """Prove `invariant(k, state)` for k = first, first + 1, …, or for falling k with `down`.

        The state is a number, an array, or nested tuples of them. It is `start` at `first`, and
        `step(k, state)` gives it at k from the one before. The invariant returns a pair (left, right)
        or a list of pairs. So does `law(k, before, after)`, which is proved of every step.
        A counterexample is sought no further than `last`.
        """
        ledger, first = self._ledger, as_index(self.K, first)
        induction = Induction(ledger, start, step, invariant, law, -1 if down else 1)
        steps = _SEARCHED_STEPS if ledger.concrete else _SYMBOLIC_STEPS
        if last is not None and not (length := (last - first) * induction.direction).terms:
            steps = min(steps, length.constant)
        induction.walk(first, steps)
        if not ledger.concrete:
            name = "k"
            while name in ledger.indices or name in self.K.symbols:
                name += "'"
            ledger.indices[name] = k = ledger.variable(name, None if down else first + 1)
            induction.prove_step(k)
            del ledger.indices[name]

    # Dense linear algebra, for expected values

    def det(self, A: Any) -> Any:
        return linear.det(self.K, self._square(A))

    def inverse(self, A: Any) -> Array:
        return linear.inverse(self.K, self._square(A))

    def identity(self, n: int) -> Array:
        return self.K.identity(n)

    def _square(self, A: Any) -> Array:
        matrix = self.K.array(A)
        if matrix.ndim != 2 or len(set(matrix.shape)) > 1:
            raise ClaimError(f"a square matrix is needed, but this has shape {matrix.shape}")
        return matrix

    def _symbols(self, name: str, shape: tuple[int, ...], nonzero: bool) -> Any:
        out = np.empty(shape, object)
        for at in np.ndindex(shape):
            full = f"{name}[{','.join(str(i + 1) for i in at)}]" if at else name
            out[at] = self.K.symbol(full)
            if nonzero:
                self._ledger.nonzero(out[at], full)
        return out[()]

    def _given(self, name: str, given: Any, nonzero: bool) -> Indexed:
        def at(k: Index) -> Any:
            value = given[k] if isinstance(given, Indexed) else given(k) if callable(given) else given
            if nonzero:
                self._ledger.nonzero(value, f"the leading coefficient {name}[{k}]")
            return self.K.array(value)[()]

        if isinstance(given, list | tuple):
            raise ClaimError(f"{name} must serve every k; give a constant or a function of k, not a list")
        return Indexed(self.K, at)


class Workshop(Proof):
    """A Proof with the extra tools that the paper's claims use."""

    def blocks(self, names: str) -> list[Block]:
        """Return matrices of every size. `assume` takes a product of them, and what it equals."""
        self._ledger.general = True
        return [letter(self.K, name) for name in names.split()]

    def at_most(self, count: int, bound: int, what: str) -> None:
        self.equal(max(count, bound), bound, f"{what}, against its bound")

    def rank_at_most(self, A: Array, bound: int, what: str) -> None:
        with self.K.unwatched():  # Where a pivot vanishes, the rank can only fall.
            self.at_most(linear.rank(self.K, A), bound, what)

    def show(self, name: str, value: Any) -> Any:
        """Return `value`, and list it in a counterexample."""
        self._ledger.shown[name] = value
        return value

    def note(self, text: str) -> None:
        """Report something that the run has measured."""
        self._ledger.notes.append(text)


def _checked(name: object) -> str:
    if not isinstance(name, str) or not name.isidentifier() or name == "state":
        raise ClaimError(
            f"a symbol's name is one word, such as 'x', other than 'state'; not {brief(repr(name))}"
        )
    return name
