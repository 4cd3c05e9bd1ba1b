"""The K of a compiled kernel: the Field contract for machine floats, double-doubles, residues and lanes.

Nothing here or in the kernels lets the compiler reorder or fuse operations.
"""

from itertools import accumulate
from typing import Any

from llvmlite import ir
from numba import types, uint64
from numba.core import cgutils

from exactqsv.runners.numba.double_double import (
    COMPLEX_RECORD,
    COMPLEX_TYPE,
    DOUBLE_DOUBLE_TYPE,
    RECORD,
    WIDTH,
    DoubleDoubles,
    double_doubles,
    vector_products,
)
from exactqsv.runners.numba.jit import construct, intrinsic, jitable, lay_out, overload, overload_method
from exactqsv.runners.numba.lanes import LANES, LANES_RECORD, Lanes, lanes, moduli_from, residue_of
from exactqsv.runners.numba.montgomery import RESIDUE, Residues, modulus_for, product, residues
from exactqsv.runners.runner import CACHE_LINE

_PARTIAL_SUMS = 16


class CompiledField(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"CompiledField({element})")


lay_out(CompiledField, zero=lambda K: K.element, one=lambda K: K.element, strict=lambda K: types.boolean)


@intrinsic
def _field(typing: Any, zero: Any, one: Any, strict: Any) -> Any:
    return CompiledField(zero)(zero, one, types.boolean), construct


def field_from(seed: Any) -> Any:
    """In compiled code, return K for a prime, an array of primes, or a float type's (zero, one, strict).

    A lone 1, real or complex, stands for double-doubles.
    """


@overload(field_from)
def _field_from(seed: Any) -> Any:
    def modular(seed: Any) -> Any:
        modulus = modulus_for(seed)
        return _field(
            residues(uint64(0), modulus), residues(product(uint64(1), modulus[2], modulus), modulus), True
        )

    def in_lanes(seed: Any) -> Any:
        moduli = moduli_from(seed)
        return _field(residue_of(0, moduli), residue_of(1, moduli), True)

    def floating(seed: Any) -> Any:
        return _field(seed[0], seed[1], seed[2])

    def doubled(seed: Any) -> Any:
        zero = seed - seed
        return _field(double_doubles((zero, zero)), double_doubles((seed, zero)), False)

    if isinstance(seed, types.Array):
        return in_lanes
    return {uint64: modular, types.float64: doubled, types.complex128: doubled}.get(seed, floating)


@intrinsic
def borrowed(typing: Any, K: Any, arguments: Any) -> Any:
    """Return a kernel's arguments, with arrays of unsigned words as residues, and of records as ours.

    Python holds the arrays throughout the call, so they also drop their reference counts, which would
    otherwise be updated for every slice.
    """

    def retyped(typ: Any) -> Any:
        if isinstance(typ, types.BaseTuple):
            return types.BaseTuple.from_types(
                [retyped(part) for part in typ], getattr(typ, "instance_class", None)
            )
        wrapper = {
            uint64: Residues,
            RECORD: DoubleDoubles,
            COMPLEX_RECORD: DoubleDoubles,
            LANES_RECORD: Lanes,
        }.get(getattr(typ, "dtype", None))
        return wrapper(typ) if wrapper else typ

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def converted(typ: Any, value: Any) -> Any:
            if isinstance(typ, types.BaseTuple):
                parts = map(converted, typ, cgutils.unpack_tuple(builder, value))
                return context.make_tuple(builder, retyped(typ), list(parts))
            if not isinstance(typ, types.Array):
                return value
            array = context.make_array(typ)(context, builder, value)
            array.meminfo = array.meminfo.type(None)
            if retyped(typ) == typ:
                return array._getvalue()
            made = cgutils.create_struct_proxy(retyped(typ))(context, builder)
            made.words = array._getvalue()
            if typ.dtype not in (RECORD, COMPLEX_RECORD):
                zero = cgutils.create_struct_proxy(K)(context, builder, values[0]).zero
                made.modulus = cgutils.create_struct_proxy(K.element)(context, builder, zero).modulus
            return made._getvalue()

        return converted(arguments, values[1])

    return retyped(arguments)(K, arguments), generate


