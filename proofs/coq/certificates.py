"""One self-contained Coq file for a claim."""

import re
from collections.abc import Iterator

from exactqsv.proofs.coq import text
from exactqsv.proofs.coq.expressions import NoCertificate
from exactqsv.proofs.coq.sources import ENDLESS, THEORIES, inlined
from exactqsv.proofs.coq.statements import Identities, Induction
from exactqsv.proofs.prover.claims import Claim
from exactqsv.proofs.prover.record import Argument, Identity, InductionRecord
from exactqsv.proofs.prover.runs import arguments
from exactqsv.proofs.prover.values.blocks import Block

SIGNATURE = "(* A certificate from exactqsv"
FORMAT_VERSION = 1


def certificate(claim: Claim) -> str:
    """Return the proof that we have written in Coq, if there is one, and then the arguments as they ran."""
    theory = theory_of(claim)
    if _is_ours(claim) and claim.id == ENDLESS:
        raise NoCertificate("its blocks are infinite matrices")
    sections: list[str] = []
    files = [theory] if theory else []
    try:
        for argument in arguments(claim):
            # A theory speaks of the very matrices that blocks only stand for.
            if not (theory and _on_blocks(argument)):
                for section, tools in _sections(argument, len(sections)):
                    sections.append(section)
                    files += tools
    except RecursionError:
        raise NoCertificate("one of its formulas is nested too deeply") from None
    if not files:
        raise NoCertificate("it has no induction, and no identity for every n whose sides differ in form")
    body = "\n".join([inlined(*files), *sections])
    # Users' words stand only in comments, whose lines are indented.
    theorems = re.findall(r"^Theorem (\w+)", body, re.MULTILINE)
    return "\n".join(
        [
            f"{SIGNATURE}, version {FORMAT_VERSION}. Check it with coqc. *)\n",
            _introduction(claim, theory, theorems) + "\n",
            body,
            text.comment("Coq answers 'Closed under the global context' if no axiom or gap was used."),
            text.sentence(f"Definition theorems := ({', '.join(f'@{name}' for name in theorems)})."),
            "Print Assumptions theorems.\n",
        ]
    )


def theory_of(claim: Claim) -> str | None:
    """Return the file that proves a claim whole. A user's claim with the same id has none."""
    return THEORIES.get(claim.id) if _is_ours(claim) else None


def _is_ours(claim: Claim) -> bool:
    return str(claim.namespace.get("__name__")).startswith("exactqsv.proofs.")


def _introduction(claim: Claim, theory: str | None, theorems: list[str]) -> str:
    paragraphs = [f"{claim.id}: {claim.statement}"]
    if theory:
        paragraphs.append(f"The theorem {theory} is this statement whole, from the paper's definitions.")
    elif taken := [*(used if isinstance(used, str) else used.id for used in claim.uses), *claim.left]:
        paragraphs.append(f"The claim also rests on what this file does not prove: {'; '.join(taken)}")
    paragraphs.append(
        f"Read {', '.join(theorems)}, with the hypotheses of each one's section. Coq checks the rest."
    )
    return text.comment(*paragraphs)


def _on_blocks(argument: Argument) -> bool:
    entries = (
        part.entries if isinstance(part, Identity) else part.kept + part.law for part in argument.parts
    )
    return any(isinstance(side, Block) for equations in entries for sides in equations for side in sides)


def _sections(argument: Argument, earlier: int) -> Iterator[tuple[str, list[str]]]:
    """Yield the text of each section, and the files that it needs."""
    details = ", ".join(filter(None, (argument.purpose, argument.case and f"in the case {argument.case}")))
    purpose = f": {details.rstrip('.')}" if details else ""
    identities = Identities(argument, f"part{earlier + 1}")
    if section := identities.text([part for part in argument.parts if isinstance(part, Identity)], purpose):
        earlier += 1
        yield section, identities.tools
    records = (part for part in argument.parts if isinstance(part, InductionRecord))
    for number, record in enumerate(records, earlier + 1):
        induction = Induction(argument, f"part{number}", record)
        yield induction.text(purpose), induction.tools
