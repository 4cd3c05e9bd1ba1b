"""Small and middling float64 jobs against NumPy, `from_dense`, and a process's first call."""

import os
import random
import subprocess
import sys
import tempfile

import numpy as np
from flint import fmpq_mat
from measuring import duration, heading, pick, require, row, side_by_side, times
from numpy.polynomial import chebyshev, legendre, polynomial

import exactqsv as qsv


def _jitter(n):
    return np.arange(n) + 0.5 + np.random.default_rng(n).uniform(-0.2, 0.2, n)


# A basis, NumPy's way to build its V, and nodes that suit it
PLAIN = {
    "`chebyshev_t`, Chebyshev points": ("chebyshev_t", chebyshev.chebvander, chebyshev.chebpts1),
    "`legendre`, jittered cosines": (
        "legendre",
        legendre.legvander,
        lambda n: np.cos(np.pi * _jitter(n) / n),
    ),
    "monomials, on the unit circle": (
        "monomial",
        polynomial.polyvander,
        lambda n: np.exp(2j * np.pi * _jitter(n) / n),
    ),
}


def plain():
    heading("Plain V in float64, building included", "Matrix", "n", "exactqsv", "NumPy", "Ratio")
    for (label, (basis, vander, nodes)), n in (
        (item, n) for n in pick((100, 1000), (100,)) for item in PLAIN.items()
    ):
        x = nodes(n)
        (found, ours), (expected, theirs) = side_by_side(
            lambda x=x, basis=basis: qsv.vandermonde(x, basis).inverse(),
            lambda x=x, vander=vander: np.linalg.inv(vander(x, len(x) - 1)),
        )
        require(
            np.abs(found.to_numpy() - expected).max() < 1e-9 * np.abs(expected).max(), "the inverses differ"
        )
        row(label, f"{n:,}", duration(ours), duration(theirs), times(theirs / ours))


def from_dense():
    n, draw = 48, random.Random(48)
    A, nodes = [[draw.randint(-9, 9) for _ in range(n)] for _ in range(n)], range(1, n + 1)
    built = qsv.from_dense(A, nodes)
    (found, ours), (eliminated, dense), (expected, flint) = side_by_side(
        lambda: qsv.from_dense(A, nodes).inverse(),
        lambda: built.inverse("dense"),
        lambda: fmpq_mat(A).inv(),
    )
    require(found.to_flint() == eliminated.to_flint() == expected, "the inverses differ")
    heading("A full-rank matrix through from_dense, n = 48", "Peer", "exactqsv", "Its time", "Ratio")
    for peer, theirs in (("our `dense` method", dense), ("FLINT's `fmpq_mat.inv`", flint)):
        row(peer, duration(ours), duration(theirs), times(theirs / ours))


_MATRICES = """
import numpy as np, exactqsv as qsv
n, draw = 300, np.random.default_rng(0)
x = np.cos(np.arange(0.5, n) * np.pi / n)
G, B = draw.integers(1, 99, (n, 2)), draw.integers(1, 99, (2, n))
"""
_FIRST_CALLS = {
    "plain, `float64`": "qsv.vandermonde(x, 'chebyshev_t')",
    "like, `float64`": "qsv.vandermonde_like(x, 'chebyshev_t', G, B, form='pencil')",
    "plain, `gf:2^61-1`": "qsv.vandermonde(range(1, n + 1), 'chebyshev_t', 'gf:2^61-1')",
    "like, `gf:2^61-1`": "qsv.vandermonde_like(range(1, n + 1), 'chebyshev_t', G, B, 'gf:2^61-1')",
}
_OPERATIONS = "inverse()", "solve(G[:, 0])", "lu()", "compressed_inverse()", "det()"


def _process(script):
    with tempfile.TemporaryDirectory() as empty:
        subprocess.run(
            [sys.executable, "-W", "ignore", "-c", script],
            env=os.environ | {"NUMBA_CACHE_DIR": empty},
            check=True,
        )


def first():
    operations = pick(_OPERATIONS, _OPERATIONS[:1])
    heading(
        "A whole process at n = 300 with an empty cache, over the time of the import", "Matrix", *operations
    )
    for label, matrix in _FIRST_CALLS.items():
        scripts = ["import exactqsv", *(f"{_MATRICES}{matrix}.{operation}" for operation in operations)]
        (_, importing), *jobs = side_by_side(*(lambda script=script: _process(script) for script in scripts))
        row(label, *(times(seconds / importing) for _, seconds in jobs))
