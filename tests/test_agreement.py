"""Every family, field and method, against dense matrices built from the definitions."""

import functools
import random
import warnings

import flint
import numpy as np
import pytest
import sympy
from reference import FAMILIES, distinct, exact, random_case, random_generators

import exactqsv as qsv
from exactqsv.matrices.structured import determinant_of
from exactqsv.scalars.rounding import enclose
from exactqsv.scalars.scalar import arb_precision

# What these small cases lose in a narrow format is beside the point here. Accuracy has tests of its own.
pytestmark = pytest.mark.filterwarnings("ignore::exactqsv.AccuracyWarning")

P61, P127 = 2**61 - 1, 2**127 - 1
EXACT = ("rational", "symbolic", f"gf:{P61}", f"gf:{P127}")
ROUNDED = ("float64", "float64:strict", "mp:200", "mp:100:mpmath", "ball:200", "binary:60:1000:up")
METHODS = {
    "plain": ("auto", "direct", "paper", "dense", "traub", "bjorck-pereyra"),
    "confluent": ("auto", "dense", "traub", "bjorck-pereyra"),
    "sylvester": ("auto", "direct", "paper", "dense"),
    "pencil": ("auto", "direct", "paper", "dense"),
}
MULTIPLICITIES = {1: [1], 2: [2], 3: [1, 2], 4: [4], 5: [2, 1, 2], 7: [3, 1, 3]}


