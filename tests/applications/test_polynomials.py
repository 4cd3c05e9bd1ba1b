"""Polynomials: an interpolant is accurate whatever its coefficients lose, and they combine."""

import pickle
import random
from fractions import Fraction as F

import numpy as np
import pytest
import sympy
from flint import arb
from oracles import derivative, q, through, values
from scipy.interpolate import BarycentricInterpolator

import exactqsv as qsv
from exactqsv import AccuracyWarning, InputError, Polynomial

x, a = sympy.symbols("x a")
YEARS, DATA = range(2020, 2027), [3.0, 1, 4, 1, 5, 9, 2]
BASES = ["monomial", "chebyshev_t", "laguerre", "hermite_e:orthonormal", "jacobi:1,3"]


@pytest.mark.parametrize("basis", BASES)
def test_years_as_nodes(basis):
    p = qsv.interpolate(YEARS, DATA, basis)
    for polynomial in (p, pickle.loads(pickle.dumps(p))):
        assert polynomial(YEARS).tolist() == DATA
        assert polynomial(2023.5) == 509 / 256


@pytest.mark.parametrize("field", ["float64", "float32", "float16", "bfloat16", "mp:90", "binary:30:up"])
def test_every_format_gets_its_last_bit(field):
    nodes, data = range(120, 127), [3, 1, 4, 1, 5, 9, 2]
    p, exact = qsv.interpolate(nodes, data, field=field), through(nodes, data)
    ulp = q(2) ** (1 - qsv.fields.field(field).precision)
    for order in range(4):
        wanted = derivative(exact, order)(q(122.5))
        assert abs(q(p.derivative(order)(122.5)) - wanted) <= ulp * abs(wanted)


@pytest.mark.parametrize("options", [{"field": "ball:60"}, {"digits": 16}])
def test_balls_are_narrow_at_years(options):
    p = pickle.loads(pickle.dumps(qsv.interpolate(YEARS, DATA, **options)))
    assert p(2023.5).contains(q(F(509, 256)))
    assert p(2023.5).rad() < 1e-16


def test_data_with_radii_give_values_with_radii():
    p = qsv.interpolate([0, 1], [arb(1, 1e-6), 3])
    value = pickle.loads(pickle.dumps(p))(-1)
    assert value.contains(arb(-1, 1.9e-6))
    assert value.rad() < 3e-6


@pytest.mark.parametrize("seed", range(12))
def test_values_and_derivatives_are_correctly_rounded_at_any_offset(seed):
    draw = random.Random(seed)
    offset, width = draw.choice([0, 1e3, -1.7e9]), draw.choice([1e-2, 1, 1e4])
    nodes = [offset + width * draw.random() for _ in range(draw.randint(1, 7))]
    counts = [draw.randint(1, 1 + seed % 3) for _ in nodes]
    data = [draw.gauss(0, 1) for _ in range(sum(counts))]
    p, exact = (
        qsv.interpolate(nodes, data, draw.choice(BASES), multiplicities=counts),
        through(nodes, data, counts),
    )
    points = [*nodes, *(offset + width * draw.uniform(-0.5, 1.5) for _ in range(5))]
    for order in range(3):
        assert p.derivative(order)(points).tolist() == list(values(derivative(exact, order), points))


def test_nodes_count_as_they_were_written():
    nodes = [f"1700000000.{k}" for k in range(5)]
    p = qsv.interpolate(nodes, [0, 1, 4, 9, 16], field="float64")
    assert p("1700000000.25") == 6.25
    points = [F(1700000000) + F(k, 10000) for k in range(1, 4001)]
    assert p(points).to_numpy() == pytest.approx((np.arange(1, 4001) / 1000) ** 2, abs=1e-14)


@pytest.mark.parametrize("offset", [0, 2.0**30])
@pytest.mark.parametrize("family", ["chebyshev", "equispaced"])
def test_many_points_are_as_accurate_as_in_scipy(family, offset):
    nodes = np.asarray(qsv.nodes(family, 24)) + offset
    data, points = np.random.default_rng(1).normal(size=24), np.linspace(-1.1, 1.1, 3001) + offset
    p, exact = qsv.interpolate(nodes, data), through(nodes, data)
    theirs = BarycentricInterpolator(nodes, data)
    assert p(np.tile(nodes, 30)).tolist() == list(data) * 30
    for order in (0, 1):
        wanted = values(derivative(exact, order), points[::30])
        errors = np.abs(p.derivative(order)(points).to_numpy()[::30] - wanted)
        assert errors.max() <= np.abs(theirs.derivative(points[::30], order) - wanted).max()
        assert (errors <= 1e-12 * np.maximum(np.abs(wanted), 1)).all()


