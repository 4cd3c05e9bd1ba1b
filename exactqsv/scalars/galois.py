"""Elements of GF(pᵏ) as integers: the digits in base p are a polynomial's coefficients."""

from collections.abc import Sequence
from typing import SupportsInt

from flint import fmpz, fmpz_poly, fq_default


def from_digits(digits: Sequence[SupportsInt], p: int) -> int:
    """Return the integer with these digits in base p, the lowest first."""
    return int(fmpz_poly([int(digit) for digit in digits])(p))


def to_digits(integer: int, p: int) -> list[int]:
    """Undo `from_digits`."""
    digits = []
    while integer:
        integer, digit = divmod(integer, p)
        digits.append(digit)
    return digits


def field_name(p: int, degree: int, modulus: int) -> str:
    """Return the name of GF(pᵏ), whose modulus is written as its elements are."""
    if degree == 1:
        return f"gf:{fmpz(p)}"
    return f"gf:2^{degree}:0x{modulus:X}" if p == 2 else f"gf:{fmpz(p)}^{degree}:{fmpz(modulus)}"


def read_flint(a: fq_default) -> tuple[int, int, int, int]:
    """Return an element's integer, and the p, degree and modulus of its field."""
    digits, p = a.to_list(), int(a.polynomial().modulus())
    degree = len(digits)
    generator = a * 0 + fmpz_poly([0, 1])  # An element does not show its context.
    modulus = [*(-(generator**degree)).to_list(), 1]
    return from_digits(digits, p), p, degree, from_digits(modulus, p)
