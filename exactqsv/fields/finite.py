"""The integers modulo a prime, on FLINT."""

from collections.abc import Callable
from typing import Any

import numpy as np
from flint import (
    fmpq,
    fmpz,
    fmpz_mod_ctx,
    fmpz_mod_mat,
    fmpz_mod_poly,
    fmpz_mod_poly_ctx,
    nmod,
    nmod_mat,
    nmod_poly,
)

from exactqsv.errors import InputError, brief
from exactqsv.fields.contract import WORD, Array, Element, Field, IntegerArithmetic
from exactqsv.fields.rational import not_rational
from exactqsv.limiting import require
from exactqsv.scalars.gaussian import Gaussian
from exactqsv.scalars.scalar import Scalar
from exactqsv.threads import cached_property


def require_testable(modulus: int | fmpz) -> None:
    """Refuse a modulus whose test of primality would be slow: by default, one of over 20,000 bits."""
    bits = modulus.bit_length()
    require("precision", (bits // 10) ** 2, f"testing a modulus of {bits:,} bits is slow")


class PrimeField(Field):
    """GF(p). Users get each element as the int from 0 to p − 1."""

    def __init__(self, p: int) -> None:
        require_testable(p)
        if p < 2 or not fmpz(p).is_probable_prime():  # exact up to 64 bits, and Baillie–PSW above
            raise InputError(f"the modulus {brief(fmpz(p))} is not prime; choose a prime, such as gf:2^61-1")
        self.name, self.characteristic = f"gf:{fmpz(p)}", p
        self.size, self.fits_word = p, p < WORD
        self.machine_form = "residues" if self.fits_word and p > 2 else None

    @property
    def entry_bytes(self) -> int:
        return np.uint64().itemsize if self.fits_word else super().entry_bytes

    @cached_property
    def _context(self) -> fmpz_mod_ctx:
        return fmpz_mod_ctx(self.characteristic)

    @cached_property
    def polynomial_ring(self) -> Callable[[list[Element]], nmod_poly | fmpz_mod_poly]:
        if self.fits_word:
            return lambda coefficients: nmod_poly(coefficients, self.characteristic)
        ring: Callable[[list[Element]], fmpz_mod_poly] = fmpz_mod_poly_ctx(self._context)
        return ring

    @property
    def integer_arithmetic(self) -> IntegerArithmetic | None:
        p = self.characteristic
        if p * p > np.iinfo(np.int64).max:
            return None
        return IntegerArithmetic(plus=lambda u, v: (u + v) % p, times=lambda u, v: u * v % p)

    def from_integer(self, integer: int | fmpz) -> Element:
        return nmod(integer, self.characteristic) if self.fits_word else self._context(integer)

    def element(self, value: object) -> Element:
        return self.from_integer(value) if type(value) is int else super().element(value)

    def convert(self, value: Scalar) -> Element:
        if isinstance(value, Gaussian):
            raise InputError(
                f"the field {self.name} cannot hold the complex number {brief(value)}; use rational"
            )
        if not isinstance(value, fmpq):
            raise not_rational(value, self.name)
        if value.q == 1:
            return self.from_integer(value.p)
        if value.q % self.characteristic == 0:
            raise InputError(
                f"the modulus {brief(fmpz(self.characteristic))} divides the denominator of {brief(value)}; "
                "choose another prime, or the field rational"
            )
        return self.from_integer(value.p) / self.from_integer(value.q)

    def array(self, values: Any) -> Array:
        """Whole numbers take a short cut, since a fast solve spends as long on reading them as on a tree."""
        if not isinstance(values, np.ndarray) or values.dtype != object:
            return super().array(values)
        elements = (
            self.from_integer(a.p) if type(a) is fmpq and a.q == 1 else self.element(a) for a in values.flat
        )
        return np.fromiter(elements, object, values.size).reshape(values.shape)

    def export(self, a: Element) -> Scalar:
        return fmpq(int(a))

    def present(self, a: Element) -> Any:
        return int(a)

    def to_integer(self, a: Element) -> int:
        return int(a)

    def key(self, a: Element) -> int:
        return int(a)

    def is_zero(self, a: Element) -> bool:
        return bool(a == 0)

    def residue_matrix(self, rows: list[list[Element]]) -> nmod_mat | fmpz_mod_mat:
        return nmod_mat(rows, self.characteristic) if self.fits_word else fmpz_mod_mat(rows, self._context)

    def matmul(self, A: Array, B: Array) -> Array:
        product = self.residue_matrix(A.tolist()) * self.residue_matrix(B.tolist())
        return np.fromiter(product.entries(), object).reshape(len(A), -1)

    def __reduce__(self) -> tuple[Any, ...]:
        return PrimeField, (self.characteristic,)
