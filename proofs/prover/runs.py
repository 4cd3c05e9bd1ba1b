"""The runs of a claim's function: on numbers, on symbols, and on numbers again."""

import inspect
import traceback
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import count
from random import Random
from typing import Any

import numpy as np
import sympy
from flint import fmpq

from exactqsv.errors import Error, SingularMatrixError, brief
from exactqsv.fields.contract import Field
from exactqsv.fields.selection import field
from exactqsv.proofs.prover.claims import Check, Claim, Method
from exactqsv.proofs.prover.inspection import unsupported, watching
from exactqsv.proofs.prover.ledger import Ledger
from exactqsv.proofs.prover.outcomes import ClaimError, Conjugated, Inadmissible, Stop, Unproved
from exactqsv.proofs.prover.proof import Workshop
from exactqsv.proofs.prover.record import Argument, Sides
from exactqsv.proofs.prover.values.arithmetic import Arithmetic
from exactqsv.proofs.prover.values.polynomials import Factor
from exactqsv.proofs.prover.values.terms import Name
from exactqsv.scalars.gaussian import gaussian
from exactqsv.scalars.intake import scalar
from exactqsv.scalars.scalar import Scalar, to_sympy

PRIME = 2**127 - 1
# Sums of powers of 2 can be multiples of that one. This is the first prime past 10³⁸·π/2.
SECOND_PRIME = 157079632679489661923132169163975144213

# By the Schwartz–Zippel lemma, for a false identity whose numerator has a degree of at most 2⁶⁴.
FAILURE_PROBABILITY = 2**64 / PRIME

REPLAYED_STEPS = (64, 16, 16)  # of an induction, at each of the points of the replay
_STEPS_WITH_A_STATE_DIVISOR = 2_000  # Nothing shows that such a divisor is never zero, so we look further.
_ATTEMPTS = 4  # random points, before we conclude that no point satisfies the hypotheses
_CHEAP = 30_000  # operations in a sample that is taken a second time
_MOST_CASES = 200  # into which the branches of one function are split

Draw = Callable[[Name], Scalar]


@dataclass(frozen=True)
class Run:
    task: "Task"
    ledger: Ledger
    stop: Stop | None


@dataclass(frozen=True)
class Task:
    """A check, at one size and for one of its cases. `ties` give symbols values in terms of the others."""

    check: Check
    n: int
    case: tuple[Any, ...]  # empty, or the one case
    ties: tuple[tuple[str, Any], ...] = ()

    def on_integers(self, seed: int, inspected: bool = True) -> Run:
        random = Random(seed)
        return self.run(field("rational"), lambda name: random.randint(2, 9999), inspected=inspected)

    def modulo_prime(self, seed: int, steps: int = 0, prime: int = PRIME, inspected: bool = False) -> Run:
        random = Random(seed)
        return self.run(
            residues(prime), lambda name: random.randrange(prime), steps=steps, inspected=inspected
        )

    def on_symbols(self, rehearsal: Run) -> Run:
        """The symbolic field must know its generators in advance, so they come from an earlier run."""
        names = [*rehearsal.ledger.K.symbols, *(v.name for v in rehearsal.ledger.hypotheses.variables)]
        base = field("symbolic").fitted([np.array(list(map(sympy.Symbol, names)), object)])
        return self.run(base, lambda name: sympy.Symbol(str(name)), symbolic=True)

    def run(
        self, base: Field, draw: Draw, *, steps: int = 0, symbolic: bool = False, inspected: bool = False
    ) -> Run:
        """See `Ledger` for the kinds of run. A concrete one over the rationals has true conjugates."""
        package = str(getattr(self.check.function, "__module__", None)).partition(".")[0]
        home = package if inspected and package != "exactqsv" else ""
        tracing = symbolic or (inspected and self.check.method > Method.MEASUREMENT)
        draw = self._tied(draw)
        run = self._run(Ledger(Arithmetic(base, draw, tracing), steps, symbolic, home))
        if isinstance(run.stop, Conjugated):
            draw = partial(_complex, draw) if steps and not base.characteristic else draw
            run = self._run(Ledger(Arithmetic(base, draw, conjugates=True), steps, symbolic, home))
        return run

    def _run(self, ledger: Ledger) -> Run:
        K, function = ledger.K, self.check.function
        size = () if self.check.method == Method.PROOF else (self.n,)
        try:
            try:
                with watching(K, ledger.home) if ledger.home else nullcontext():
                    returned = function(Workshop(ledger), *size, *self.case)
            finally:
                if K.failure:  # The function may have caught it.
                    raise K.failure
            ledger.hypotheses.admit()
            if ledger.symbolic:
                ledger.hypotheses.check_consistency()
        except Stop as stop:
            return Run(self, ledger, stop)
        except (ZeroDivisionError, SingularMatrixError):
            where = f" by the index {ledger.size}" if ledger.size else ""
            reason = f"it divides by something that is zero{where}, or inverts a singular matrix"
            return Run(self, ledger, Inadmissible(reason))
        except (Exception, SystemExit) as error:
            filename = getattr(getattr(inspect.unwrap(function), "__code__", None), "co_filename", "")
            raise ClaimError(located(error, filename)) from error
        if returned is not None:
            raise ClaimError("what the function returns is not checked; call p.equal or p.induction instead")
        return Run(self, ledger, None)

    def _tied(self, draw: Draw) -> Draw:
        """Return a draw that obeys the ties, and gives a name the same value each time."""
        ties, drawn = dict(self.ties), {}

        def tied(name: Name) -> Scalar:
            if (text := str(name)) not in drawn:
                if text in ties:
                    others = {s: to_sympy(scalar(tied(Name(s.name)))) for s in ties[text].free_symbols}
                    drawn[text] = scalar(ties[text].xreplace(others))
                else:
                    drawn[text] = draw(name)
            return drawn[text]

        return tied


