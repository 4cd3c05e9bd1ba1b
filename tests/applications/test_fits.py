"""Least squares, against exact normal equations and against QR."""

import pickle
import random
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
import sympy
from flint import fmpq_poly
from oracles import fitted, floats, q, values

import exactqsv as qsv
from exactqsv import InputError
from exactqsv.matrices.fitting import floating
from exactqsv.scalars.intake import table

Y = ["0", "0.8", "0.9", "0.1", "-0.8", "-1"]
CUBIC = [F(-5, 126), F(320, 189), F(-205, 252), F(47, 540)]


def test_decimal_data_give_the_exact_minimiser():
    assert qsv.fit(range(6), Y, 3).coefficients.tolist() == CUBIC
    assert qsv.vandermonde(range(6), degree=3).lstsq(Y).tolist() == CUBIC
    assert qsv.fit(range(6), Y, 3, field="float64").coefficients.tolist() == list(map(float, CUBIC))
    for balls in (
        qsv.fit(range(6), Y, 3, digits=40).coefficients,
        qsv.vandermonde(range(6), degree=3).lstsq(Y, digits=40),
    ):
        with balls.field.arithmetic():
            assert all(
                ball.contains(q(c)) and ball.rad() < 1e-40 for ball, c in zip(balls, CUBIC, strict=True)
            )


@pytest.mark.parametrize("seed", range(8))
def test_weighted_fits_in_any_basis(seed):
    draw = random.Random(seed)
    denominators = [10] if seed % 2 else range(1000, 2000)  # one for all, or unrelated ones
    x, y, w = ([F(draw.randint(-30, 30), draw.choice(denominators)) for _ in range(25)] for _ in range(3))
    basis, degree = draw.choice(["legendre", "laguerre", "szego:1/2,1/3,0,0,0:monic"]), seed % 6
    wanted = fitted(x, y, degree, w)
    assert qsv.fit(x, y, degree, basis, weights=w) == qsv.Polynomial("monomial", wanted.coeffs())
    assert qsv.fit(x, y, degree, basis, weights=w, field="float64")(x).tolist() == list(values(wanted, x))


@pytest.mark.parametrize("field", [None, "rational", "symbolic", "float32", "mp:80", "ball:80"])
def test_complex_data_conjugate(field):
    x, y, w = np.array([1, 1j, -1, 2 + 1j, 0]), np.array([1, 2j, 3, 0, -1j]), np.array([1, 2, 1j, 1, 3])
    V = np.polynomial.chebyshev.chebvander(x, 2)
    found = qsv.fit(x, y, 2, "chebyshev_t", weights=w, field=field).coefficients.to_numpy()
    assert found == pytest.approx(np.linalg.lstsq(V * w[:, None], y * w)[0], abs=1e-6)
    R = qsv.vandermonde(x, "chebyshev_t", field, degree=2)
    assert R.pinv().to_numpy() == pytest.approx(np.linalg.pinv(V), abs=1e-6)


def test_symbols_and_irrational_nodes():
    a, b, c, h, x = sympy.symbols("a b c h x")
    assert (
        sympy.expand(qsv.fit([-h, 0, h], [a, b, c], 1).to_sympy() - (a + b + c) / 3 - x * (c - a) / (2 * h))
        == 0
    )
    assert qsv.fit("roots-of-unity:3", [a, b, c], 0).coefficients == [(a + b + c) / 3]
    assert qsv.vandermonde("roots-of-unity:6", degree=2).pinv() @ qsv.vandermonde(
        "roots-of-unity:6", degree=2
    ).dense() == np.eye(3, dtype=int)
    assert qsv.vandermonde("roots-of-unity:6", degree=1).pinv()[1:, 1] == ["(1 - sqrt(3)*I)/12"]
    assert qsv.fit("chebyshev:40", [1.5] * 40, 5, "legendre").coefficients.tolist() == [1.5, 0, 0, 0, 0, 0]


@pytest.mark.parametrize("offset", [2000, 1.7e9])
def test_years_and_timestamps(offset):
    x, y = offset + np.arange(40.0), np.random.default_rng(0).normal(size=40)
    p, wanted = pickle.loads(pickle.dumps(qsv.fit(x, y, 8))), fitted(x, y, 8)
    assert p.coefficients.tolist() == list(floats(wanted.coeffs()))
    assert p.derivative()(x).tolist() == list(values(wanted.derivative(), x))


