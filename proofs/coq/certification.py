"""Writes the certificates of some claims into a folder, and adds what Coq says to their verdicts."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from exactqsv.errors import InputError, brief
from exactqsv.io.atomic import write_text
from exactqsv.progress import listening, report
from exactqsv.proofs.coq import checker, text
from exactqsv.proofs.coq.certificates import SIGNATURE, certificate, theory_of
from exactqsv.proofs.coq.expressions import NoCertificate
from exactqsv.proofs.prover.claims import Claim
from exactqsv.proofs.prover.verdicts import Verdict

_MOST_RUNS = 4  # of Coq at once; each takes about 0.6 GB


def prepared(folder: str | os.PathLike[str]) -> Path:
    """Make the folder, so that a fault in its name shows before the long work."""
    if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
        raise InputError(f"name a folder for the certificates, not {brief(repr(folder))}")
    if str(folder).lower().endswith(".py"):
        raise InputError(f"{folder} looks like a file of claims; write {folder} --coq DIR")
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}; name another") from None
    return Path(folder)


def certified(claims: Sequence[Claim], verdicts: Sequence[Verdict], folder: Path) -> list[Verdict]:
    """Only a claim that has passed gets a certificate."""
    results, paths = list(verdicts), {}
    for i, (claim, path) in enumerate(zip(claims, _paths(claims, folder), strict=True)):
        if results[i].passed:
            try:
                with listening(None):
                    _write(path, certificate(claim))
                paths[i] = path
            except NoCertificate as reason:
                results[i] = _noted(results[i], None, f"it has no Coq certificate: {reason}")
    if paths and (reason_unchecked := checker.unavailable()):
        for i, path in paths.items():
            results[i] = _noted(results[i], "written", f"{path} was not checked: {reason_unchecked}")
        return results
    for (i, path), objection in zip(paths.items(), _objections(list(paths.values())), strict=True):
        if objection is None:
            accepted = _noted(results[i], "accepted", f"its certificate is {path}")
            results[i] = replace(accepted, left=()) if theory_of(claims[i]) else accepted
        else:
            rejected = _noted(results[i], "written", f"Coq rejected {path}: {objection} ({checker.TRIED})")
            results[i] = replace(rejected, verdict="undecided")
    return _failing_together(results)


def _paths(claims: Sequence[Claim], folder: Path) -> Iterator[Path]:
    """Coq wants a file's name to be an identifier. Two ids may give the same one."""
    taken: set[str] = set()
    for claim in claims:
        name = text.word(claim.id)
        while name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        yield folder / f"{name}.v"


def _write(path: Path, contents: str) -> None:
    if path.is_file() and os.access(path, os.R_OK) and not path.read_bytes().startswith(SIGNATURE.encode()):
        raise InputError(
            f"{path} is not one of our certificates, so it was kept; move it, or name another folder"
        )
    write_text(path, contents)


def _objections(paths: list[Path]) -> Iterator[str | None]:
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_RUNS))
    try:
        for done, objection in enumerate(pool.map(checker.objection, paths), 1):
            report("Checking in Coq", done, len(paths))
            yield objection
    finally:
        pool.shutdown(cancel_futures=True)


def _noted(verdict: Verdict, coq: str | None, note: str) -> Verdict:
    return replace(verdict, coq=coq, notes=(*verdict.notes, note))


def _failing_together(verdicts: list[Verdict]) -> list[Verdict]:
    """A claim fails with one that it uses."""
    failed = [verdict.id for verdict in verdicts if not verdict.passed]
    for id in failed:  # The list grows as we go.
        for i, verdict in enumerate(verdicts):
            if verdict.passed and id in verdict.uses:
                noted = _noted(verdict, verdict.coq, f"it uses {id}, which is undecided")
                verdicts[i] = replace(noted, verdict="undecided")
                failed.append(verdict.id)
    return verdicts
