"""Other libraries' containers and numbers are read as the values that they hold, or refused."""

from fractions import Fraction as F

import gmpy2
import mpmath
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import sympy

import exactqsv as qsv
from exactqsv.scalars.intake import scalars, table

MATRIX = [[1, 0, 3], [4, 5, 0]]
LONG = 2**62 + 1


def values(data):
    return scalars(table(data, "b").values).tolist()


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize(
    "hold",
    [
        pd.DataFrame,
        lambda rows: pd.DataFrame(rows, index=[7, 3], columns=["a", "a", 9]),
        lambda rows: pd.DataFrame(rows, columns=["mask", "tolist", "toarray"]),
        lambda rows: pd.DataFrame(rows, columns=["dims", "rows", "item"], dtype="Int64"),
        lambda rows: [pd.Series(row, index=[2, 1, 0]) for row in rows],
        lambda rows: pd.DataFrame(rows).to_records(index=False),
        np.matrix,
        np.ma.array,
        *(
            getattr(scipy.sparse, f"{kind}_{age}")
            for kind in ("csr", "coo", "dok", "lil")
            for age in ("array", "matrix")
        ),
        lambda rows: [[np.array(a) for a in row] for row in rows],
        lambda rows: pytest.importorskip("polars").DataFrame(rows, orient="row"),
        lambda rows: [pytest.importorskip("polars").Series(row) for row in rows],
        lambda rows: pytest.importorskip("xarray").DataArray(rows, {"i": [7, 3], "j": [2, 1, 0]}),
    ],
)
@pytest.mark.slow
def test_a_container_gives_its_values(hold):
    assert values(hold(MATRIX)) == MATRIX


def test_a_data_frame_as_a_right_hand_side():
    V = qsv.vandermonde([1, 2, 3])
    assert V.solve(pd.DataFrame(np.eye(3))) == V.inverse()
    assert V.solve(pd.DataFrame({"y": [1, 4, 9]})) == [[0], [0], [1]]


def test_a_column_of_floats_does_not_round_the_integers_beside_it():
    assert values(pd.DataFrame({"a": [LONG], "b": [2.0]})) == [[LONG, 2]]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({0: 5, 1: 6}, "mapping.*values"),
        (sympy.Dict({0: 5, 1: 6}), "mapping"),
        ({5, 6}, "no order"),
        (bytearray(b"12"), "must be a list"),
        (pd.Series([1, None], dtype="Int64"), r"b\[1\].*not a number"),
        (pd.DataFrame({"a": [1.0, None]}), "not a finite"),
        (np.array(["2024-01-01"], "datetime64[ns]"), "dates or times"),
        (np.array([(1, 2)], [("t", "m8[ns]"), ("y", int)]), "dates or times"),
        ([np.timedelta64(3, "ns")], "time"),
        (np.ma.array([1, 2], mask=[0, 1]), "masked"),
        ([np.ma.array([1, 2], mask=[0, 1])], "masked"),
        ([1, np.ma.masked], "masked"),
        ([mpmath.mp.constant(lambda bits, rounding: (0, 1, 0, 1), "mine")], "no fixed value"),
    ],
)
def test_refusals(data, message):
    with pytest.raises(qsv.InputError, match=message):
        values(data)


LAZY = [name for name, value in vars(mpmath).items() if isinstance(value, type(mpmath.pi)) and name != "eps"]


@pytest.mark.parametrize("name", LAZY)
def test_a_lazy_constant_has_every_digit(name):
    constant = getattr(mpmath, name)
    found = qsv.vandermonde([0, constant]).inverse(digits=30)[1, 1]
    rounded = qsv.vandermonde([0, constant], field="mp:110").det()
    with mpmath.workprec(130):
        assert abs(mpmath.mpf(found.mid().str(36, radius=False)) * constant - 1) < 1e-29
        assert abs(rounded / constant - 1) < 2**-109
    assert qsv.vandermonde([0, constant]).det() == +constant


def test_lazy_constants_in_exact_fields():
    assert len(LAZY) >= 13
    assert qsv.vandermonde([0, mpmath.pi], field="symbolic").det() == sympy.pi
    assert qsv.vandermonde([0, mpmath.fraction(1, 3)], field="rational").det() == F(1, 3)
    with pytest.raises(qsv.InputError, match=r"cannot hold mpmath\.e"):
        qsv.vandermonde([0, mpmath.e], field="rational")


def test_gmpy2_numbers_are_read_whatever_the_context():
    z = gmpy2.mpc("1e400+0.1j", 200)
    expected = values([z])
    with gmpy2.ieee(16):
        assert values([z]) == expected
    assert expected[0].real > 10**399


@pytest.mark.parametrize(
    "basis",
    [
        lambda hold: qsv.bases.from_polynomials(hold([[1, 0], [2, 3]])),
        lambda hold: qsv.bases.quasiseparable(hold([[1, 2], [0, 1]]), [1, 0], [1, 2], 1, 0),
        lambda hold: qsv.bases.from_hessenberg(hold([[1, 2], [3, 4]])),
    ],
)
def test_a_data_frame_defines_the_same_basis_as_lists(basis):
    assert (
        qsv.vandermonde([2, 5], basis(pd.DataFrame)).dense() == qsv.vandermonde([2, 5], basis(list)).dense()
    )
