"""Results add, scale, sum and substitute in their own field, and other libraries take them unrounded."""

import random
from fractions import Fraction as F

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy
from own_methods import gauss_jordan

import exactqsv as qsv

INVERSE = np.array([[1, 0, 0], [F(-4, 3), F(3, 2), F(-1, 6)], [F(1, 3), F(-1, 2), F(1, 6)]])
a, b = sympy.symbols("a b")


@pytest.fixture
def A():
    return qsv.vandermonde([0, 1, 3]).inverse()


def held(values, field=None):
    """Return a vector as a result."""
    return qsv.vandermonde([0], field=field).solve([list(values)])[0]


def test_exact_arithmetic_agrees_with_fractions(A):
    rng = random.Random(0)
    for _ in range(20):
        X = np.array([[F(rng.randint(-9, 9), rng.randint(1, 9)) for _ in range(3)] for _ in range(3)])
        c = F(rng.randint(1, 9), rng.randint(1, 9))
        assert A + X == X + A == X.tolist() + A == A + sympy.Matrix(X) == sympy.Matrix(X) + A == INVERSE + X
        assert A - X == -(X - A) == INVERSE - X
        assert c * A == A * str(c) == sympy.Rational(c) * A == A / (1 / c) == INVERSE * c
        assert A + X[0] == INVERSE + X[0]
        assert A[1] * X[0] / A[2] == INVERSE[1] * X[0] / INVERSE[2]
    assert np.float64(0.5) * A == np.int64(2) * A / 4 == INVERSE / 2
    assert abs(A) == np.abs(A) == abs(INVERSE)
    assert A.sum() == np.sum(A) == 1
    assert A.sum(1) == np.sum(A, axis=-1) == sum(A.T) == [1, 0, 0]


def test_a_residual_is_exact(A):
    residual = qsv.vandermonde([0, 1, 3]) @ A - np.eye(3)
    assert (residual.field.name, residual.tolist()) == ("rational", [[0] * 3] * 3)


def test_each_field_computes_as_itself():
    assert (held([60, 50], "gf:101").sum(), 2 * held([60], "gf:101") / 3) == (9, [40])
    assert held([0x57], "gf:2^8:0x11B") * 0x83 + 1 == [0xC0]  # FIPS 197, section 4.2, has the product C1.
    assert held([2048], "float16") + 1 == [2048]
    assert held([2048], "float16:up") + 1 == [2050]
    assert held([1], "float32") / 3 == [np.float32(1) / np.float32(3)]
    assert (held([1], "mp:200") + F(1, 2**150) - 1).to_fractions() == [F(1, 2**150)]
    third = (held([1], "ball:100") / 3)[0]
    assert 0 < third.rad() < 2**-99
    assert (-held([1, "1/3"], "ball:100")).sum().rad() < 2**-97
    assert (held([a, b]) / (a + b)).sum() == 1


@pytest.mark.parametrize(
    ("left", "right", "both"),
    [
        ("rational", "float32", "float32"),
        ("float32", "mp:100", "mp:100"),
        ("float64", "symbolic", "symbolic"),
        ("rational", "gf:7", "gf:7"),
    ],
)
def test_two_results_meet_in_the_wider_field(left, right, both):
    u, v = held([1, 2], left), held([2, 3], right)
    assert [w.field.name for w in (u + v, v + u)] == [both, both]
    assert u + v == [3, 5]


def test_a_number_widens_the_field_only_if_it_must(A):
    assert (a * A)[1, 0] == -4 * a / 3
    assert ("sqrt(2)" * A)[0, 0] == sympy.sqrt(2)
    assert (1j * held([1.0])).tolist() == [1j]
    assert (mpmath.pi * A).field.name == "mp:53"
    with pytest.raises(qsv.InputError, match="modulo"):
        held([1], "gf:5") + held([1], "gf:7")


@pytest.mark.parametrize("field", [None, "float64", "float16", "mp:80", "symbolic"])
def test_the_modulus(field):
    assert abs(held(["3+4i", -2], field)) == [5, 2]


def test_an_irrational_modulus_stays_exact():
    assert abs(held(["1+i", a])).tolist() == [sympy.sqrt(2), abs(a)]
    assert abs(held(["1+i"]))[0] == sympy.sqrt(2)
    assert abs(held(["1+i"], "ball:80"))[0].str(15, radius=False) == "1.41421356237310"


def test_substitution(A):
    S = qsv.vandermonde([0, a, b]).inverse()
    assert S.subs({a: 1, "b": "3"}) == S.subs(a, 1).subs([(b, 3)]) == A.subs({a: 5}) == A
    assert S.subs({a: b, b: a}) == qsv.vandermonde([0, b, a]).inverse()
    assert S.subs({a: 0.1, b: 1}).to_fractions() == qsv.vandermonde([0, F(0.1), 1]).inverse().to_fractions()
    for values in ({a: b}, {a: 0}, {a: 1, b: "(sqrt(2) + 1)*(sqrt(2) - 1)"}):
        with pytest.raises(qsv.InputError, match=r"pole|zero"):
            S.subs(values)


