"""A matrix that is never formed still indexes, transposes and converts as NumPy's and SymPy's do."""

import pickle
from fractions import Fraction as F

import numpy as np
import pytest
import sympy

import exactqsv as qsv

NODES = [0, F(1, 3), 2, -1]
A = sympy.Matrix(4, 4, lambda i, j: sympy.legendre(j, NODES[i]))
KINDS = {
    "square": lambda: (qsv.vandermonde(NODES, "legendre"), A),
    "rectangular": lambda: (qsv.vandermonde(NODES, "legendre", degree=2), A[:, :3]),
    "compressed": lambda: (qsv.vandermonde(NODES, "legendre").compressed_inverse(), A.inv()),
}
KINDS |= {f"{name}, transposed": lambda make=make: [M.T for M in make()] for name, make in KINDS.items()}
each_kind = pytest.mark.parametrize("kind", KINDS)


@each_kind
def test_indexing(kind):
    R, wanted = KINDS[kind]()
    assert R.shape == wanted.shape
    assert R[1, 2] == wanted[1, 2]
    assert R[-1] == list(wanted[-1, :])
    assert R[:, 1] == list(wanted[:, 1])
    assert R[1:3, ::2] == wanted[1:3, ::2]
    with pytest.raises(IndexError):
        R[4, 0]


@each_kind
def test_products_and_conversions(kind):
    R, wanted = KINDS[kind]()
    u, v = (sympy.Matrix(range(1, size + 1)) for size in wanted.shape)
    assert R @ v == wanted * v
    assert u.T * wanted == u.T @ R
    assert R.T.T.dense() == pickle.loads(pickle.dumps(R)).dense() == wanted
    assert sympy.Matrix(R) == wanted
    assert sympy.latex(R) == sympy.latex(wanted)
    assert np.asarray(R).tolist() == np.array(wanted, float).tolist()
    assert R.rmatvec(1j * np.array(u, float)) == pytest.approx(1j * np.array(wanted.T * u, float))


@each_kind
def test_sums_and_multiples_are_exact(kind):
    R, wanted = KINDS[kind]()
    ones = np.ones(wanted.shape, int)
    assert wanted * 5 / 3 == 2 * R - R / 3
    assert ones - R == -(R - ones) == sympy.Matrix(ones) - wanted
    assert abs(-R) + R == abs(wanted) + wanted


def test_what_is_not_supported_names_the_way():
    V = qsv.vandermonde(NODES)
    for job, message in (
        (lambda: V.to_sympy(), r"use dense\(\).to_sympy"),
        (lambda: V.inv(), "did you mean 'inverse'"),
        (lambda: V.eigenvals(), r"dense\(\) gives its entries"),
        (lambda: V**-1, r"use inverse\(\)"),
        (lambda: V * V, "use @"),
    ):
        with pytest.raises((AttributeError, TypeError), match=message):
            job()


def test_the_transpose_solves_and_inverts():
    R, b = qsv.vandermonde(NODES, "legendre").T, sympy.Matrix([1, 2, 3, 5])
    assert R.inverse() == A.T.inv()
    assert R.solve(b) == A.T.solve(b)
    assert R.solve(b, transpose=True) == A.solve(b)
    assert R.det() == A.det()
    assert R.cond(1) == A.T.norm(1) * A.T.inv().norm(1) != R.cond(np.inf)


@pytest.mark.parametrize("field", ["rational", "float64", "gf:65537"])
def test_a_few_rows_of_a_large_matrix_need_no_others(field, monkeypatch):
    V = qsv.vandermonde(range(-300, 301), "chebyshev_u", field)
    monkeypatch.setattr(type(V), "dense", None)
    assert V[301, 600] == V.T[600, 301] == 601  # Uₖ(1) = k + 1
    assert V[300:302, 4:7:2] == [[1, -1], [5, 7]]
