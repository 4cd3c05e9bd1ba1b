"""Exact against floating: the error of every method falls in step with the unit roundoff."""

from fractions import Fraction
from random import Random

from exactqsv.fields.selection import field
from exactqsv.proofs.library.methods import like, plain
from exactqsv.proofs.paper.definitions import FAMILIES, generators, system
from exactqsv.proofs.prover.claims import Method, measured
from exactqsv.proofs.prover.ledger import Ledger
from exactqsv.proofs.prover.proof import Workshop
from exactqsv.proofs.prover.values.arithmetic import Arithmetic

PRECISIONS = (64, 128, 256, 512)
MOST_LOST, SPREAD = 32, 8  # bits


@measured(
    "exact-against-floating",
    f"In mpmath at {PRECISIONS[0]} to {PRECISIONS[-1]} bits, each method's inverse differs from the exact "
    f"one by a steady multiple of the unit roundoff: at most 2^{MOST_LOST}, and within a factor 2^{SPREAD}.",
    Method.EXPERIMENT,
    6,
    (*FAMILIES, "order 2"),
)
def exact_against_floating(p: Workshop, n: int, family: str) -> None:
    random = Random(0)
    K = Arithmetic(
        field("rational"), lambda name: Fraction(random.choice((-1, 1)) * random.randint(50, 150), 101)
    )
    inputs = Workshop(Ledger(K))
    s, (x, G, B) = system(inputs, family), generators(inputs, n)
    exact = {"like": inputs.inverse(s.R(x, G, B)), "plain": inputs.inverse(s.V(x))}
    losses = []
    for method in ("direct", "paper", "dense", "traub", "bjorck-pereyra"):
        is_plain = method in ("traub", "bjorck-pereyra")
        wanted, lost = K.exported(exact["plain" if is_plain else "like"]), []
        for bits in PRECISIONS:
            spec = f"mp:{bits}:mpmath"
            matrix = plain(s, x, [1] * n, spec) if is_plain else like(s, x, G, B, spec)
            found = K.exported(K.array(matrix.inverse(method).to_fractions()))
            roundoffs = abs(found - wanted).max() / abs(wanted).max() * 2**bits
            lost.append(roundoffs.ceil().bit_length())
            p.at_most(lost[-1], MOST_LOST, f"the bits that {method} loses of {bits}")
        p.at_most(max(lost) - min(lost), SPREAD, f"the spread of the bits that {method} loses")
        losses.append(f"{method} {max(lost)}")
    p.note(f"{family}: the most bits lost are {', '.join(losses)}")
