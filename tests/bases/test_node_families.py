"""Node families, against NumPy, SciPy and mpmath."""

import math
import pickle
from fractions import Fraction
from itertools import pairwise

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import arb, fmpq
from scipy import special

from exactqsv.bases.node_families import FAMILIES, nodes
from exactqsv.errors import InputError, LimitError
from exactqsv.fields import field
from exactqsv.progress import listening
from exactqsv.scalars.intake import table
from exactqsv.scalars.scalar import to_sympy

REFERENCES = {
    "equispaced": lambda n: np.linspace(-1, 1, n),
    "chebyshev": np.polynomial.chebyshev.chebpts1,
    "chebyshev-lobatto": np.polynomial.chebyshev.chebpts2,
    "gauss-legendre": lambda n: special.roots_legendre(n)[0],
    "gauss-lobatto": lambda n: [-1, *(special.roots_jacobi(n - 2, 1, 1)[0] if n > 2 else []), 1],
    "gauss-radau": lambda n: [*special.roots_jacobi(n - 1, 1, 0)[0], 1],
    "roots-of-unity": lambda n: np.exp(2j * np.pi * np.arange(n) / n),
    "harmonic": lambda n: 1 / np.arange(1, n + 1),
}


def held(name, values):
    values = np.array(values, object)
    K = field(name).fitted([values])
    return [K.present(a) for a in K.array(values)]


@pytest.mark.parametrize("family", REFERENCES)
def test_nodes_agree_with_numpy_and_scipy(family):
    for n in (*range(2, 26), 64, 201):
        np.testing.assert_allclose(held("float64", nodes(family, n)), REFERENCES[family](n), 0, 2e-15)


@pytest.mark.parametrize(
    ("family", "polynomial"),
    [
        ("chebyshev", lambda x: mpmath.chebyt(13, x)),
        ("chebyshev-lobatto", lambda x: (1 - x**2) * mpmath.chebyu(11, x)),
        ("gauss-legendre", lambda x: mpmath.legendre(13, x)),
        ("gauss-lobatto", lambda x: x * mpmath.legendre(12, x) - mpmath.legendre(11, x)),
    ],
)
def test_nodes_are_correctly_rounded_at_any_precision(family, polynomial):
    for x in held("mp:400", nodes(family, 13)):
        if x not in (-1, 0, 1):
            with mpmath.workprec(600):
                half_ulp = mpmath.ldexp(1, mpmath.frexp(x)[1] - 401)
                assert polynomial(x - half_ulp) * polynomial(x + half_ulp) < 0


@pytest.mark.parametrize("family", REFERENCES)
@pytest.mark.parametrize("interval", [None, (0, "pi"), (2, 5)])
def test_expressions_are_the_same_numbers(family, interval):
    x = pickle.loads(pickle.dumps(nodes(family, 7, interval)))
    for expressions in (list(map(to_sympy, x)), held("symbolic", x)):
        np.testing.assert_array_equal(held("float64", expressions), held("float64", x))


def test_symmetry_is_exact_and_rational_nodes_are_rational():
    for family in ("chebyshev", "chebyshev-lobatto", "gauss-legendre", "gauss-lobatto"):
        x = held("float64", nodes(family, 31))
        assert x == [-a for a in reversed(x)]
        assert nodes(family, 31)[15] == fmpq(0)
    assert held("rational", nodes("chebyshev-lobatto:4")) == [-1, Fraction(-1, 2), Fraction(1, 2), 1]
    assert held("rational", nodes("roots-of-unity:4")) == [1, 1j, -1, -1j]
    assert [nodes(family, 1) for family in ("equispaced", "chebyshev", "gauss-legendre")] == [[0]] * 3


def test_intervals():
    a, b = sp.symbols("a b")
    assert held("rational", nodes("equispaced:3", interval=("0.1", 1))) == [
        Fraction(k, 20) for k in (2, 11, 20)
    ]
    assert held("rational", nodes("harmonic:2", interval=(1, 3))) == [3, 2]
    assert held("rational", nodes("equispaced:3", interval=(0, 2j))) == [0, 1j, 2j]
    assert held("symbolic", nodes("equispaced:3", interval=(a, b))) == [a, (a + b) / 2, b]
    assert held("float64", nodes("chebyshev:2", interval=(0, 2))) == pytest.approx(
        [1 - 0.5**0.5, 1 + 0.5**0.5]
    )
    assert held("float64", nodes("chebyshev-lobatto:9", interval=(0, sp.pi)))[::8] == [0, math.pi]


def test_a_node_that_is_zero_in_disguise_rounds_to_zero():
    assert held("float64", nodes("chebyshev:2", interval=(sp.sqrt(2) / 2 - 1, sp.sqrt(2) / 2 + 1)))[0] == 0


def test_random_nodes_are_seeded_distinct_and_spread():
    x = nodes("random:2000:7")
    assert x == nodes("Random", 2000, seed=7) != nodes("random", 2000)
    assert all(a < b for a, b in pairwise([-1, *x, 1]))
    assert held("float32", x) == held("rational", x)
    np.testing.assert_allclose(held("float64", x), np.linspace(-1, 1, 2000), atol=0.08)