@pytest.mark.parametrize("field", ["float64", "float16"])
def test_overflow_is_reported(field):
    big = held([1e308 if field == "float64" else 6e4] * 2, field)
    for operation in (lambda: big + big, big.sum, lambda: big @ big):
        with pytest.warns(qsv.AccuracyWarning, match="overflowed"):
            operation()
    with pytest.raises(ZeroDivisionError):
        big / 0


@pytest.mark.parametrize(
    ("operation", "remedy"),
    [
        (lambda A: A * A, "@"),
        (lambda A: np.eye(3) * A, "@"),
        (lambda A: 1 / A, "inverse"),
        (lambda A: A**2, "to_sympy"),
        (lambda A: round(A, 2), "to_numpy"),
        (lambda A: A < 1, "to_numpy"),
        (lambda A: A.trace(), "to_sympy"),
        (lambda A: np.sqrt(A), "to_numpy"),
        (lambda A: np.eye(3).__iadd__(A), "to_numpy"),
        (lambda A: A.__setitem__(0, 1), "copy"),
        (lambda A: A + np.eye(2), "shapes"),
        (lambda A: abs(held([1], "gf:7")), "to_numpy"),
    ],
)
def test_what_is_unsupported_names_the_way(A, operation, remedy):
    with pytest.raises((TypeError, AttributeError, qsv.InputError), match=remedy):
        operation(A)


@pytest.mark.parametrize(
    "swallow",
    [
        sympy.Matrix,
        sympy.ImmutableMatrix,
        sympy.SparseMatrix,
        sympy.sympify,
        sympy.diag,
        lambda A: sympy.Array(A).tomatrix(),
        lambda A: sympy.Matrix(list(A)),
        lambda A: sympy.Matrix([A[0], A[1], A[2]]),
        lambda A: sympy.Matrix(A.tolist()),
        lambda A: sympy.Matrix(np.array(A, object)),
    ],
)
def test_sympy_takes_a_result_exactly(A, swallow):
    found = swallow(A)
    assert found.tolist() == INVERSE.tolist()
    assert not found.atoms(sympy.Float)


def test_sympy_takes_every_field_whole():
    assert sympy.Matrix(held([a, "1/3+i"])).tolist() == [[a], [sympy.Rational(1, 3) + sympy.I]]
    assert abs(3 * sympy.Matrix(held(["1/3"], "mp:200"))[0] - 1) < 2**-195
    assert abs(3 * sympy.sympify(held(["1/3"], "ball:200")[0]) - 1) < 2**-195
    assert sympy.Matrix(held([-1], "gf:2^89-1"))[0] == 2**89 - 2


def test_floating_libraries_get_rounded_entries(A):
    assert np.asarray(A).dtype == float
    assert pd.DataFrame(A).to_numpy().tolist() == INVERSE.astype(float).tolist()
    with mpmath.workprec(200):
        assert abs(mpmath.matrix(A)[2, 0] * 3 - 1) < 2**-195
        assert abs(mpmath.matrix(held(["i/3"]))[0] * 3 - 1j) < 2**-195


@pytest.mark.parametrize(
    ("result", "dtype", "message"),
    [
        (lambda: held(["1e-400"]), None, "too small"),
        (lambda: held([1e-60]), np.float32, "too small"),
        (lambda: held([1e60]), np.float32, "not finite"),
        (lambda: held(["1/3"], "ball:10") * 3 - 1, None, "no certain digit"),
    ],
)
def test_rounding_that_loses_everything_is_reported(result, dtype, message):
    with pytest.warns(qsv.AccuracyWarning, match=message):
        np.asarray(result(), dtype)


@pytest.mark.parametrize(
    ("field", "dtype"), [("float16", np.float16), ("float32", np.float32), ("mp:24", np.float32)]
)
def test_ordinary_code_on_elements_rounds_as_numpy_does(field, dtype):
    D = qsv.vandermonde(["0.1", "0.7", "-0.4", 1], "legendre", field).dense()
    with D.field.arithmetic():
        ours = gauss_jordan(D.elements())
        x = D.elements()[0, 1]
        mixed = [1 - x, 2 / x, x**2, 3 * x + 0.25, x**0.5]
    assert np.array(ours, float).tolist() == np.array(gauss_jordan(D.to_numpy(dtype)), float).tolist()
    y = dtype(0.1)
    assert list(map(float, mixed)) == [1 - y, 2 / y, y * y, 3 * y + 0.25, np.sqrt(y)]


def test_complex_elements_mix_with_python_numbers():
    (z,) = held(["3+4i"], "bfloat16").elements()
    assert [abs(z), z * z.conjugate(), 25 / z, 1 - z, z * 1j, z**2] == [
        5,
        25,
        3 - 4j,
        -2 - 4j,
        -4 + 3j,
        -7 + 24j,
    ]
    assert held([z, z.real]) == ["3+4i", 3]


def test_elements_are_a_copy(A):
    A.elements()[0, 0] = 5
    assert A == INVERSE
