"""Runs the elimination modulo enough primes, on every core, and leaves out those that are unlucky."""

import math
import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from exactqsv.bases.normal_form import NormalForm
from exactqsv.engines.rational.modular import LIMB_BITS, Fractions, Work, solve_modulo
from exactqsv.engines.rational.primes import bits_of, primes, root_of_minus_one, times
from exactqsv.errors import SingularMatrixError
from exactqsv.fields.contract import Array
from exactqsv.kernels.factors import Factors
from exactqsv.parallel import in_parallel
from exactqsv.problem import Problem
from exactqsv.progress import report
from exactqsv.runners.compiled import CompilerError
from exactqsv.runners.lanes import CompiledLanes, InterpretedLanes, LaneRunner
from exactqsv.scalars.integers import Exact, as_fraction

_TASK_ENTRIES = 1_000_000  # residues of L and U in one task, which then takes a millisecond or two
INTERPRETED_ENTRIES = 12_000_000  # the most residues of L and U that the interpreter holds at once


class Residues(NamedTuple):
    """words[part, k, j] is that part of integer k, modulo primes[j]. Real integers have one part."""

    primes: list[int]
    words: Array


class Elimination:
    """For the integer Δ = scale·det R, and the integers Δ·weights[0]·R⁻¹b and Δ·weights[1]·R⁻ᵀb.

    The b are the rows of the two `sides`, or without those, of the generators G and B.
    """

    def __init__(
        self, problem: Problem, scale: Exact, weights: Array, sides: tuple[Array, Array] | None
    ) -> None:
        self.n, self.generators = problem.n, sides is None
        self.count = 1 + sum(side.size for side in sides or (problem.G, problem.B))
        c = problem.c
        self.inputs = [c.delta, c.forward, problem.x, problem.G, problem.B, np.array([scale]), weights]
        self.inputs += sides or ()
        self.table = _as_fractions([a for array in self.inputs for a in array.flat])
        self.images = 2 if len(self.table.imaginary) else 1  # i has two images modulo each prime

    def residues(self, bits: float, determinant_bits: float, compiled: bool) -> Residues:
        """Take primes until their product passes 2^bits."""
        if compiled:
            with suppress(CompilerError):
                return self._residues(CompiledLanes(), bits, determinant_bits)
        lanes = self._wanted(bits, InterpretedLanes.prime_bits) * self.images
        batches = math.ceil(lanes * self.n**2 / INTERPRETED_ENTRIES)
        width = math.ceil(lanes / batches / self.images) * self.images
        return self._residues(InterpretedLanes(width), bits, determinant_bits)

    def _wanted(self, bits: float, prime_bits: int) -> int:
        return math.floor(bits / (prime_bits - 0.01)) + 1

    def _residues(self, run: LaneRunner, bits: float, determinant_bits: float) -> Residues:
        kept: list[int] = []
        blocks, tried, vanishing_bits = [], 0, 0.0
        while (missing := bits - bits_of(kept)) >= 0:
            count = self._wanted(missing, run.prime_bits)
            count += -count % (run.width // self.images)
            batch = np.array(primes(run.prime_bits, tried, tried + count))
            tried += count

            words, solved = self._modulo_each(run, batch)
            lucky = (words[0] != 0).all(axis=1)
            vanishing_bits += bits_of(batch[lucky & ~solved])
            if self.count == 1:
                words[0, ~solved] = 0
            elif vanishing_bits > determinant_bits:
                raise singular()
            usable = lucky if self.count == 1 else lucky & solved
            kept += batch[usable].tolist()
            blocks.append(words if usable.all() else words[:, usable])
        return Residues(kept, _parts(kept, blocks[0] if len(blocks) == 1 else np.concatenate(blocks, axis=1)))

    def _modulo_each(self, run: LaneRunner, batch: Array) -> tuple[Array, Array]:
        """Return the residues by integer, prime and image, and for each prime whether every step was done."""
        lanes = np.repeat(batch, self.images)
        roots = np.zeros(len(lanes), np.int64)
        if self.images == 2:
            roots[::2] = list(map(root_of_minus_one, batch.tolist()))
            roots[1::2] = batch - roots[::2]
        words, solved = np.empty((self.count, len(lanes)), np.int64), np.empty(len(lanes), bool)
        own = threading.local()

        def task(starts: range) -> int:
            if not hasattr(own, "work"):
                own.work = self._work(run)
            for start in starts:
                at = slice(start, start + run.width)
                own.work.i["lanes"] = roots[at]
                solved[at] = run.call(lanes[at].tolist(), solve_modulo, self.table, own.work, self.generators)
                words[:, at] = own.work.out["lanes"]
            return starts[-1] + run.width

        def progress() -> Iterator[int]:
            starts = range(0, len(lanes), run.width)
            yield task(starts[:1])  # Any compiling happens here, where Ctrl-C can reach it.
            size = math.ceil(_TASK_ENTRIES / (run.width * self.n**2))
            yield from in_parallel(
                task, [starts[k : k + size] for k in range(1, len(starts), size)], run.threaded
            )

        for done in progress():
            report("Eliminating modulo primes", done, len(lanes))
        return words.reshape(self.count, -1, self.images), solved[:: self.images]

    def _work(self, run: LaneRunner) -> Work:
        n, inputs = self.n, run.zeros(len(self.table.real))
        parts = np.split(inputs, np.cumsum([array.size for array in self.inputs[:-1]]))
        views = [part.reshape(array.shape) for part, array in zip(parts, self.inputs, strict=True)]
        delta, T, x, G, B, scale, weights, *sides = views
        c = NormalForm(delta, delta[:0], T, T[:0])  # The elimination reads no more of the basis.
        right, left = sides or (G, B)
        triangle = n * (n + 1) // 2
        F = Factors(run.zeros(triangle), run.zeros(triangle), run.zeros(n), np.arange(n))
        return Work(inputs, c, x, G, B, scale, right, left, weights, run.zeros(1), F, run.zeros(self.count))


def singular() -> SingularMatrixError:
    return SingularMatrixError(
        "the matrix is singular: its determinant is exactly zero; check the nodes and generators"
    )


def _parts(moduli: list[int], images: Array) -> Array:
    """From the images a ± b·i of Gaussian integers, return a and b. A real integer is its one image."""
    if images.shape[2] == 1:
        return images.transpose(2, 0, 1)
    p, roots = np.array(moduli), np.array(list(map(root_of_minus_one, moduli)))
    plus, minus, half = images[:, :, 0], images[:, :, 1], (p + 1) // 2
    return np.stack([times(plus + minus, half, p), times(minus - plus, times(roots, half, p), p)])


def _as_fractions(values: list[Exact]) -> Fractions:
    tops, bottoms = zip(*map(as_fraction, values), strict=True)
    index: dict[int, int] = {}

    def positions(integers: Iterator[int]) -> Array:
        return np.array([index.setdefault(a, len(index)) for a in integers], np.int64)

    bottom, denominators = positions(iter(bottoms)), len(index)
    real = positions(top.real for top in tops)
    imaginary = positions(top.imag for top in tops) if any(top.imag for top in tops) else real[:0]

    lengths = [a.bit_length() // LIMB_BITS + 1 for a in index]
    size = LIMB_BITS // 8
    raw = b"".join(abs(int(a)).to_bytes(size * length) for a, length in zip(index, lengths, strict=True))
    limbs = np.frombuffer(raw, np.uint8).reshape(-1, size) @ 256 ** np.arange(size, dtype=np.int64)[::-1]
    limbs *= np.repeat([-1 if a < 0 else 1 for a in index], lengths)
    return Fractions(limbs, np.cumsum([0, *lengths]), denominators, real, imaginary, bottom)
