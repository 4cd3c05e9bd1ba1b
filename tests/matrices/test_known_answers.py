"""Values that others published, and inputs that broke other tools."""

import math
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
import scipy.integrate
import sympy

import exactqsv as qsv

METHODS = ("auto", "direct", "paper", "dense", "traub", "bjorck-pereyra")


@pytest.mark.parametrize("method", METHODS)
def test_highams_example(method):
    """N. J. Higham, "What Is a Vandermonde Matrix?"."""
    V = qsv.vandermonde([0, "1/4", "1/2", "3/4", 1])
    assert V.det() == F(9, 32768)
    assert V.inverse(method).T.to_fractions() == [
        [1, F(-25, 3), F(70, 3), F(-80, 3), F(32, 3)],
        [0, 16, F(-208, 3), 96, F(-128, 3)],
        [0, -12, 76, -128, 64],
        [0, F(16, 3), F(-112, 3), F(224, 3), F(-128, 3)],
        [0, -1, F(22, 3), -16, F(32, 3)],
    ]


@pytest.mark.parametrize("method", METHODS)
def test_oeis_a347781(method):
    rows = [[24, -36, 24, -6], [-26, 57, -42, 11], [9, -24, 21, -6], [-1, 3, -3, 1]]
    assert qsv.vandermonde([1, 2, 3, 4]).inverse(method) == [[F(a, 6) for a in row] for row in rows]


@pytest.mark.parametrize("nodes", [[0, F(1, 4), F(1, 2), F(3, 4), 1], [F(k * k, 7) for k in range(12)]])
def test_gautschis_bound_is_attained_at_nonnegative_nodes(nodes):
    bound = max(math.prod(F(1 + y) / abs(x - y) for y in nodes if y != x) for x in nodes)
    norm = max(sum(F(x) ** j for x in nodes) for j in range(len(nodes)))
    assert qsv.vandermonde(nodes).cond(1) == norm * bound


@pytest.mark.parametrize(("n", "kappa"), [(10, 2.056171e4), (20, 1.751063e9)])
@pytest.mark.parametrize("field", ["rational", "float64", "mp:100", "ball:200"])
def test_condition_numbers_at_equispaced_nodes(n, kappa, field):
    found = qsv.vandermonde(qsv.nodes("equispaced", n), field=field).cond("inf")
    assert float(found) == pytest.approx(kappa, rel=3e-7)


def test_fornbergs_weights():
    half = [F(8, 5), F(-1, 5), F(8, 315), F(-1, 560)]
    assert qsv.derivative_weights(range(-4, 5), 2) == [*half[::-1], F(-205, 72), *half]


def test_newton_cotes():
    weights = (989, 5888, -928, 10496, -4540, 10496, -928, 5888, 989)
    assert qsv.quadrature_weights(range(9), interval=(0, 8)) == [F(4 * w, 14175) for w in weights]


@pytest.mark.parametrize("n", range(1, 15))
def test_weights_agree_with_scipy(n):
    wanted, _ = scipy.integrate.newton_cotes(n, 1)
    assert qsv.quadrature_weights(range(n + 1), (0, n)).to_numpy() == pytest.approx(wanted, rel=1e-14)


@pytest.mark.parametrize("order", range(7))
def test_weights_agree_with_sympy(order):
    nodes, at = [sympy.Rational(k * k - 9, k + 2) for k in range(7)], sympy.Rational(1, 3)
    wanted = sympy.finite_diff_weights(order, nodes, at)[order][-1]
    assert list(qsv.derivative_weights(nodes, order, at).to_sympy()) == wanted


def test_an_exact_zero_stays_zero():
    inverse = qsv.vandermonde([-4, 1, 4]).inverse()
    assert inverse[1, 1] == 0
    assert inverse.to_numpy()[1, 1] == 0
    assert not np.signbit(inverse.to_numpy()[1, 1])


def test_rows_and_columns_are_not_mixed_up():
    assert qsv.vandermonde([0, 1]).solve([1, "1/2"], transpose=True) == [F(1, 2), F(1, 2)]


@pytest.mark.parametrize("n", [17, 30])
def test_integer_nodes_at_53_bits_are_accurate_in_every_entry(n):
    wanted = sympy.Matrix(n, n, lambda i, j: (i + 1) ** j).to_DM().to_field().inv().to_Matrix()
    found = qsv.vandermonde(range(1, n + 1), field="mp:53").inverse().to_numpy()
    assert found == pytest.approx(np.array(wanted, float), rel=1e-13, abs=0)


@pytest.mark.parametrize("method", METHODS)
def test_a_node_at_zero(method):
    nodes = [k * sympy.pi / 20 for k in (-1, 0, 1, 2)]
    found = qsv.vandermonde(nodes, field="mp:30d").solve([1 + 2 * x - x**3 for x in nodes], method=method)
    assert max(abs(a - b) for a, b in zip(found, (1, 2, 0, -1), strict=True)) < mpmath.mpf(10) ** -25


def test_roots_of_unity_in_their_natural_order():
    V = np.exp(2j * np.pi * (np.outer(range(100), range(100)) % 100) / 100)
    assert abs(qsv.vandermonde(V[1], field="float64").inverse().to_numpy() - V.conj().T / 100).max() < 1e-14


def test_small_numpy_integers_do_not_overflow():
    assert qsv.vandermonde(np.arange(1, 12, dtype=np.int32)).dense()[10, 10] == 11**10


def test_hermite_interpolation():
    assert qsv.vandermonde([0, 1], multiplicities=[2, 2]).solve([1, 0, 0, 0]) == [1, 0, -3, 2]
