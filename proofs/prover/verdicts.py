"""From a claim to its verdict. Nothing here is set by hand: every field is what the runs found."""

import inspect
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from exactqsv.errors import InputError, choose
from exactqsv.proofs.prover.claims import REGISTER, Check, Claim, Erratum, Method
from exactqsv.proofs.prover.counterexamples import Counterexample, described, search, search_sample
from exactqsv.proofs.prover.hypotheses import LONG
from exactqsv.proofs.prover.inspection import Site, written_checks
from exactqsv.proofs.prover.outcomes import ClaimError, Mismatch
from exactqsv.proofs.prover.runs import FAILURE_PROBABILITY, Run, decide, tasks

_EVERY_N, _SAMPLED = "every n", "sampled"


@dataclass(frozen=True)
class Verdict:
    """`verdict` is holds, corrected, refuted or undecided. `scope` is every n, n <= K or sampled."""

    id: str
    verdict: str
    scope: str
    statement: str
    hypotheses: tuple[str, ...] = ()  # in the author's words
    uses: tuple[str, ...] = ()  # the ids of claims, and textbook facts
    checks: tuple[str, ...] = ()  # one line for each function that passed
    denominators: tuple[str, ...] = ()  # what the strongest checks took to be nonzero
    notes: tuple[str, ...] = ()
    failure_probability: float | None = None  # of the checks modulo a prime, if there were any
    printed: str | None = None
    correction: str | None = None
    counterexample: Counterexample | None = None
    erratum: Erratum | None = None
    assumed: tuple[str, ...] = ()  # every hypothesis that the strongest checks really made
    left: tuple[str, ...] = ()  # to the reader
    coq: str | None = None  # accepted; or written, if Coq has not checked the certificate or has rejected it

    @property
    def passed(self) -> bool:
        return self.verdict in ("holds", "corrected")


def is_fact(used: str) -> bool:
    """Return whether an item of `uses` declares a textbook fact. A phrase does, but not "Lemma 3.1"."""
    return len(used.split()) > 1 and not re.fullmatch(r"\s*\w+\s+[\d.]+\s*", used)


class Judge:
    """Judges claims, each once, together with those that they use.

    An id in `uses` is looked up in the claim's own module, then among the `given` and the `shipped` claims.
    """

    def __init__(self, given: Iterable[Claim], shipped: Callable[[], Mapping[str, Claim]]) -> None:
        self._given, self._shipped = list(given), shipped
        self._verdicts: dict[Claim, Verdict] = {}
        self._uses: dict[Claim, list[Claim]] = {}

    def verdict(self, claim: Claim) -> Verdict:
        """Raise ClaimError if the claim, or one that it uses, is ill formed."""
        if claim not in self._verdicts:
            used = self._resolve(claim, [])
            try:
                verdict = _checked(claim)
            except ClaimError as error:
                raise ClaimError(f"the claim {claim.id}: {error}") from error.__cause__
            for other in used if verdict.passed else ():
                verdict = _resting_on(verdict, self.verdict(other))
            self._verdicts[claim] = verdict
        return self._verdicts[claim]

    def _resolve(self, claim: Claim, path: list[Claim]) -> list[Claim]:
        if claim in path:
            cycle = " uses ".join(c.id for c in [*path[path.index(claim) :], claim])
            raise ClaimError(f"the argument is circular: {cycle}")
        if claim not in self._uses:
            named = [used for used in claim.uses if not (isinstance(used, str) and is_fact(used))]
            found = [used if isinstance(used, Claim) else self._find(claim, str(used)) for used in named]
            for other in found:
                self._resolve(other, [*path, claim])
            self._uses[claim] = found
        return self._uses[claim]

    def _find(self, claim: Claim, id: str) -> Claim:
        beside = [*claim.namespace.values(), *claim.namespace.get(REGISTER, ())]
        known = {other.id: other for other in [*beside, *self._given] if isinstance(other, Claim)}
        if id not in known:
            known = dict(self._shipped()) | known
        try:
            return known.get(id) or known[choose("-".join(id.split()), known, "claim")]
        except InputError as error:
            raise ClaimError(
                f"the claim {claim.id} uses an {str(error).partition(' Choose from')[0]} Give the id of a "
                'claim, or declare a textbook fact by a phrase, such as "the binomial theorem"'
            ) from None


def _resting_on(verdict: Verdict, used: Verdict) -> Verdict:
    """A claim is no stronger than one that it uses."""
    if not used.passed:
        note = f"it uses {used.id}, which is {used.verdict}"
        return replace(verdict, verdict="undecided", scope=_SAMPLED, notes=(*verdict.notes, note))
    if _reach(used.scope) < _reach(verdict.scope):
        note = f"its scope is that of {used.id}, which it uses"
        return replace(verdict, scope=used.scope, notes=(*verdict.notes, note))
    return verdict


def _reach(scope: str) -> float:
    return math.inf if scope == _EVERY_N else -math.inf if scope == _SAMPLED else int(scope.split()[-1])


@dataclass
class _Passed:
    check: Check
    scope: str
    runs: list[Run]


@dataclass
class _Findings:
    passed: list[_Passed] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    counterexample: Counterexample | None = None


