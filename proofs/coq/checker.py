"""Runs `coqc` on a certificate."""

import os
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from exactqsv.proofs.coq.sources import inlined

INSTALL = "To install Coq on Debian, run: apt-get install coq libcoq-mathcomp-algebra-tactics"
TRIED = "certificates are known to suit Coq 8.16 with MathComp 1.15"

_NO_ASSUMPTION = "Closed under the global context"  # what `Print Assumptions` says of a complete proof
_PATIENCE = 600  # seconds for one certificate
_LONGEST = 300  # characters of Coq's message that are reported


def unavailable() -> str | None:
    """Return why no certificate can be checked on this machine, or None if they can."""
    if shutil.which("coqc") is None:
        return "coqc is not on the PATH"
    with TemporaryDirectory() as folder:
        probe = Path(folder, "probe.v")
        probe.write_text(inlined("imports"), encoding="utf-8")
        run = _compiled(probe)
    if run.returncode and "mathcomp" in run.stderr:
        return "Coq cannot load MathComp and its algebra tactics"
    return None


def objection(certificate: Path) -> str | None:
    """Return why Coq rejects a certificate, or None if it proves its theorems with no axiom and no gap.

    A certificate ends by asking Coq what its theorems assume. Coq's answer must be its only output.
    """
    run = _compiled(certificate)
    if run.returncode:
        return _shortened(run.stderr) or f"coqc stopped with status {run.returncode}"
    if run.stdout.strip() != _NO_ASSUMPTION:
        return f"its theorems are not shown to be free of assumptions. {_shortened(run.stdout)}".strip()
    return None


def _compiled(source: Path) -> "subprocess.CompletedProcess[str]":
    """Compile in an empty folder, so that Coq loads nothing of the user's, and leaves nothing behind."""
    coqc = os.path.abspath(shutil.which("coqc") or "coqc")
    with TemporaryDirectory() as folder:
        shutil.copyfile(source, Path(folder, source.name))
        command = [coqc, "-q", source.name]
        try:
            return subprocess.run(
                command,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=_PATIENCE,
            )
        except subprocess.TimeoutExpired:
            return subprocess.CompletedProcess(command, 1, "", f"coqc did not finish in {_PATIENCE} seconds")
        except OSError as error:
            return subprocess.CompletedProcess(command, 1, "", f"coqc did not start: {error.strerror}")


def _shortened(message: str) -> str:
    """Keep both ends: Coq gives the place first and the reason last, with the whole context between."""
    line = " ".join(message.split())
    half = _LONGEST // 2
    return line if len(line) <= _LONGEST else f"{line[:half]} … {line[-half:]}"
