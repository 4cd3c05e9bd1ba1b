"""Every field obeys the contract, and the suite names the law that a broken field breaks."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb, fmpq

from exactqsv.errors import InputError
from exactqsv.fields import Field, check_conformance
from exactqsv.fields.ball import BallField
from exactqsv.fields.mpfr import MpfrField
from exactqsv.fields.selection import FIELDS
from exactqsv.scalars.scalar import arb_precision

WITH_OPTIONS = """
    gf:2 gf:3 gf:101 gf:2^61-1 gf:2^127-1 float64:strict float32:strict
    gf:2^2 gf:2^8 gf:2^16 gf:2^128 gf:3^5 gf:257^2 gf:(2^127-1)^2
    mp:2 mp:53 mp:50d mp:256:mpmath ball:20 float16:up float32:down float64:zero
    binary:4:7 binary:11:15:zero binary:100 bfloat16:stochastic:7 binary:20:stochastic
"""


@pytest.mark.parametrize("name", [*sorted(FIELDS.keys() - {"gf", "binary"}), *WITH_OPTIONS.split()])
@pytest.mark.slow
def test_every_field_conforms(name):
    assert check_conformance(name) is None


class Fractions(Field):
    name = "fractions"

    def convert(self, value):
        if not isinstance(value, fmpq):
            raise InputError("real rationals only")
        return Fraction(int(value.p), int(value.q))

    def export(self, a):
        return fmpq(a.numerator, a.denominator)

    def is_zero(self, a):
        return a == 0


def test_a_minimal_field_conforms():
    assert check_conformance(Fractions()) is None


class Mutable(Fraction):
    def __iadd__(self, other):
        self._numerator += self._denominator
        return self


class Floored(Fraction):
    def __truediv__(self, other):
        return Fraction(self // other)


class Agreeable(Fraction):
    def __eq__(self, other):
        return abs(self - other) < Fraction(1, 2) if isinstance(other, Agreeable) else super().__eq__(other)


class Greedy(Fraction):
    def __mul__(self, other):
        return self if isinstance(other, np.ndarray) else super().__mul__(other)


def elements(kind):
    return {"convert": lambda self, value: kind(Fractions.convert(self, value))}


def shrunk(self, value):
    with arb_precision(self.precision):
        return arb(value).mid() if isinstance(value, fmpq) else value


def overwriting(self, out, a, v):
    v *= a
    out[:] = v


@pytest.mark.parametrize(
    ("base", "arguments", "changes", "law"),
    [
        (Fractions, (), {"name": None}, "attributes"),
        (Fractions, (), {"rigorous": False}, "attributes"),
        (Fractions, (), {"fitted": lambda self, inputs: None}, "fitted"),
        (Fractions, (), {"export": lambda self, a: a}, "conversion"),
        (Fractions, (), {"export": lambda self, a: fmpq(*float(a).as_integer_ratio())}, "conversion"),
        (Fractions, (), {"is_zero": lambda self, a: abs(a) < 1e-12}, "the zero test"),
        (Fractions, (), {"is_zero": lambda self, a: False}, "the zero test"),
        (Fractions, (), elements(Floored), "arithmetic"),
        (Fractions, (), elements(Mutable), "immutability"),
        (Fractions, (), elements(Agreeable), "equality"),
        (Fractions, (), elements(Greedy), "broadcasting"),
        (Fractions, (), {"pivot": lambda self, column: 0}, "pivoting"),
        (Fractions, (), {"axpy": Field.scale}, "vector operations"),
        (Fractions, (), {"scale": overwriting}, "vector operations"),
        (Fractions, (), {"dot": lambda self, u, v: u[0] * v[0] + np.dot(u[1:], v[1:])}, "vector operations"),
        (Fractions, (), {}, "pickling"),  # A class that is made on the fly does not pickle.
        (MpfrField, (256,), {"arithmetic": Field.arithmetic}, "arithmetic"),
        (MpfrField, (256,), {"pivot": Field.pivot}, "pivoting"),
        (BallField, (64,), {"convert": shrunk}, "conversion"),
    ],
)
def test_broken_fields_are_caught(base, arguments, changes, law):
    with pytest.raises(AssertionError, match=f"breaks the law of ({law}):"):
        check_conformance(type("Broken", (base,), changes)(*arguments))


def test_an_exception_is_kept_as_the_cause():
    broken = type("Broken", (Fractions,), {"pivot": lambda self, column: column[99]})()
    with pytest.raises(AssertionError, match="pivoting: it raised IndexError") as caught:
        check_conformance(broken)
    assert isinstance(caught.value.__cause__, IndexError)
