"""Verdicts as text, and as JSON."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from textwrap import TextWrapper

from exactqsv.proofs.prover.verdicts import Verdict, is_fact

FORMAT_VERSION = 1

_ERRATA = {
    "error": "an error that changes a result",
    "misprint": "a misprint, which changes no result",
    "convention": "a convention that the text leaves open",
}
_REMARK = ", with a step left to the reader"
_LABEL = 20
_WRAPPER = TextWrapper(
    110, " " * (_LABEL + 2), " " * (_LABEL + 4), break_long_words=False, break_on_hyphens=False
)


def as_json(verdicts: list[Verdict]) -> str:
    return json.dumps([asdict(verdict) | {"version": FORMAT_VERSION} for verdict in verdicts], indent=2)


def as_text(verdicts: list[Verdict], detailed: bool) -> str:
    """Return each verdict in full; or else a table, in which only the failures are given in full."""
    if detailed:
        return "\n\n".join(map(_details, verdicts))
    width = max(len(verdict.id) for verdict in verdicts)
    table = "\n".join(f"{v.id:{width}}  {v.verdict:9}  {_scope(v)}" for v in verdicts)
    failures = (_details(verdict) for verdict in verdicts if not verdict.passed)
    counts = ", ".join(f"{count} {name}" for name, count in Counter(v.verdict for v in verdicts).items())
    summary = f"{len(verdicts)} claim{'s' * (len(verdicts) > 1)}: {counts.replace('holds', 'holding')}."
    if certified := Counter(v.coq for v in verdicts if v.coq):
        summary += f" Coq certificates: {', '.join(f'{count} {name}' for name, count in certified.items())}."
    return "\n\n".join([table, *failures, f"{summary} Name a claim to see it in full."])


def _scope(v: Verdict) -> str:
    return v.scope + _REMARK * bool(v.left) + (f"; Coq: {v.coq}" if v.coq else "")


def _details(v: Verdict) -> str:
    chance = v.failure_probability
    rows: dict[str, Sequence[object]] = {
        "Erratum": [_ERRATA.get(v.erratum or "")],
        "As printed": [v.printed],
        "Counterexample": [v.counterexample] * bool(v.printed),
        "Correction": [v.correction],
        "Statement": [v.statement],
        "Hypotheses": ["; ".join(v.hypotheses)],
        "Refuted by": [v.counterexample] * (not v.printed),
        "Assumed": ["; ".join(v.assumed)],
        "Uses": ["; ".join(used for used in v.uses if not is_fact(used))],
        "Taken on trust": [used for used in v.uses if is_fact(used)],
        "Left to the reader": v.left,
        "Checked": v.checks,
        "Taken as nonzero": [", ".join(v.denominators)],
        "Sampling": [
            chance and f"a false identity of degree up to 2^64 passes with probability {chance:.1e} at most"
        ],
        "Coq": [v.coq],
        "Notes": v.notes,
    }
    lines = [f"{v.id}: {v.verdict}, {v.scope}"]
    for label, texts in rows.items():
        for number, text in enumerate(filter(None, texts)):
            head = f"  {'' if number else label:{_LABEL}}"
            lines.append(_WRAPPER.fill(str(text)).replace(_WRAPPER.initial_indent, head, 1))
    return "\n".join(lines)
