"""The `p` that a claim's function receives: symbols, hypotheses, comparisons and induction."""

import sys
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

from exactqsv.errors import brief, choose
from exactqsv.fields.contract import Array
from exactqsv.proofs.prover.hypotheses import Nonzero
from exactqsv.proofs.prover.induction import Induction
from exactqsv.proofs.prover.ledger import Ledger
from exactqsv.proofs.prover.outcomes import ClaimError, Stop
from exactqsv.proofs.prover.record import Identity
from exactqsv.proofs.prover.values import bases, linear
from exactqsv.proofs.prover.values.bases import GenericBasis
from exactqsv.proofs.prover.values.blocks import Block, Blocks
from exactqsv.proofs.prover.values.indices import Free, Index, Indexed, as_index
from exactqsv.proofs.prover.values.terms import Affine, Name

# One name may not be used for both of a pair: an array's first entry would be a sequence's entry 1.
_CLASHES = (
    {"an array", "a sequence"},
    *({"an index", kind} for kind in ("a symbol", "an array", "a sequence")),
)
_name = lru_cache(maxsize=8192)(Name)  # Each run asks for the same ones, and for their text.


class Proof:
    """A function is run several times, with symbols and with numbers. It must do the same each time."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._hypotheses, self.K = ledger, ledger.hypotheses, ledger.K
        self._kinds: dict[str, set[str]] = {}  # what each of the user's names has been used for
        self._real: dict[str, bool] = {}  # by stem
        self._entries: dict[Hashable, Any] = {}  # of the sequences, since each is read many times
        self._unnamed_bases = 0  # that have symbols

    # Generic objects. The same name gives the same symbol.

    def symbol(self, name: str, *, nonzero: bool = False, real: bool = False) -> Any:
        """Return a number that may be anything: complex, unless it is declared real."""
        return self._symbols(self._stem(name, "a symbol", real), (), (), nonzero)

    def array(self, name: str, *shape: int, nonzero: bool = False, real: bool = False) -> Any:
        """Return a NumPy vector or matrix of symbols. Their names count from 1, as in the paper."""
        return self._symbols(self._stem(name, "an array", real), (), shape, nonzero)

    def sequence(self, name: str, *shape: int, nonzero: bool = False, real: bool = False) -> Any:
        """Return a sequence of symbols, or of arrays of them, that takes any index, or several."""
        return self._sequence(self._stem(name, "a sequence", real), shape, nonzero)

    def index(self, name: str, least: Any = 0) -> Any:
        """Return an index that stands for every integer from `least` on."""
        self._outside_a_step("p.index")
        if name in self._ledger.indices:
            self.K.refuse(f"the name {name} is already in use; give the index another")
        self._use(name, "an index")
        return self._ledger.index(name, least)

    def blocks(self, names: str) -> list[Block]:
        """Return a matrix of every size for each word in `names`. It has `@`, `.T` and `.inverse()`."""
        if not isinstance(names, str):
            self.K.refuse(f'name the blocks in one string, as in p.blocks("A B"); not {brief(repr(names))}')
        words = (word.rstrip(",") for word in names.split())
        stems = (self._ledger.stem(("block", word), word) for word in words if word)
        return Blocks(self._ledger.letters.letter(Name(stem)) for stem in stems)

    def block_sequence(self, name: str) -> Any:
        """Return a sequence of matrices of every size, that takes any index."""
        stem, letters = self._ledger.stem(("block", self._checked(name)), name), self._ledger.letters
        return Indexed(self.K, lambda *at: letters.letter(Name(stem, tuple(i.form for i in at))))

    def basis(
        self,
        family: str,
        *,
        order: int = 1,
        q0: Any = None,
        name: str | None = None,
        real: bool = False,
        **coefficients: Any,
    ) -> GenericBasis:
        """Return a quasiseparable, semiseparable, well_free or three_term basis, or a named one.

        A coefficient is a symbol at every k, unless it is given as a constant or a function of k. So is
        a named basis's parameter. Two bases share their symbols only if they have the same `name`.
        Q₀ and the leading coefficients are nonzero by hypothesis.
        """
        family = choose(family, [*bases.FAMILIES, *bases.NAMED], "family")
        if not isinstance(order, int) or order < 1 or (order > 1 and family != "quasiseparable"):
            self.K.refuse(f"the order is 1, or larger for a quasiseparable basis; not {order!r} for {family}")
        stem = self._stems_of_basis(name, real)
        parameters = {}
        if family in bases.NAMED:
            parameters = self._parameters(bases.NAMED[family], coefficients, stem)
            family, coefficients = bases.named(self.K, family, list(parameters.values()))
            q0 = 1 if q0 is None else q0
        cls = bases.FAMILIES[family]
        given: dict[str, Any] = {"beta": 0} if family == "three_term" else {}
        free = [letter for letter in cls.letters if letter not in given]
        given |= {choose(letter, free, "coefficient"): value for letter, value in coefficients.items()}
        letters = {
            letter: self._given(letter, value, letter == cls.leading) for letter, value in given.items()
        }
        start = self._symbols(stem("q0"), (), (), False) if q0 is None else self.K.element(q0)
        self._hypotheses.nonzero.append(Nonzero(start, "q0"))

        def symbols(letter: str, shape: tuple[int, ...], nonzero: bool) -> Free:
            return self._sequence(stem(letter), shape, nonzero)

        return GenericBasis(bases.unbounded(self.K, cls, order, start, symbols, letters), parameters)

    # Hypotheses

    def assume(self, symbol: Any, value: Any) -> None:
        """Give a symbol a value, before anything is computed from it; or assume an equation on blocks."""
        with self._keeping_failures():
            for _, (left, right) in self._ledger.paired(symbol, value):
                if self._ledger.in_step and self._ledger.involves_state(left, right):
                    raise ClaimError(
                        "a hypothesis cannot speak of an induction's state; put that in the invariant"
                    )
                self._hypotheses.assume(left, right, self._ledger.in_step)

    def nonzero(self, value: Any) -> None:
        """Assume that a number, or every entry of an array, is not zero."""
        restricts = not self._ledger.in_step
        for entry in np.asarray(value, object).flat:
            number = self.K.element(entry)
            self._hypotheses.nonzero.append(Nonzero(number, "the argument of `nonzero`", "", restricts))

    # Checks

    def equal(self, left: Any, right: Any, what: str = "") -> None:
        """Check that two numbers, blocks or arrays of one shape are equal. `what` names them in a report."""
        with self._keeping_failures():
            entries = list(self._ledger.paired(left, right))
            if self.K.tracing:
                self._ledger.parts.append(Identity(str(what), [sides for _, sides in entries]))
            self._reached(bool(entries))
            self._ledger.equal(entries, str(what))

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

        The state is a number, a block, an array, or tuples and dicts of them. It is `start` at `first`, and
        `step(k, state)` gives it at k from the one before. The invariant returns a pair (left, right)
        or a list of pairs. So does `law(k, before, after)`, which is proved of every step.
        Beyond `last`, no counterexample is sought, and a divisor may be zero.
        """
        self._outside_a_step("p.induction")
        with self._keeping_failures():
            bounds = as_index(self.K, first).form, None if last is None else as_index(self.K, last).form
            induction = Induction(self._ledger, start, step, invariant, law, *bounds, -1 if down else 1)
            self._reached(induction.run())

    # Dense linear algebra, for expected values

    def det(self, A: Any) -> Any:
        return linear.det(self.K, self._square(A))

    def inverse(self, A: Any) -> Any:
        """Return the inverse of a square array, or of a block."""
        return A.inverse() if isinstance(A, Block) else linear.inverse(self.K, self._square(A))

    def identity(self, n: int) -> Array:
        return self.K.identity(self.K.whole(n))

    def _square(self, A: Any) -> Array:
        matrix = self.K.array(A)
        if matrix.ndim != 2 or len(set(matrix.shape)) > 1:
            self.K.refuse(f"a square matrix is needed, but this has shape {matrix.shape}")
        return matrix

    # The guards

    @contextmanager
    def _keeping_failures(self) -> Iterator[None]:
        """A check that has failed stays failed, even if the claim's own code catches the error."""
        try:
            yield
        except (Exception, Stop) as failure:
            self.K.failure = self.K.failure or failure
            raise

    def _reached(self, nonempty: bool) -> None:
        caller = sys._getframe(2)
        site = caller.f_code.co_filename, caller.f_lineno
        self._ledger.sites[site] = self._ledger.sites.get(site, False) or nonempty

    def _outside_a_step(self, what: str) -> None:
        if self._ledger.in_step:
            self.K.refuse(
                f"{what} cannot be used inside a step or an invariant; move it before the induction"
            )

    # Names

    def _checked(self, name: object) -> str:
        if not isinstance(name, str) or not name.isidentifier():
            self.K.refuse(f"a symbol's name is one word, such as 'x'; not {brief(repr(name))}")
        return name

    def _use(self, name: str, kind: str) -> None:
        kinds = self._kinds.setdefault(self._checked(name), set())
        for other in kinds:
            if {kind, other} in _CLASHES:
                self.K.refuse(f"the name {name} belongs to {other}; give {kind} another")
        kinds.add(kind)

    def _stem(self, name: str, kind: str, real: bool) -> str:
        self._use(name, kind)
        return self._declared(name, name, real)

    def _declared(self, owner: Hashable, wanted: str, real: bool) -> str:
        stem = self._ledger.stem(owner, wanted)
        if real > self._real.setdefault(stem, real):
            self.K.refuse(f"{wanted} is complex already; write real=True where it first appears")
        return stem

    def _stems_of_basis(self, name: str | None, real: bool) -> Callable[[str], str]:
        if name is not None:
            prefix = self._checked(name)
            return lambda letter: self._declared(("basis", name, letter), f"{prefix}.{letter}", real)
        self._outside_a_step("p.basis without a name=")
        number = self._unnamed_bases

        def stem(letter: str) -> str:
            self._unnamed_bases = number + 1
            return self._declared(("basis", number, letter), letter + "'" * number, real)

        return stem

    def _sequence(self, stem: str, shape: tuple[int, ...], nonzero: bool) -> Free:
        def entry(*at: Index) -> Any:
            key = stem, tuple(index.form for index in at), shape, nonzero
            if (found := self._entries.get(key)) is None:
                found = self._entries[key] = self._symbols(*key)
            return found.copy() if shape else found

        return Free(self.K, entry)

    def _symbols(self, stem: str, at: tuple[Affine, ...], shape: tuple[int, ...], nonzero: bool) -> Any:
        out = np.empty(shape, object)
        text = f"every entry of {stem} is nonzero" if at or shape else f"{stem} ≠ 0"
        for position in product(*map(range, out.shape)):
            out[position] = symbol = self.K.symbol(_name(stem, at, position, self._real[stem]))
            if nonzero:
                self._hypotheses.nonzero.append(Nonzero(symbol, str(symbol.name), text))
        return out[()]

    def _parameters(
        self, names: tuple[str, ...], values: dict[str, Any], stem: Callable[[str], str]
    ) -> dict[str, Any]:
        """Return the parameters of a named basis: those that are given, and symbols for the rest."""
        if unknown := set(values) - set(names):
            self.K.refuse(f"this basis has no parameter {min(unknown)}; it has {', '.join(names) or 'none'}")
        parameters = {}
        for name in names:
            if name in bases.SEQUENCES:
                free = name not in values
                parameters[name] = (
                    self._sequence(stem(name), (), False) if free else self._given(name, values[name])
                )
            elif name in values:
                parameters[name] = self.K.element(values[name])
            else:
                parameters[name] = self._symbols(stem(name), (), (), False)
        return parameters

    def _given(self, name: str, given: Any, nonzero: bool = False) -> Indexed:
        def at(k: Index) -> Any:
            value = given[k] if isinstance(given, Indexed) else given(k) if callable(given) else given
            value = self.K.array(value)[()]
            if nonzero:
                label = f"the leading coefficient {name}[{k}]"
                self._hypotheses.nonzero.append(Nonzero(self.K.element(value), label))
            return value

        if isinstance(given, list | tuple):
            self.K.refuse(f"{name} must serve every k; give a constant or a function of k, not a list")
        return Indexed(self.K, at)


class Workshop(Proof):
    """A Proof with the extra tools that the project's own claims use."""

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
