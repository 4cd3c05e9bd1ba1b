"""Whole inversions in the symbolic and rounded fields, against matrices built from the definition."""

import pickle

import numpy as np
import pytest
import sympy as sp
from flint import acb, arb, fmpq
from sympy.polys.matrices import DomainMatrix

import exactqsv as qsv
from exactqsv.scalars.gaussian import parts
from exactqsv.scalars.intake import scalar
from exactqsv.scalars.scalar import arb_precision

x, y = sp.symbols("x y")
G, B = [[1, 2], [3, -1], [2, 5], [-4, 1], [1, 1]], [[1, 0, 2, -1, 3], [2, 1, -3, 1, 1]]
REAL, COMPLEX = ["1/3", "-2/5", "7/8", "-9/7", "3/2"], ["1/3+i", "-2/5", "7/8-i/2", "i", "3/2"]


def chebyshev(nodes):
    return sp.Matrix([[sp.chebyshevt(j, t) for j in range(len(nodes))] for t in nodes])


def like(nodes, field):
    return qsv.vandermonde_like(nodes, "legendre", G, B, field=field)


def test_symbolic_nodes_give_factored_denominators():
    nodes = sp.symbols("x:4")
    inverse = qsv.vandermonde(nodes, "chebyshev_t").inverse().to_sympy()
    point = dict(zip(nodes, (3, -10, sp.Rational(2, 7), 101), strict=True))
    assert inverse.subs(point) == chebyshev(list(point.values())).inv()
    assert sp.denom(inverse[3, 0]) == sp.Mul(4, *(nodes[0] - t for t in nodes[1:]))


@pytest.mark.parametrize("method", ["traub", "direct", "paper", "dense"])
@pytest.mark.parametrize(
    "nodes",
    [
        [x, sp.sqrt(2), sp.I, sp.pi],
        [sp.sqrt(2), sp.sqrt(3), sp.sqrt(6), sp.cbrt(2)],
        [sp.cos(sp.pi / 7), sp.exp(2 * sp.pi * sp.I / 5), 1],
        [sp.sin(x), sp.cos(x), sp.sqrt(y)],
        [x, sp.conjugate(x), sp.Abs(x)],
    ],
    ids=str,
)
@pytest.mark.slow
def test_irrational_nodes(nodes, method):
    V = qsv.vandermonde(nodes, "chebyshev_t")
    inverse = V.inverse(method)
    assert inverse @ V.dense() == np.eye(len(nodes), dtype=int)
    assert pickle.loads(pickle.dumps(inverse)) == inverse
    point = {x: sp.Rational(1, 3) + sp.I / 5, y: 7}
    ours, matrix = (
        np.array(M.xreplace(point).n(20), complex) for M in (inverse.to_sympy(), chebyshev(nodes))
    )
    np.testing.assert_allclose(ours, np.linalg.inv(matrix), atol=1e-10)


@pytest.mark.parametrize("family", ["chebyshev", "chebyshev-lobatto", "gauss-legendre", "roots-of-unity"])
@pytest.mark.parametrize("n", [5, 6])
@pytest.mark.slow
def test_node_families_invert_exactly(family, n):
    nodes = qsv.nodes(family, n)
    V = qsv.vandermonde(nodes)
    assert V.inverse() @ V.dense() == np.eye(n, dtype=int)
    rounded = np.vander(V.dense().to_numpy()[:, 1], increasing=True)
    np.testing.assert_allclose(V.inverse().to_numpy(), np.linalg.inv(rounded), atol=1e-12)


@pytest.mark.parametrize(
    "nodes", [[sp.sin(x) ** 2, 1 - sp.cos(x) ** 2, 2], [sp.sqrt(5 + 2 * sp.sqrt(6)), sp.sqrt(2) + sp.sqrt(3)]]
)
def test_nodes_that_are_equal_in_disguise(nodes):
    with pytest.raises(qsv.SingularMatrixError):
        qsv.vandermonde(nodes).inverse()


@pytest.mark.parametrize("method", ["direct", "paper", "dense"])
@pytest.mark.parametrize("nodes", [REAL, COMPLEX], ids=["real", "complex"])
def test_balls_contain_the_exact_inverse(nodes, method):
    truth = DomainMatrix.from_Matrix(like(nodes, "rational").dense().to_sympy()).to_field().inv().to_Matrix()
    balls = like(nodes, "ball:100").inverse(method)
    with arb_precision(400):
        for i, j in np.ndindex(5, 5):
            assert acb(balls[i, j]).contains(acb(*parts(scalar(truth[i, j]))))
            assert balls[i, j].rad() < arb(fmpq(1, 10**18))


def test_balls_cannot_decide_a_singular_matrix():
    R = qsv.vandermonde_like(["1/3"] * 3, "monomial", G[:3], [row[:3] for row in B], field="ball:64")
    with pytest.raises(qsv.PrecisionError):
        R.inverse()


@pytest.mark.parametrize("method", ["direct", "paper", "dense"])
def test_mpfr_and_mpmath_agree_bit_for_bit(method):
    assert like(REAL, "mp:200").inverse(method) == like(REAL, "mp:200:mpmath").inverse(method)


@pytest.mark.parametrize("method", ["direct", "paper", "dense"])
def test_a_simulated_format_agrees_with_the_processor(method):
    assert like(REAL, "binary:53:1023").inverse(method) == like(REAL, "float64:strict").inverse(method)


@pytest.mark.parametrize("nodes", [REAL, COMPLEX], ids=["real", "complex"])
@pytest.mark.parametrize("field", ["mp:60", "mp:60:mpmath", "binary:60:down", "binary:60:127:stochastic:1"])
def test_rounded_inverses_are_accurate_and_reproducible(field, nodes):
    inverse = like(nodes, field).inverse()
    truth = np.linalg.inv(like(nodes, "rational").dense().to_numpy())
    np.testing.assert_allclose(inverse.to_numpy(), truth, atol=1e-12)
    assert inverse == like(nodes, field).inverse()
