"""GF(pᵏ) on FLINT's fq_default, and the names of finite fields.

Users write an element as the `galois` package does: as an integer, whose digits in base p are coefficients.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import count
from typing import Any

import numpy as np
from flint import fmpq, fmpz, fmpz_mod_poly_ctx, fq_default, fq_default_ctx, fq_default_poly_ctx

from exactqsv.errors import InputError, brief
from exactqsv.fields.contract import Array, Field, IntegerArithmetic
from exactqsv.fields.finite import PrimeField, require_testable
from exactqsv.limiting import require
from exactqsv.scalars.galois import field_name, from_digits, to_digits
from exactqsv.scalars.grammar import parse
from exactqsv.scalars.scalar import Scalar
from exactqsv.threads import cached_property

_TERM = re.compile(r"([-+]?)([0-9]{1,400})?(?:\*?([a-z])(?:(?:\^|\*\*)([0-9]{1,9}))?)?", re.IGNORECASE)
_TABULATED_UP_TO = 16  # the degree of the largest GF(2ᵏ) that gets tables of logarithms
_COMPARED_POWERS = 600  # more than the degree of any field in a standard


class ExtensionField(Field):
    """Polynomials over GF(p), modulo an irreducible one of degree k ≥ 2."""

    size: int

    def __init__(self, p: int, degree: int, modulus: int | None = None) -> None:
        self.characteristic, self.degree, self.size = p, degree, p**degree
        self.context = _context(p, degree, modulus)
        self.modulus = from_digits(self.context.modulus().coeffs(), p)
        self.name = field_name(p, degree, self.modulus)

    @cached_property
    def polynomial_ring(self) -> fq_default_poly_ctx:
        return fq_default_poly_ctx(self.context)

    @property
    def integer_arithmetic(self) -> IntegerArithmetic | None:
        if self.characteristic != 2 or self.degree > _TABULATED_UP_TO:
            return None
        powers, logarithms = _tables(self.degree, self.modulus)
        return IntegerArithmetic(np.bitwise_xor, lambda u, v: powers[logarithms[u] + logarithms[v]])

    def convert(self, value: Scalar) -> fq_default:
        if isinstance(value, fmpq):
            p, top = self.characteristic, abs(value.p)
            if value.q == 1 and top < self.size:
                return self.from_integer(int(top)) if value >= 0 else -self.from_integer(int(top))
            if top < p and value.q < p:  # Other fractions depend on whether they are in lowest terms.
                return self.constant(value)
        raise InputError(
            f"the field {self} cannot hold {brief(value)}; write an element as the integer from 0 to "
            f"{brief(fmpz(self.size - 1))} that has its coefficients as digits"
        )

    def from_integer(self, integer: int) -> fq_default:
        return self.context(to_digits(integer, self.characteristic))

    def to_integer(self, a: fq_default) -> int:
        return from_digits(a.to_list(), self.characteristic)

    def export(self, a: fq_default) -> Scalar:
        return fmpq(self.to_integer(a))

    def present(self, a: fq_default) -> int:
        return self.to_integer(a)

    def is_zero(self, a: fq_default) -> bool:
        return bool(a.is_zero())

    def generators(self) -> Iterator[fq_default]:
        yield self.context.gen()

    def __reduce__(self) -> tuple[Any, ...]:
        return ExtensionField, (self.characteristic, self.degree, self.modulus)


@lru_cache(maxsize=16)
def _context(p: int, degree: int, modulus: int | None) -> fq_default_ctx:
    """Without a modulus, FLINT takes the Conway polynomial if it has one, and else searches."""
    if modulus is None:
        return fq_default_ctx(p, degree)
    polynomial = fmpz_mod_poly_ctx(p)(to_digits(modulus, p))
    if polynomial.degree() != degree or not polynomial.is_monic():
        raise InputError(
            f"the modulus of gf:{brief(p)}^{degree} must have degree {degree} and the leading coefficient 1, "
            f"but it is {brief(polynomial)}; include its leading term, as in gf:2^8:0x11B"
        )
    if not polynomial.is_irreducible():
        factor = polynomial.factor()[1][0][0]
        raise InputError(
            f"the modulus {brief(polynomial)} is reducible: {brief(factor)} divides it; "
            f"choose an irreducible one, or write just gf:{brief(p)}^{degree}"
        )
    return fq_default_ctx(modulus=polynomial, check_modulus=False)


@lru_cache(maxsize=4)
def _tables(degree: int, modulus: int) -> tuple[Array, Array]:
    """Return the powers of a primitive element of GF(2ᵏ), and the logarithms to that base.

    The logarithm of 0 is so large that any sum with it points into a run of zeros after the powers.
    """

    def times(u: Array, a: int) -> Array:
        product = np.zeros_like(u)
        for bit in range(degree):
            product ^= u * (a >> bit & 1)
            u = (u << 1) ^ modulus * (u >> degree - 1)
        return product

    order = 2**degree - 1
    for base in count(2):
        powers = np.array([1, base], np.int64)
        while len(powers) <= order:  # Each round nearly doubles the table.
            powers = np.concatenate([powers, times(powers[1:], int(powers[-1]))])
        if 1 not in powers[1:order]:
            break
    logarithms = np.full(order + 1, 2 * order)
    logarithms[powers[:order]] = np.arange(order)
    return np.concatenate([powers[:order], powers[:order], np.zeros(2 * order + 1, np.int64)]), logarithms


def finite_field(name: str, options: list[str]) -> Field:
    """Read gf:SIZE[:MODULUS]. The size is a prime or a power of one, and may be an expression."""
    size = parse(options[0]) if 1 <= len(options) <= 2 and all(options) else None
    if not isinstance(size, fmpq) or size.q != 1:
        raise InputError(
            f"{brief(':'.join([name, *options]))!r} needs a prime modulus or a power of a prime, "
            "as in gf:101, gf:2^61-1, gf:2^8 or gf:2^8:0x11B"
        )
    base, degree = _as_power(size.p)
    if degree > 1 and not base.is_probable_prime():
        base, degree = size.p, 1
    prime_field = PrimeField(int(base))
    if degree == 1:
        if options[1:]:
            raise InputError(f"the field {prime_field} takes no option {brief(options[1])!r}; leave it out")
        return prime_field
    if not re.fullmatch(r".*(\^|\*\*)\s*[0-9]+", options[0]):  # gf:256 might mean the integers modulo 256.
        raise InputError(
            f"the modulus {brief(size)} is not prime; choose a prime, or write gf:{base}^{degree} "
            "for the field of that size, which is not the integers modulo anything"
        )
    require(
        "precision",
        degree * size.p.bit_length(),
        f"finding or testing a modulus of degree {degree:,} is slow",
    )
    modulus = _modulus(options[1], int(base), degree) if options[1:] else None
    return ExtensionField(int(base), degree, modulus)


def _as_power(size: fmpz) -> tuple[fmpz, int]:
    """Return the least base and the exponent that give `size`."""
    require_testable(size)
    if size > 1 and size.is_perfect_power():
        for degree in range(size.bit_length(), 1, -1):
            if (base := size.root(degree)) ** degree == size:
                return base, degree
    return size, 1


def _modulus(text: str, p: int, degree: int) -> int:
    """Read a polynomial written as an element is, such as 0x11B, or by its terms: x^8+x^4+x^3+x+1."""
    if re.fullmatch(r"[0-9]+|0x[0-9a-f]+|0b[01]+", text, re.IGNORECASE):
        return int(parse(text))
    digits, letters = [0] * (degree + 1), set()
    for written in filter(None, re.split(r"(?=[-+])", "".join(text.split()))):
        term = _TERM.fullmatch(written)
        sign, number, letter, exponent = term.groups() if term else (None,) * 4
        power = int(exponent or 1) if letter else 0
        letters |= {letter} - {None}
        if not (number or letter) or power > degree or len(letters) > 1:
            raise InputError(
                f"cannot read {brief(text)!r} as a modulus of degree {degree}; "
                "write it like 0x11B, 283 or x^8+x^4+x^3+x+1"
            )
        digits[power] = (digits[power] + int(f"{sign}{number or 1}")) % p
    return from_digits(digits, p)


def written_alike(K: Field, L: Field) -> bool:
    """Return whether each number means the same element in K as in the extension L.

    Where integers are digits in base p, the powers of the element p show the modulus.
    """
    if K == L:
        return True
    if K.characteristic != L.characteristic or K.reads_residues or L.reads_residues:
        return False
    pairs = [(M.one, M.from_integer(M.characteristic)) for M in (K, L)]
    for _ in range(_COMPARED_POWERS):
        pairs = [(power * generator, generator) for power, generator in pairs]
        if K.export(pairs[0][0]) != L.export(pairs[1][0]):
            return False
    return True
