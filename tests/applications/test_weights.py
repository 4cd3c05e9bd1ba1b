"""Weights are right entry by entry, one row or a whole matrix of them."""

import math
import pickle
import random
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb
from oracles import derivative, floats, lagrange, q
from scipy import signal, special

import exactqsv as qsv
from exactqsv import AccuracyWarning, InputError, PrecisionError
from exactqsv.applications import quadrature


def test_float_gauss_laguerre_nodes_integrate_a_high_power():
    x = special.roots_laguerre(30)[0]
    w = qsv.quadrature_weights(x, moments=[1] + [0] * 29, basis="laguerre").to_numpy()
    assert w @ x**28 / math.factorial(28) == pytest.approx(1, abs=1e-14)
    exact = [sum(c * math.factorial(k) for k, c in enumerate(p.coeffs())) for p in lagrange(x)]
    assert list(w) == list(floats(exact))


@pytest.mark.parametrize("seed", range(10))
def test_weights_are_correctly_rounded_however_the_nodes_lie(seed):
    draw = random.Random(seed)
    offset, n = draw.choice([0, 2020, -1.7e9]), draw.randint(3, 14)
    nodes = [offset + draw.random() * draw.choice([1, 10 ** draw.uniform(-4, 4)]) for _ in range(n)]
    points, polynomials = [nodes[0], offset + 0.3, offset - 2], lagrange(nodes)
    for order in range(3):
        wanted = [list(floats(derivative(p, order)(q(t)) for p in polynomials)) for t in points]
        assert qsv.derivative_weights(nodes, order, points).tolist() == wanted
    wanted = [list(floats(p.integral()(q(t)) - p.integral()(q(offset)) for p in polynomials)) for t in points]
    assert qsv.quadrature_weights(nodes, intervals=[(offset, t) for t in points]).tolist() == wanted


@pytest.mark.parametrize("field", ["float64", "float32", "bfloat16", "mp:100", "mp:70:mpmath"])
def test_decimal_nodes_count_as_they_were_written(field):
    nodes = ["1000000.1", "1000000.2", "1000000.3"]
    assert qsv.derivative_weights(nodes, 1, "1000000.2", field=field).tolist() == [-5, 0, 5]
    assert qsv.quadrature_weights(nodes, ("999999.9", "1000000.5"), field=field)[1] == pytest.approx(
        -1.2, rel=4e-3
    )


def test_a_tiny_weight_is_not_taken_for_zero():
    w = qsv.quadrature_weights([-1, "1e-250", 1, 2], (-1, 1), field="float64")
    assert w.tolist() == list(qsv.quadrature_weights([-1, "1e-250", 1, 2], (-1, 1)).to_numpy())
    assert 0 < abs(w[3]) < 1e-250


@pytest.mark.parametrize(
    ("family", "theirs"),
    [("gauss-laguerre", special.roots_laguerre), ("gauss-hermite", special.roots_hermite)],
)
@pytest.mark.parametrize("n", [1, 2, 5, 60])
def test_gauss_rules_on_unbounded_intervals(family, theirs, n):
    x, w = theirs(n)
    nodes = qsv.nodes(family, n)
    np.testing.assert_allclose(np.asarray(nodes), x, rtol=1e-14)
    np.testing.assert_allclose(qsv.quadrature_weights(nodes, field="float64").to_numpy(), w, rtol=1e-11)


def test_exact_and_certified_gauss_rules():
    root = sympy.sqrt(sympy.pi)
    assert qsv.quadrature_weights("gauss-hermite:3").tolist() == [root / 6, 2 * root / 3, root / 6]
    assert qsv.quadrature_weights("gauss-laguerre:2") == ["(2 + sqrt(2))/4", "(2 - sqrt(2))/4"]
    last = qsv.quadrature_weights("gauss-laguerre:40", digits=30)[39]
    with mpmath.workdps(80):
        x = mpmath.findroot(
            lambda t: mpmath.laguerre(40, 0, t), special.roots_laguerre(40)[0][-1], verify=False
        )
        wanted = x / (41 * mpmath.laguerre(41, 0, x)) ** 2
        assert abs(mpmath.mpf(last.str(40, radius=False)) / wanted - 1) < 1e-30 > wanted


def test_weights_that_leave_the_range_are_reported():
    with pytest.warns(AccuracyWarning, match="rounded to zero"):
        assert qsv.quadrature_weights("gauss-laguerre:40", field="float32")[39] == 0
    with pytest.warns(AccuracyWarning, match="overflowed"):
        qsv.derivative_weights([0, 1e-200, 2e-200], 2)