@cache
def residues(prime: int) -> Field:
    """Return the field, which is kept, since making it proves that the modulus is prime."""
    return field(f"gf:{prime}")


def _complex(draw: Draw, name: Name) -> Scalar:
    if name.real:
        return draw(name)
    plain = replace(name, conjugated=False)
    imaginary = fmpq(draw(replace(plain, stem=f"Im {name.stem}")))
    return gaussian(fmpq(draw(plain)), -imaginary if name.conjugated else imaginary)


def tasks(check: Check) -> Iterator[Task]:
    for n in range(1, check.n + 1) if check.method == Method.SIZES else [check.n]:
        for case in [(case,) for case in check.cases] or [()]:
            yield Task(check, n, case)


def decide(task: Task) -> list[Run]:
    """Return the runs that decide a task. It has passed unless the last of them has a `stop`."""
    runs = []
    for run in _cases(task, count()):
        runs.append(run)
        if run.stop:
            break
    else:
        replays = list(_replays(runs[0]))
        runs += [run for run in replays if run.stop][:1]
        if any(run.ledger.unreplayed for run in replays):
            runs[0].ledger.notes.append(
                "no 2×2 matrices were found that satisfy the hypotheses on blocks, so those identities were "
                "not replayed, and the hypotheses were not shown to have a solution"
            )
    if isinstance(runs[-1].stop, Inadmissible):
        size = f" at n = {task.n}" if task.n else ""
        raise ClaimError(f"its hypotheses cannot all hold{size}: {runs[-1].stop}")
    return runs


def _admissible(attempt: Callable[[int], Run], first_seed: int = 0) -> Run:
    for seed in range(first_seed, first_seed + _ATTEMPTS):
        if not isinstance((run := attempt(seed)).stop, Inadmissible):
            break
    return run


def _generic(task: Task) -> Run:
    """Rehearse on numbers, which is quick and finds the symbols' names. If that passes, run on symbols."""
    sampling = task.check.method == Method.SAMPLE
    run = _admissible(partial(task.modulo_prime, inspected=True) if sampling else task.on_integers)
    ledger = run.ledger
    if run.stop or not (
        ledger.hypotheses.variables or ledger.letters.names or (ledger.K.symbols and not sampling)
    ):
        return run
    run = task.on_symbols(run)
    if ledger.K.may_catch and not run.stop:  # A step's own divisors have been dealt with by its induction.
        K = run.ledger.K
        K.branches += [a for a in K.divisors if not run.ledger.varies(a)]
    return run


