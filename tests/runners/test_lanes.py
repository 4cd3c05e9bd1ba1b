"""Arithmetic modulo many primes at once, against Python's integers, with and without a vector unit."""

import itertools
import os
import platform
import random
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from exactqsv.engines.rational.primes import primes
from exactqsv.runners.lanes import CompiledLanes, InterpretedLanes

OPERATIONS = (
    lambda a, b, p: a + b,
    lambda a, b, p: a - b,
    lambda a, b, p: a * b,
    lambda a, b, p: a * pow(b, p - 2, p),
    lambda a, b, p: -a,
    lambda a, b, p: 1 - 2**48,
)


def each_operation(K, u, v, out):
    for i in range(len(u)):
        a, b = u[i], v[i]
        out[0, i], out[1, i], out[2, i], out[3, i], out[4, i] = a + b, a - b, a * b, a / b, -a
        out[5, i] = K.residue(1 - (1 << 48))


def check(run, count):
    """The operands include the largest that a lane may hold, where a quotient is rounded most."""
    draw, signed = random.Random(0), isinstance(run, CompiledLanes)
    moduli = [*primes(run.prime_bits, 0, run.width - 2), *primes(run.prime_bits - 1, 0, 2)]

    def operands(p):
        edges = [0, 1, p // 2, p // 2 + 1, p - 2, p - 1]
        pairs = list(itertools.product(edges + [-a for a in edges] * signed, repeat=2))
        signs = [1, -1] if signed else [1]
        return pairs + [[draw.choice(signs) * draw.randrange(p // 2, p) for _ in "ab"] for _ in range(count)]

    given = np.array([operands(p) for p in moduli]).T
    size = given.shape[1]
    u, v, out = run.zeros(size), run.zeros(size), run.zeros(6 * size).reshape(6, size)
    u["lanes"], v["lanes"] = given
    run.call(moduli, each_operation, u, v, out)
    found = out["lanes"].astype(np.int64)
    assert np.array_equal(found, out["lanes"])
    assert (abs(found) < moduli).all()
    for operation, row in zip(OPERATIONS, found, strict=True):
        wanted = np.frompyfunc(operation, 3, 1)(*given.astype(object), np.array(moduli, object))
        assert not ((wanted - row) % moduli).any()


def test_interpreted_lanes():
    check(InterpretedLanes(5), 100)


@pytest.mark.slow
def test_compiled_lanes():
    check(CompiledLanes(), 2000)


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="the features are those of x86-64")
def test_a_processor_without_avx_or_a_fused_multiply_add():
    script = "import test_lanes as t; t.check(t.CompiledLanes(), 2000)"
    plain = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    subprocess.run(
        [sys.executable, "-c", script], env=os.environ | plain, cwd=Path(__file__).parent, check=True
    )