def test_every_family_is_tested():
    assert set(FAMILIES) == {*REFERENCES, "random", "gauss-laguerre", "gauss-hermite"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("chebychev:4",), "Did you mean 'chebyshev'"),
        (("chebyshev",), "needs one number"),
        (("chebyshev:3:4",), "needs one number"),
        (("chebyshev:3", 4), "disagrees"),
        (("chebyshev:x",), "whole number"),
        (("chebyshev", 2.0), "whole number"),
        (("chebyshev", -1), "whole number"),
        (("chebyshev", True), "whole number"),
        (("chebyshev", 0), "at least 1"),
        (("gauss_lobatto", 1), "at least 2"),
        (("random:3:-1",), "seed"),
        (("equispaced", 3, (1, 1)), "empty"),
        (("equispaced", 3, (sp.pi, 3)), "smaller end first"),
        (("equispaced", 3, ("(a+1)^2", "a^2+2*a+1")), "empty"),
        (("equispaced", 3, (0, 1, 2)), "two ends"),
        (("equispaced", 3, (0, math.inf)), "not a finite"),
        (("equispaced", 3, (0, arb(1, 0.5))), "exact"),
    ],
)
def test_bad_requests(arguments, message):
    with pytest.raises(InputError, match=message):
        nodes(*arguments)


@pytest.mark.parametrize("count", ["1000000000", "9" * 5000], ids=len)
def test_the_size_limit(count):
    with pytest.raises(LimitError, match="size limit"):
        nodes(f"equispaced:{count}")


@pytest.mark.parametrize("family", FAMILIES)
def test_a_function_can_be_sampled_at_the_nodes(family):
    x = nodes(family, 5)
    rounded = held("float64", x)
    assert np.asarray(x).tolist() == [complex(node) for node in x] == rounded
    assert np.exp(x).tolist() == np.exp(rounded).tolist()
    assert [complex(sp.N(sp.sympify(node), 20)) for node in x] == rounded
    if family != "roots-of-unity":
        assert list(map(float, x)) == rounded
    assert table(x, "nodes").values.tolist() == x == np.array(x, object).tolist()


def test_a_slice_converts_too_and_sympy_gets_exact_nodes():
    x = nodes("chebyshev-lobatto:5")[1:-1]
    assert np.asarray(x).tolist() == [-math.sqrt(0.5), 0, math.sqrt(0.5)]
    assert list(sp.Matrix(x)) == [-1 / sp.sqrt(2), 0, 1 / sp.sqrt(2)]


@pytest.mark.parametrize(("family", "n"), [("chebyshev", 1100), ("gauss-hermite", 9)])
def test_making_nodes_reports_progress(family, n):
    reports = []
    with listening(lambda task, done, total: reports.append(done / total)):
        held(f"mp:{3000 if n < 99 else 60}", nodes(family, n))
    assert reports[0] < reports[-1] == 1


def test_a_hopeless_family_is_refused_at_once():
    with pytest.raises(LimitError, match="work limit"):
        nodes("gauss-radau:7700")


def test_a_complex_node_is_no_float():
    with pytest.raises(TypeError, match="use complex"):
        float(nodes("roots-of-unity:3")[1])


@pytest.mark.parametrize(
    ("family", "polynomial"),
    [
        ("gauss-laguerre", lambda x: mpmath.laguerre(12, 0, x)),
        ("gauss-hermite", lambda x: mpmath.hermite(12, x)),
        ("gauss-radau", lambda x: mpmath.legendre(12, x) - mpmath.legendre(11, x)),
    ],
)
def test_the_roots_of_a_recurrence_are_correctly_rounded(family, polynomial):
    for x in held("mp:500", nodes(family, 12)):
        with mpmath.workprec(800):
            half_ulp = mpmath.ldexp(1, mpmath.frexp(x)[1] - 501)
            assert polynomial(x - half_ulp) * polynomial(x + half_ulp) < 0


@pytest.mark.parametrize("name", ["chebyshev:5", "gauss-radau:3", "gauss-hermite:3"])
def test_a_function_can_be_sampled_node_by_node(name):
    x = nodes(name)
    t, near = x[0], np.asarray(x)[0]
    for function in (
        lambda t: 1 / (1 + 25 * t**2),
        lambda t: abs(-t) - Fraction(1, 2) * t + t / 4,
        lambda t: (3 - t) * (t - 0.5) + (t + t) * t + 2**t,
    ):
        assert float(function(t)) == pytest.approx(function(near), rel=1e-14)
    assert t * t == sp.sympify(t) ** 2
    assert f"{t:8.3f}" == f"{near:8.3f}"
    assert (min(x), max(x)) == (x[0], x[-1])
    assert t <= t
    assert not t < t


def test_the_nodes_as_a_whole_are_a_list():
    x = nodes("chebyshev:3")
    for function in (lambda x: x**2, lambda x: np.pi * x, lambda x: x + 1, lambda x: -x):
        with pytest.raises(TypeError, match=r"np\.asarray"):
            function(x)
    assert 2 * x == x + x == [*x, *x]
    assert (x - np.ones(3)).tolist() == (np.asarray(x) - 1).tolist()
    assert (x * np.ones(3)).tolist() == np.asarray(x).tolist()
