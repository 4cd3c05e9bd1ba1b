"""The symbolic field: a sound zero test, arithmetic that agrees with SymPy's, and tidy results."""

import operator
import pickle
import random

import numpy as np
import pytest
import sympy as sp
from flint import arb, fmpq
from sympy import Abs, I, Rational, cbrt, conjugate, cos, exp, log, pi, sin, sqrt, tan

from exactqsv.errors import InputError, LimitError, PrecisionError
from exactqsv.fields import Gaussian, field
from exactqsv.results.result import Result
from exactqsv.scalars.intake import scalar

x, y, z, k, rho = sp.symbols("x y z k rho")
r, p, n = sp.Symbol("r", real=True), sp.Symbol("p", positive=True), sp.Symbol("n", integer=True)
f, a = sp.Function("f"), sp.IndexedBase("a")
mu = sqrt(1 - rho * conjugate(rho))
cubic = [sp.CRootOf(x**3 - x - 1, i) for i in range(3)]
quintic = [sp.CRootOf(x**5 - 5 * x**3 + 4 * x - 1, i) for i in range(5)]


def fitted(*values):
    K = field("symbolic").fitted([np.array([scalar(value) for value in values], object)])
    return K, [K.element(value) for value in values]


def product(*factors):
    return sp.Mul(*factors, evaluate=False)


EQUAL = [
    ((x + y) ** 2, x**2 + 2 * x * y + y**2),
    ((x**2 - 1) / (x - 1), x + 1),
    (sin(x) ** 2, 1 - cos(x) ** 2),
    (sin(2 * x), 2 * sin(x) * cos(x)),
    (tan(x) * cos(x), sin(x)),
    (exp(I * x), cos(x) + I * sin(x)),
    (exp(x + y), exp(x) * exp(y)),
    ((exp(x / 2) + 1) * (exp(x / 2) - 1), exp(x) - 1),
    (sp.cosh(x) ** 2, 1 + sp.sinh(x) ** 2),
    (sp.gamma(x + 1), x * sp.gamma(x)),
    (log(6), log(2) + log(3)),
    (product(sqrt(2), sqrt(3)), sqrt(6)),
    (sqrt(5 + 2 * sqrt(6)), sqrt(2) + sqrt(3)),
    (cbrt(7 + 5 * sqrt(2)), 1 + sqrt(2)),
    (sqrt(2 * I), 1 + I),
    (sp.Pow(2, Rational(3, 2), evaluate=False), 2 * sqrt(2)),
    (sqrt(1 + sin(x) ** 2 + cos(x) ** 2), sqrt(2)),
    (sqrt(exp(2 * pi * I / 3) + exp(-2 * pi * I / 3)), I),
    (sp.TribonacciConstant**3, sp.TribonacciConstant**2 + sp.TribonacciConstant + 1),
    (Abs(1 + z) ** 2, (1 + z) * (1 + conjugate(z))),
    (sp.root(-8, 3), 1 + sqrt(3) * I),
    ((sqrt(x) + 1) * (sqrt(x) - 1), x - 1),
    ((x ** Rational(1, 4) + 1) * (x ** Rational(1, 4) - 1), sqrt(x) - 1),
    ((sqrt(x / y) + 1) * (sqrt(x / y) - 1), x / y - 1),
    ((mu + 1) * (mu - 1), -rho * conjugate(rho)),
    (Abs(z) ** 2, sp.re(z) ** 2 + sp.im(z) ** 2),
    (cos(pi / 7) - cos(2 * pi / 7) + cos(3 * pi / 7), Rational(1, 2)),
    (8 * sin(pi / 7) * sin(2 * pi / 7) * sin(3 * pi / 7), sqrt(7)),
    (sum(exp(2 * pi * I * j / 5) for j in range(1, 5)), -1),
    (exp(2 * pi * I / 5), cos(2 * pi / 5) + I * sin(2 * pi / 5)),
    (exp(pi * I / 7) + exp(-pi * I / 7), 2 * cos(pi / 7)),
    (sp.GoldenRatio**2, sp.GoldenRatio + 1),
    (cubic[0] + cubic[1], -cubic[2]),
    (x * sum(quintic[:4]), -x * quintic[4]),
    (f(x * (x + 1)), f(x**2 + x)),
    (conjugate(f(x * (x + 1))), conjugate(f(x**2 + x))),
    (a[(k + 1) ** 2], a[k**2 + 2 * k + 1]),
    (f(sin(x) ** 2 + cos(x) ** 2), f(1)),
    (sp.Symbol("nothing", zero=True), 0),
]
UNEQUAL = [
    (x, y),
    (x, conjugate(x)),
    (x, sp.Symbol("x", real=True)),
    (f(k), f(k + 1)),
    (a[k, 1], a[1, k]),
    (a[sp.Idx("i")], a[sp.Idx("j")]),
    (sp.MatrixSymbol("A", 2, 2)[0, 1], sp.MatrixSymbol("A", 2, 2)[1, 0]),
    (pi, Rational(355, 113)),
    (pi, sp.E),
    (exp(pi * sqrt(163)), 640320**3 + 744),
    (sqrt(10**80 + 1), 10**40),
    (sqrt(3 - 2 * sqrt(2)), 1 - sqrt(2)),
    (cubic[1], cubic[2]),
    (sum(quintic), Rational(1, 10**3000)),
    (sin(x), x),
    (sin(f(x)), sin(f(y))),
    (mu, 1),
    (sqrt(p + 1), sqrt(p) + 1),
    (sp.floor(y), x),
    (2**n, n),
]


