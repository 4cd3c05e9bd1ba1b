"""A claim is a statement, and the functions that check it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from inspect import signature
from typing import Any, Literal

from exactqsv.errors import brief
from exactqsv.proofs.prover.outcomes import ClaimError

Function = Callable[..., Any]

# An error changes a result. A misprint does not. A convention is one that the text leaves open.
Erratum = Literal["error", "misprint", "convention"]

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
    def purpose(self) -> str:
        return (self.function.__doc__ or "").strip().partition("\n")[0]


@dataclass(eq=False)
class Claim:
    """The statement is the one that holds. If its source prints another, `as_printed` checks that."""

    id: str
    statement: str
    hypotheses: tuple[str, ...] = ()
    uses: tuple["str | Claim", ...] = ()  # other claims, and textbook facts, that the argument takes as given
    left: tuple[str, ...] = ()  # what the reader must do, to get from the checks to the statement
    namespace: dict[str, Any] = field(default_factory=dict, repr=False)  # the globals of its module
    checks: list[Check] = field(default_factory=list)
    as_printed: Check | None = None
    printed_statement: str = ""
    correction: str = ""
    erratum: Erratum = "error"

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

    def printed(
        self, statement: str, correction: str, *, up_to: int, erratum: Erratum = "error"
    ) -> Callable[[Function], Function]:
        """Add the statement as its source prints it. The run looks for a counterexample up to this size."""

        def added(function: Function) -> Function:
            self.as_printed = Check(function, Method.SIZES, up_to)
            self.printed_statement, self.correction, self.erratum = statement, correction, erratum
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
    uses: Sequence[str | Claim] = (),
    left: Sequence[str] = (),
) -> Callable[[Function], Claim]:
    """Make a claim of a function.

    `function(p)` is a proof for every n, by `p.induction` or at a `p.index`. With `up_to=K`,
    `function(p, n)` runs on symbols for n = 1 … K; with `sample=n`, at a random point modulo a large
    prime. With `cases`, it runs for each, and takes that as its last argument. `uses` holds other
    claims or their ids, with which this one fails; a sentence there declares a textbook fact.
    `hypotheses`, and what is `left` to the reader, are text for the report.
    """
    if not (isinstance(id, str) and isinstance(statement, str) and statement) or id.split() != [id]:
        raise ClaimError('a claim needs an id without spaces, and a statement: @claim("mine", "Qₖ(1) = 1")')

    def made(function: Function) -> Claim:
        new = _registered(function, id, statement, hypotheses, uses, left)
        new.add(function, up_to, sample, cases)
        return new

    return made


def measured(
    id: str, statement: str, method: Method, n: int, cases: Sequence[Any], hypotheses: Sequence[str] = ()
) -> Callable[[Function], Claim]:
    """Make a claim of a function that brings its own inputs, and so runs once for each case."""

    def made(function: Function) -> Claim:
        new = _registered(function, id, statement, hypotheses)
        new.checks.append(Check(function, method, n, tuple(cases)))
        return new

    return made


def _registered(
    function: Function, id: str, statement: str, hypotheses: Any, uses: Any = (), left: Any = ()
) -> Claim:
    def listed(given: Any) -> tuple[Any, ...]:
        return (given,) if isinstance(given, str | Claim) else tuple(given)

    namespace = getattr(function, "__globals__", {})
    new = Claim(id, statement, listed(hypotheses), listed(uses), listed(left), namespace)
    namespace.setdefault(REGISTER, []).append(new)
    return new
