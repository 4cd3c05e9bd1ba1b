"""The paper's claims, checked by computer algebra; and the means to check your own.

>>> from exactqsv.proofs import claim, prove
>>> @claim("odd-numbers", "The first k odd numbers add up to k².")
... def odd_numbers(p):
...     p.induction(0, lambda k, total: total + 2 * k - 1, lambda k, total: (total, k * k))
>>> [(v.verdict, v.scope) for v in prove(odd_numbers, "lemma-3.1")]
[('holds', 'every n'), ('holds', 'every n')]

    prover      what a claim can do, and how it is judged; it knows nothing of the paper
    paper       the paper's definitions, and a module of claims for each section
    library     claims on what the library adds, on its methods and on their costs
    coq         certificates for Coq, and the proofs that are written in it
    catalogue   finds claims, ours or in a user's file
"""

from exactqsv.proofs.catalogue import prove
from exactqsv.proofs.prover.claims import claim
from exactqsv.proofs.prover.outcomes import ClaimError
from exactqsv.proofs.prover.proof import Proof
from exactqsv.proofs.prover.verdicts import Verdict

__all__ = ["ClaimError", "Proof", "Verdict", "claim", "prove"]
