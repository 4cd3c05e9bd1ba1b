"""Numbers as users hold them, the exact and machine fields, and the library traps that the code avoids."""

import math
import pickle
import random
import sys
from decimal import Decimal
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import acb, arb, fmpq, fmpq_mat, fmpz, fmpz_mod_ctx, nmod

from exactqsv.errors import InputError, LimitError
from exactqsv.fields import Gaussian, field
from exactqsv.fields.selection import field_for
from exactqsv.results.result import Result
from exactqsv.scalars.intake import scalar, scalars, table, vector
from exactqsv.scalars.rounding import nearest


@pytest.mark.parametrize(
    "value",
    [
        *(-0.75, "-3/4", "-0.75", "-75e-2", Fraction(-3, 4), Decimal("-0.75"), complex(-0.75, 0)),
        *(np.float16(-0.75), np.float32(-0.75), np.longdouble(-0.75), np.complex64(-0.75)),
        *(fmpq(-3, 4), arb(-0.75), acb(-0.75), gmpy2.mpq(-3, 4), gmpy2.mpfr(-0.75), gmpy2.mpc(-0.75)),
        *(mpmath.mpf(-0.75), mpmath.mpc(-0.75), mpmath.MPContext().mpf(-0.75)),
        *(sp.Rational(-3, 4), sp.Float(-0.75), (1 + sp.I) * (sp.I - 1) * 3 / 8),
    ],
    ids=lambda value: type(value).__name__,
)
def test_every_kind_of_number_is_read_exactly(value):
    assert type(scalar(value)) is fmpq
    assert scalar(value) == fmpq(-3, 4)


@pytest.mark.parametrize(
    "zero", [0, -0.0, np.int8(0), gmpy2.mpz(0), gmpy2.mpfr(0), mpmath.mpf(0), arb(0)], ids=repr
)
def test_zeros(zero):
    assert scalar(zero) == 0


def test_a_float_is_its_binary_value_and_text_is_decimal():
    assert scalar(0.1) == scalar(sp.Float(0.1)) == fmpq(3602879701896397, 2**55)
    assert scalar("0.1") == scalar(Decimal("0.1")) == fmpq(1, 10)


@pytest.mark.parametrize(
    "value",
    [
        *(math.nan, math.inf, complex(1, math.inf), Decimal("NaN"), np.float32("inf"), arb("nan"), sp.zoo),
        *(mpmath.inf, mpmath.nan, gmpy2.inf(), gmpy2.nan(), None, b"1", "1 2", sp.true, object),
        sp.Symbol("A", commutative=False),
    ],
    ids=repr,
)
def test_what_is_not_a_finite_number_is_refused_by_position(value):
    with pytest.raises(InputError, match=r"nodes\[1\]"):
        table([1, value], "nodes")


def test_huge_exponents_are_refused():
    for value in (Decimal("1e999999999"), mpmath.mpf("1e999999999"), gmpy2.mpfr("1e99999999")):
        with pytest.raises(LimitError):
            scalar(value)


@pytest.mark.parametrize("kind", [list, tuple, np.array, sp.Matrix, mpmath.matrix, fmpq_mat])
def test_matrices_of_each_library(kind):
    assert scalars(table(kind([[1, 2, 3], [4, 5, 6]]), "G").values).tolist() == [[1, 2, 3], [4, 5, 6]]
    assert scalars(vector(kind([[1], [2]]), "x").values).tolist() == [1, 2]


@pytest.mark.parametrize(
    "data", [[[1, 2], [3]], [[1], 2], [1, [2]], 5, "12", {1, 2}, np.zeros((2, 2, 2))], ids=repr
)
def test_bad_shapes(data):
    with pytest.raises(InputError):
        table(data, "G")


@pytest.mark.parametrize(
    "values", [[2**53 + 1, 1], [2**64 - 1, -1], [2**63, 1], [10**30, 1], [2**53 + 1, 0.5]]
)
def test_large_integers_keep_every_digit(values):
    assert scalars(table(values, "x").values)[0] == values[0]


