"""Results that are right entry by entry: computed in balls, from the input as given, and rounded once.

A job is a function of the field in which it works. An exact field is passed to it as it is. For a field that
rounds, it gets balls of rising precision, until each entry has more correct bits than that field keeps.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from exactqsv.bases.basis import Basis, FieldSpec, coefficient_tables, recurrence_over
from exactqsv.bases.variables import from_powers
from exactqsv.errors import InputError, PrecisionError, brief, whole_number
from exactqsv.fields.contract import Array, Element, Field
from exactqsv.fields.selection import field as named_field
from exactqsv.fields.selection import field_for, inferred
from exactqsv.limiting import require, require_memory, require_work
from exactqsv.matrices import accuracy
from exactqsv.matrices.pricing import product_seconds, require_simple_nodes
from exactqsv.progress import report, working
from exactqsv.results.result import Result, elements_of
from exactqsv.scalars.intake import Table, joined
from exactqsv.scalars.scalar import arb_precision, midpoint

Rows = Callable[[Array], Array]  # from some indices, those rows of the result

_GUARD = 16  # correct bits beyond those that are kept
_STEP = 128  # Every working precision is a multiple of this, so that what a job has cached is used again.
_ROWS_AT_ONCE = 128
_BALL_BYTES = 100
_ZERO_GAP = 1100
"""A ball around 0 is taken for 0 once it is this many bits below 1, and below each other entry of its row.

