"""Names of fields, and the field that is inferred from the input."""

import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import arb, fmpq, nmod

from exactqsv.errors import InputError, LimitError
from exactqsv.fields import field
from exactqsv.fields.selection import field_for
from exactqsv.limiting import limits
from exactqsv.scalars.intake import table


@pytest.mark.parametrize(
    ("spec", "name", "precision"),
    [
        ("Rational", "rational", None),
        ("GF:2^61-1", f"gf:{2**61 - 1}", None),
        ("mp", "mp:256", 256),
        (" MP : 50D ", "mp:169", 169),
        ("mp:64:MPMath", "mp:64:mpmath", 64),
        ("ball:15d", "ball:53", 53),
        ("Float16:Nearest", "float16", 11),
        ("BFLOAT16:stochastic", "bfloat16:stochastic:0", 8),
        ("float32:nearest", "float32:strict", 24),
        ("float64:UP", "float64:up", 53),
        ("binary:11:15:zero", "binary:11:15:zero", 11),
        ("binary:9:stochastic:12", "binary:9:stochastic:12", 9),
    ],
)
def test_names(spec, name, precision):
    K = field(spec)
    assert (K.name, K.precision) == (name, precision)
    assert field(K.name) == K
    assert field(K) is K


def test_digits_count_as_in_mpmath():
    for digits in (*range(1, 200), 10**6):
        assert field(f"ball:{digits}d").precision == mpmath.libmp.dps_to_prec(digits)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("symblic", "Did you mean 'symbolic'"),
        ("mp256", "Did you mean 'mp:256'"),
        ("GF(7)", "Did you mean 'gf:7'"),
        ("float16:stochastc", "Did you mean 'stochastic'"),
        ("mp:64:mpmth", "Did you mean 'mpmath'"),
        ("", "Choose from"),
        ("gf", "prime modulus"),
        ("gf:", "prime modulus"),
        ("gf:1/2", "prime modulus"),
        ("gf:91", "not prime"),
        ("mp:", "number of bits"),
        ("mp:-5", "number of bits"),
        ("mp:²", "number of bits"),
        ("mp:1", "at least 2"),
        ("mp:0d", "at least 2"),
        ("binary", "number of bits"),
        ("binary:11:0", "largest exponent"),
        ("binary:11:99999999999", "largest exponent"),
        ("float16:stochastic:-1", "seed"),
        ("float16:up:3", "write just 'float16:up'"),
        ("float64:strict:up", "write just 'float64:strict'"),
        ("ball:64:mpmath", "write just 'ball:64'"),
        ("rational:5", "write just 'rational'"),
        (float, "a name such as"),
    ],
)
def test_bad_names(spec, message):
    with pytest.raises(InputError, match=message):
        field(spec)


@pytest.mark.parametrize(
    "spec", ["mp:4000001", "ball:2000000d", "binary:4000001", "mp:" + "9" * 5000], ids=len
)
def test_the_precision_limit(spec):
    with pytest.raises(LimitError, match="precision limit"):
        field(spec)


def test_the_precision_limit_can_be_raised():
    with limits(precision=5_000_000):
        assert field("ball:4000001").precision == 4_000_001


@pytest.mark.parametrize(
    ("values", "name"),
    [
        ([1, Fraction(1, 3), Decimal("0.1"), "1e-3", fmpq(2), sp.Rational(1, 2), "1+2i"], "rational"),
        (np.arange(3, dtype=np.int32), "rational"),
        ([1, 0.5], "float64"),
        (np.ones(2, np.complex64), "float64"),
        ([0.5, mpmath.mpf(1)], "mp:53"),
        ([gmpy2.mpfr(1, 200)], "mp:200"),
        ([sp.Float(1, precision=100)], "mp:100"),
        ([arb(1, 0.5), 0.5], "ball:53"),
        ([sp.sqrt(2), 0.5], "symbolic"),
        (["x", 1], "symbolic"),
        ([nmod(1, 7), 3], "gf:7"),
    ],
)
def test_inference(values, name):
    assert field_for(None, table(values, "x")).name == name


@pytest.mark.slow
def test_numeric_fields_load_no_heavy_library():
    program = """if True:
        import sys
        from exactqsv.fields import field
        for name in "rational", "gf:7", "float64", "ball:64":
            field(name).element("1/3")
        print(*{"sympy", "mpmath", "gmpy2", "numba"} & set(sys.modules))
    """
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == ""
