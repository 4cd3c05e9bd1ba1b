"""What one run takes as given: values, equations on blocks, and all that it takes as nonzero."""

from collections.abc import Iterable
from typing import NamedTuple

from exactqsv.errors import brief
from exactqsv.fields.contract import Element
from exactqsv.proofs.prover.outcomes import Inadmissible
from exactqsv.proofs.prover.record import Value
from exactqsv.proofs.prover.values import polynomials
from exactqsv.proofs.prover.values.arithmetic import Arithmetic, Number, Symbol
from exactqsv.proofs.prover.values.blocks import Block, Equation, Letters
from exactqsv.proofs.prover.values.polynomials import Factor
from exactqsv.proofs.prover.values.rewriting import Rewriter
from exactqsv.proofs.prover.values.terms import Affine, Variable
from exactqsv.proofs.prover.values.vanishing import Ranges

LONG = "longer expressions, such as pivots"

_LONGEST = 40  # characters in a factor that is printed


class Nonzero(NamedTuple):
    value: Number
    name: str  # for an error
    text: str = ""  # for the verdict, where the value itself would not say it
    restricts: bool = False  # whether it picks out some of the indices; the others must hold at all of them


class Hypotheses:
    def __init__(self, K: Arithmetic) -> None:
        self.K, self.letters = K, Letters(K)
        self.variables: list[Variable] = []
        self.step_indices: list[Variable] = []  # those that belong to inductions
        self.limits: dict[Variable, Affine] = {}  # at least 0, by the `last` of that variable's induction
        self.ends: dict[Variable, tuple[Affine, int]] = {}  # the same where the range is fixed, and its size
        self.largest: int | None = None  # the size to which the proof is limited, if it needed such an end
        self.nonzero: list[Nonzero] = []
        self.needed: set[Factor] = set()  # hypotheses and divisors that an argument itself divides by
        self.given: list[Symbol] = []  # those with a value that the run has used
        self._recurring: list[tuple[Symbol, Variable]] = []  # entries that get a value at every step k
        self.recurring_on_blocks = False
        self._factors: dict[int, tuple[Number, set[Factor]]] = {}

    def assume(self, left: Value, right: Value, at_every_step: bool) -> None:
        K, letters = self.K, self.letters
        if isinstance(left, Block) or isinstance(right, Block):
            new = Equation(letters.block(left), letters.block(right))
            difference = new.left - new.right
            if difference.words and all((a - b - difference).words for a, b in letters.hypotheses):
                letters.hypotheses.append(new)
                self.recurring_on_blocks |= at_every_step
        elif isinstance(left, Symbol) and not left.used and left.given is None and left is not right:
            left.fix(right)
            variables = {v for index in left.name.indices for v, _ in index.coefficients}
            self._recurring += [(left, k) for k in self.step_indices if k in variables]
        elif K.vanishes(left - right):
            return
        elif not isinstance(left, Symbol):
            K.refuse(
                "`assume` gives a value to one symbol, which goes on the left; solve the hypothesis for a "
                "symbol, or use a parameter, as in c, s = (1 - t*t)/(1 + t*t), 2*t/(1 + t*t) for a circle"
            )
        elif left.given is None:
            K.refuse(
                f"the hypothesis on {left.name} comes too late, since something has been computed from that; "
                "state it first, and in a step solve it for the entry that no earlier step has used"
            )
        else:
            raise Inadmissible(f"a hypothesis contradicts the value that {left.name} was given before")

    def admit(self) -> None:
        """Check the hypotheses that something is nonzero: late, so that `assume` may come first."""
        symbols = self.K.symbols.values()
        self.given = [s for s in symbols if s.given is not None and (s.used or not s.conventional)]
        for value, name, *_ in self.nonzero:
            if self.K.vanishes(value):
                raise Inadmissible(f"{name} must not be zero, but the other hypotheses make it so")

    # The rest is for a run on symbols.

    def factors(self, numbers: Iterable[Number]) -> set[Factor]:
        found: set[Factor] = set()
        for a in numbers:
            if id(a) not in self._factors:
                self._factors[id(a)] = a, set() if self.K.vanishes(a) else polynomials.factors(a)
            found |= self._factors[id(a)][1]
        return found

    def unlicensed(self, factors: set[Factor]) -> set[Factor]:
        """Return those that an argument may not divide by.

        It may divide by what the claim divides by or assumes to be nonzero, and by what is never zero.
        """
        if not factors:
            return set()
        assumed = [hypothesis.value for hypothesis in self.nonzero]
        if self.K.conjugates:
            with self.K.unwatched():
                assumed += [a.conjugate() for a in assumed]
        short = [a for a in self.K.divisors if self.variables or not polynomials.is_long(a)]
        foreign = factors - self.factors([*short, *assumed])
        return {f for f in foreign if not self.in_indices_alone(f) or self._zero_of(f)}

    def license(self, multipliers: Iterable[Element]) -> Factor | None:
        """Accept the denominators of an argument's multipliers; or return one that might be zero."""
        below = polynomials.factors_below(self.K, multipliers)
        if foreign := self.unlicensed(below):
            return min(foreign, key=str)
        self.needed |= below
        return None

    def in_indices_alone(self, factor: Factor) -> bool:
        return {symbol.name for symbol in factor.free_symbols} <= {v.name for v in self.variables}

    def check_blocks(self) -> None:
        if Rewriter(self.letters.equations(), self.letters.block(0)).contradictory():
            raise Inadmissible("the hypotheses on blocks contradict each other")

    def check_consistency(self) -> None:
        """Refuse hypotheses that are found to leave some index, or every matrix, without a case."""
        self.check_blocks()
        if not self.variables:
            return
        if clash := self._ranges(self.limits).clash():
            raise Inadmissible(clash)
        self.check_divisors(self.K.divisors)

    def check_divisors(self, divisors: list[Number]) -> None:
        """Refuse one of these, or a number that is assumed to be nonzero, if it is zero at some index."""
        chosen = self.factors(h.value for h in self.nonzero if h.restricts)
        assumed = self.factors(h.value for h in self.nonzero)
        for block in self.letters.inverted.values():
            assumed |= set.intersection(*(self.factors([c]) for c in block.words.values()))
        for factor in sorted((assumed | self.factors(divisors)) - chosen, key=str):
            if where := self._zero_of(factor):
                use = (
                    "it needs {} to be nonzero, but that" if factor in assumed else "it divides by {}, which"
                )
                raise Inadmissible(
                    f"{use.format(brief(factor))} is zero at {where}; "
                    "change the range, or exclude those values of a p.index with p.nonzero"
                )

    def follows_recurrence(self, a: Number) -> bool:
        """Return whether `a` has an entry that the steps compute from other entries, as they do a state."""

        def stems(number: Number) -> set[str]:
            names = (self.K.symbols[text].name for text in polynomials.symbols_in(number))
            return {name.stem for name in names if name.varies}

        given = {entry.name.stem for entry, _ in self._recurring}
        computed = {entry.name.stem for entry, _ in self._recurring if stems(entry) & given}
        return bool(computed and stems(a) & computed)

    def _ranges(self, limits: dict[Variable, Affine]) -> Ranges:
        return Ranges(self.K, self.variables, limits, self._recurring)

    def _zero_of(self, factor: Factor) -> str | None:
        where = self._ranges(self.limits).zero_of(factor)
        for variable, (end, size) in self.ends.items() if where else ():
            if self._ranges(self.limits | {variable: end}).zero_of(factor) is None:
                self.largest = size if self.largest is None else min(size, self.largest)
                return None
        return where

    def taken_as_nonzero(self) -> set[str]:
        """Return the factors that are divided by, but for those that were shown never to be zero."""
        distinct = {repr(a.value): a for a in {id(a): a for a in self.K.divisors}.values()}.values()
        short = [a for a in distinct if not polynomials.is_long(a)]
        chosen = self.factors(h.value for h in self.nonzero if h.restricts)
        found = (f for f in self.factors(short) | self.needed if f in chosen or not self.in_indices_alone(f))
        texts = {text if len(text) <= _LONGEST else LONG for text in map(str, found)}
        return texts | ({LONG} if len(short) < len(distinct) else set())

    def assumed(self) -> list[str]:
        """Return every hypothesis that the run has made, as text."""
        letters, indices = self.letters, {variable.name for variable in self.variables}

        def is_needed(h: Nonzero) -> bool:
            """A number in the indices alone has been shown to be nonzero, unless it picks some out."""
            names = {symbol.name for symbol in h.value.expression().free_symbols}
            return bool(names if h.restricts else names - indices)

        real = (s.name.stem for s in self.K.symbols.values() if s.name.real and self.K.conjugates)
        return [
            *(h.text or f"{brief(h.value)} ≠ 0" for h in self.nonzero if h.text or is_needed(h)),
            *(f"{stem} is real" for stem in real if stem not in indices),
            *(f"{symbol.name} = {brief(symbol)}" for symbol in self.given),
            *(f"{left} = {right}" for left, right in letters.hypotheses),
            *(f"{block} is invertible" for block in letters.inverted.values()),
        ]
