"""Results as other libraries' matrices."""

import sys
import warnings
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from types import FrameType
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, fmpq, fmpq_mat

from exactqsv.errors import AccuracyWarning, InputError, brief
from exactqsv.fields.contract import WORD, Array, Field
from exactqsv.results.storage import Storage, Unreduced, Words
from exactqsv.scalars.gaussian import parts, to_fraction
from exactqsv.scalars.rounding import approximate, enclose, nearest, to_machine
from exactqsv.scalars.scalar import Scalar, arb_precision, to_sympy


def fraction(value: Scalar) -> Fraction:
    return to_fraction(_real_rational(value, "a Fraction"))


def _real_rational(value: Scalar, target: str) -> fmpq:
    if not isinstance(value, fmpq):
        raise InputError(f"the entry {brief(value)} does not fit {target}; use tolist() or to_sympy()")
    return value


def flint_matrix(K: Field, rows: Iterable[Array], shape: tuple[int, ...]) -> Any:
    if K.characteristic:
        return K.residue_matrix([row.tolist() for row in rows])
    if K.precision is None:
        matrix = fmpq_mat(*shape)
        for i, row in enumerate(rows):
            for j, a in enumerate(row.tolist()):
                matrix[i, j] = (
                    a if type(a) is fmpq else _real_rational(K.export(a), "FLINT's rational matrix")
                )
        return matrix

    def ball(value: Scalar) -> Any:
        if isinstance(value, float | complex):
            return arb(value) if isinstance(value, float) else acb(value)
        return enclose(value, K.name)

    with arb_precision(K.precision + 2):
        balls = [[ball(K.export(a)) for a in row] for row in rows]
        return (acb_mat if any(isinstance(a, acb) for row in balls for a in row) else arb_mat)(balls)


def sympy_matrix(K: Field, rows: Iterable[Array]) -> Any:
    import sympy

    def entry(value: Scalar) -> Any:
        if K.precision is None or not _is_finite(value):
            return sympy.nan if isinstance(value, arb | acb) else to_sympy(value)
        return sympy_float(value, K.precision)

    return sympy.Matrix([[entry(K.export(a)) for a in row] for row in rows])


def sympy_float(value: Scalar, bits: int) -> Any:
    import sympy

    re, im = (sympy.Float(to_sympy(part), precision=bits) for part in parts(approximate(value, bits, "mp")))
    return re + sympy.I * im


def mpmath_matrix(K: Field, rows: Iterable[Array], bits: int | None) -> Any:
    import mpmath

    precision = bits or K.precision or mpmath.mp.prec

    def entry(value: Scalar) -> Any:
        if not _is_finite(value):
            return mpmath.nan if isinstance(value, arb | acb) else mpmath.mpmathify(value)
        exact = parts(approximate(value, precision, "mp"))
        re, im = (mpmath.libmp.from_man_exp(*nearest(part, precision)) for part in exact)
        return mpmath.mp.make_mpf(re) if exact[1] == 0 else mpmath.mp.make_mpc((re, im))

    return mpmath.matrix([[entry(K.export(a)) for a in row] for row in rows])


def numpy_array(K: Field, storage: Storage, dtype: Any) -> Array:
    if K.characteristic:
        return _integer_array(K, storage, dtype)
    if dtype is not None and (np.dtype(dtype).kind not in "fc" or np.finfo(dtype).bits > 64):
        raise InputError(
            f"to_numpy rounds to float16, float32, float64 or a complex type, not {np.dtype(dtype)}"
        )
    is_machine = isinstance(storage, np.ndarray) and storage.dtype != object
    near = storage[...] if is_machine else _rounded(K, storage, float if dtype is None else dtype)
    if dtype is not None and near.dtype.kind == "c" and np.dtype(dtype).kind != "c":
        raise InputError(f"the result is complex, and does not fit {np.dtype(dtype)}; ask for a complex type")
    with np.errstate(all="ignore"):
        rounded: Array = near.astype(near.dtype if dtype is None else dtype, order="K")
    if not (is_machine and rounded.dtype == near.dtype) and (loss := _loss(K, storage, rounded)):
        warnings.warn(f"{loss}; use to_mpmath() or tolist()", AccuracyWarning, stacklevel=3)
    return rounded


def _loss(K: Field, storage: Storage, rounded: Array) -> str | None:
    """Say what has been lost, if that is more than a rounding relative to the largest entry."""
    if not np.isfinite(rounded).all():
        return "some entries are not finite in NumPy's range"
    largest = np.abs(rounded).max(initial=0)
    if K.precision and K.rigorous:
        if any(float(abs(a).rad()) > largest > 0 for a in storage[...].flat):
            return "the balls are wider than their centres, which have no certain digit"
    elif largest < np.finfo(rounded.dtype).tiny and not all(map(K.is_zero, storage[...].flat)):
        return "the entries are too small for NumPy's range"
    return None


def is_asked_by_sympy() -> bool:
    """Return whether SymPy has called us.

    `sympy.Matrix(x)` and `np.asarray(x)` both call `x.__array__()`, with no argument to tell them apart.
    NumPy's users expect floats, and SymPy's would lose exactness without a word.
    """
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").startswith("exactqsv."):
        frame = frame.f_back
    return bool(frame and frame.f_globals.get("__name__", "").startswith("sympy."))


def _integer_array(K: Field, storage: Storage, dtype: Any) -> Array:
    """Return the entries over a finite field, by default in a type that holds every element."""
    integers = (
        storage.words if isinstance(storage, Words) else np.frompyfunc(K.to_integer, 1, 1)(storage[...])
    )
    largest = int(np.abs(integers).max(initial=0))
    if dtype is None:
        bound = K.size or max(K.characteristic, largest + 1)
        dtype = np.int64 if bound <= WORD // 2 else np.uint64 if bound <= WORD else object
    elif np.dtype(dtype).kind in "iu" and largest > np.iinfo(dtype).max:
        raise InputError(f"the entry {brief(largest)} does not fit {np.dtype(dtype)}; leave out the dtype")
    return np.array(integers, dtype)


def _rounded(K: Field, storage: Storage, dtype: Any) -> Array:
    if isinstance(storage, Unreduced) and storage.is_real and np.finfo(dtype).bits == 64:
        # Rounding needs no lowest terms, and that saves a gcd for each entry.
        divide = np.frompyfunc(lambda top, bottom: int(top) / int(bottom) + 0.0, 2, 1)
        with suppress(OverflowError):
            return np.concatenate([divide(*row).astype(float) for row in storage.fractions()])
    values = [K.export(a) for a in storage[...].flat]
    if symbolic := next((v for v in values if getattr(v, "free_symbols", None)), None):
        raise InputError(f"the entry {brief(symbolic)} has symbols; use subs() first, or to_sympy()")
    numbers = [
        np.nan if isinstance(v, arb | acb) and not v.is_finite() else to_machine(v, dtype, "float64")
        for v in values
    ]
    return np.array(numbers).reshape(storage.shape)


def _is_finite(value: Scalar) -> bool:
    if isinstance(value, arb | acb):
        return bool(value.is_finite())
    return not isinstance(value, float | complex)
