"""The work done modulo a batch of primes, one to each lane. These functions follow the kernels' rules.

K is that of `runners.lanes`.
"""

from typing import Any, NamedTuple

from exactqsv.bases.normal_form import NormalForm
from exactqsv.fields.contract import Array
from exactqsv.kernels.elimination import eliminate
from exactqsv.kernels.factors import Factors, back_substitute, forward_substitute, part

LIMB_BITS = 48


class Fractions(NamedTuple):
    """Numbers as plain words. Integer i has the digits limbs[starts[i]:starts[i + 1]], highest first."""

    limbs: Array  # Each has the sign of its integer.
    starts: Array
    denominators: int  # how many of the integers, from the first, are denominators
    real: Array  # which integer each number has as the real part of its numerator,
    imaginary: Array  # as the imaginary part (empty if all are real),
    bottom: Array  # and as its denominator


class Work(NamedTuple):
    """Working arrays. Those from c to `weights` are views of `inputs`."""

    inputs: Array
    c: NormalForm
    x: Array
    G: Array
    B: Array
    scale: Array  # one number, which takes det R to an integer
    right: Array  # rows b, for R⁻¹b
    left: Array  # rows b, for R⁻ᵀb
    weights: Array  # 2×n: with that integer, these take the solutions on each side to integers
    i: Array  # one number: a square root of −1
    F: Factors
    out: Array  # the scaled determinant, and then each scaled solution


def reduce_fractions(K: Any, table: Fractions, i: Any, out: Array) -> None:
    """Write each number's residues, with one division in all.

    If a prime divides any denominator, then every number gets zero in its lane.
    """
    integers, radix = K.zeros(len(table.starts) - 1), K.residue(1 << LIMB_BITS)
    for k in range(len(integers)):
        total = K.residue(table.limbs[table.starts[k]])
        for at in range(table.starts[k] + 1, table.starts[k + 1]):
            total = radix * total + K.residue(table.limbs[at])
        integers[k] = total

    reciprocals, running = K.zeros(table.denominators), K.one
    for k in range(table.denominators):
        reciprocals[k], running = running, running * integers[k]
    running = K.one / running
    for k in range(table.denominators - 1, -1, -1):
        reciprocals[k], running = reciprocals[k] * running, running * integers[k]

    for k in range(len(out)):
        top = integers[table.real[k]]
        if len(table.imaginary) > 0:
            top = top + i * integers[table.imaginary[k]]
        out[k] = top * reciprocals[table.bottom[k]]


def solve_modulo(K: Any, table: Fractions, work: Work, generators: bool) -> bool:
    """Fill `work.out`, or return False at a column that is zero in every lane.

    Either way, out[0] is the scale times the pivots that were used. Where that is zero, the prime is
    unlucky and its lane means nothing. With `generators`, the right and left sides are G and B themselves.
    """
    n, F, out = len(work.x), work.F, work.out
    reduce_fractions(K, table, work.i[0], work.inputs)
    steps = eliminate(K, work.c, work.x, work.G, work.B, F, True, 0, n)
    determinant = work.scale[0]
    for k in range(steps):
        pivot = part(F.upper, n, k)[0]
        determinant = determinant * (pivot if F.swaps[k] == k else -pivot)
    out[0] = determinant
    if steps < n:
        return False

    weights, at = K.zeros(n), 1
    for side in range(2):
        rows = work.left if side else work.right
        if len(rows) > 0:
            if not generators:
                forward_substitute(K, F, side == 1, rows)
            back_substitute(K, F, side == 1, rows)
            K.scale(weights, determinant, work.weights[side])
        for a in range(len(rows)):
            K.multiply(out[at : at + n], weights, rows[a])
            at += n
    return True