SPREADS = {
    "uniform": lambda draw, m: draw.uniform(-1, 1, m),
    "timestamps": lambda draw, m: 1.7e9 + draw.uniform(0, 1e3, m),
    "long tail": lambda draw, m: draw.lognormal(0, 2, m),
    "clusters": lambda draw, m: draw.integers(0, 3, m) + draw.normal(0, 1e-6, m),
}


@pytest.mark.parametrize("spread", SPREADS)
def test_the_fit_for_many_floats_is_accurate_however_they_lie(spread):
    draw = np.random.default_rng(2)
    x, y, w = SPREADS[spread](draw, 300), draw.normal(size=300), draw.uniform(0.1, 2, 300)
    found = floating.fit(table(x, "x"), table(y[:, None], "y"), table(w, "w"), 10)
    p = fmpq_poly(list(found.powers(qsv.fields.field("rational"))[:, 0]))
    assert np.abs(values(p - fitted(x, y, 10, w), x)).max() < 1e-12


@pytest.mark.parametrize("kind", [float, complex])
def test_a_large_fit(kind):
    draw = np.random.default_rng(3)
    x = draw.uniform(-1, 1, 20_000) + (0.1j * draw.normal(size=20_000) if kind is complex else 0)
    y, V = np.exp(x) + draw.normal(size=20_000), np.polynomial.chebyshev.chebvander(x, 10)
    p, wanted = qsv.fit(x, y, 10, "chebyshev_t"), np.linalg.lstsq(V, y)[0]
    assert p.coefficients.to_numpy() == pytest.approx(wanted, abs=1e-13)
    assert np.abs(p(x).to_numpy() - V @ wanted).max() < 1e-11


def test_float64_declines_nodes_that_it_cannot_tell_apart():
    x = table([1 + F(k, 10**25) for k in range(9)], "x")
    assert floating.fit(x, table(np.ones((9, 1)), "y"), None, 3) is None


@pytest.mark.parametrize("field", [None, "symbolic", "float64", "mp:80", "ball:80"])
def test_the_rectangular_matrix(field):
    x, A = [0, 1, 1, 2, 5], np.polynomial.legendre.legvander(np.array([0, 1, 1, 2, 5.0]), 2)
    V, b = (
        pickle.loads(pickle.dumps(qsv.vandermonde(x, "legendre", field, degree=2))),
        np.arange(10).reshape(5, 2) ** 2,
    )
    assert (V.shape, V.nodes.tolist()) == ((5, 3), x)
    assert repr(V) == f"<5×3 Vandermonde matrix, basis legendre, over {V.field}>"
    assert V.dense().to_numpy() == pytest.approx(A)
    assert (V @ [1, 2, 3]).to_numpy() == pytest.approx(A @ [1, 2, 3])
    assert (V @ b[:3]).to_numpy() == pytest.approx(A @ b[:3])
    assert (b.T @ V).to_numpy() == pytest.approx(b.T @ A)
    assert np.asarray(V.T) == pytest.approx(A.T)
    assert float(V[4, 2]) == 37
    assert V.lstsq(b).to_numpy() == pytest.approx(np.linalg.lstsq(A, b)[0])
    assert V.pinv().to_numpy() == pytest.approx(np.linalg.pinv(A))
    for norm in (1, 2, np.inf, "fro"):
        wanted = np.linalg.norm(A, norm) * np.linalg.norm(np.linalg.pinv(A), norm)
        assert float(V.cond(norm)) == pytest.approx(wanted)


def test_a_wide_matrix_over_a_finite_field_still_multiplies():
    assert (qsv.vandermonde([2, 3], field="gf:7", degree=3) @ [1, 0, 0, 1]).tolist() == [2, 0]


