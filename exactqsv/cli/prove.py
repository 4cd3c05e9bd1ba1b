"""`exactqsv prove`: verdicts on the paper's claims, or on the user's own."""

import sys
from contextlib import redirect_stdout

import click

from exactqsv.cli.program import NO_ANSWER
from exactqsv.cli.terminal import interruptible


@click.command("prove")
@click.argument("claims", nargs=-1, metavar="[ID ... | FILE.py]")
@click.option(
    "--format",
    "style",
    type=click.Choice(["text", "json"], case_sensitive=False),
    default="text",
    show_default=True,
    help="JSON is a list of objects with id, verdict, scope and the details.",
)
@click.option(
    "--coq",
    metavar="DIR",
    help="Write a Coq certificate of each claim for every n into this folder, and check it if coqc is there.",
)
def command(claims: tuple[str, ...], style: str, coq: str | None) -> None:
    """Check the paper's claims, or your own.

    With no argument, give each claim's verdict and scope, in under a minute. With ids, show
    those claims in full. FILE.py is run as a Python program, and its claims are checked.

    \b
    Examples:
      exactqsv prove
      exactqsv prove corollary-3.6 lemma-4.2
      exactqsv prove my_lemmas.py --format json
      exactqsv prove inversion-formula --coq certificates

    Exit status: 0 every claim holds or is corrected; 1 one is refuted or undecided; 2 bad input.
    """
    from exactqsv.proofs import prove
    from exactqsv.proofs.coq import checker
    from exactqsv.proofs.prover import report

    with interruptible(), redirect_stdout(sys.stderr):  # What a user's file prints is no part of the result.
        verdicts = prove(*claims, coq=coq)
    text = report.as_json(verdicts) if style == "json" else report.as_text(verdicts, detailed=bool(claims))
    encoding = sys.stdout.encoding or "utf-8"
    click.echo(text.encode(encoding, "backslashreplace").decode(encoding))
    if any(verdict.coq == "written" and verdict.passed for verdict in verdicts):
        click.echo(f"The certificates in {coq} were not checked. {checker.INSTALL}", err=True)
    if not all(verdict.passed for verdict in verdicts):
        sys.exit(NO_ANSWER)
