"""From a claim to its verdict. Nothing here is set by hand: every field is what the runs found."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from exactqsv.proofs.prover.claims import Check, Claim, Method
from exactqsv.proofs.prover.counterexamples import Counterexample, described, search
from exactqsv.proofs.prover.outcomes import ClaimError, Inadmissible, Mismatch
from exactqsv.proofs.prover.runs import FAILURE_PROBABILITY, Run, Task
from exactqsv.proofs.prover.values.polynomials import LONG, factors

_ATTEMPTS = 3  # random points, before we conclude that no point satisfies the hypotheses
_LONGEST = 40  # characters in a denominator that is printed


@dataclass(frozen=True)
class Verdict:
    """`verdict` is holds, corrected, refuted or undecided. `scope` is every n, n <= K or sampled."""

    id: str
    verdict: str
    scope: str
    statement: str
    hypotheses: tuple[str, ...] = ()
    uses: tuple[str, ...] = ()
    checks: tuple[str, ...] = ()  # one line for each function that passed
    denominators: tuple[str, ...] = ()  # what the strongest checks took to be nonzero
    notes: tuple[str, ...] = ()
    failure_probability: float | None = None  # of the checks modulo a prime, if there were any
    printed: str | None = None
    correction: str | None = None
    counterexample: Counterexample | None = None

    @property
    def passed(self) -> bool:
        return self.verdict in ("holds", "corrected")


@dataclass
class _Findings:
    passed: list[Check] = field(default_factory=list)
    runs: list[tuple[Method, Run]] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    counterexample: Counterexample | None = None


def judge(claim: Claim) -> Verdict:
    """Run every check of a claim. Raise ClaimError if it is ill formed."""
    try:
        return _judge(claim)
    except ClaimError as error:
        raise ClaimError(f"the claim {claim.id}: {error}") from error.__cause__


def _judge(claim: Claim) -> Verdict:
    found = _Findings()
    # Small sizes go first, since they give the plainest counterexamples.
    for check in sorted(claim.checks, key=lambda check: (check.method != Method.SIZES, -check.method)):
        if found.counterexample is None:
            _perform(check, found)
    erratum = None
    if claim.as_printed and not found.counterexample and not found.gaps:
        erratum = next(
            filter(None, (search(task, degenerate=True) for task in _tasks(claim.as_printed))), None
        )
        if erratum is None:  # The paper's own form stands, but only as far as it has been checked.
            found = _Findings()
            _perform(claim.as_printed, found)
            claim = replace(claim, statement=claim.printed_statement)
    passed = sorted(found.passed, key=lambda check: -check.method)
    verdict = Verdict(
        claim.id,
        "holds",
        _scope(passed),
        claim.statement,
        claim.hypotheses,
        claim.uses,
        tuple(map(_summary, passed)),
        _denominators([run for method, run in found.runs if passed and method == passed[0].method]),
        tuple(dict.fromkeys([*(note for _, run in found.runs for note in run.ledger.notes), *found.gaps])),
        FAILURE_PROBABILITY if any(check.method == Method.SAMPLE for check in passed) else None,
    )
    if wrong := found.counterexample:
        return replace(verdict, verdict="refuted", scope=f"n <= {wrong.n}", counterexample=wrong)
    if found.gaps:
        return replace(verdict, verdict="undecided")
    if erratum:
        wording = {"printed": claim.printed_statement, "correction": claim.correction}
        return replace(verdict, verdict="corrected", counterexample=erratum, **wording)  # type: ignore[arg-type]
    return verdict


def _perform(check: Check, found: _Findings) -> None:
    compared = dict.fromkeys(range(len(check.cases) or 1), 0)
    for number, task in enumerate(_tasks(check)):
        run = _decided(task)
        if isinstance(run.stop, Mismatch) and check.method in (Method.MEASUREMENT, Method.EXPERIMENT):
            found.counterexample = described(task, run)
        elif run.stop:
            # A mismatch at symbolic indices, or a failed step, is no counterexample until one is found.
            found.counterexample = search(_smallest(task) if check.method == Method.SAMPLE else task)
            reason = run.stop.where or "an equation" if isinstance(run.stop, Mismatch) else run.stop
            if found.counterexample is None:
                found.gaps.append(f"not proved, and no counterexample was found: {reason}")
        if run.stop:
            return
        if check.method == Method.PROOF and not run.ledger.general and run.ledger.compared:
            raise ClaimError(
                "without up_to or sample it must hold for every n, but it uses neither p.induction nor "
                "p.index; to check it at fixed sizes, write up_to=K and take n as its second argument"
            )
        compared[number % len(compared)] += run.ledger.compared
        found.runs.append((check.method, run))
    if not all(compared.values()):
        raise ClaimError("it checks nothing; call p.equal or p.induction on two sides that could differ")
    found.passed.append(check)


def _tasks(check: Check) -> Iterator[Task]:
    for n in range(1, check.n + 1) if check.method == Method.SIZES else [check.n]:
        for case in [(case,) for case in check.cases] or [()]:
            yield Task(check, n, case)


def _decided(task: Task) -> Run:
    """Run on numbers, which is quick and finds the symbols' names. If that passes, run on symbols."""
    sampling = task.check.method == Method.SAMPLE
    runs = map(task.modulo_prime if sampling else task.on_integers, range(_ATTEMPTS))
    for run in runs:
        if not isinstance(run.stop, Inadmissible):
            break
    if not run.stop and not sampling and run.ledger.K.symbols:
        run = task.on_symbols(list(run.ledger.K.symbols))
    if isinstance(run.stop, Inadmissible):
        raise ClaimError(f"its hypotheses cannot all hold{f' at n = {task.n}' * bool(task.n)}: {run.stop}")
    return run


def _smallest(task: Task) -> Task:
    """Return the least size at which a sample fails."""
    smaller = (replace(task, n=n) for n in range(1, task.n))
    return next((other for other in smaller if _fails(other)), task)


def _fails(task: Task) -> bool:
    try:
        return isinstance(task.modulo_prime(0).stop, Mismatch)
    except ClaimError:  # The function was not written for so small a size.
        return False


def _scope(passed: list[Check]) -> str:
    """Return the scope of the strongest method. Where several checks use it, the least size counts."""
    strongest = [check for check in passed if check.method == passed[0].method]
    return min(strongest, key=lambda check: check.n).scope if strongest else "sampled"


def _summary(check: Check) -> str:
    how = {
        Method.PROOF: "every n",
        Method.SIZES: f"n <= {check.n}, on symbols",
        Method.MEASUREMENT: f"n <= {check.n}, measured",
        Method.SAMPLE: f"n = {check.n}, modulo 2^127 - 1",
        Method.EXPERIMENT: f"n = {check.n}, on fixed inputs",
    }[check.method]
    cases = f" ({'; '.join(map(str, check.cases))})" if check.cases else ""
    purpose = (check.function.__doc__ or "").strip().partition("\n")[0]
    return f"{how}{cases}: {purpose}".removesuffix(": ")


def _denominators(runs: list[Run]) -> tuple[str, ...]:
    found = {name for run in runs for name in factors(run.ledger.K.base, run.ledger.K.divisors)}
    found = {name if len(name) <= _LONGEST else LONG for name in found}
    return tuple(sorted(found, key=lambda name: (name == LONG, name.partition("[")[0], len(name), name)))