@pytest.mark.parametrize(
    ("message", "call"),
    [
        (
            "degree 2 needs 3, but there are only 2; lower the degree to 1",
            lambda: qsv.fit([0.0, 1, 1], [1, 2, 3], 2),
        ),
        ("only 1 whose weights are not zero", lambda: qsv.fit([0, 1], [1, 2], 1, weights=[0, 1])),
        ("too few distinct nodes", lambda: qsv.vandermonde([0, 1], degree=2).pinv()),
        ("written differently", lambda: qsv.fit(["(a+1)^2", "a^2+2*a+1"], [1, 2], 1)),
        ("3 nodes but 2 values", lambda: qsv.fit([0, 1, 2], [1, 2], 1)),
        ("2 nodes but 1 weights", lambda: qsv.fit([0, 1], [1, 2], 1, weights=[1])),
        ("degree must be a whole number", lambda: qsv.fit([0, 1], [1, 2], 1.0)),
        ("have no size", lambda: qsv.fit([0, 1], [1, 2], 1, field="gf:7")),
        ("no derivatives", lambda: qsv.vandermonde([0, 1], degree=1, multiplicities=2)),
        ("the matrix is 3×2", lambda: qsv.vandermonde([0, 1, 2], degree=1).lstsq([1, 2])),
        ("the matrix is 3×2", lambda: qsv.vandermonde([0, 1, 2], degree=1) @ [1, 2, 3]),
    ],
)
def test_bad_input(message, call):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("m", [7, 3000])
def test_entries_and_products_are_those_of_the_matrix_as_given(m):
    x = 2020 + np.linspace(0, 6, m)
    c = qsv.fit(x, np.cos(x), 4).coefficients.tolist()
    product = (qsv.vandermonde(x, degree=4) @ c).to_numpy()
    assert list(product[::99]) == list(values(fmpq_poly(list(map(q, c))), x[::99]))
    assert (qsv.vandermonde(x, degree=4) @ np.ones(5)).to_numpy() == pytest.approx(
        np.vander(x, 5).sum(1), rel=1e-15
    )
    newton = qsv.vandermonde(x + 1e9, qsv.bases.newton(1e9 + 2020.1), degree=4).dense().to_numpy()
    assert newton[:, 4] == pytest.approx((x + 1e9 - (1e9 + 2020.1)) ** 4, rel=1e-15)


@pytest.mark.parametrize(
    ("offset", "function"), [(0, np.exp), pytest.param(1.7e9, np.square, marks=pytest.mark.slow)]
)
def test_a_large_fit_keeps_the_coefficients_that_the_basis_makes_sensitive(offset, function):
    x = np.arange(512) / 512
    wanted = floats([*fitted(x + offset, function(x), 14).coeffs(), *[q(0)] * 14][:15])
    x = np.tile(x, 27)  # The same minimiser, from enough points to be fitted in floats.
    found = qsv.fit(x + offset, function(x), 14).coefficients.to_numpy()
    assert np.abs(found - wanted).max() <= 1e-13 * np.abs(wanted).max()


@pytest.mark.parametrize("norm", [1, 2, "fro"])
def test_a_condition_number_to_many_digits(norm):
    with mpmath.workdps(120):
        A = mpmath.matrix([[x**k for k in range(4)] for x in range(2000, 2007)])
        values = mpmath.svd_r(A, compute_uv=False)
        wanted = max(values) / min(values)
        if norm != 2:
            wanted = mpmath.mnorm(A, norm) * mpmath.mnorm((A.T * A) ** -1 * A.T, norm)
        found = qsv.vandermonde(range(2000, 2007), degree=3).cond(norm, digits=40)
        assert abs(mpmath.mpf(found.str(45, radius=False)) / wanted - 1) < 1e-40


def test_a_wrong_name_leads_to_the_right_one():
    p, V = qsv.fit(range(6), Y, 3), qsv.vandermonde(range(6), degree=3)
    for owner, name, advice in [
        (p, "coef", "coefficients"),
        (p, "deriv", "derivative"),
        (p, "roots", "to_numpy"),
        (V, "solve", "lstsq"),
        (V, "inverse", "pinv"),
        (qsv.vandermonde([0, 1]), "lstsq", "degree="),
    ]:
        with pytest.raises(AttributeError, match=advice):
            getattr(owner, name)
    assert f"{p:.2f}" == "[-0.04  1.69  -0.81  0.09]"
    assert f"{V:.1f}".splitlines()[-1] == "[1.0  5.0  25.0  125.0]"