@functools.cache
def example(family, kind, n, alpha, complex=False, zero=0.0):
    """Return a function from a field to the matrix, then its dense form and that form's inverse."""
    for seed in range(100):
        case, x = random_case(family, n, seed, complex, zero), distinct(random.Random(seed), n, complex)
        x = x if kind == "sylvester" else [*x[: n // 2], 0, *x[n // 2 + 1 :]]
        if kind in ("plain", "confluent"):
            counts = MULTIPLICITIES[n] if kind == "confluent" else [1] * n
            x = x[: len(counts)]
            make = functools.partial(qsv.vandermonde, x, case.basis, multiplicities=counts)
            A = case.V(x, counts)
        else:
            G, B = random_generators(n, alpha, seed, complex, zero)
            make = functools.partial(qsv.vandermonde_like, x, case.basis, G, B, form=kind)
            A = case.R(x, G, B, kind)
        if exact(A).rank() == n:
            return make, A, exact(A).inv().to_Matrix()
    raise AssertionError("every seed gave a singular matrix")


def agrees(result, wanted, digits=0.5):
    """Exactly, modulo p, by enclosure, or to this share of the field's digits."""
    K, wanted = result.field, sympy.Matrix(wanted)
    found = result.to_sympy()
    assert found.shape == wanted.shape
    if p := K.characteristic:
        return found == wanted.applyfunc(lambda a: a.p * pow(a.q, -1, p) % p)
    if K.precision is None:
        return (found - wanted).expand().is_zero_matrix
    if K.rigorous:
        with arb_precision(1000):
            truth = [enclose(qsv.fields.field("rational").element(a), "ball") for a in wanted]
            balls = np.array(result.tolist(), object).flat
            if not all(a.is_finite() and flint.acb(a).contains(b) for a, b in zip(balls, truth, strict=True)):
                return False
    errors = (found.xreplace({a: sympy.Rational(a) for a in found.atoms(sympy.Float)}) - wanted).expand()
    return (
        abs(np.array(errors, complex)).max()
        <= 2.0 ** (-digits * K.precision) * abs(np.array(wanted, complex)).max()
    )


def check_everything(field, kind, make, A, inverse):
    R, n = make(field), A.rows
    b = sympy.Matrix(n, 2, lambda i, j: (-1) ** i * (i + 1) ** j)
    assert agrees(R.dense(), A)
    assert agrees(R @ b, (A * b).expand())
    assert agrees(b.T @ R, (b.T * A).expand())
    for method in METHODS[kind]:
        share = 0.25 if method == "paper" else 0.5
        assert agrees(R.inverse(method), inverse, share), method
        assert agrees(R.solve(b, method=method), (inverse * b).expand(), share), method
        assert agrees(R.solve(b, True, method=method), (inverse.T * b).expand(), share), method
    assert agrees(determinant_of(R), [exact(A).domain.to_sympy(exact(A).det())])
    P, L, U = R.lu()
    assert agrees(P @ L @ U, A)
    assert np.array_equal(P.to_numpy(), P.to_numpy() ** 2)
    assert L.to_sympy().is_lower
    assert U.to_sympy().is_upper
    if kind != "confluent":
        C = R.compressed_inverse()
        assert agrees(C.dense(), inverse)
        assert agrees(C.row(n // 2), inverse[n // 2, :].T)
        assert agrees(C.column(-1), inverse[:, -1])
        assert agrees(C @ b, (inverse * b).expand())
        assert agrees(b.T @ C, (b.T * inverse).expand())


@pytest.mark.parametrize("kind", METHODS)
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.slow
def test_every_size_and_rank_in_the_rationals(family, kind):
    for n in MULTIPLICITIES:
        for alpha in (1, 2, 3, 4) if kind in ("sylvester", "pencil") else (1,):
            check_everything("rational", kind, *example(family, kind, n, alpha))


@pytest.mark.parametrize("kind", METHODS)
@pytest.mark.parametrize("field", EXACT[1:] + ROUNDED)
@pytest.mark.slow
def test_every_family_in_every_field(field, kind):
    for i, family in enumerate(FAMILIES):
        for n, alpha in ((1 + i % 3, 4 - i % 4), (5, 1 + i % 4)):
            check_everything(field, kind, *example(family, kind, n, alpha))


@pytest.mark.parametrize("kind", METHODS)
@pytest.mark.parametrize("field", EXACT[:2] + ROUNDED)
@pytest.mark.slow
def test_complex_input(field, kind):
    for family in FAMILIES[:4]:
        check_everything(field, kind, *example(family, kind, 3, 2, complex=True))


@pytest.mark.parametrize("kind", METHODS)
@pytest.mark.parametrize("field", ["rational", f"gf:{P61}", "mp:200"])
@pytest.mark.slow
def test_zero_coefficients_and_generators(field, kind):
    for family in FAMILIES:
        check_everything(field, kind, *example(family, kind, 5, 3, zero=0.4))


@pytest.mark.parametrize("field", ["float32", "float16", "bfloat16", "bfloat16:stochastic:1"])
@pytest.mark.parametrize("kind", METHODS)
@pytest.mark.slow
def test_narrow_formats(field, kind):
    """Even at n = 2 some of these matrices cost all 8 bits of bfloat16. Then there must be a warning."""
    for method in METHODS[kind]:
        good = 0
        for family in FAMILIES:
            make, _, inverse = example(family, kind, 2, 2)
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                good += (close := agrees(make(field).inverse(method), inverse, 0.2))
            assert close or caught, (family, method)
        assert good >= (2 if method == "paper" else 4), method


@pytest.mark.parametrize("field", ["rational", "symbolic", f"gf:{P61}", "float64", "ball:100"])
@pytest.mark.parametrize("shape", ["swaps", "repeated nodes", "redundant generators"])
def test_awkward_generators(field, shape):
    n, case = 5, random_case("quasiseparable", 5)
    x, (G, B) = distinct(random.Random(1), n), random_generators(n, 2)
    if shape == "swaps":  # The first column is zero in all rows but the last.
        G, B = [[0, g] for _, g in G[:-1]] + [[1, 1]], [B[0], [0, *B[1][1:]]]
    elif shape == "repeated nodes":
        x = [x[0], x[1], x[0], x[1], x[2]]
    else:
        G, B = [[a, b, a + b, 0] for a, b in G], [*B, B[0], B[1]]
    A = case.R(x, G, B)
    make = functools.partial(qsv.vandermonde_like, x, case.basis, G, B)
    check_everything(field, "sylvester", make, A, exact(A).inv().to_Matrix())
    if shape == "swaps":
        assert make(field).lu()[0].to_numpy()[-1, 0] == 1


def test_nodes_that_fill_a_finite_field():
    G, B = [[1, 2], [0, 1], [1, 1]], [[1, 0, 2], [0, 1, 0]]
    for R in (
        qsv.vandermonde([0, 1, 2], field="gf:3"),
        qsv.vandermonde_like([0, 1, 2], "monomial", G, B, "gf:3", "pencil"),
    ):
        A = R.dense().to_flint()
        assert R.inverse().to_flint() == A.inv()
        assert R.det() == int(A.det())
        assert R @ R.solve([1, 2, 0]) == [1, 2, 0]
        with pytest.raises(qsv.InputError, match="every element of gf:3 is a node"):
            R.inverse("direct")


@pytest.mark.slow
def test_symbols_everywhere():
    x, t = sympy.symbols("x:3"), sympy.Symbol("t")
    basis = qsv.bases.three_term(alpha=2, gamma=t, delta=lambda k: k * t)
    Q = [lambda x: 1, lambda x: 2 * x - t, lambda x: (2 * x - 2 * t) * (2 * x - t) - t]
    V = sympy.Matrix(3, 3, lambda i, j: Q[j](x[i]))
    for method in METHODS["plain"]:
        product = qsv.vandermonde(x, basis).inverse(method).to_sympy() * V
        assert product.applyfunc(sympy.cancel) == sympy.eye(3)
    assert sympy.expand(qsv.vandermonde(x, basis).det() - V.det()) == 0