@intrinsic
def _zero_words(typing: Any, K: Any, shape: Any) -> Any:
    """Return the array that holds some zeros. `np.zeros` would take four more functions to compile."""
    dtype = {
        RESIDUE: uint64,
        LANES: LANES_RECORD,
        DOUBLE_DOUBLE_TYPE: RECORD,
        COMPLEX_TYPE: COMPLEX_RECORD,
    }.get(K.element, K.element)
    several = isinstance(shape, types.BaseTuple)
    typ = types.Array(dtype, len(shape) if several else 1, "C")

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sizes = cgutils.unpack_tuple(builder, arguments[1]) if several else [arguments[1]]
        itemsize = cgutils.intp_t(context.get_abi_sizeof(context.get_data_type(dtype)))
        *strides, total = accumulate(reversed(sizes), builder.mul, initial=itemsize)
        meminfo = context.nrt.meminfo_alloc_aligned(builder, total, CACHE_LINE)
        data, array = context.nrt.meminfo_data(builder, meminfo), context.make_array(typ)(context, builder)
        cgutils.memset(builder, data, total, 0)
        data = builder.bitcast(data, array.data.type)
        context.populate_array(
            array, data=data, shape=sizes, strides=strides[::-1], itemsize=itemsize, meminfo=meminfo
        )
        return array._getvalue()

    return typ(K, types.UniTuple(types.intp, len(shape)) if several else types.intp), generate


@overload_method(CompiledField, "zeros")
def _zeros(K: Any, shape: Any) -> Any:
    def floating(K: Any, shape: Any) -> Any:
        return _zero_words(K, shape)

    def doubled(K: Any, shape: Any) -> Any:
        return double_doubles(_zero_words(K, shape))

    def modular(K: Any, shape: Any) -> Any:
        return residues(_zero_words(K, shape), K.zero.modulus)

    def in_lanes(K: Any, shape: Any) -> Any:
        return lanes(_zero_words(K, shape), K.zero.modulus)

    return {RESIDUE: modular, LANES: in_lanes, DOUBLE_DOUBLE_TYPE: doubled, COMPLEX_TYPE: doubled}.get(
        K.element, floating
    )


@overload_method(CompiledField, "residue")
def _residue(K: Any, integer: Any) -> Any:
    def residue(K: Any, integer: Any) -> Any:
        return residue_of(integer, K.zero.modulus)

    return residue if K.element == LANES else None


@overload_method(CompiledField, "is_zero")
def _is_zero(K: Any, a: Any) -> Any:
    def is_zero(K: Any, a: Any) -> Any:
        return a == K.zero

    return is_zero


@overload_method(CompiledField, "pivot")
def _pivot(K: Any, column: Any) -> Any:
    def first(K: Any, column: Any) -> Any:
        for i in range(len(column)):
            if not K.is_zero(column[i]):
                return i
        return -1

    def largest(K: Any, column: Any) -> Any:
        best, most = -1, K.zero.real
        for i in range(len(column)):
            size = abs(column[i].real) + abs(column[i].imag)
            if not size <= most:
                if size != size:  # As in NumPy, the first nan wins, and the result shows the overflow.
                    return i
                best, most = i, size
        return best

    return first if K.element in (RESIDUE, LANES) else largest


@jitable
def _vector_head(out: Any, u: Any, v: Any, add: bool) -> Any:
    return vector_products(out.words, u.words, v.words, add, -1)


@intrinsic
def _no_head(typing: Any, out: Any, u: Any, v: Any, add: Any) -> Any:
    return types.intp(out, u, v, add), lambda *_: cgutils.intp_t(0)


def _head_for(K: Any) -> Any:
    """Return the function that does a first part of out ← u·v or out ← out + u·v, and returns its length."""
    return _vector_head if K.element == DOUBLE_DOUBLE_TYPE else _no_head