def test_many_nodes_and_many_complex_points():
    nodes = qsv.nodes("chebyshev:500", interval=(2000, 2002))
    p, points = (
        qsv.interpolate(nodes, np.cos(np.arange(1, 1000, 2) * np.pi / 1000)),
        np.linspace(2000, 2002, 99),
    )
    assert p(points).to_numpy() == pytest.approx(2001 - points, abs=2e-15)
    z = np.add.outer(np.linspace(-2, 2, 60), 1j * np.linspace(-1, 1, 60))
    assert qsv.interpolate([0, 1, 2, 3], [0.0, 1, 8, 27])(z).to_numpy() == pytest.approx(z**3, rel=1e-12)


def test_combinations_keep_their_data():
    p, r = qsv.interpolate(YEARS, DATA), qsv.interpolate(YEARS[:3], [1.0, 0, 2], "legendre")
    P, R = through(YEARS, DATA), through(YEARS[:3], [1, 0, 2])
    found = pickle.loads(pickle.dumps((2 * p - r * r / 4 + 1).integral(2020).derivative(2)))
    assert found(2022.25) == values((2 * P - R * R / 4).derivative(), [2022.25])[0]
    assert p.integral(2020)(2026) == values(P.integral() - P.integral()(2020), [2026])[0]
    assert (p - p).degree == -1


def test_a_long_chain_of_operations():
    line = total = qsv.interpolate([0, 1], [0.0, 1.0])
    for _ in range(300):
        total = total + line
    assert pickle.loads(pickle.dumps(total))(2) == 602


@pytest.mark.parametrize("field", ["float64", "float32", "mp:60"])
@pytest.mark.parametrize("count", [1, 3000])
def test_coefficients_alone_warn_when_they_cancel(field, count):
    coefficients = qsv.interpolate(YEARS, DATA, field="rational").coefficients
    with pytest.warns(AccuracyWarning, match="terms that cancel"):
        Polynomial("monomial", coefficients, field=field)(np.full(count if field != "mp:60" else 2, 2023.0))


def test_a_multiple_root_warns_and_a_simple_one_does_not():
    with pytest.warns(AccuracyWarning, match="no correct digit"):
        Polynomial("monomial", np.poly([1.0] * 7)[::-1])(1.001)
    assert abs(Polynomial("monomial", [-2.0, 0, 1])(2**0.5)) < 1e-15
    assert Polynomial("monomial", [1.0, -2, 1])(1) == 0
    series, points = (
        np.polynomial.Chebyshev.interpolate(lambda t: np.sin(np.pi * t), 30),
        np.linspace(-1, 1, 2001),
    )
    p = Polynomial("chebyshev_t", series.coef)
    assert [p(t) for t in (-1, 1)] == pytest.approx([0, 0], abs=1e-13)
    assert p(points).to_numpy() == pytest.approx(series(points), abs=1e-14)


def test_a_recurrence_that_cancels_is_repaired():
    centres, points = 1.7e9 + np.arange(3) / 3, 1.7e9 + np.linspace(0, 1, 5000)
    found = Polynomial(qsv.bases.newton(centres), [0, 0, 0, 1.0])(points).to_numpy()
    assert found == pytest.approx(np.prod(points[:, None] - centres, axis=1), abs=1e-15)


@pytest.mark.parametrize("export", [Polynomial.to_numpy, Polynomial.to_sympy, lambda p: p(x)])
def test_an_export_warns_if_it_loses_the_data(export):
    export(qsv.interpolate(range(7), DATA))
    with pytest.warns(AccuracyWarning, match="at its nodes"):
        export(qsv.interpolate(YEARS, DATA))


def test_an_overflow_is_reported():
    for field in ("float32", "float16"):
        with pytest.warns(AccuracyWarning, match="overflowed"):
            assert qsv.interpolate([0, 1, 2], [0, -1, -4], field=field)(1e30) == -np.inf


