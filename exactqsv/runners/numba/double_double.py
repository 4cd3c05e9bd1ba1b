"""Teaches Numba double-double arithmetic: a number of about 106 bits, held as the sum of two float64.

It serves only for the residuals of iterative refinement, so it has no division.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import complex128, float64, from_dtype, types
from numba.core import cgutils

from exactqsv.runners.numba.jit import Wrapper, construct, intrinsic, jitable, lay_out, operation, overload
from exactqsv.runners.runner import double_double_dtype

WIDTH = 4  # how many go through the processor's vector unit at once


class DoubleDoubles(Wrapper):
    """Its words are a tuple of two floats, real or complex, or an array of such records."""


lay_out(DoubleDoubles, words=lambda typ: typ.words)
DOUBLE_DOUBLE_TYPE, RECORD = DoubleDoubles(types.UniTuple(float64, 2)), from_dtype(double_double_dtype(float))
COMPLEX_TYPE, COMPLEX_RECORD = (
    DoubleDoubles(types.UniTuple(complex128, 2)),
    from_dtype(double_double_dtype(complex)),
)


@intrinsic
def double_doubles(typing: Any, words: Any) -> Any:
    """Make a pair of (high, low), or pairs of an array of records."""
    return DoubleDoubles(words)(words), construct


# The arithmetic generates code, so that it serves for one pair and for vectors of high and low words.


def _sum(builder: Any, a: Any, b: Any) -> Any:
    """Knuth's two-sum finds what the high words lose. The low words need not stay small beside them."""
    add, subtract = builder.fadd, builder.fsub
    total = add(a[0], b[0])
    part = subtract(total, a[0])
    return total, add(add(subtract(a[0], subtract(total, part)), subtract(b[0], part)), add(a[1], b[1]))


def _product(builder: Any, a: Any, b: Any) -> Any:
    (p, q), (r, s), typ = a, b, a[0].type
    name = f"llvm.fma.v{WIDTH}f64" if isinstance(typ, ir.VectorType) else "llvm.fma.f64"
    fma = cgutils.get_or_insert_function(builder.module, ir.FunctionType(typ, [typ] * 3), name)
    low = builder.fneg(high := builder.fmul(p, r))
    for factors in ((p, r), (q, r), (p, s)):
        low = builder.call(fma, [*factors, low])
    return high, low


def _on_words(arithmetic: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = arithmetic(builder, *(cgutils.unpack_tuple(builder, a) for a in arguments))
        return context.make_tuple(builder, DOUBLE_DOUBLE_TYPE.words, words)

    return intrinsic(lambda typing, a, b: (DOUBLE_DOUBLE_TYPE.words(a, b), generate))


_added, _multiplied = _on_words(_sum), _on_words(_product)


@operation(operator.add, DOUBLE_DOUBLE_TYPE)
def _add(a: Any, b: Any) -> Any:
    return double_doubles(_added(a.words, b.words))


@operation(operator.sub, DOUBLE_DOUBLE_TYPE)
def _subtract(a: Any, b: Any) -> Any:
    return double_doubles(_added(a.words, (-b.words[0], -b.words[1])))


@operation(operator.mul, DOUBLE_DOUBLE_TYPE)
def _multiply(a: Any, b: Any) -> Any:
    return double_doubles(_multiplied(a.words, b.words))


@jitable
def _parts(a: Any) -> Any:
    high, low = a.words
    return double_doubles((high.real, low.real)), double_doubles((high.imag, low.imag))


@jitable
def _joined(re: Any, im: Any) -> Any:
    return double_doubles((complex(re.words[0], im.words[0]), complex(re.words[1], im.words[1])))


@operation(operator.add, COMPLEX_TYPE)
def _add_complex(a: Any, b: Any) -> Any:
    (p, q), (r, s) = _parts(a), _parts(b)
    return _joined(p + r, q + s)


@operation(operator.sub, COMPLEX_TYPE)
def _subtract_complex(a: Any, b: Any) -> Any:
    (p, q), (r, s) = _parts(a), _parts(b)
    return _joined(p - r, q - s)


@operation(operator.mul, COMPLEX_TYPE)
def _multiply_complex(a: Any, b: Any) -> Any:
    (p, q), (r, s) = _parts(a), _parts(b)
    return _joined(p * r - q * s, p * s + q * r)


@intrinsic
def vector_products(typing: Any, out: Any, u: Any, v: Any, add: Any, mask: Any) -> Any:
    """Write uᵢ·vᵢ to outᵢ, or `add` it, WIDTH at a time, and return how many were done. u may be one pair.

    Round r goes to the place of round r & `mask`. The arguments are words, and arrays are contiguous.
    LLVM would vectorise a plain loop too, but at half the speed, because it keeps the lanes in order.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, lanes = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(ir.IntType(32), WIDTH)

        def interleaved(a: Any, b: Any) -> list[Any]:
            """Turn two vectors of pairs into their high and their low words, or back."""
            return [builder.shuffle_vector(a, b, lanes([i, i + 4, i + 2, i + 6])) for i in (0, 1)]

        def places(k: int, i: Any) -> list[Any]:
            data = context.make_array(signature.args[k])(context, builder, arguments[k]).data
            start = builder.gep(builder.bitcast(data, vector.as_pointer()), [builder.add(i, i)])
            return [start, builder.gep(start, [i.type(1)])]

        def read(k: int, i: Any) -> list[Any]:
            if isinstance(signature.args[k], types.Array):
                return interleaved(*(builder.load(place, align=8) for place in places(k, i)))
            words = cgutils.unpack_tuple(builder, arguments[k])
            firsts = [builder.insert_element(vector(None), word, i.type(0)) for word in words]
            return [builder.shuffle_vector(first, first, lanes(None)) for first in firsts]

        length = context.make_array(v)(context, builder, arguments[2]).nitems
        rounds = builder.udiv(length, length.type(WIDTH))
        with cgutils.for_range(builder, rounds) as loop:
            at = builder.and_(loop.index, arguments[4])
            words = _product(builder, read(1, loop.index), read(2, loop.index))
            total = _sum(builder, read(0, at), words)
            words = [builder.select(arguments[3], a, b) for a, b in zip(total, words, strict=True)]
            for place, value in zip(places(0, at), interleaved(*words), strict=True):
                builder.store(value, place, align=8)
        return builder.mul(rounds, length.type(WIDTH))

    contiguous = all(getattr(array, "layout", "C") == "C" for array in (out, u, v))
    return (types.intp(out, u, v, types.boolean, types.intp), generate) if contiguous else None


@operation(operator.eq, COMPLEX_TYPE)
@operation(operator.eq, DOUBLE_DOUBLE_TYPE)
def _equal(a: Any, b: Any) -> Any:
    return a.words == b.words


@overload(operator.getitem)
def _get(array: Any, index: Any) -> Any:
    def one(array: Any, index: Any) -> Any:
        return double_doubles((array.words[index].high, array.words[index].low))

    def part(array: Any, index: Any) -> Any:
        return double_doubles(array.words[index])

    if not (isinstance(array, DoubleDoubles) and array.is_array):
        return None
    return one if array.picks_one(index) else part


@overload(operator.setitem)
def _put(array: Any, index: Any, value: Any) -> Any:
    def put(array: Any, index: Any, value: Any) -> None:
        array.words[index].high, array.words[index].low = value.words

    return (
        put
        if isinstance(array, DoubleDoubles) and array.is_array and isinstance(value, DoubleDoubles)
        else None
    )
