"""Teaches Numba arithmetic modulo several primes at once, one to each lane of the processor's vector unit.

A residue is a whole float64 of magnitude below its prime p < 2⁵⁰. To reduce x, we subtract q·p, where q is
the integer nearest to x·(1/p). For a product, x/p is below 2⁵⁰, and three roundings move it by at most 3/8.
So the remainder is at most 7p/8, and it is zero only if p divides x. LLVM splits the vectors into
whatever width the processor has.
"""

import operator
from collections.abc import Callable
from itertools import product
from typing import Any

from llvmlite import ir
from numba import extending, from_dtype, types
from numba.core import cgutils

from exactqsv.runners.numba.jit import Wrapper, construct, intrinsic, lay_out, operation, overload
from exactqsv.runners.runner import LANE_COUNT, LANE_PRIME_BITS, LANE_RESIDUES

_FLOATS, _INTEGERS = ir.VectorType(ir.DoubleType(), LANE_COUNT), ir.VectorType(ir.IntType(64), LANE_COUNT)
_ROUNDER = _FLOATS([1.5 * 2.0**52] * LANE_COUNT)  # Adding this leaves no bits after the point.
_SPLITTER = _FLOATS([2.0**27 + 1] * LANE_COUNT)
_ZERO, _ONE = _FLOATS([0.0] * LANE_COUNT), _FLOATS([1.0] * LANE_COUNT)


class _Vector(types.Type):  # type: ignore[misc]
    """One float64 for each prime."""


extending.register_model(_Vector)(lambda manager, typ: extending.models.PrimitiveModel(manager, typ, _FLOATS))
VECTOR, LANES_RECORD = _Vector("Vector"), from_dtype(LANE_RESIDUES)
MODULI = types.UniTuple(VECTOR, 2)  # p and 1/p


class Lanes(Wrapper):
    """Its words are one vector, or an array of `LANE_RESIDUES`."""


lay_out(Lanes, words=lambda typ: typ.words, modulus=lambda typ: MODULI)
LANES = Lanes(VECTOR)


@intrinsic
def lanes(typing: Any, words: Any, moduli: Any) -> Any:
    """Attach the primes to a vector, or to an array of them."""
    return Lanes(words)(words, MODULI), construct


class _Arithmetic:
    """Generates the code of each operation, on vectors."""

    def __init__(self, context: Any, builder: Any, moduli: Any) -> None:
        self.builder, self.moduli = builder, moduli
        self.p, self.over_p = cgutils.unpack_tuple(builder, moduli)
        triple, _, features = context.codegen().magic_tuple()
        self.fused = "+fma" in features.split(",") or triple.startswith(("aarch64", "arm64"))

    def add(self, a: Any, b: Any) -> Any:
        return self.reduce(self.builder.fadd(a, b))

    def subtract(self, a: Any, b: Any) -> Any:
        return self.reduce(self.builder.fsub(a, b))

    def negate(self, a: Any) -> Any:
        return self.builder.fneg(a)

    def reduce(self, x: Any) -> Any:
        """Without a fused multiply-add, q·p must be exact. It is, for any x below 2⁵¹."""
        return self._times_plus(self._minus_quotient(x), self.p, x)

    def multiply(self, a: Any, b: Any) -> Any:
        high, low = self._exact_product(a, b)
        minus_q, add = self._minus_quotient(high), self.builder.fadd
        if self.fused:
            return add(self._times_plus(minus_q, self.p, high), low)
        other_high, other_low = self._exact_product(minus_q, self.p)
        return add(add(high, other_high), add(low, other_low))  # Each of these sums is short, and so exact.

    def divide(self, a: Any, b: Any) -> Any:
        """Return a·bᵖ⁻², by Fermat's theorem. A lane in which b is zero gets zero."""
        builder = self.builder
        exponent = builder.sub(builder.fptosi(self.p, _INTEGERS), _INTEGERS([2] * LANE_COUNT))
        total, square, rest = (cgutils.alloca_once_value(builder, x) for x in (a, b, exponent))
        with cgutils.for_range(builder, cgutils.intp_t(LANE_PRIME_BITS)):
            power, bits = builder.load(square), builder.load(rest)
            odd = builder.trunc(bits, ir.VectorType(ir.IntType(1), LANE_COUNT))
            builder.store(self.multiply(builder.load(total), builder.select(odd, power, _ONE)), total)
            builder.store(self.multiply(power, power), square)
            builder.store(builder.lshr(bits, _INTEGERS([1] * LANE_COUNT)), rest)
        return builder.load(total)

    def _exact_product(self, a: Any, b: Any) -> tuple[Any, Any]:
        """Return the rounded product, and what it lacks. Without a fused multiply-add, by Dekker's way."""
        builder = self.builder
        low = builder.fneg(high := builder.fmul(a, b))
        for factors in [(a, b)] if self.fused else product(self._halves(a), self._halves(b)):
            low = self._times_plus(*factors, low)
        return high, low

    def _halves(self, a: Any) -> tuple[Any, Any]:
        """Split a number into two of at most 26 bits, whose products are exact."""
        scaled = self.builder.fmul(a, _SPLITTER)
        upper = self.builder.fsub(scaled, self.builder.fsub(scaled, a))
        return upper, self.builder.fsub(a, upper)

    def _minus_quotient(self, x: Any) -> Any:
        return self.builder.fsub(_ROUNDER, self._times_plus(x, self.over_p, _ROUNDER))

    def _times_plus(self, a: Any, b: Any, c: Any) -> Any:
        if not self.fused:
            return self.builder.fadd(self.builder.fmul(a, b), c)
        signature = ir.FunctionType(_FLOATS, [_FLOATS] * 3)
        fma = cgutils.get_or_insert_function(self.builder.module, signature, f"llvm.fma.v{LANE_COUNT}f64")
        return self.builder.call(fma, [a, b, c])


