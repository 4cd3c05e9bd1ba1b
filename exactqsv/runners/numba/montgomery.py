"""Teaches Numba arithmetic modulo an odd prime below 2⁶⁴, so that the kernels compile unchanged.

The residue a is held as the word a·2⁶⁴ mod p, which is Montgomery's form: a product then needs no division.
In compiled code each residue, and each array of them, carries its modulus along. That costs nothing once
the operators are inlined.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types, uint64

from exactqsv.runners.numba.jit import Wrapper, construct, intrinsic, jitable, lay_out, operation, overload

MODULUS = types.UniTuple(uint64, 3)  # p, 1/p mod 2⁶⁴, and 2¹²⁸ mod p


class Residues(Wrapper):
    """Its words are one uint64, or an array of them."""


lay_out(Residues, words=lambda typ: typ.words, modulus=lambda typ: MODULUS)
RESIDUE = Residues(uint64)


@intrinsic
def residues(typing: Any, words: Any, modulus: Any) -> Any:
    """Attach a modulus to a word, or to an array of words."""
    return Residues(words)(words, MODULUS), construct


@intrinsic
def _high(typing: Any, a: Any, b: Any) -> Any:
    """Return the upper word of a product."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(word, wide) for word in arguments))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return uint64(uint64, uint64), generate


@intrinsic
def _difference(typing: Any, a: Any, b: Any, p: Any) -> Any:
    """Return a − b, plus p if that is negative. The sign is a coin toss, so this must not become a branch."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b, p = arguments
        borrow = builder.select(builder.icmp_unsigned("<", a, b), p, p.type(0))
        borrow.set_metadata("unpredictable", builder.module.add_metadata([]))
        return builder.add(builder.sub(a, b), borrow)

    return uint64(uint64, uint64, uint64), generate


@jitable
def product(a: Any, b: Any, modulus: Any) -> Any:
    """Return ab/2⁶⁴ mod p, for any word a, and b < p."""
    p, inverse, _ = modulus
    return _difference(_high(a, b), _high(a * (b * inverse), p), p)


@jitable
def modulus_for(p: Any) -> Any:
    inverse, power = p, (uint64(0) - p) % p
    for _ in range(5):  # Newton's iteration doubles the correct bits, from three.
        inverse *= uint64(2) - p * inverse
    for _ in range(64):
        power = _difference(power, p - power, p)
    return p, inverse, power


@jitable
def _reciprocal(a: Any, modulus: Any) -> Any:
    """Euclid's algorithm, on the sizes of the cofactors, whose signs alternate. Zero gives zero."""
    p, _, power = modulus
    r, next_r, t, next_t, negative = p, a, uint64(0), uint64(1), True
    while next_r != 0:
        quotient = r // next_r
        r, next_r, t, next_t, negative = (
            next_r,
            r - quotient * next_r,
            next_t,
            t + quotient * next_t,
            not negative,
        )
    return product(product(p - t if negative else t, power, modulus), power, modulus)


@operation(operator.add, RESIDUE)
def _add(a: Any, b: Any) -> Any:
    return residues(_difference(a.words, a.modulus[0] - b.words, a.modulus[0]), a.modulus)


@operation(operator.sub, RESIDUE)
def _subtract(a: Any, b: Any) -> Any:
    return residues(_difference(a.words, b.words, a.modulus[0]), a.modulus)


@operation(operator.mul, RESIDUE)
def _multiply(a: Any, b: Any) -> Any:
    return residues(product(b.words, a.words, a.modulus), a.modulus)


@operation(operator.truediv, RESIDUE)
def _divide(a: Any, b: Any) -> Any:
    return residues(product(a.words, _reciprocal(b.words, a.modulus), a.modulus), a.modulus)


@operation(operator.eq, RESIDUE)
def _equal(a: Any, b: Any) -> Any:
    return a.words == b.words


@overload(operator.neg)
def _negate(a: Any) -> Any:
    def negate(a: Any) -> Any:
        return residues(_difference(uint64(0), a.words, a.modulus[0]), a.modulus)

    return negate if a == RESIDUE else None


@overload(operator.getitem)
def _get(array: Any, index: Any) -> Any:
    def get(array: Any, index: Any) -> Any:
        return residues(array.words[index], array.modulus)

    return get if isinstance(array, Residues) and array.is_array else None


@overload(operator.setitem)
def _put(array: Any, index: Any, value: Any) -> Any:
    def put(array: Any, index: Any, value: Any) -> None:
        array.words[index] = value.words

    return put if isinstance(array, Residues) and array.is_array and value == RESIDUE else None
