"""Balls around SymPy's constants, against SymPy's own evaluation with mpmath."""

import pytest
import sympy as sp
from flint import acb, arb
from sympy import I, Rational

from exactqsv.errors import InputError
from exactqsv.scalars.enclosure import _FUNCTIONS, enclose_expression
from exactqsv.scalars.scalar import arb_precision

x = sp.Symbol("x")
# Both sides of both axes, and the axes themselves, where the branch cuts lie.
STEPS = [Rational(-7, 3), Rational(-2, 5), 0, Rational(2, 5), Rational(7, 3)]
POINTS = [a + b * I for a in STEPS for b in STEPS if a or b]


def assert_enclosed(e, digits=30):
    with arb_precision(160):
        ball = acb(enclose_expression(e))
        truth = acb(*(arb(str(part)) for part in e.evalf(digits + 5).as_real_imag()))
        assert abs(ball - truth) < abs(truth) * 10.0**-digits + 1e-40, e


@pytest.mark.parametrize(("function", "arity"), _FUNCTIONS, ids=str)
@pytest.mark.slow
def test_functions_agree_on_and_off_their_branch_cuts(function, arity):
    for z in POINTS:
        assert_enclosed(function(*[Rational(1, 3)] * (arity - 1), z, evaluate=False))


def test_powers_are_principal():
    for z in POINTS:
        for exponent in (-3, Rational(-3, 2), Rational(1, 2), Rational(2, 3), sp.pi, 1 + I):
            assert_enclosed(sp.Pow(z, exponent, evaluate=False))


def test_constants():
    for e in (sp.pi, sp.E, sp.EulerGamma, sp.Catalan, sp.GoldenRatio, sp.AlgebraicNumber(sp.sqrt(2), [3, 1])):
        assert_enclosed(e)


@pytest.mark.parametrize(
    "polynomial", [x**5 - x - 1, 3 * x**4 - 9 * x**2 + x + 1, x**4 + 5 * x**2 + 3], ids=str
)
def test_roots_are_numbered_as_in_sympy(polynomial):
    for index in range(sp.degree(polynomial)):
        root = sp.CRootOf(polynomial, index)
        with arb_precision(200):
            ball = enclose_expression(root)
        assert complex(ball) == pytest.approx(complex(root.eval_approx(15)))
        assert ball.rel_accuracy_bits() > 190


def test_real_values_are_real_balls_and_poles_are_not_finite():
    assert isinstance(enclose_expression(sp.cos(sp.pi / 7) + sp.log(2)), arb)
    assert not enclose_expression(1 / (sp.sin(1) ** 2 + sp.cos(1) ** 2 - 1)).is_finite()
    assert enclose_expression(x**2, {x: sp.Integer(3)}) == 9


def test_unknown_functions_are_refused():
    with pytest.raises(InputError, match="guaranteed error"):
        enclose_expression(sp.Function("f")(1))