def test_building_from_coefficients():
    assert Polynomial("chebyshev_t", [1, 2, 3]).to_sympy() == 6 * x**2 + 2 * x - 2
    assert Polynomial(qsv.bases.legendre(), np.array([0.5, 1]))(2) == 2.5
    assert Polynomial("monomial", ["1/2", "a"])(2) == 2 * a + sympy.S.Half
    assert Polynomial("monomial", [1, 1], field="gf:7")(9) == 3
    assert [Polynomial("hermite", c).degree for c in ([0], [1, 0], [0, 0, 2.0, 0])] == [-1, 0, 2]


@pytest.mark.parametrize("field", ["rational", "symbolic", "gf:101"])
@pytest.mark.parametrize("bases", [("monomial",) * 2, ("legendre",) * 2, ("laguerre", "chebyshev_u")])
def test_arithmetic_agrees_with_sympy(bases, field):
    p, r = Polynomial(bases[0], [1, 2, 3], field=field), Polynomial(bases[1], [4, 0, -1, 5], field=field)
    P, R = (Polynomial(b, c).to_sympy() for b, c in zip(bases, ([1, 2, 3], [4, 0, -1, 5]), strict=True))
    for operation in (
        lambda p, r: p + r,
        lambda p, r: 3 - p * r,
        lambda p, r: -p / 2 - np.int64(2) * r,
        lambda p, r: p**3 + r**0,
    ):
        found, wanted = operation(p, r), sympy.Poly(operation(P, R), x).all_coeffs()[::-1]
        assert found.basis.name == bases[0]
        assert found == Polynomial("monomial", wanted, field=field) != found + 1
    wanted = sympy.Poly(sympy.integrate(R, (x, 2, x)), x).all_coeffs()[::-1]
    assert r.integral(2) == Polynomial("monomial", wanted, field=field)


def test_fields_meet():
    line, rounded = Polynomial("monomial", [0, 1]), Polynomial("chebyshev_t", [0.5, 0, 1])
    assert (line * rounded).coefficients.field.name == "float64"
    assert (line * rounded).coefficients.tolist() == [0, -0.5, 0, 2]
    assert (rounded * 1j)(1) == 1.5j == (Polynomial("monomial", [1j]) * rounded)(1)
    assert (a * line + rounded).to_sympy() == a * x + 2 * x**2 - sympy.S.Half
    assert rounded == Polynomial("monomial", ["-1/2", 0, 2]) != Polynomial("chebyshev_t", [0.5, 1e-300, 1])
    assert len({line, Polynomial("legendre", [0, 1, 0])}) == 1
    assert line - line == 0
    assert line not in ("x", None, [0, 1])


def test_a_derivative_in_an_extension_field_counts_in_ones():
    assert Polynomial("monomial", [7, 6, 5, 4], field="gf:2^8").derivative().coefficients.tolist() == [
        6,
        0,
        4,
    ]


def test_shown_as_mathematics():
    p = Polynomial("chebyshev_t", ["1/2", 0, -3])
    assert p._repr_latex_() == r"$\frac{T_{0}{\left(x \right)}}{2} - 3 T_{2}{\left(x \right)}$"
    assert sympy.latex(Polynomial("monomial", [1, 0, 2])) == "2 x^{2} + 1"
    assert "T_2(x)" in sympy.pretty(p, use_unicode=False)
    assert sympy.sympify(p) == sympy.Rational(7, 2) - 6 * x**2
    assert Polynomial("monomial", ["_y"])._repr_latex_() == r"$\mathtt{\_y}$"
    assert Polynomial("monomial", range(100))._repr_latex_() is None


@pytest.mark.parametrize(
    ("message", "call"),
    [
        ("no coefficients", lambda p: Polynomial("monomial", [])),
        ("domain of its own", lambda p: Polynomial("monomial", np.polynomial.Polynomial([1, 2], (0, 9)))),
        ("Did you mean", lambda p: Polynomial("legendra", [1])),
        ("divided by a number only", lambda p: p / p),
        ("divisor is zero", lambda p: p / 0),
        ("must be one number", lambda p: p + np.ones(2)),
        ("exponent must be a whole number", lambda p: p**-1),
        ("too few coefficients", lambda p: Polynomial("newton:0,1", [1, 2, 3]) * p),
        ("repeated nodes", lambda p: qsv.interpolate([0.5, 0.5], [1, 2])),
    ],
)
def test_bad_input(message, call):
    with pytest.raises(InputError, match=message):
        call(Polynomial("monomial", [1.0, 2]))


def test_exact_interpolants_have_their_least_degree():
    assert qsv.interpolate(range(5), [k * k for k in range(5)], "legendre").degree == 2
