"""Results as users handle them: indexing, products, conversion, pickling and printing."""

import pickle
import sys
from fractions import Fraction as F

import flint
import mpmath
import numpy as np
import pytest
import sympy

import exactqsv as qsv

FIELDS = [
    "rational",
    "symbolic",
    "gf:101",
    "gf:2^89-1",
    "float64",
    "float32",
    "float16",
    "mp:100",
    "ball:100",
]
INVERSE = [[1, 0, 0], [F(-3, 2), 2, F(-1, 2)], [F(1, 2), -1, F(1, 2)]]


@pytest.fixture
def A():
    return qsv.vandermonde([0, 1, 2]).inverse()


def test_indexing(A):
    assert (A.shape, len(A), A[1, 0], A[-1][-1]) == ((3, 3), 3, F(-3, 2), F(1, 2))
    assert A[1] == INVERSE[1]
    assert A[:, 2] == A.T[2] == [0, F(-1, 2), F(1, 2)]
    assert A[1:, ::2] == [row[::2] for row in INVERSE[1:]]
    assert [list(row) for row in A] == A.tolist() == A.to_fractions() == INVERSE
    with pytest.raises(IndexError):
        A[3, 0]


def test_equality_is_exact(A):
    assert np.array(INVERSE, float) == A == sympy.Matrix(INVERSE)
    assert [*INVERSE[:2], [F(1, 2), -1, 0.5 + 2**-53]] != A
    assert INVERSE[:2] != A
    assert A != "text"
    assert qsv.vandermonde([0, 3], field="float64").inverse() != qsv.vandermonde([0, 3]).inverse()


def test_products(A):
    V = [[1, 0, 0], [1, 1, 1], [1, 2, 4]]
    for other in (
        V,
        np.array(V),
        sympy.Matrix(V),
        qsv.vandermonde([0, 1, 2]),
        qsv.vandermonde([0, 1, 2]).dense(),
    ):
        assert A @ other == other @ A == np.eye(3)
    assert A[1] @ [1, 2, 5] == 0
    assert (A @ sympy.symbols("a b c"))[0] == sympy.Symbol("a")


def test_conversions(A):
    assert A.to_flint() == flint.fmpq_mat([[2, 0, 0], [-3, 4, -1], [1, -2, 1]]) / 2
    assert A.to_sympy() == sympy.Matrix(INVERSE)
    assert A.to_mpmath() == mpmath.matrix(np.array(INVERSE, float).tolist())
    assert np.array_equal(np.asarray(A), np.array(INVERSE, float))
    assert {type(a) for row in A.to_fractions() for a in row} == {F}


def test_rounding_is_correct():
    """Rounding to float64 first would leave a tie, and then float32 would go the wrong way."""
    value = 1 + F(1, 2**24) + F(1, 2**80)
    assert qsv.vandermonde([0]).solve([value]).to_numpy(np.float32)[0] == np.float32(1 + 2**-23)
    with pytest.warns(qsv.AccuracyWarning, match="not finite"):
        qsv.vandermonde([0, F(1, 10**400)]).inverse().to_numpy()


@pytest.mark.parametrize("field", FIELDS)
def test_everything_pickles(field):
    nodes = [1, 2, "1/2" if field.startswith("gf") else "1/2+i"]
    R = qsv.vandermonde_like(nodes, qsv.bases.three_term(lambda k: k, 1, 0), [1, 2, 1], [1, 0, 0], field)
    for result in (R.inverse(), R.solve([1, 2, 3]), R.inverse().T):
        again = pickle.loads(pickle.dumps(result))
        assert (again.field, again.shape) == (result.field, result.shape)
        assert again == result
    for operator in (
        R,
        R.compressed_inverse(),
        qsv.vandermonde(nodes, field=field, multiplicities=[1, 2, 1]),
    ):
        assert pickle.loads(pickle.dumps(operator)).dense() == operator.dense()
    p = qsv.interpolate(nodes, [1, 2, 3], "legendre", field=field)
    assert pickle.loads(pickle.dumps(p)).coefficients == p.coefficients


@pytest.mark.parametrize("field", FIELDS)
def test_printing(field):
    V = qsv.vandermonde([0, 1, 2], field=field)
    assert repr(V) == f"<3×3 Vandermonde matrix, basis monomial, over {V.field}>"
    assert repr(V.compressed_inverse()) == f"<3×3 compressed inverse with α = 1, over {V.field}>"
    assert len(repr(V.inverse()).splitlines()) == V.inverse()._repr_html_().count("<tr>") + 1 == 4


def test_long_entries_print_without_changing_pythons_limit():
    before, result = sys.get_int_max_str_digits(), qsv.vandermonde([0, F(3, 10**6000)]).inverse()
    assert str(result[1, 1]) == "1" + "0" * 6000 + "/3"
    assert "≈3.33333333333e+5999" in repr(result)
    assert sys.get_int_max_str_digits() == before


def test_symbols_stay_text_in_html():
    assert "<b>" not in qsv.vandermonde([sympy.Symbol("<b>"), 1]).dense()._repr_html_()


def test_a_compressed_inverse_indexes_like_the_dense_one():
    C = qsv.vandermonde([0, 1, 2]).compressed_inverse()
    for key in (
        1,
        -1,
        (2, 0),
        (-1, -2),
        (slice(None), 1),
        (slice(1, 3), slice(0, 3, 2)),
        (0, slice(1, None)),
    ):
        assert np.array_equal(np.array(INVERSE, float)[key], np.array(C[key], float))
    with pytest.raises(IndexError):
        C[0, 3]
