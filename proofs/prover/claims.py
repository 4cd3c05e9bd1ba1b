"""A claim is a statement, and the functions that check it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from inspect import signature
from typing import Any

from exactqsv.errors import brief
from exactqsv.proofs.prover.outcomes import ClaimError

Function = Callable[..., Any]

REGISTER = "__claims__"  # the list of a module's claims, kept among its globals


class Method(IntEnum):
    """How a function checks its claim, from the weakest way to the strongest."""

    EXPERIMENT = 0  # once, on fixed inputs
    SAMPLE = 1  # at one size, at a random point modulo a large prime
    MEASUREMENT = 2  # once, covering every size up to `n` by itself
    SIZES = 3  # at each size up to `n`, with every input a symbol
    PROOF = 4  # at a symbolic index, or on blocks of any size


@dataclass(frozen=True)
class Check:
    """`function` takes p; then n, unless this is a proof; then one of the `cases`, if there are any."""

    function: Function
    method: Method
    n: int = 0
    cases: tuple[Any, ...] = ()

    @property
    def scope(self) -> str:
        if self.method == Method.PROOF:
            return "every n"
        return "sampled" if self.method <= Method.SAMPLE else f"n <= {self.n}"


@dataclass(eq=False)
class Claim:
    """The statement is the one that holds. If the paper prints another, `as_printed` checks that."""

    id: str
    statement: str
    hypotheses: tuple[str, ...] = ()
    uses: tuple[str, ...] = ()  # other claims, and textbook facts, that the argument takes as given
    checks: list[Check] = field(default_factory=list)
    as_printed: Check | None = None
    printed_statement: str = ""
    correction: str = ""

    def add(
        self, function: Function, up_to: int | None, sample: int | None, cases: Iterable[Any] = ()
    ) -> None:
        sizes = {Method.SIZES: up_to, Method.SAMPLE: sample}
        for name, size in (("up_to", up_to), ("sample", sample)):
            if size is not None and (type(size) is not int or size < 1):
                raise ClaimError(f"{self.id}: {name} must be a positive integer, not {brief(repr(size))}")
        methods = {method: size for method, size in sizes.items() if size} or {Method.PROOF: 0}
        cases = tuple(cases)
        arguments = ["p", *["n"] * (Method.PROOF not in methods), *["a case"] * bool(cases)]
        try:
            signature(function).bind(*arguments)
        except TypeError:
            wanted = " and ".join(arguments) if arguments[1:] else "p alone"
            raise ClaimError(
                f"{self.id}: with these options the function takes {wanted}; up_to and sample add n"
            ) from None
        self.checks += [Check(function, method, size, cases) for method, size in methods.items()]

    def check(
        self, *, up_to: int | None = None, sample: int | None = None, cases: Sequence[Any] = ()
    ) -> Callable[[Function], Function]:
        """Add one more function, with the options of `claim`. The claim holds only if all of them pass."""

        def added(function: Function) -> Function:
            self.add(function, up_to, sample, cases)
            return function

        return added

    def printed(self, statement: str, correction: str, *, up_to: int) -> Callable[[Function], Function]:
        """Add the statement as the paper prints it. The run looks for a counterexample up to this size."""

        def added(function: Function) -> Function:
            self.as_printed = Check(function, Method.SIZES, up_to)
            self.printed_statement, self.correction = statement, correction
            return function

        return added


def claim(
    id: str,
    statement: str = "",
    *,
    up_to: int | None = None,
    sample: int | None = None,
    cases: Sequence[Any] = (),
    hypotheses: Sequence[str] = (),
    uses: Sequence[str] = (),
) -> Callable[[Function], Claim]:
    """Make a claim of a function.

    `function(p)` is a proof for every n, by `p.induction` or at a `p.index`. With `up_to=K`,
    `function(p, n)` runs on symbols for n = 1 … K; with `sample=n`, at a random point modulo a large
    prime. With `cases`, it runs for each, and takes that as its last argument. `hypotheses` and
    `uses` are text for the report.
    """
    if not (isinstance(id, str) and isinstance(statement, str) and statement) or id.split() != [id]:
        raise ClaimError('a claim needs an id without spaces, and a statement: @claim("mine", "Qₖ(1) = 1")')

    def made(function: Function) -> Claim:
        new = registered(function, id, statement, hypotheses, uses)
        new.add(function, up_to, sample, cases)
        return new

    return made


def measured(
    id: str, statement: str, method: Method, n: int, cases: Sequence[Any], hypotheses: Sequence[str] = ()
) -> Callable[[Function], Claim]:
    """Make a claim of a function that brings its own inputs, and so runs once for each case."""

    def made(function: Function) -> Claim:
        new = registered(function, id, statement, hypotheses, ())
        new.checks.append(Check(function, method, n, tuple(cases)))
        return new

    return made


def registered(
    function: Function, id: str, statement: str, hypotheses: Sequence[str], uses: Sequence[str]
) -> Claim:
    hypotheses, uses = ((lines,) if isinstance(lines, str) else lines for lines in (hypotheses, uses))
    new = Claim(id, statement, tuple(hypotheses), tuple(uses))
    getattr(function, "__globals__", {}).setdefault(REGISTER, []).append(new)
    return new
