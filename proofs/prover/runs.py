"""One run of a claim's function: on symbols, on whole numbers, or modulo a prime."""

import inspect
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Any

import numpy as np

from exactqsv.errors import Error, SingularMatrixError
from exactqsv.fields.contract import Field
from exactqsv.fields.finite import PrimeField
from exactqsv.fields.rational import RationalField
from exactqsv.fields.selection import field
from exactqsv.proofs.prover.claims import Check, Method
from exactqsv.proofs.prover.ledger import Ledger
from exactqsv.proofs.prover.outcomes import ClaimError, Inadmissible, Stop
from exactqsv.proofs.prover.proof import Workshop
from exactqsv.proofs.prover.values.arithmetic import Arithmetic

PRIME = 2**127 - 1

# By the Schwartz–Zippel lemma, for a false identity whose numerator has a degree of at most 2⁶⁴.
FAILURE_PROBABILITY = 2**64 / PRIME


@dataclass(frozen=True)
class Run:
    ledger: Ledger
    stop: Stop | None


@dataclass(frozen=True)
class Task:
    """A check, at one size and for one of its cases."""

    check: Check
    n: int
    case: tuple[Any, ...]  # empty, or the one case

    def run(self, base: Field, draw: Callable[[str], Any], concrete: bool = False) -> Run:
        ledger, function = Ledger(Arithmetic(base, draw), concrete), self.check.function
        size = () if self.check.method == Method.PROOF else (self.n,)
        try:
            returned = function(Workshop(ledger), *size, *self.case)
            ledger.admit()
        except Stop as stop:
            return Run(ledger, stop)
        except (ZeroDivisionError, SingularMatrixError):
            return Run(
                ledger, Inadmissible("it divides by something that is zero, or inverts a singular matrix")
            )
        except (Exception, SystemExit) as error:
            filename = getattr(getattr(inspect.unwrap(function), "__code__", None), "co_filename", "")
            raise ClaimError(located(error, filename)) from error
        if returned is not None:
            raise ClaimError("what the function returns is not checked; call p.equal or p.induction instead")
        return Run(ledger, None)

    def on_integers(self, seed: int) -> Run:
        random = Random(seed)
        return self.run(RationalField(), lambda name: random.randint(2, 9999))

    def modulo_prime(self, seed: int) -> Run:
        random = Random(seed)
        return self.run(PrimeField(PRIME), lambda name: random.randrange(PRIME))

    def on_symbols(self, names: list[str]) -> Run:
        """The symbolic field must know its generators in advance, so they come from an earlier run."""
        from sympy import Symbol

        return self.run(field("symbolic").fitted([np.array(list(map(Symbol, names)), object)]), Symbol)


def located(error: BaseException, filename: str) -> str:
    """Describe an error, with the last line of this file that it passed through."""
    lines = [
        frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == filename
    ]
    place = f"{filename}, line {lines[-1]}: " if lines else ""
    if isinstance(error, AssertionError):
        return f"{place}an assert failed; to check a claim and get a counterexample, call p.equal"
    return place + (str(error) if isinstance(error, Error) else f"{type(error).__name__}: {error}")
