"""The engines for finite fields, against matrices that are built from the recurrences in FLINT's elements."""

import random
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import exactqsv as qsv
from exactqsv.engines.choice import job_for
from exactqsv.engines.finite.dense import DenseResidues
from exactqsv.engines.finite.interpolation import ProductTree
from exactqsv.matrices.structured import problem_of
from exactqsv.runners.runner import Runner

PRIMES = ["gf:101", "gf:2^31-1", "gf:3037000493", "gf:2^32-5", "gf:2^64-59", "gf:2^255-19"]
EXTENSIONS = ["gf:2^8", "gf:2^8:0x11B", "gf:2^16", "gf:2^128", "gf:3^5"]


def draw(K, rng, *shape):
    return np.array([rng.randrange(1, K.size) for _ in range(np.prod(shape))], object).reshape(shape)


def distinct(K, rng, n):
    """The first is zero."""
    return list(dict.fromkeys([0, *draw(K, rng, 8 * n)]))[:n]


def random_basis(K, rng, kind, x):
    """Return a basis, and its V by the recurrence of Definition 1.4."""
    n, m = len(x), max(kind, 1) if isinstance(kind, int) else 1
    alpha, beta, gamma, delta, theta = (draw(K, rng, n, *s) for s in ((m, m), (m,), (m,), (), ()))
    if kind in (0, "monomial"):
        gamma *= 0
    if kind == "monomial":
        beta, delta, theta = 0 * beta, delta**0, 0 * theta
    basis = qsv.bases.quasiseparable(alpha, beta, gamma, delta, theta, q0=5)
    alpha, beta, gamma, delta, theta, x = map(K.array, (alpha, beta, gamma, delta, theta, x))
    Q, G = [K.array([5] * n)], K.zeros((m, n))
    for k in range(n - 1):
        following = gamma[k] @ G + (x * delta[k] + theta[k]) * Q[k]
        G = alpha[k] @ G + np.outer(beta[k], Q[k])
        Q.append(following)
    return basis, np.stack(Q, axis=1)


def interpreted(R, operation):
    return job_for(replace(problem_of(R), run=Runner(R.field)), operation)


def check(engine, R, A, rng):
    K, n = R.field, len(A)
    rows = K.array(draw(K, rng, 3, n))
    rows[1], rows[2] = K.zero, A[:, 0]  # These give polynomials of lower degree.
    solve = engine.solver(interpreted(R, "solve"))
    assert (A @ solve(rows, False).T == rows.T).all()
    assert (solve(rows, True) @ A == rows).all()
    assert (A @ (engine.inverse(interpreted(R, "inverse"))[...] @ rows[0]) == rows[0]).all()


@pytest.mark.parametrize("kind", ["monomial", 0, 1, 3])
@pytest.mark.parametrize("name", PRIMES + EXTENSIONS)
@pytest.mark.slow
def test_product_trees(name, kind):
    K, rng = qsv.fields.field(name), random.Random(f"{name} {kind}")
    for n in (1, 2, 3, rng.randint(4, 12), 33 if K.size > 2**64 else rng.randint(33, 70)):
        x = distinct(K, rng, n)
        basis, V = random_basis(K, rng, kind, x)
        check(ProductTree(), qsv.vandermonde(x, basis, K), V, rng)


@pytest.mark.parametrize("name", ["gf:2", "gf:37", "gf:2^2", "gf:2^6"])
def test_every_element_is_a_node(name):
    K = qsv.fields.field(name)
    V = np.array([[a**k for k in range(K.size)] for a in K.array(range(K.size))], object)
    check(ProductTree(), qsv.vandermonde(range(K.size), field=K), V, random.Random(0))


@pytest.mark.parametrize("name", ["gf:101", "gf:2^31-1", "gf:3037000493"])
def test_flint_on_the_entries(name):
    K, rng, n = qsv.fields.field(name), random.Random(name), 9
    x, G, B = draw(K, rng, n), draw(K, rng, n, 2), draw(K, rng, 2, n)
    R = qsv.vandermonde_like(x, "monomial", G, B, K)
    A = K.array(G) @ K.array(B)
    for k in range(n):  # D⁻¹R − RZᵀ = GB, column by column
        A[:, k] = (A[:, k] + (A[:, k - 1] if k else K.zero)) * K.array(x)
    check(DenseResidues(), R, A, rng)
    assert DenseResidues().det(interpreted(R, "det"))[0] == K.element(
        qsv.vandermonde_like(x, "monomial", G, B).det()
    )
    assert R.compressed_inverse().dense() == R.inverse("direct") == R.inverse()


@pytest.mark.parametrize("method", ["auto", "direct"])
def test_a_singular_matrix_names_its_first_dependent_column(method):
    R = qsv.vandermonde_like([1, 2, 3, 1, 2], "monomial", [1] * 5, [1, 0, 0, 0, 0], "gf:101", "pencil")
    assert R.det() == 0
    for job in (lambda: R.inverse(method), lambda: R.solve([1] * 5, True, method=method)):
        with pytest.raises(qsv.SingularMatrixError, match="over gf:101: column 3 is a combination"):
            job()


@pytest.mark.slow
def test_a_job_of_middling_size_never_loads_the_compiler():
    script = """
import sys, exactqsv as qsv
n, field = 130, "gf:2^61-1"
x = range(1, n + 1)
for R in qsv.vandermonde(x, "legendre", field), qsv.vandermonde_like(x, "hermite", x, x, field):
    R.inverse(), R.solve(x), R.solve(x, True), R.det(), R.lu(), R.compressed_inverse() @ x, R @ x
    qsv.from_dense(R.dense(), x, R.basis)
qsv.vandermonde(x[::2], field=field, multiplicities=2).inverse()
qsv.interpolate(range(3000), range(3000), "chebyshev_t", field=field)
print(*{"numba", "sympy"} & set(sys.modules))
"""
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.strip() == b""
    )
