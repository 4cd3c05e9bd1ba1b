"""The work done modulo one prime. These functions only run compiled, and follow the kernels' rules.

As in `runners.words`, K has `residue` and `word`, and plain words travel in arrays of int64.
"""

from typing import Any, NamedTuple

from exactqsv.bases.normal_form import NormalForm
from exactqsv.fields.contract import Array
from exactqsv.kernels.elimination import eliminate
from exactqsv.kernels.factors import Factors, back_substitute, forward_substitute, part

SOLVED, SINGULAR, UNLUCKY = range(3)


class Rationals(NamedTuple):
    """Integer i has the words limbs[ends[i − 1]:ends[i]], highest first. Each two are a fraction."""

    limbs: Array
    ends: Array
    negative: Array
    which: Array  # which fraction each input is


class Job(NamedTuple):
    """Working arrays. All but F are views of `inputs`."""

    inputs: Array
    c: NormalForm
    x: Array
    G: Array
    B: Array
    F: Factors
    scale: Array  # one number, which takes det R to an integer
    right: Array  # rows b, for R⁻¹b; G's own rows, if `generators` is set
    left: Array  # rows b, for R⁻ᵀb; B's own rows, likewise
    weights: Array  # 2×n: with that integer, these take the solutions on each side to integers


def reduce_rationals(K: Any, table: Rationals, out: Array) -> bool:
    """Write each input's residue, with one division in all. Return False if p divides a denominator."""
    count = len(table.negative)
    integers, before = K.zeros(2 * count), K.zeros(count)
    radix, start = K.residue(-1) + K.one, 0
    for i in range(2 * count):
        total = K.zero
        for limb in table.limbs[start : table.ends[i]]:
            total = radix * total + K.residue(limb)
        integers[i], start = total, table.ends[i]

    running = K.one
    for i in range(count):
        before[i], running = running, running * integers[2 * i + 1]
    if K.is_zero(running):
        return False
    running = K.one / running
    for i in range(count - 1, -1, -1):
        value = integers[2 * i] * before[i] * running
        before[i], running = -value if table.negative[i] else value, running * integers[2 * i + 1]
    for i in range(len(out)):
        out[i] = before[table.which[i]]
    return True


def solve_modulo(K: Any, table: Rationals, job: Job, generators: bool, out: Array) -> int:
    """Write the scaled determinant, and then each scaled solution, as plain words."""
    if not reduce_rationals(K, table, job.inputs):
        return UNLUCKY
    n, F = len(job.x), job.F
    if eliminate(K, job.c, job.x, job.G, job.B, F, True, 0, n) < n:
        return SINGULAR
    determinant = job.scale[0]
    for k in range(n):
        pivot = part(F.upper, n, k)[0]
        determinant = determinant * (pivot if F.swaps[k] == k else -pivot)
    out[0], at = K.word(determinant), 1

    weights = K.zeros(n)
    for side in range(2):
        rows = job.left if side else job.right
        if not generators:
            forward_substitute(K, F, side == 1, rows)
        back_substitute(K, F, side == 1, rows)
        K.scale(weights, determinant, job.weights[side])
        for a in range(len(rows)):
            for k in range(n):
                out[at + k] = K.word(weights[k] * rows[a, k])
            at += n
    return SOLVED


def cofactor(K: Any, primes: Array, j: int, words: Array) -> None:
    """Divide each word by the product of all the primes but the jth, which is K's."""
    total = K.one
    for i in range(len(primes)):
        if i != j:
            total = total * K.residue(primes[i])
    total = K.one / total
    for i in range(len(words)):
        words[i] = K.word(total * K.residue(words[i]))