@pytest.mark.parametrize("field", [None, "symbolic", "float64", "mp:64"])
def test_a_differentiation_matrix(field):
    D = qsv.derivative_weights([-1, 0, 1], 1, at=[-1, 0, 1], field=field)
    assert D == [["-3/2", 2, "-1/2"], ["-1/2", 0, "1/2"], ["1/2", -2, "3/2"]]
    assert qsv.derivative_weights([-1, 0, 1], 1, at=[0], field=field).shape == (1, 3)


def test_chebyshev_matrices():
    n, nodes = 32, qsv.nodes("chebyshev-lobatto:33")
    D, x = qsv.derivative_weights(nodes, 1, nodes, field="float64").to_numpy(), np.asarray(nodes)
    assert (D[n, n], D[0, n], D[16, 16]) == ((2 * n * n + 1) / 6, -0.5, 0)
    assert D.diagonal()[1:n] == pytest.approx(-x[1:n] / (2 * (1 - x[1:n] ** 2)), rel=1e-13)
    assert qsv.derivative_weights(nodes, 0, nodes, field="float64") == np.eye(33)


def test_complex_nodes():
    assert qsv.derivative_weights("roots-of-unity:8", 0, field="float64").tolist() == [0.125] * 8
    assert qsv.quadrature_weights([0, 1j, 2j], (0, 2j)).tolist() == [1j / 3, 4j / 3, 1j / 3]


def test_published_tableaux():
    """Radau IIA of order 5 and Lobatto IIIA of order 4, as in Hairer and Wanner."""
    c = qsv.nodes("gauss-radau:3", interval=(0, 1))
    assert qsv.vandermonde(c).nodes == ["(4 - sqrt(6))/10", "(4 + sqrt(6))/10", 1]
    s = sympy.sqrt(6)
    radau = sympy.Matrix(
        [
            [(88 - 7 * s) / 360, (296 - 169 * s) / 1800, (-2 + 3 * s) / 225],
            [(296 + 169 * s) / 1800, (88 + 7 * s) / 360, (-2 - 3 * s) / 225],
            [(16 - s) / 36, (16 + s) / 36, sympy.Rational(1, 9)],
        ]
    )
    intervals = [(0, end) for end in c]
    assert qsv.quadrature_weights(c, intervals=intervals) == radau
    assert qsv.quadrature_weights(c, intervals=intervals, field="float64") == np.array(radau.evalf(40), float)
    lobatto = [[0, 0, 0], ["5/24", "1/3", "-1/24"], ["1/6", "2/3", "1/6"]]
    assert qsv.quadrature_weights([0, "1/2", 1], intervals=[(0, 0), (0, "1/2"), (0, 1)]) == lobatto


def test_savitzky_golay():
    assert qsv.derivative_weights(range(-2, 3), 0, degree=2) == [F(k, 35) for k in (-3, 12, 17, 12, -3)]
    assert qsv.derivative_weights(["-h", 0, "h"], 1, degree=1) == ["-1/(2*h)", 0, "1/(2*h)"]
    nodes = 1.7e9 + np.arange(11) / 4
    for order in range(3):
        wanted = [signal.savgol_coeffs(11, 4, order, 0.25, pos, use="dot") for pos in range(11)]
        found = qsv.derivative_weights(nodes, order, nodes, degree=4).to_numpy()
        assert found == pytest.approx(np.array(wanted), abs=1e-10)
    assert qsv.derivative_weights([0, 0, 1], 0, degree=1) == ["1/2", "1/2", 0]


def test_finite_fields():
    assert qsv.derivative_weights([0, 1, 2], 1, [0, 1], field="gf:7").tolist() == [[2, 2, 3], [3, 0, 4]]
    assert qsv.derivative_weights([1, 2, 3], 0, field="gf:2^8").tolist() == [1, 1, 1]
    assert qsv.derivative_weights([1, 2, 3], 1, field="gf:2^8").tolist() == [122, 245, 143]


def test_input_with_radii():
    w = qsv.derivative_weights([arb(-1, 1e-10), 0, 1], 1)
    assert w[1].contains(arb(0, 9e-11))
    assert w[1].rad() < 1e-9
    with pytest.raises(PrecisionError, match="input has radii"):
        qsv.derivative_weights([arb(-1, 1e-10), 0, 1], 1, digits=20)


