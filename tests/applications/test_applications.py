"""Interpolation, weights, recovering structure, condition numbers and SciPy."""

import random
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
import scipy.linalg
import scipy.sparse.linalg
import sympy
from flint import arb
from reference import FAMILIES, distinct, random_case, random_generators

import exactqsv as qsv

x, h = sympy.symbols("x h")
P = 3 - x / 2 + 5 * x**3 - x**4


@pytest.mark.parametrize(
    "basis",
    [
        "monomial",
        "chebyshev_t",
        "legendre",
        "hermite",
        "hermite_e",
        "laguerre",
        "jacobi:1,2",
        random_case("order-2", 5).basis,
    ],
)
def test_an_interpolant_is_evaluated_differentiated_and_exported(basis):
    nodes = [-2, 0, F(1, 3), 1, 4]
    p = qsv.interpolate(nodes, [P.subs(x, a) for a in nodes], basis)
    assert p.to_sympy() == P
    assert p(F(7, 2)) == P.subs(x, F(7, 2))
    assert p([[1, 2], [3, 1j]]) == sympy.Matrix([[1, 2], [3, sympy.I]]).applyfunc(lambda a: P.subs(x, a))
    assert sympy.expand(p(h) - P.subs(x, h)) == 0
    assert [p.derivative(r).to_sympy() for r in range(7)] == [P.diff(x, r).expand() for r in range(7)]
    assert p.to_numpy()(0.7) == pytest.approx(float(P.subs(x, 0.7)))


def test_numpy_gets_its_own_class():
    nodes = np.cos(np.arange(20) * np.pi / 19)
    series = qsv.interpolate(nodes, np.exp(nodes), "chebyshev_t").to_numpy()
    assert isinstance(series, np.polynomial.Chebyshev)
    assert series.coef == pytest.approx(np.polynomial.chebyshev.chebfit(nodes, np.exp(nodes), 19), abs=1e-14)


@pytest.mark.parametrize("field", ["rational", "symbolic", "gf:101", "float64", "mp:80", "ball:80"])
def test_hermite_interpolation_in_every_field(field):
    values = [P.diff(x, r).subs(x, a) for a, count in ((0, 3), (2, 2)) for r in range(count)]
    p = qsv.interpolate([0, 2], values, "legendre", multiplicities=[3, 2], field=field)
    assert float(p.derivative()(2)) == pytest.approx(
        float(P.diff().subs(x, 2)) if field != "gf:101" else 55 * 51 % 101
    )


def test_the_values_take_part_in_choosing_the_field():
    assert qsv.interpolate([0, 1], [0.5, 1.5]).coefficients.field.name == "float64"
    assert qsv.interpolate([0, 1], [h, 1]).to_sympy().expand() == h + x - h * x
    assert qsv.vandermonde([0, 1]).solve([h, 1]).tolist() == [h, 1 - h]


def test_symbolic_stencils_and_rules():
    assert qsv.derivative_weights([x - h, x, x + h], 2, at=x).tolist() == [1 / h**2, -2 / h**2, 1 / h**2]
    assert qsv.quadrature_weights([0, h, 2 * h], (0, 2 * h)).tolist() == [h / 3, 4 * h / 3, h / 3]
    assert qsv.quadrature_weights(qsv.nodes("gauss-legendre", 3), (-1, 1)) == [F(5, 9), F(8, 9), F(5, 9)]


def test_weights_from_moments_and_in_other_fields():
    assert qsv.quadrature_weights([-1, 0, 1], moments=[1, 0, F(1, 3)]) == [F(1, 6), F(2, 3), F(1, 6)]
    assert qsv.quadrature_weights([-1, 0, 1], moments=[2, 0, 0], basis="legendre") == [
        F(1, 3),
        F(4, 3),
        F(1, 3),
    ]
    assert qsv.quadrature_weights([2, 0, 1]) == [F(1, 3), F(1, 3), F(4, 3)]
    assert qsv.quadrature_weights([0, 1, 2], (2, 0)) == [F(-1, 3), F(-4, 3), F(-1, 3)]
    assert qsv.quadrature_weights([0, 1, 2], (0, 2), field="gf:7").tolist() == [5, 6, 5]
    assert qsv.derivative_weights([-1, 0, 1], 2, field="gf:7").tolist() == [1, 5, 1]


def test_weights_in_floating_point():
    nodes, weights = np.polynomial.legendre.leggauss(60)
    assert qsv.quadrature_weights(nodes + 3, (2, 4)).to_numpy() == pytest.approx(weights, abs=1e-13)
    wanted = sympy.finite_diff_weights(2, list(map(sympy.Integer, range(-15, 16))), 0)[2][-1]
    assert qsv.derivative_weights(np.arange(-15.0, 16), 2).to_numpy() == pytest.approx(
        np.array(wanted, float), abs=1e-13
    )