@pytest.mark.parametrize(("left", "right"), EQUAL, ids=str)
@pytest.mark.slow
def test_hidden_equalities_are_zero(left, right):
    K, (u, v) = fitted(left, right)
    assert K.is_zero(u - v)
    assert K.export(u - v) == 0
    assert K.pivot(np.array([u - v, K.zero])) == -1
    with pytest.raises(ZeroDivisionError):
        K.one / (u - v)


@pytest.mark.parametrize(("left", "right"), UNEQUAL, ids=lambda e: str(e)[:30])
@pytest.mark.slow
def test_near_misses_are_not_zero(left, right):
    K, (u, v) = fitted(left, right)
    assert not K.is_zero(u - v)
    assert K.is_zero((u - v) / (u - v) - K.one)


@pytest.mark.parametrize(
    "zero",
    [
        sp.atan(Rational(1, 2)) + sp.atan(Rational(1, 3)) - pi / 4,
        sp.floor(r) + sp.ceiling(-r),
        sin(pi * n * (n + 1) / 2),
        sp.erf(x) + sp.erfc(x) - 1,
        sqrt(-((exp(2 * pi * I / 7) + exp(-2 * pi * I / 7)) ** 2)) - 2 * I * cos(2 * pi / 7),
        sqrt(2 * sqrt(2) + 2 + sin(x) ** 2 + cos(x) ** 2) - 1 - sqrt(2),
        sqrt(p**2 + 2 * p + 1) - p - 1,
        sp.Derivative(x * f(x), x) - f(x) - x * f(x).diff(x),
    ],
    ids=str,
)
def test_a_zero_without_a_proof_is_never_called_nonzero(zero):
    K, (u,) = fitted(zero)
    try:
        verdict = K.is_zero(u)
    except PrecisionError:
        verdict = True
    assert verdict
    assert K.pivot(np.array([u, K.element(x + y + z + k + 1)])) == 1


def test_a_product_of_nonzeros_is_nonzero():
    K, (u, v) = fitted(Abs(r) - r, Abs(r) + r)
    assert K.is_zero(u * v)
    with pytest.raises(PrecisionError, match="cannot decide"):
        [K.is_zero(u), K.is_zero(v)]


@pytest.mark.parametrize(
    "atoms",
    [
        [x, y, z],
        [x, I, sqrt(2)],
        [sqrt(2), sqrt(3), sqrt(6), cbrt(2), I],
        [rho, conjugate(rho), mu],
        [cos(pi / 7), cos(3 * pi / 7), x],
        [exp(2 * pi * I / 5), sqrt(5), pi],
        [sin(x), cos(x), exp(y), exp(-2 * y)],
        [sqrt(x / y), x, cbrt(y + 1)],
        [cubic[0], sqrt(2), x],
    ],
    ids=str,
)
def test_random_arithmetic_agrees_with_sympy(atoms):
    rng = random.Random(1)
    point = {x: Rational(3, 7), y: Rational(11, 5), z: Rational(-2, 9), rho: Rational(1, 3) + I / 4}
    numeric = {cubic[0]: cubic[0].n(30)}

    def value(e):
        return complex(sp.sympify(e).xreplace(point | numeric).n(25))

    K, elements = fitted(*atoms, 2, -3)
    for _ in range(4):
        pool = list(zip(elements, map(value, [*atoms, 2, -3]), strict=True))
        for _ in range(9):
            (u, s), (v, t) = rng.choice(pool[-3:]), rng.choice(pool)
            operation = rng.choice([operator.add, operator.sub, operator.mul, operator.truediv])
            if abs(t) > 1e-9:
                pool.append((operation(u, v), operation(s, t)))
        u, expected = pool[-1]
        assert value(K.present(u)) == pytest.approx(expected, rel=1e-9, abs=1e-9)
        assert K.is_zero(K.convert(K.export(u)) - u)