@pytest.mark.parametrize(
    ("message", "call"),
    [
        ("repeated nodes", lambda: qsv.derivative_weights([0.0, 1, 1], 1)),
        ("repeated nodes", lambda: qsv.quadrature_weights([0, 1, "2/2"], digits=5)),
        ("no points", lambda: qsv.derivative_weights([0, 1], 1, [])),
        ("one row or one column", lambda: qsv.derivative_weights([0, 1], 1, np.eye(2))),
        ("fit of degree 1 is zero", lambda: qsv.derivative_weights(range(5), 2, degree=1)),
        ("too few distinct nodes", lambda: qsv.derivative_weights([0, 1, 1], 0, degree=2)),
        ("have no size", lambda: qsv.derivative_weights(range(5), 0, degree=2, field="gf:7")),
        ("pairs of ends", lambda: qsv.quadrature_weights([0, 1], intervals=(0, 1))),
        ("not both", lambda: qsv.quadrature_weights([0, 1], (0, 1), intervals=[(0, 1)])),
        ("no digits to certify", lambda: qsv.quadrature_weights([0, 1], field="gf:7", digits=5)),
        ("no finite interval", lambda: qsv.nodes("gauss-hermite:3", interval=(0, 1))),
    ],
)
def test_bad_input(message, call):
    with pytest.raises(InputError, match=message):
        call()


def test_nodes_that_are_equal_in_disguise():
    with pytest.raises(PrecisionError, match="two nodes may be equal"):
        qsv.derivative_weights([qsv.nodes("chebyshev:2")[1], "sqrt(1/2)"], 1, field="float64")


def test_large_rules(monkeypatch):
    """Fejér's first rule is a cosine transform."""
    n = 240
    angles, k = np.pi * (np.arange(n) + 0.5) / n, np.arange(1, n // 2 + 1)[:, None]
    wanted = (2 - 4 * (np.cos(2 * k * angles) / (4 * k * k - 1)).sum(axis=0)) / n
    nodes = qsv.nodes("chebyshev", n, interval=(1000, 1002))
    monkeypatch.setattr(quadrature, "_INTERVAL_IN_BALLS", 200)
    for found in (
        qsv.quadrature_weights(nodes, (1000, 1002), field="float64"),
        qsv.quadrature_weights(f"chebyshev:{n}", moments=[2.0] + [0] * (n - 1), basis="legendre"),
    ):
        np.testing.assert_allclose(found.to_numpy(), wanted, rtol=1e-11)


@pytest.mark.slow
def test_a_large_graded_rule_is_still_right_entry_by_entry():
    w = special.roots_hermitenorm(220)[1]
    found = qsv.quadrature_weights("gauss-hermite:220", moments=[1.0] + [0] * 219, basis="hermite")
    np.testing.assert_allclose(found.to_numpy(), w / w.sum(), rtol=1e-10)


@pytest.mark.parametrize(
    "call",
    [
        lambda: qsv.quadrature_weights("gauss-legendre:80"),
        lambda: qsv.quadrature_weights("gauss-laguerre:60"),
        lambda: qsv.derivative_weights("gauss-radau:60", 1),
        lambda: qsv.derivative_weights([f"x{k}" for k in range(60)], 20),
        lambda: qsv.fit([f"x{k}" for k in range(9)], range(9), 5),
        lambda: qsv.fit("gauss-legendre:100", range(100), 3),
        lambda: qsv.vandermonde("gauss-hermite:100", degree=3).pinv(),
        lambda: qsv.quadrature_weights("chebyshev:2000", digits=1_000_000),
    ],
)
def test_a_hopeless_job_is_refused_and_names_the_cheap_way(call):
    with pytest.raises(qsv.LimitError, match=r"--digits 20|less precision|Put numbers"):
        call()


def test_a_gauss_rule_is_never_cut_short_in_silence():
    root = sympy.sqrt(6)
    radau = pickle.loads(pickle.dumps(qsv.nodes("gauss-radau:3", interval=(0, 1))))
    assert qsv.quadrature_weights(radau) == [(16 - root) / 36, (16 + root) / 36, F(1, 9)]
    assert qsv.quadrature_weights("gauss-radau:2") == [F(3, 2), F(1, 2)]
    for x in ("gauss-legendre:2", qsv.nodes("chebyshev:2")):
        with pytest.warns(UserWarning, match="from the least node to the greatest"):
            assert qsv.quadrature_weights(x, field="float64").sum() < 1.5
