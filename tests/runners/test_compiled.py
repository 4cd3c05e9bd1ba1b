"""Compiled kernels give what the same source gives when it is interpreted, and what dense libraries give."""

import os
import random
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from reference import distinct, random_case, random_generators

import exactqsv as qsv
from exactqsv.matrices.structured import inverse_of
from exactqsv.problem import Options
from exactqsv.runners import compiled
from exactqsv.runners.runner import Runner

residues, floats = pytest.mark.xdist_group("residues"), pytest.mark.xdist_group("floats")
pytestmark = pytest.mark.slow
N = 9


def on(runner, R):
    """Give a matrix a runner that its size would not get."""
    R._problem = replace(R._problem, run=runner(R.field))
    return R


def everything(field, family, runner):
    """Return the output of each kernel, for a Vandermonde-like, a plain and a confluent matrix."""
    basis, x = random_case(family, N, zero=0.2).basis, distinct(random.Random(3), N)
    b, options = [[k - 3, k * k] for k in range(N)], Options()
    R = on(runner, qsv.vandermonde_like(x, basis, *random_generators(N, 3), field))
    out = [R.dense(), R @ b, np.transpose(b) @ R, *R.lu()]
    out += [inverse_of(R, method, options) for method in ("direct", "dense")]
    out += [R.solve(b, transpose, method="direct") for transpose in (False, True)]
    for V in (
        on(runner, qsv.vandermonde([0, *x[1:]], basis, field)),
        on(runner, qsv.vandermonde(x[:4], basis, field, multiplicities=[3, 1, 4, 1])),
    ):
        out += [V.dense(), inverse_of(V, "traub", options)]
        out += [
            V.solve(b, transpose, method=method)
            for transpose in (False, True)
            for method in ("traub", "bjorck-pereyra")
        ]
    return out


@residues
@pytest.mark.parametrize("family", ["well_free", "order-3"])
@pytest.mark.parametrize("p", [10007, 2**32 + 15, 2**61 - 1, 2**63 + 29, 2**64 - 59])
def test_residues_agree_with_flints(p, family):
    interpreted = everything(f"gf:{p}", family, Runner)
    found = everything(f"gf:{p}", family, compiled.ResidueRunner)
    assert [a.tolist() for a in found] == [a.tolist() for a in interpreted]


@floats
@pytest.mark.filterwarnings("ignore::exactqsv.AccuracyWarning")
@pytest.mark.parametrize("family", ["semiseparable", "order-2"])
def test_strict_floats_agree_bit_for_bit(family):
    interpreted = everything("float64:strict", family, Runner)
    found = everything("float64:strict", family, compiled.FloatRunner)
    assert [a.tolist() for a in found] == [a.tolist() for a in interpreted]


@residues
@pytest.mark.parametrize("p", [257, 2**64 - 59, 2**89 - 1])
def test_a_large_matrix_modulo_p(p):
    n, draw = 130, random.Random(p)
    G, B = ([[draw.randrange(p) for _ in range(b)] for _ in range(a)] for a, b in ((n, 2), (2, n)))
    for R in (
        qsv.vandermonde_like(range(n), "hermite", G, B, f"gf:{p}", "pencil"),
        qsv.vandermonde(range(n), "chebyshev_u", f"gf:{p}"),
    ):
        A = R.dense().to_flint()
        assert R.inverse().to_flint() == A.inv()
        assert R.det() == int(A.det())
        assert R @ R.solve(range(n)) == list(range(n))
        assert R.inverse().to_numpy().tolist() == R.inverse().tolist()


@floats
@pytest.mark.parametrize(("field", "tolerance"), [("float64", 1e-13), ("float32", 1e-4)])
def test_large_complex_matrices(field, tolerance):
    n = 130
    x, draw = np.exp(2j * np.pi * np.arange(n) / n), np.random.default_rng(0)
    G, B = 1 + draw.random((n, 1)) / 4, np.eye(1, n) + 0.2j * np.eye(1, n, 1)
    R = qsv.vandermonde_like(x, "monomial", G, B, field, "pencil")
    wanted = np.linalg.inv(G * (np.vander(x, increasing=True) @ (np.eye(n) + 0.2j * np.eye(n, k=1))))
    found = R.inverse().to_numpy()
    assert found.dtype == np.result_type(field, np.complex64)
    assert abs(found - wanted).max() < tolerance * abs(wanted).max()


@floats
def test_large_float32_matrices():
    x = np.cos((np.arange(200, dtype=np.float32) + 0.5) * np.pi / 200)
    found, wanted = (
        qsv.vandermonde(x, "chebyshev_t", "float32").inverse().to_numpy(),
        np.polynomial.chebyshev.chebvander(x.astype(float), 199),
    )
    assert found.dtype == np.float32
    assert abs(found @ wanted - np.eye(200)).max() < 1e-3


@floats
def test_double_words_give_the_exact_residual():
    n, draw = 140, np.random.default_rng(1)
    x, G, B = draw.uniform(-1, 1, n), draw.normal(size=(n, 2)), draw.normal(size=(2, n))
    y, R, S = (
        draw.normal(size=(1, n)),
        *(qsv.vandermonde_like(x, "chebyshev_u", G, B, f) for f in ("float64", "mp:300")),
    )
    wanted = (S @ y[0]).to_numpy()[None], (y[0] @ S).to_numpy()[None]
    found = R._problem.residuals(compiled.DoubleDoubleRunner(R.field), (y, y), wanted)
    for ours, product, rounded in zip(found, (S @ y[0], y[0] @ S), wanted, strict=True):
        truth = [float(a - b) for a, b in zip(product.to_fractions(), map(Fraction, rounded[0]), strict=True)]
        assert ours[0] == pytest.approx(truth, abs=1e-24, rel=1e-6)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork here")
def test_a_forked_process_gets_threads_of_its_own():
    script = """
import os, signal, numpy as np, exactqsv as qsv
V = qsv.vandermonde(np.cos(np.arange(0.5, 450) * np.pi / 450), "chebyshev_t")
V @ np.eye(450)[0]
if os.fork() == 0:
    signal.alarm(60)
    print(set((V @ np.eye(450)[0]).tolist()))
else:
    os.wait()
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "{1.0}\n"


@pytest.mark.parametrize("n", [3, 4, 23, 130])
def test_double_words_give_residuals_to_twice_the_precision(n):
    """The sizes leave every kind of remainder after the vector unit's share."""
    draw = np.random.default_rng(n)
    given = draw.uniform(-1, 1, n), "chebyshev_t", draw.normal(size=(n, 2)), draw.normal(size=(2, n))
    u, problem = draw.normal(size=(1, n)), qsv.vandermonde_like(*given)._problem
    A = qsv.vandermonde_like(*given, "rational").dense()
    products = u @ A.T, u @ A
    rounded = tuple(product.to_numpy() for product in products)
    found = problem.residuals(compiled.DoubleDoubleRunner(problem.K), (u, u), rounded)
    for ours, product, near in zip(found, products, rounded, strict=True):
        wanted = [float(a - Fraction(b)) for a, b in zip(product.to_fractions()[0], near[0], strict=True)]
        assert np.abs(ours - wanted).max() < 1e-26 * np.abs(near).max()