def test_numpy_integers_do_not_overflow_and_the_users_array_is_copied():
    given = np.array([11], np.int32)
    values = table(given, "x").values
    given[0] = 0
    assert field("rational").array(values)[0] ** 10 == 11**10


def test_entries_past_pythons_digit_limit_print_and_pickle():
    K, limit = field("rational"), sys.get_int_max_str_digits()
    entry = K.present(fmpq(fmpz(10) ** 5000 + 1, 3))
    assert str(entry) == "1" + "0" * 4999 + "1/3"
    assert pickle.loads(pickle.dumps(entry)) == entry == Fraction(10**5000 + 1, 3) == Fraction(entry)
    assert entry == K.element(str(entry))
    assert sys.get_int_max_str_digits() == limit


def test_gaussian_rationals_agree_with_sympy():
    rng = random.Random(0)
    for _ in range(30):
        z, w = (Gaussian(fmpq(rng.randint(-9, 9), 4), fmpq(rng.randint(1, 9), 7)) for _ in range(2))
        s, t = sp.sympify(z), sp.sympify(w)
        assert (
            sp.expand(
                sp.sympify((z * w - 2) / (fmpq(1, 3) - w) + z**-3) - (s * t - 2) / (sp.S(1) / 3 - t) - s**-3,
                complex=True,
            )
            == 0
        )
        assert scalar(repr(z)) == z


@pytest.mark.parametrize("p", [2, 101, 2**61 - 1, 2**64 - 59, 2**64 + 13, 2**127 - 1])
def test_prime_fields_agree_with_pythons_pow(p):
    K = field(f"gf:{p}")
    result = Result(K, K.array(["-5/3", 10**40]))
    assert pickle.loads(pickle.dumps(result)).tolist() == [-5 * pow(3, -1, p) % p, 10**40 % p]
    with pytest.raises(InputError, match="divides the denominator"):
        K.element(Fraction(1, p))


@pytest.mark.parametrize("p", [-7, 0, 1, 561, 3215031751, 2**64 + 1])
def test_a_composite_modulus_never_reaches_flint(p):
    with pytest.raises(InputError, match="not prime"):
        field(f"gf:{p}")


def test_residues_keep_their_modulus():
    assert field_for(None, table([fmpz_mod_ctx(2**127 - 1)(5)], "x")).characteristic == 2**127 - 1
    with pytest.raises(InputError, match="use gf:7"):
        field_for("rational", table([nmod(1, 7)], "x"))
    with pytest.raises(InputError, match="mixes residues"):
        table([nmod(1, 7), nmod(1, 11)], "x")


@pytest.mark.parametrize(
    ("name", "value", "remedy"),
    [
        ("rational", sp.sqrt(2), "symbolic"),
        ("rational", arb(1, 0.5), "ball"),
        ("gf:7", 1j, "rational"),
        ("float64", "x", "symbolic"),
        ("float64", "1e400", "mp:53"),
        ("float32", 1e-50, "mp:53"),
    ],
)
def test_a_number_that_does_not_fit_names_a_field_that_holds_it(name, value, remedy):
    with pytest.raises(InputError, match=f"use {remedy}"):
        field(name).array(table([value], "x").values)


def test_machine_floats_round_once():
    # Through float64, each of these would land on a tie and then round down.
    assert field("float32").element(1 + Fraction(1, 2**24) + Fraction(1, 2**80)) == 1 + 2.0**-23
    assert field("float32").element(Fraction(1, 2**150) + Fraction(1, 2**250)) == np.float32(2.0**-149)
    assert field("float64").element(fmpq(10**400 + 1, 3 * 10**400)) == 1 / 3


def test_rounding_agrees_with_pythons_division():
    rng = random.Random(1)
    for _ in range(500):
        p, q = rng.randint(-(2**55), 2**55), rng.choice([1, 2, 3, rng.randint(1, 2**70)])
        assert math.ldexp(*nearest(fmpq(p, q), 53)) == p / q