def _checked(claim: Claim) -> Verdict:
    """Return the verdict of the claim's own checks."""
    found = _findings(claim.checks)
    erratum = None
    if claim.as_printed and not found.counterexample and not found.gaps:
        erratum = next(
            filter(None, (search(task, degenerate=True) for task in tasks(claim.as_printed))), None
        )
        if erratum is None:  # The printed form stands, but only as far as it has been checked.
            found = _findings([claim.as_printed])
            claim = replace(claim, statement=claim.printed_statement)
    passed = sorted(found.passed, key=lambda one: -one.check.method)
    strongest = [one for one in passed if one.check.method == passed[0].check.method]
    deciding = [run.ledger.hypotheses for one in strongest for run in one.runs if run.ledger.symbolic]
    denominators = {factor for hypotheses in deciding for factor in hypotheses.taken_as_nonzero()}
    notes = [note for one in found.passed for run in one.runs for note in run.ledger.notes]
    verdict = Verdict(
        claim.id,
        "holds",
        min((one.scope for one in strongest), key=_reach, default=_SAMPLED),
        claim.statement,
        claim.hypotheses,
        tuple(used.id if isinstance(used, Claim) else used for used in claim.uses),
        tuple(map(_summary, passed)),
        tuple(sorted(denominators, key=lambda text: (text == LONG, text.partition("[")[0], len(text), text))),
        tuple(dict.fromkeys([*notes, *found.gaps])),
        FAILURE_PROBABILITY if any(one.check.method == Method.SAMPLE for one in passed) else None,
        assumed=tuple(dict.fromkeys(text for hypotheses in deciding for text in hypotheses.assumed())),
        left=claim.left,
    )
    if wrong := found.counterexample:
        return replace(verdict, verdict="refuted", scope=f"n <= {wrong.n}", counterexample=wrong)
    if found.gaps:
        return replace(
            verdict, verdict="undecided", scope=_SAMPLED if verdict.scope == _EVERY_N else verdict.scope
        )
    if erratum:
        verdict = replace(verdict, printed=claim.printed_statement, correction=claim.correction)
        return replace(verdict, verdict="corrected", counterexample=erratum, erratum=claim.erratum)
    return verdict


def _findings(checks: Sequence[Check]) -> _Findings:
    found = _Findings()
    # Small sizes go first, since they give the plainest counterexamples.
    for check in sorted(checks, key=lambda check: (check.method != Method.SIZES, -check.method)):
        if found.counterexample is None:
            _perform(check, found)
    if len(found.passed) == len(checks):
        _require_every_check_to_run(found.passed)
    return found


def _perform(check: Check, found: _Findings) -> None:
    done: list[Run] = []
    compared = dict.fromkeys(range(len(check.cases) or 1), 0)  # the largest size, for each case
    for number, task in enumerate(tasks(check)):
        runs = decide(task)
        if runs[-1].stop:
            _explain(runs[-1], found)
            return
        ledger = runs[0].ledger
        if (
            check.method == Method.PROOF
            and ledger.compared
            and all(ledger.sites.values())
            and not ledger.general
        ):
            raise ClaimError(
                "without up_to or sample it must hold for every n, but what it compares comes from neither "
                "p.induction nor p.index nor p.blocks; to check it at fixed sizes, write up_to=K and take n "
                "as its second argument"
            )
        if ledger.compared and (check.method != Method.PROOF or ledger.general):
            compared[number % len(compared)] = max(task.n, 1)
        done += runs
    found.passed.append(_Passed(check, _scope(check, min(compared.values()), done), done))
    if not all(compared.values()):
        _require_every_check_to_run(found.passed[-1:] if any(run.ledger.sites for run in done) else [])
        raise ClaimError("it checks nothing; call p.equal or p.induction on two sides that could differ")


def _explain(run: Run, found: _Findings) -> None:
    """A mismatch at symbolic indices, or a step that fails, is no counterexample until one is found."""
    task, method = run.task, run.task.check.method
    if isinstance(run.stop, Mismatch) and method in (Method.MEASUREMENT, Method.EXPERIMENT):
        found.counterexample = described(run)
        return
    found.counterexample = search_sample(run) if method == Method.SAMPLE else search(task)
    if found.counterexample is None:
        reason = f"{run.stop.where or 'an equation'} fails" if isinstance(run.stop, Mismatch) else run.stop
        found.gaps.append(f"not proved, and no counterexample was found: {reason}")


def _require_every_check_to_run(passed: list[_Passed]) -> None:
    reached = [pair for one in passed for run in one.runs for pair in run.ledger.sites.items()]
    written: set[Site] = {
        site for one in passed for site in written_checks(inspect.unwrap(one.check.function))
    }
    idle = (written | {site for site, _ in reached}) - {site for site, nonempty in reached if nonempty}
    if idle:
        filename, line = min(idle)
        raise ClaimError(
            f"{filename}, line {line}: this call checks nothing, since it is never reached, or its arrays "
            "or its range are empty; change the sizes, or remove it"
        )


def _scope(check: Check, largest: int, runs: list[Run]) -> str:
    """`largest` is the largest size at which the check compared anything."""
    if check.method <= Method.SAMPLE:
        return _SAMPLED
    if check.method != Method.PROOF:
        return f"n <= {largest}"
    limits = [run.ledger.hypotheses.largest for run in runs if run.ledger.hypotheses.largest is not None]
    return f"n <= {min(limits)}" if limits else _EVERY_N


def _summary(passed: _Passed) -> str:
    check = passed.check
    how = {
        Method.PROOF: passed.scope,
        Method.SIZES: f"{passed.scope}, on symbols",
        Method.MEASUREMENT: f"{passed.scope}, measured",
        Method.SAMPLE: f"n = {check.n}, modulo 2^127 - 1",
        Method.EXPERIMENT: f"n = {check.n}, on fixed inputs",
    }[check.method]
    cases = f" ({'; '.join(map(str, check.cases))})" if check.cases else ""
    return f"{how}{cases}: {check.purpose}".removesuffix(": ")
