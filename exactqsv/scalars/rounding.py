"""Rounding of scalars: to a rational that lies near enough, and to a binary format."""

import math
from typing import Any

import numpy as np
from flint import acb, arb, fmpq

from exactqsv.errors import InputError, PrecisionError, brief
from exactqsv.scalars.gaussian import Gaussian, gaussian, parts, to_float
from exactqsv.scalars.scalar import Irrational, Scalar, arb_precision, dyadic, is_rational, midpoint


def enclose(value: Scalar, field: str) -> Any:
    """Return an arb or acb around a scalar, at Arb's current precision. `field` is named in errors."""
    if isinstance(value, fmpq):
        return arb(value)
    if isinstance(value, Gaussian):
        return acb(value.re, value.im)
    if isinstance(value, arb | acb):
        return value
    if isinstance(value, Irrational):
        return value.enclosure()
    if value.free_symbols:
        raise InputError(f"the field {field} cannot hold {brief(value)}, which has symbols; use symbolic")
    from exactqsv.scalars.enclosure import enclose_expression

    return enclose_expression(value)


def approximate(value: Scalar, bits: int, field: str) -> Any:
    """Return a rational or Gaussian rational that rounds to `bits` bits as the scalar does.

    An irrational is enclosed until each part is known to 64 bits more. A part that still cannot be
    told from zero, thousands of bits further on, is zero in disguise. A ball gives its centre.
    """
    if is_rational(value):
        return value
    if isinstance(value, arb | acb):
        return midpoint(value)
    for extra in (96, 512 + bits, 16384 + 4 * bits):
        with arb_precision(bits + extra):
            ball = enclose(value, field)
            both = ball.real, ball.imag
            if ball.is_finite() and all(p.is_zero() or p.rel_accuracy_bits() >= bits + 64 for p in both):
                return midpoint(ball)
    if ball.is_finite() and all(p.rel_accuracy_bits() >= bits or p.rad() < dyadic(1, -8192) for p in both):
        return gaussian(*(fmpq(0) if p.contains(0) else midpoint(p) for p in both))
    raise PrecisionError(f"{brief(value)} could not be evaluated to {bits} bits; simplify it first")


def nearest(q: fmpq, bits: int, least: int | None = None) -> tuple[int, int]:
    """Round q to nearest, ties to even. Return (m, e) for m·2^e, with |m| ≤ 2^bits and e ≥ least."""
    top, bottom = abs(q.p), q.q
    if top == 0:
        return 0, 0
    e = top.bit_length() - bottom.bit_length()  # Now 2^(e − 1) < |q| < 2^(e + 1).
    reaches_power = top >= bottom << e if e >= 0 else top << -e >= bottom
    e += (1 if reaches_power else 0) - bits
    e = e if least is None else max(e, least)
    top, bottom = (top, bottom << e) if e >= 0 else (top << -e, bottom)
    whole, rest = divmod(top, bottom)
    rounds_up = 2 * rest > bottom or (2 * rest == bottom and whole % 2 == 1)
    m = int(whole) + 1 if rounds_up else int(whole)
    return m if q > 0 else -m, e


def to_machine(value: Scalar, dtype: Any, field: str) -> float | complex:
    """Round a scalar once to a NumPy float type. Past its range the result is infinite."""
    if isinstance(value, float | complex):
        return value
    info = np.finfo(dtype)

    def rounded(q: fmpq) -> float:
        if info.bits == 64:
            return to_float(q)
        x = to_float(dyadic(*nearest(q, info.nmant + 1, info.minexp - info.nmant)))
        return x if abs(x) <= float(info.max) else math.copysign(math.inf, x)

    re, im = parts(approximate(value, info.nmant + 1, field))
    return rounded(re) if im == 0 else complex(rounded(re), rounded(im))


def log2_magnitude(value: Scalar) -> float:
    """Return log₂|value| roughly, however large or small the value is."""
    if isinstance(value, float | complex):
        return math.inf
    re, im = parts(approximate(value, 53, "float64"))
    square = re * re + im * im
    return -math.inf if square == 0 else (math.log2(int(square.p)) - math.log2(int(square.q))) / 2