@pytest.mark.parametrize("field", [None, "gf:10007", "symbolic"])
@pytest.mark.parametrize("alpha", [1, 2, 3])
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.slow
def test_from_dense_finds_the_least_rank(family, alpha, field):
    case, nodes = random_case(family, 6), [0, *distinct(random.Random(0), 5)]
    G, B = random_generators(6, alpha)
    A = case.R(nodes, [[*g, g[0]] for g in G], [*B, B[0]], "pencil")
    R = qsv.from_dense(A, nodes, case.basis, field)
    assert R.G.shape == (6, alpha)
    assert R.dense() == A


def test_from_dense_in_floating_point():
    nodes = np.cos(np.arange(12) + 0.5)
    A = np.polynomial.legendre.legvander(nodes, 11) * np.arange(1, 13)[:, None]
    R = qsv.from_dense(A, nodes, "legendre", tolerance=1e-12)
    assert R.G.shape == (12, 1)
    assert R.dense().to_numpy() == pytest.approx(A, abs=1e-12)


def test_toeplitz_and_hankel_matrices_have_displacement_rank_2():
    Z = np.eye(6, k=-1, dtype=int)
    T, H = (
        scipy.linalg.toeplitz([1, 5, 2, 7, 3, 4], [1, 8, 0, 6, 9, 2]),
        scipy.linalg.hankel([1, 5, 2, 7, 3, 4], [4, 8, 0, 6, 9, 2]),
    )
    for found, wanted in (
        (qsv.displacement(T, F=Z, N=Z.T), T - Z @ T @ Z.T),
        (qsv.displacement(H, Omega=Z, N=Z.T), Z @ H - H @ Z.T),
    ):
        assert found.rank == 2
        assert found.matrix == found.G @ found.B == wanted
    assert qsv.displacement(T).rank == 0


@pytest.mark.parametrize(
    "field", ["rational", "symbolic", "float64", "float32", "mp:200", "ball:200", "bfloat16"]
)
@pytest.mark.parametrize("norm", [1, 2, "inf", np.inf, "FRO"])
@pytest.mark.parametrize("nodes", [[0, 1, -2], [1j, 1, -0.5]])
def test_condition_numbers_agree_with_numpy(nodes, norm, field):
    wanted = np.linalg.cond(np.vander(nodes, increasing=True), {"inf": np.inf, "FRO": "fro"}.get(norm, norm))
    found = qsv.vandermonde(nodes, field=field).cond(norm)
    assert float(found) == pytest.approx(
        abs(wanted), rel={"float32": 1e-5, "bfloat16": 0.05}.get(field, 1e-13)
    )


def test_condition_numbers_are_exact_or_at_full_precision():
    V = qsv.vandermonde([0, 1])  # Its singular values are the golden ratio and the reciprocal of that.
    assert (V.cond(1), V.cond("fro")) == (4, 3)
    A = sympy.Matrix([[1, 0, 0], [1, 1, 1], [1, 2, 4]])
    assert qsv.vandermonde([0, 1, 2]).cond("fro") == A.norm() * A.inv().norm()
    with mpmath.workprec(300):
        assert abs(qsv.vandermonde([0, 1], field="mp:200").cond(2) - mpmath.phi**2) < 2.0**-190
    ball = qsv.vandermonde([1, -1], field="ball:100").cond(2)
    assert ball.contains(arb(1))
    assert ball.rad() < 1e-25
    assert qsv.vandermonde([0, h]).cond("inf").subs(h, 1) == 4
    assert qsv.vandermonde([0, F(1, 10**400)]).cond(2) / mpmath.mpf(10) ** 400 == pytest.approx(2)


@pytest.mark.parametrize("field", ["float64", "rational"])
@pytest.mark.parametrize("shift", [0, 0.25j])
def test_scipy_takes_both_kinds_of_operator(field, shift, monkeypatch):
    nodes = np.arange(-3, 3) / 4 + 0.125 + shift
    R, A = qsv.vandermonde(nodes, "chebyshev_t", field), np.polynomial.chebyshev.chebvander(nodes, 5)
    v = np.arange(6) + 1j * np.arange(6) ** 2
    for ours, dense in ((R, A), (R.compressed_inverse(), np.linalg.inv(A))):
        monkeypatch.setattr(type(ours), "dense", None)
        operator = scipy.sparse.linalg.aslinearoperator(ours)
        assert operator.dtype == dense.dtype
        assert operator @ v.real == pytest.approx(dense @ v.real)
        assert operator.H @ v == pytest.approx(dense.conj().T @ v)
        assert operator @ np.eye(6) == pytest.approx(dense)
        assert operator.T @ np.eye(6) == pytest.approx(dense.T)
    assert scipy.sparse.linalg.gmres(R, v.real, M=ours, rtol=1e-12)[0] == pytest.approx(dense @ v.real)