@overload_method(CompiledField, "scale")
def _scale(K: Any, out: Any, a: Any, v: Any) -> Any:
    head = _head_for(K)

    def scale(K: Any, out: Any, a: Any, v: Any) -> None:
        if a == K.one:
            for i in range(len(out)):
                out[i] = v[i]
        elif a == K.zero:
            for i in range(len(out)):
                out[i] = K.zero
        else:
            for i in range(head(out, a, v, False), len(out)):
                out[i] = a * v[i]

    def in_lanes(K: Any, out: Any, a: Any, v: Any) -> None:
        for i in range(len(out)):
            out[i] = a * v[i]

    # The elimination seldom multiplies by 0 or 1, so there the special cases would only lengthen compiling.
    return in_lanes if K.element == LANES else scale


@overload_method(CompiledField, "axpy")
def _axpy(K: Any, out: Any, a: Any, v: Any) -> Any:
    head = _head_for(K)

    def axpy(K: Any, out: Any, a: Any, v: Any) -> None:
        if a == K.one:
            for i in range(head(out, a, v, True), len(out)):
                out[i] = out[i] + v[i]
        elif not K.is_zero(a):
            for i in range(head(out, a, v, True), len(out)):
                out[i] = out[i] + a * v[i]

    def in_lanes(K: Any, out: Any, a: Any, v: Any) -> None:
        for i in range(len(out)):
            out[i] = out[i] + a * v[i]

    return in_lanes if K.element == LANES else axpy


@overload_method(CompiledField, "multiply")
def _multiply(K: Any, out: Any, u: Any, v: Any) -> Any:
    head = _head_for(K)

    def multiply(K: Any, out: Any, u: Any, v: Any) -> None:
        for i in range(head(out, u, v, False), len(out)):
            out[i] = u[i] * v[i]

    return multiply


@intrinsic
def _interleaved(typing: Any, u: Any, v: Any, rounds: Any) -> Any:
    """Return the dot product of the first rounds·_PARTIAL_SUMS real floats, in that many sums."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(context.get_value_type(u.dtype), _PARTIAL_SUMS)
        starts = (context.make_array(u)(context, builder, array).data for array in arguments[:2])
        pointers = [builder.bitcast(start, vector.as_pointer()) for start in starts]
        sums = cgutils.alloca_once_value(builder, ir.Constant(vector, None))
        with cgutils.for_range(builder, arguments[2]) as loop:
            a, b = (builder.load(builder.gep(pointer, [loop.index]), align=4) for pointer in pointers)
            builder.store(builder.fadd(builder.load(sums), builder.fmul(a, b)), sums)
        lanes = [builder.extract_element(builder.load(sums), ir.IntType(32)(i)) for i in range(_PARTIAL_SUMS)]
        while len(lanes) > 1:
            lanes = list(map(builder.fadd, lanes[: len(lanes) // 2], lanes[len(lanes) // 2 :]))
        return lanes[0]

    return u.dtype(u, v, types.intp), generate


@overload_method(CompiledField, "dot")
def _dot(K: Any, u: Any, v: Any) -> Any:
    def in_order(K: Any, u: Any, v: Any) -> Any:
        total = K.zero
        for i in range(len(u)):
            total = total + u[i] * v[i]
        return total

    def in_lanes(K: Any, u: Any, v: Any) -> Any:
        rounds = 0 if K.strict else len(u) // _PARTIAL_SUMS
        total, u, v = _interleaved(u, v, rounds), u[rounds * _PARTIAL_SUMS :], v[rounds * _PARTIAL_SUMS :]
        for i in range(len(u)):
            total = total + u[i] * v[i]
        return total

    def doubled(K: Any, u: Any, v: Any) -> Any:
        sums, total = K.zeros(4 * WIDTH), K.zero
        for i in range(vector_products(sums.words, u.words, v.words, True, 3), len(u)):
            total = total + u[i] * v[i]
        for i in range(len(sums)):
            total = total + sums[i]
        return total

    if K.element == DOUBLE_DOUBLE_TYPE:
        return doubled
    return in_lanes if isinstance(K.element, types.Float) and u == v and u.layout == "C" else in_order
