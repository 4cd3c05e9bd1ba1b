"""Fields as users write them, with only the members that the first release asked for."""

import sympy
from flint import fmpq

import exactqsv as qsv


class Byte:
    """An element of GF(2⁸) modulo x⁸ + x⁴ + x³ + x² + 1."""

    modulus = 0x11D

    def __init__(self, bits):
        self.bits = bits

    def __add__(self, other):
        return type(self)(self.bits ^ other.bits) if isinstance(other, Byte) else NotImplemented

    __sub__ = __add__

    def __neg__(self):
        return self

    def __mul__(self, other):
        if not isinstance(other, Byte):
            return NotImplemented
        a, total = self.bits, 0
        for k in range(8):
            total ^= a * (other.bits >> k & 1)
            a = a << 1 ^ self.modulus * (a >> 7)
        return type(self)(total)

    def __truediv__(self, other):
        if not isinstance(other, Byte):
            return NotImplemented
        quotient = self
        for _ in range(7):  # b²⁵⁴ = 1/b
            other = other * other
            quotient = quotient * other
        return quotient

    def __eq__(self, other):
        return isinstance(other, Byte) and self.bits == other.bits


class Bits(qsv.fields.Field):
    """GF(2⁸), whose integers are bit patterns."""

    name, characteristic, kind = "bytes", 2, Byte

    def convert(self, value):
        if not (isinstance(value, fmpq) and value.q == 1 and 0 <= value < 256):
            raise qsv.InputError("give a byte")
        return self.kind(int(value))

    def export(self, a):
        return fmpq(a.bits)

    def is_zero(self, a):
        return a.bits == 0


t = sympy.Symbol("t")


def in_t(bits):
    return sympy.Add(*(t**k for k in range(8) if bits >> k & 1))


class Polynomials(Bits):
    """GF(2⁸), whose integers are residues modulo 2, and whose other elements are polynomials in t."""

    name = "GF(256)"

    def convert(self, value):
        if isinstance(value, fmpq) and value.q % 2:
            return self.kind(int(value.p % 2))
        if getattr(value, "free_symbols", None) != {t}:
            raise qsv.InputError("give a polynomial in t")
        return self.kind(sum(int(c) % 2 << k for k in range(8) if (c := value.coeff(t, k))))

    def export(self, a):
        return fmpq(a.bits) if a.bits < 2 else in_t(a.bits)


class Residue:
    def __init__(self, value):
        self.value = value % 7

    def _operator(function):
        return lambda a, b: Residue(function(a.value, b.value)) if isinstance(b, Residue) else NotImplemented

    __add__ = _operator(lambda a, b: a + b)
    __sub__ = _operator(lambda a, b: a - b)
    __mul__ = _operator(lambda a, b: a * b)
    __truediv__ = _operator(lambda a, b: a * pow(b, -1, 7))

    def __neg__(self):
        return Residue(-self.value)


class Seven(qsv.fields.Field):
    """GF(7), whose elements have no == of their own, and are written from −3 to 3."""

    name, characteristic = "seven", 7

    def convert(self, value):
        if not isinstance(value, fmpq) or value.q % 7 == 0:
            raise qsv.InputError("give a residue")
        return Residue(int(value.p)) / Residue(int(value.q))

    def export(self, a):
        return fmpq((a.value + 3) % 7 - 3)

    def is_zero(self, a):
        return a.value == 0
