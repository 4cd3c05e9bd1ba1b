"""The K of a compiled kernel: the Field contract for machine floats, double-doubles and residues.

Nothing here or in the kernels lets the compiler reorder or fuse operations.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types, uint64
from numba.core import cgutils

from exactqsv.runners.numba.double_double import (
    DOUBLE_DOUBLE_TYPE,
    RECORD,
    WIDTH,
    DoubleDoubles,
    double_doubles,
    vector_products,
)
from exactqsv.runners.numba.jit import construct, intrinsic, lay_out, overload, overload_method
from exactqsv.runners.numba.montgomery import RESIDUE, Residues, modulus_for, product, residues
from exactqsv.runners.runner import DOUBLE_DOUBLE

_LANES = 16


class CompiledField(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"CompiledField({element})")


lay_out(CompiledField, zero=lambda K: K.element, one=lambda K: K.element, strict=lambda K: types.boolean)


@intrinsic
def _field(typing: Any, zero: Any, one: Any, strict: Any) -> Any:
    return CompiledField(zero)(zero, one, types.boolean), construct


def field_from(seed: Any) -> Any:
    """In compiled code, return K for a prime, a float type's (zero, one, strict), or None: double-doubles."""


@overload(field_from)
def _field_from(seed: Any) -> Any:
    def modular(seed: Any) -> Any:
        modulus = modulus_for(seed)
        return _field(
            residues(uint64(0), modulus), residues(product(uint64(1), modulus[2], modulus), modulus), True
        )

    def floating(seed: Any) -> Any:
        return _field(seed[0], seed[1], seed[2])

    def doubled(seed: Any) -> Any:
        return _field(double_doubles((0.0, 0.0)), double_doubles((1.0, 0.0)), False)

    return {uint64: modular, types.none: doubled}.get(seed, floating)


@intrinsic
def borrowed(typing: Any, K: Any, arguments: Any) -> Any:
    """Return a kernel's arguments, with arrays of unsigned words as residues, and of records as pairs.

    Python holds the arrays throughout the call, so they also drop their reference counts, which would
    otherwise be updated for every slice.
    """

    def retyped(typ: Any) -> Any:
        if isinstance(typ, types.BaseTuple):
            return types.BaseTuple.from_types(
                [retyped(part) for part in typ], getattr(typ, "instance_class", None)
            )
        wrapper = {uint64: Residues, RECORD: DoubleDoubles}.get(getattr(typ, "dtype", None))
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
            if typ.dtype == uint64:
                zero = cgutils.create_struct_proxy(K)(context, builder, values[0]).zero
                made.modulus = cgutils.create_struct_proxy(RESIDUE)(context, builder, zero).modulus
            return made._getvalue()

        return converted(arguments, values[1])

    return retyped(arguments)(K, arguments), generate


@overload_method(CompiledField, "zeros")
def _zeros(K: Any, n: Any) -> Any:
    dtype = uint64 if K.element == RESIDUE else K.element

    def modular(K: Any, n: Any) -> Any:
        return residues(np.zeros(n, dtype), K.zero.modulus)

    def floating(K: Any, n: Any) -> Any:
        return np.zeros(n, dtype)

    def doubled(K: Any, n: Any) -> Any:
        return double_doubles(np.zeros(n, DOUBLE_DOUBLE))

    return {RESIDUE: modular, DOUBLE_DOUBLE_TYPE: doubled}.get(K.element, floating)


@overload_method(CompiledField, "residue")
def _residue(K: Any, word: Any) -> Any:
    def residue(K: Any, word: Any) -> Any:
        """Return the residue of any 64 bits, read as an unsigned integer."""
        modulus = K.zero.modulus
        return residues(product(uint64(word), modulus[2], modulus), modulus)

    return residue


@overload_method(CompiledField, "word")
def _word(K: Any, a: Any) -> Any:
    def word(K: Any, a: Any) -> Any:
        """Return the integer from 0 to p − 1 for a residue."""
        return product(uint64(1), a.words, a.modulus)

    return word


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

    return first if K.element == RESIDUE else largest


def _head(out: Any, u: Any, v: Any, add: bool) -> Any:
    """In compiled code, do a first part of out ← u·v or out ← out + u·v, and return its length."""


@overload(_head)
def _head_of(out: Any, u: Any, v: Any, add: Any) -> Any:
    def doubled(out: Any, u: Any, v: Any, add: Any) -> Any:
        return vector_products(out.words, u.words, v.words, add, -1)

    def nothing(out: Any, u: Any, v: Any, add: Any) -> Any:
        return 0

    return doubled if isinstance(out, DoubleDoubles) else nothing


@overload_method(CompiledField, "scale")
def _scale(K: Any, out: Any, a: Any, v: Any) -> Any:
    def scale(K: Any, out: Any, a: Any, v: Any) -> None:
        if a == K.one:
            for i in range(len(out)):
                out[i] = v[i]
        elif a == K.zero:
            for i in range(len(out)):
                out[i] = K.zero
        else:
            for i in range(_head(out, a, v, False), len(out)):
                out[i] = a * v[i]

    return scale


@overload_method(CompiledField, "axpy")
def _axpy(K: Any, out: Any, a: Any, v: Any) -> Any:
    def axpy(K: Any, out: Any, a: Any, v: Any) -> None:
        if a == K.one:
            for i in range(_head(out, a, v, True), len(out)):
                out[i] = out[i] + v[i]
        elif not K.is_zero(a):
            for i in range(_head(out, a, v, True), len(out)):
                out[i] = out[i] + a * v[i]

    return axpy


@overload_method(CompiledField, "multiply")
def _multiply(K: Any, out: Any, u: Any, v: Any) -> Any:
    def multiply(K: Any, out: Any, u: Any, v: Any) -> None:
        for i in range(_head(out, u, v, False), len(out)):
            out[i] = u[i] * v[i]

    return multiply


@intrinsic
def _interleaved(typing: Any, u: Any, v: Any, rounds: Any) -> Any:
    """Return the dot product of the first rounds·_LANES real floats, with one partial sum to each lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(context.get_value_type(u.dtype), _LANES)
        starts = (context.make_array(u)(context, builder, array).data for array in arguments[:2])
        pointers = [builder.bitcast(start, vector.as_pointer()) for start in starts]
        sums = cgutils.alloca_once_value(builder, ir.Constant(vector, None))
        with cgutils.for_range(builder, arguments[2]) as loop:
            a, b = (builder.load(builder.gep(pointer, [loop.index]), align=4) for pointer in pointers)
            builder.store(builder.fadd(builder.load(sums), builder.fmul(a, b)), sums)
        lanes = [builder.extract_element(builder.load(sums), ir.IntType(32)(i)) for i in range(_LANES)]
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
        rounds = 0 if K.strict else len(u) // _LANES
        total, u, v = _interleaved(u, v, rounds), u[rounds * _LANES :], v[rounds * _LANES :]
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