def _define(symbol: Any, method: Callable[..., Any], count: int) -> None:
    """Make a method of `_Arithmetic` the meaning of an operator, on `count` operands."""

    def result_type(*operands: Any) -> Any:
        return LANES if operands == (LANES,) * count else None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        operands = [context.make_helper(builder, LANES, argument) for argument in arguments]
        arithmetic = _Arithmetic(context, builder, operands[0].modulus)
        words = method(arithmetic, *(operand.words for operand in operands))
        return construct(context, builder, signature, (words, arithmetic.moduli))

    typer = (lambda a: result_type(a)) if count == 1 else (lambda a, b: result_type(a, b))
    extending.type_callable(symbol)(lambda context: typer)
    extending.lower_builtin(symbol, *[Lanes] * count)(generate)


_define(operator.add, _Arithmetic.add, 2)
_define(operator.sub, _Arithmetic.subtract, 2)
_define(operator.mul, _Arithmetic.multiply, 2)
_define(operator.truediv, _Arithmetic.divide, 2)
_define(operator.neg, _Arithmetic.negate, 1)


@intrinsic
def _same(typing: Any, a: Any, b: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        flags = builder.bitcast(builder.fcmp_ordered("==", *arguments), ir.IntType(LANE_COUNT))
        return builder.icmp_signed("==", flags, flags.type(-1))

    return types.boolean(VECTOR, VECTOR), generate


@operation(operator.eq, LANES)
def _equal(a: Any, b: Any) -> Any:
    """A residue may have two forms, so this can miss an equality. Zero has only one."""
    return _same(a.words, b.words)


@intrinsic
def moduli_from(typing: Any, primes: Any) -> Any:
    """Return MODULI for an array that holds the primes as its one record."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = context.make_array(primes)(context, builder, arguments[0]).data
        p = builder.load(builder.bitcast(start, _FLOATS.as_pointer()), align=8)
        return context.make_tuple(builder, MODULI, [p, builder.fdiv(_ONE, p)])

    return MODULI(primes), generate


@intrinsic
def residue_of(typing: Any, integer: Any, moduli: Any) -> Any:
    """Return the residues of an integer below 2⁵¹."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value, vector = builder.sitofp(arguments[0], ir.DoubleType()), _ZERO
        for lane in range(LANE_COUNT):
            vector = builder.insert_element(vector, value, cgutils.int32_t(lane))
        words = _Arithmetic(context, builder, arguments[1]).reduce(vector)
        return construct(context, builder, signature, (words, arguments[1]))

    return LANES(types.int64, MODULI), generate


@intrinsic
def _read(typing: Any, record: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(builder.bitcast(arguments[0], _FLOATS.as_pointer()), align=8)

    return VECTOR(record), generate


@intrinsic
def _write(typing: Any, record: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[1], builder.bitcast(arguments[0], _FLOATS.as_pointer()), align=8)

    return types.none(record, VECTOR), generate


@overload(operator.getitem)
def _get(array: Any, index: Any) -> Any:
    def one(array: Any, index: Any) -> Any:
        return lanes(_read(array.words[index]), array.modulus)

    def part(array: Any, index: Any) -> Any:
        return lanes(array.words[index], array.modulus)

    if not (isinstance(array, Lanes) and array.is_array):
        return None
    return one if array.picks_one(index) else part


@overload(operator.setitem)
def _put(array: Any, index: Any, value: Any) -> Any:
    def put(array: Any, index: Any, value: Any) -> None:
        _write(array.words[index], value.words)

    return put if isinstance(array, Lanes) and array.is_array and value == LANES else None