@pytest.mark.parametrize(
    ("given", "tidy"),
    [
        (1 / (x - y) + 1 / (x + y), 2 * x / ((x - y) * (x + y))),
        ((x**3 - y**3) / (x - y), x**2 + x * y + y**2),
        (1 / (2 * x**2 - 2 * y**2), sp.Mul(Rational(1, 2), 1 / (x - y), 1 / (x + y))),
        (x * y / (x * z + x), y / (z + 1)),
        (x / 2 + 3 * y**2 - 1, x / 2 + 3 * y**2 - 1),
        (1 / (1 + sqrt(2)), sqrt(2) - 1),
        ((x**2 + 1) / (x + I), x - I),
        (1 / mu, 1 / mu),
        (x / sin(x), x / sin(x)),
        (1 / exp(2 * pi * I / 5), exp(-2 * pi * I / 5)),
        (2 * cos(pi / 7) ** 2 - 1, cos(2 * pi / 7)),
        (sin(x) ** 2 + cos(x) ** 2, 1),
    ],
    ids=str,
)
def test_results_are_tidy(given, tidy):
    K, (u,) = fitted(given)
    assert K.present(u) == tidy


def test_quickly_built_expressions_are_in_sympys_own_form():
    rng = random.Random(2)
    K, pool = fitted(x, y, f(k), a[k], conjugate(x), pi, 2, Rational(-1, 3))
    for _ in range(150):
        u, v = rng.choice(pool), rng.choice(pool[:14])
        if not K.is_zero(v):
            pool.append(rng.choice([operator.add, operator.sub, operator.mul, operator.truediv])(u, v))
            for part in sp.preorder_traversal(K.present(pool[-1])):
                if part.is_Add or part.is_Mul or part.is_Pow:
                    assert part.func(*part.args) == part


def test_a_factor_that_occurs_twice_is_collected():
    K, (u,) = fitted(x)
    assert K.present(K.one / (K.one / u) * u) == x**2


def test_rational_results_export_as_rationals():
    K, (u, i) = fitted(x, I)
    assert K.export(u / (u + u)) == fmpq(1, 2)
    assert isinstance(K.export((u + i) - u), Gaussian)


def test_a_hundred_generators():
    K, elements = fitted(*(f(k + j) for j in range(60)), *(a[j] for j in range(60)))
    total = sum(elements, K.zero)
    assert len(K.present(total).args) == 120
    assert K.present(K.one / total * total) == 1


def test_new_generators_are_learned_until_the_field_is_full():
    K, (u,) = fitted(x)
    assert K.present(u * K.element(sqrt(2) * y)) == sqrt(2) * x * y
    with pytest.raises(InputError, match="fitted"):
        K.element(sum(sp.symbols("t:40")))


def test_elements_of_two_fields_do_not_mix():
    with pytest.raises(InputError, match="different symbolic fields"):
        fitted(x)[1][0] - fitted(y)[1][0]


def test_bad_input():
    with pytest.raises(InputError, match="divides by zero"):
        fitted(1 / (sin(x) ** 2 + cos(x) ** 2 - 1))
    with pytest.raises(InputError, match="ball"):
        fitted(arb(1, 0.5))
    with pytest.raises(LimitError, match="expanding"):
        fitted((x + y + 1) ** 1_000_000 + 1)


def test_results_pickle():
    values = [1 / (x - y), mu, cos(pi / 7), f(k + 1), cubic[1], 1 + I]
    K, elements = fitted(*values)
    assert pickle.loads(pickle.dumps(Result(K, np.array(elements)))).tolist() == values
