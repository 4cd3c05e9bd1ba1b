"""`digits=`: every entry is certified, relative to the largest."""

import mpmath
import pytest
import sympy
from flint import acb, arb, fmpq

import exactqsv as qsv
from exactqsv.scalars.scalar import arb_precision


def assert_certified(result, truth, digits):
    """`truth` gives the entries as tight balls, at Arb's current precision."""
    with arb_precision(8 * digits + 2000):
        balls, wanted = result.to_flint().entries(), truth()
        largest = max(abs(a).lower() for a in wanted)
        for ball, value in zip(balls, wanted, strict=True):
            assert ball.is_finite()
            assert acb(ball).overlaps(value)
            assert ball.rad() < largest * arb(10) ** -digits


@pytest.mark.parametrize("digits", [1, 50, 1000])
@pytest.mark.parametrize("n", [1, 7, 60])
def test_the_cosine_transform(n, digits):
    def truth():
        angles = ((k, fmpq(k * (2 * j + 1), 2 * n)) for k in range(n) for j in reversed(range(n)))
        return [arb.cos_pi_fmpq(angle) * min(k + 1, 2) / n for k, angle in angles]

    assert_certified(
        qsv.vandermonde(qsv.nodes("chebyshev", n), "chebyshev_t").inverse(digits=digits), truth, digits
    )


def test_sympys_irrationals_and_a_complex_right_hand_side():
    x = [sympy.cos(k * sympy.pi / 7) for k in range(1, 5)]
    found = qsv.vandermonde(x).solve([sympy.sqrt(2) + sympy.I * a**3 for a in x], digits=40)
    assert_certified(found, lambda: [arb(2).sqrt(), acb(0), acb(0), acb(0, 1)], 40)


@pytest.mark.parametrize("method", ["auto", "paper", "dense"])
def test_the_precision_rises_for_a_nearly_singular_matrix(method):
    x = [1, 1 + fmpq(1, 10**200), 1 - fmpq(1, 10**200), 2]
    R = qsv.vandermonde_like(
        x, "laguerre", [[1, 2], [3, 1], [1, 1], [2, 5]], [[1, 2, 3, 4], [2, 0, 1, 1]], "float64"
    )
    exact = (
        qsv.vandermonde_like(x, "laguerre", [[1, 2], [3, 1], [1, 1], [2, 5]], [[1, 2, 3, 4], [2, 0, 1, 1]])
        .dense()
        .to_flint()
        .inv()
    )
    assert_certified(R.inverse(method, digits=20), lambda: [arb(a) for a in exact.entries()], 20)


@pytest.mark.parametrize("node", ["1/3", "sqrt(2)"])
def test_a_singular_matrix_ends_the_search(node):
    R = qsv.vandermonde_like([node, node, 2], "monomial", [1, 3, 1], [1, 1, 1])
    with pytest.raises(qsv.SingularMatrixError):
        R.inverse(digits=10)


def test_nodes_that_are_equal_in_disguise():
    with pytest.raises(qsv.InputError, match="repeated nodes"):
        qsv.vandermonde([sympy.sqrt(3 + 2 * sympy.sqrt(2)), 1 + sympy.sqrt(2)]).inverse(digits=10)


def test_input_with_radii_limits_the_digits():
    V = qsv.vandermonde([arb("1 +/- 1e-20"), 2, 3])
    assert V.inverse(digits=10).shape == (3, 3)
    with pytest.raises(qsv.PrecisionError, match=r"only about \d+ digits"):
        V.inverse(digits=30)


def test_no_pivot_can_be_told_from_zero():
    R = qsv.vandermonde_like(["1/3", "1/3", 2], "monomial", [1, 3, 1], [1, 1, 1], "ball:100")
    with pytest.raises(qsv.PrecisionError):
        R.inverse()


@pytest.mark.parametrize("digits", [0, -1, 2.5, "ten", True])
def test_bad_digits(digits):
    with pytest.raises(qsv.InputError, match="digits must be"):
        qsv.vandermonde([1, 2]).inverse(digits=digits)


def test_what_has_no_digits():
    with pytest.raises(qsv.InputError, match="symbols"):
        qsv.vandermonde(sympy.symbols("a b")).inverse(digits=5)
    with pytest.raises(qsv.InputError, match="gf:7"):
        qsv.vandermonde([1, 2], field="gf:7").inverse(digits=5)
    with pytest.raises(qsv.LimitError, match="precision"):
        qsv.vandermonde([1, 2]).inverse(digits=10**9)


def test_gauss_weights():
    found = qsv.quadrature_weights(qsv.nodes("gauss-legendre", 40), (-1, 1), digits=60)
    assert_certified(found, lambda: [arb.legendre_p_root(40, k, weight=True)[1] for k in range(40)], 60)
    assert mpmath.mp.prec == 53