def _cases(task: Task, counter: Iterator[int]) -> Iterator[Run]:
    """Yield the run on symbols. Wherever it found a value not to be zero, yield the runs in which it is."""
    yield (run := _generic(task))
    if not run.ledger.symbolic:
        return
    hypotheses = run.ledger.hypotheses
    for factor in sorted(hypotheses.factors(run.ledger.K.branches), key=str):
        if (tie := _tie(factor)) and next(counter) < _MOST_CASES:
            cases = _cases(replace(task, ties=(*task.ties, tie)), counter)
            if not isinstance((special := next(cases)).stop, Inadmissible):
                yield special
                yield from cases
                continue
        if hypotheses.unlicensed({factor}):
            reason = f"it branches on whether {brief(factor)} is zero; if it is not, say so with p.nonzero"
            yield replace(run, stop=Unproved(reason))


def _tie(factor: Factor) -> tuple[str, Any] | None:
    """Solve factor = 0 for a symbol, if that takes no division."""
    for symbol in sorted(factor.free_symbols, key=str, reverse=True):
        if (slope := factor.diff(symbol)).is_Rational:
            return symbol.name, sympy.expand(symbol - factor / slope)
    return None


def _replays(run: Run) -> Iterator[Run]:
    """Yield runs on numbers of what has passed, with real steps and whole numbers for the indices."""
    task, ledger = run.task, run.ledger
    if ledger.symbolic and (ledger.hypotheses.variables or ledger.letters.names):
        lengths = [*REPLAYED_STEPS, *[_STEPS_WITH_A_STATE_DIVISOR] * ledger.divides_by_state]
        for i, steps in enumerate(
            lengths, 1
        ):  # Residues stay short, where a nonlinear step's fractions do not.
            yield _admissible(partial(task.modulo_prime, steps=steps, prime=SECOND_PRIME), i * _ATTEMPTS)
    elif ledger.symbolic:
        for i in (1, 2):
            yield _admissible(partial(task.on_integers, inspected=False), i * _ATTEMPTS)
    elif task.check.method == Method.SAMPLE and ledger.K.operations <= _CHEAP:
        yield _admissible(partial(task.modulo_prime, prime=SECOND_PRIME), _ATTEMPTS)


def arguments(claim: Claim) -> list[Argument]:
    """Run each of a claim's checks for every n, and return the record of its argument."""
    found = []
    for check in claim.checks:
        for task in tasks(check) if check.method == Method.PROOF else ():
            run = task.on_symbols(_admissible(task.on_integers))
            ledger, hypotheses, letters = run.ledger, run.ledger.hypotheses, run.ledger.letters
            symbols = ledger.K.symbols
            given = [Sides(s, s.given) for s in symbols.values() if s.given is not None]
            found.append(
                Argument(
                    check.purpose,
                    ", ".join(map(str, task.case)),
                    run.stop is None,
                    [index.form.coefficients[0][0] for index in ledger.indices.values()],
                    {text: symbol.name for text, symbol in symbols.items()},
                    given + [Sides(*equation) for equation in letters.hypotheses],
                    list(letters.inverted.values()),
                    [hypothesis.value for hypothesis in hypotheses.nonzero],
                    ledger.K.divisors,
                    ledger.parts,
                )
            )
    return found


def located(error: BaseException, filename: str) -> str:
    """Describe an error, with the last line of this file that it passed through."""
    lines = [
        frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == filename
    ]
    place = f"{filename}, line {lines[-1]}: " if lines else ""
    if isinstance(error, AssertionError):
        return f"{place}an assert failed; to check a claim and get a counterexample, call p.equal"
    if isinstance(error, Error):
        return str(error) if str(error).startswith(f"{filename}, line") else place + str(error)
    return place + (unsupported(error) or f"{type(error).__name__}: {error}")
