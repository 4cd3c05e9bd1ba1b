"""Floating numbers and balls in decimal, at any length and with any exponent."""

import math
from typing import Any, NamedTuple

from flint import fmpq, fmpz

from exactqsv.scalars.formatting import decade
from exactqsv.scalars.gaussian import to_float
from exactqsv.scalars.rounding import nearest
from exactqsv.scalars.scalar import dyadic


class Decimal(NamedTuple):
    """A number as Python writes a float, and the count of significant digits that it stands for."""

    text: str
    digits: int


def shortest(q: fmpq, bits: int) -> Decimal:
    """Round q to `bits` bits, and return a short decimal that rounds to the same number."""
    digits = math.ceil(bits * math.log10(2))
    if q == 0 or (bits == 53 and 1e-300 < abs(to_float(q)) < math.inf):
        return Decimal(repr(to_float(q)), digits)
    q = dyadic(*nearest(q, bits))
    place = decade(q) + 1 - max(digits - 2, 1)
    while dyadic(*nearest((m := _rounded(q, place)) * _power(place), bits)) != q:
        place -= 1
    return Decimal(_written(m, place, padded=False), digits)


def certain(ball: Any, most: int) -> Decimal:
    """Return up to `most` digits of a real ball. The truth lies within one unit of the last of them.

    A ball around zero gives 0e-30 or the like: zero, to that place.
    """
    if not ball.is_finite():
        return Decimal("nan", 0)
    centre, radius = (dyadic(*part.man_exp()) for part in (ball.mid(), ball.rad()))
    places = [decade(centre) + 1 - most] if centre != 0 else []
    places += [decade(2 * radius) + 1] if radius != 0 else []
    if not places:
        return Decimal("0.0", most)
    m = _rounded(centre, place := max(places))
    if m == 0:
        return Decimal(f"0e{place:+03d}", 0)
    if abs(m) == fmpz(10) ** most:  # 0.999… was rounded up, and so gained a digit.
        m, place = m // 10, place + 1
    exact = radius == 0 and m * _power(place) == centre
    return Decimal(_written(m, place, padded=not exact), most if exact else len(str(abs(m))))


def _power(exponent: int) -> fmpq:
    return fmpq(10) ** exponent


def _rounded(q: fmpq, place: int) -> fmpz:
    return (q / _power(place)).round()


def _written(m: fmpz, place: int, padded: bool) -> str:
    """Write m·10^place. If `padded`, trailing zeros are significant: none is added or removed."""
    sign, digits = "-" if m < 0 else "", str(abs(m))
    exponent = len(digits) + place - 1
    if not padded:
        digits = digits.rstrip("0")
    would_add_zeros = place >= 0 if padded else exponent >= max(16, len(digits))
    if exponent < -4 or would_add_zeros:
        mantissa = f"{digits[0]}.{digits[1:]}" if len(digits) > 1 else digits
        return f"{sign}{mantissa}e{exponent:+03d}"
    if exponent < 0:
        return f"{sign}0.{'0' * (-exponent - 1)}{digits}"
    whole, fraction = digits[: exponent + 1], digits[exponent + 1 :]
    return f"{sign}{whole.ljust(exponent + 1, '0')}.{fraction or '0'}"