That is past the range of float64, so there it is no guess.
"""
_HOPELESS = 2**16  # If this many more bits than wanted enclose nothing, a divisor is zero in disguise.


class Size(NamedTuple):
    """What a job is called, the entries that it holds at once, and the steps that it takes at the least."""

    what: str
    entries: int
    steps: int


def field_of_job(field: FieldSpec, digits: int | None, size: Size, nodes: Table, *others: Table) -> Field:
    """Return the field of a result, or refuse a hopeless job before any of its input is converted."""
    K = inferred(joined(kind for _, kind in (nodes, *others))) if field is None else named_field(field)
    if digits is not None:
        if K.characteristic:
            raise InputError(
                f"the elements of {K} have no digits to certify; leave out the field or the digits"
            )
        digits = whole_number(digits, "digits", 1)
        require("precision", digits * 10 // 3, f"{brief(digits)} digits are asked for")
        K = named_field(f"ball:{math.ceil(digits * math.log2(10)) + 2 * _GUARD}")
    remedy = "Use fewer nodes or less precision"
    entry_bytes = K.entry_bytes if K.precision is None else _BALL_BYTES + K.precision // 8
    require_memory(size.entries * entry_bytes, size.what, remedy)
    if K.precision is not None and K.machine_form != "floats":
        require_work(
            size.steps * product_seconds(K.precision), f"{size.what} at {K.precision:,} bits", remedy
        )
    elif K.swells:
        require_simple_nodes(nodes, size.steps, size.what)
    return field_for(K, nodes, *others)


def finished(K: Field, elements: Array, what: str, digits: int | None = None) -> Result:
    """Return the result, after a warning if it has overflowed, or an error if it lacks the digits."""
    result = accuracy.finite(Result(K, elements), what)
    if digits is not None:
        with arb_precision(64):
            radius = max(a.rad() for a in elements_of(result).flat)
            largest = max(a.abs_lower() for a in elements_of(result).flat)
        found = (_log2(largest if largest > 0 else arb(1)) - _log2(radius)) * math.log10(2)
        if found < digits:
            raise PrecisionError(
                f"only about {max(int(found), 0)} digits can be certified, because the input has radii; "
                "give narrower balls or exact numbers, or ask for fewer digits"
            )
    return result


def computed(K: Field, job: Callable[[Field], Array], what: str, *, graded: bool = False) -> Array:
    """Return `job(K)` as if nothing had been rounded but its entries."""

    def one_row(W: Field) -> Rows:
        return lambda _: job(W)[None]

    only: Array = computed_rows(K, 1, one_row, what, graded=graded)[0]
    return only


def in_basis(K: Field, basis: Basis, powers: Callable[[Field], Array]) -> Array:
    """Return the coefficients in a basis, for a job that gives columns of those of 1, x, x², …"""

    def job(W: Field) -> Array:
        columns = powers(W)
        if basis.name == "monomial":
            return columns
        return from_powers(recurrence_over(basis, W, coefficient_tables(basis, len(columns))), columns)

    return computed(K, job, "the coefficients")


@working("Computing")
def computed_rows(
    K: Field, count: int, job: Callable[[Field], Rows], what: str, *, graded: bool = False
) -> Array:
    """Like `computed`, for rows that can be had apart. Only the rows that need more bits are done again.

    In a `graded` result the smallest entries matter too, so it warns if they underflow.
    """
    if K.precision is None:
        with K.arithmetic():
            rows = job(K)
            return np.concatenate([rows(some) for some in _batches(np.arange(count), what)])

    wanted = K.precision + _GUARD
    bits, pending = _whole_steps(wanted + 48), np.arange(count)
    radii, done = np.full(count, math.inf), dict[int, Array]()
    while True:
        W, missing = named_field(f"ball:{bits}"), 0.0
        try:
            with W.arithmetic():
                rows = job(W)
                for some in _batches(pending, what):
                    for i, row in zip(some, rows(some), strict=True):
                        lack = _shortfall(row.ravel(), wanted, bits)
                        stalled = radii[i] - 4 < lack.radius < math.inf  # The input has radii.
                        if lack.bits <= 0 or stalled:
                            done[i] = row if stalled or K.rigorous else _without_noise(row)
                        else:
                            missing, radii[i] = max(missing, lack.bits), lack.radius
        except PrecisionError:
            missing = math.inf
        pending = np.array([i for i in pending if i not in done], int)
        if not len(pending):
            return _rounded(K, np.stack([done[i] for i in range(count)]), what if graded else None)
        if missing == math.inf and bits > wanted + _HOPELESS:
            raise PrecisionError(
                f"{what} could not be enclosed with {bits:,} bits, so two nodes may be equal, or their "
                "balls may overlap; the field symbolic can decide whether exact nodes are equal"
            )
        more = bits if missing == math.inf else min(missing + 32, 2 * _ZERO_GAP + bits)
        bits = _whole_steps(bits + more)
        require("precision", bits, f"{what} needs {bits:,} bits or more")


class _Shortfall(NamedTuple):
    bits: float  # how many more the working precision should have
    radius: float  # log₂ of the largest radius among the entries that fall short


def _shortfall(balls: Array, wanted: int, bits: int) -> _Shortfall:
    short = [a for a in balls if a.rel_accuracy_bits() < wanted]
    if not short:
        return _Shortfall(0, -math.inf)
    if not all(a.is_finite() for a in short):
        return _Shortfall(math.inf, math.inf)
    missing = [wanted - a.rel_accuracy_bits() for a in short if not a.contains(0)]
    if around_zero := [_log2(a.rad()) for a in short if a.contains(0)]:
        smallest = min((_log2(a.abs_lower()) for a in balls if not a.contains(0)), default=0)
        missing += [max(around_zero) - min(smallest, 0) + _ZERO_GAP, wanted + _ZERO_GAP - bits]
    return _Shortfall(max(missing), max(_log2(a.rad()) for a in short))


def _without_noise(row: Array) -> Array:
    """Replace each real or imaginary part that cannot be told from zero by zero."""

    def clean(a: Element) -> Element:
        if isinstance(a, acb):
            return clean(a.real) if a.imag.contains(0) else acb(clean(a.real), a.imag)
        return arb(0) if a.contains(0) else a

    return np.fromiter(map(clean, row.flat), object, row.size).reshape(row.shape)


def _rounded(K: Field, balls: Array, graded: str | None) -> Array:
    with K.arithmetic():
        if K.rigorous:
            return np.fromiter(map(K.convert, (+balls).flat), K.dtype).reshape(balls.shape)
        if K.machine_form == "floats":
            real = all(isinstance(a, arb) for a in balls.flat)
            wide = balls.astype(float if real else complex)
            elements = wide.astype(K.dtype if real else np.result_type(K.dtype, np.complex64))
            vanished = np.flatnonzero(elements == 0)
        else:
            elements = np.fromiter((_element(K, a) for a in balls.flat), K.dtype).reshape(balls.shape)
            vanished = np.flatnonzero([K.is_zero(a) for a in elements.flat])
    if graded and (count := sum(not a.contains(0) for a in balls.flat[vanished])):
        accuracy.warn(
            f"{count:,} of {graded} lie below the range of {K}, and were rounded to zero; use the field "
            f"mp:{K.precision}, which has no bounds"
        )
    return elements


def _element(K: Field, ball: Element) -> Element:
    """Past the range of a simulated format, a number becomes zero or infinite."""
    try:
        return K.convert(midpoint(ball))
    except InputError:
        return K.zero if ball.abs_upper() < 1 else K.convert(math.copysign(math.inf, float(ball.real)))


def _batches(indices: Array, what: str) -> Iterator[Array]:
    for first in range(0, len(indices), _ROWS_AT_ONCE):
        report(what, first, len(indices))
        yield indices[first : first + _ROWS_AT_ONCE]
    report(what, len(indices), len(indices))


def _whole_steps(bits: float) -> int:
    """Round a working precision up, so that nearby ones share what a job has cached."""
    return _STEP * math.ceil(bits / _STEP)


def _log2(size: Element) -> float:
    """Return log₂ of a ball's centre, to within 1."""
    mantissa, exponent = size.mid().man_exp()
    return int(exponent) + mantissa.bit_length() if mantissa else -math.inf
