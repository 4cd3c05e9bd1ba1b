"""The condition number ‖R‖·‖R⁻¹‖: exact where the field and the norm allow."""

import math
from typing import Any, Literal

import numpy as np
from flint import acb_mat, arb, fmpq

from exactqsv.errors import InputError, choose
from exactqsv.fields.contract import Array
from exactqsv.fields.rough import rough
from exactqsv.fields.selection import field
from exactqsv.results.entries import Entry, presented
from exactqsv.results.result import Result, elements_of
from exactqsv.scalars.gaussian import Rational, parts, to_float, to_fraction
from exactqsv.scalars.rounding import approximate, log2_magnitude
from exactqsv.scalars.scalar import arb_precision, dyadic, is_rational, midpoint, surd, to_sympy

Norm = Literal[1, 2, "1", "2", "inf", "fro"] | float


def condition_number(matrix: Any, norm: Norm | str) -> Entry:
    """An exact field gives a Fraction or a SymPy expression, and 53 bits of the 2-norm's.

    Machine floats give a float, balls a ball, and the other fields an mpmath number.
    """
    norm = choose("inf" if norm == math.inf else norm, ("1", "2", "inf", "fro"), "norm")
    K = matrix.field
    if K.characteristic:
        raise InputError(f"the elements of {K} have no size, so there is no condition number; use rational")
    both = matrix.dense(), matrix.inverse()
    if K.precision is None and norm != "2":
        return _exact(both, norm)
    if K.dtype is not object:
        if not all(np.isfinite(elements_of(A)).all() for A in both):
            return math.inf
        return _presented(math.prod(_machine_norm(A, norm) for A in both), 53, False)
    bits = max(K.precision or 53, 53)
    if norm == "2" and bits == 53 and not (K.precision and K.rigorous):
        return _presented(math.prod(_machine_norm(A, norm) for A in both), 53, K.precision is not None)
    balls = [A.to_flint() for A in both]
    with arb_precision(2 * bits + 64):
        kappa = _ball_norm(balls[0], norm, bits, K.rigorous) * _ball_norm(balls[1], norm, bits, K.rigorous)
    if K.rigorous:
        with arb_precision(bits):
            return presented(K, +kappa)
    return _presented(midpoint(kappa), bits, True) if kappa.is_finite() else math.inf


def _presented(value: fmpq, bits: int, as_mpmath: bool) -> Any:
    if not as_mpmath and math.isfinite(rounded := to_float(value)):
        return rounded
    K = field(f"mp:{bits}")
    with K.arithmetic():
        return presented(K, K.convert(value))


def _exact(both: tuple[Result, Result], norm: str) -> Any:
    values = [A.field.exported(elements_of(A)) for A in both]
    if norm == "fro" and all(is_rational(a) for A in values for a in A.flat):
        kappa = surd(
            fmpq(1), math.prod(sum(re * re + im * im for re, im in map(parts, A.flat)) for A in values)
        )
    elif norm != "fro" and all(isinstance(a, fmpq) for A in values for a in A.flat):
        kappa = math.prod(max(np.abs(A).sum(axis=int(norm == "inf"))) for A in values)
    else:
        kappa = math.prod(_symbolic_norm(A, norm) for A in values)
    return to_fraction(kappa, Rational) if isinstance(kappa, fmpq) else to_sympy(kappa)


def _symbolic_norm(values: Array, norm: str) -> Any:
    import sympy

    sizes = np.frompyfunc(lambda a: sympy.Abs(to_sympy(a)), 1, 1)(values)
    if norm == "fro":
        return sympy.sqrt(sympy.Add(*(a * a for a in sizes.flat)))
    sums = [sympy.Add(*line) for line in (sizes if norm == "inf" else sizes.T)]
    if any(total.free_symbols for total in sums):
        return sympy.Max(*sums)
    return max(sums, key=lambda total: parts(approximate(total, 4096, "symbolic"))[0])


def _machine_norm(A: Result, norm: str) -> fmpq:
    """The largest singular value is well-conditioned, so float64 finds it, once A is scaled into range."""
    K, elements = A.field, elements_of(A)
    if elements.dtype != object:
        size = math.log2(np.abs(elements).max())
    else:
        values = K.exported(elements)
        if any(getattr(a, "free_symbols", None) for a in values.flat):
            raise InputError(
                "the 2-norm of a matrix with symbols has no formula; use the norm 1, 'inf' or 'fro'"
            )
        size = max(map(log2_magnitude, values.flat))
    if size == math.inf:
        return dyadic(1, 1024)
    order: Any = {"1": 1, "2": 2, "inf": np.inf, "fro": "fro"}[norm]
    found = float(np.linalg.norm(rough(K, elements, -round(size)), order))
    return fmpq(*found.as_integer_ratio()) * dyadic(1, round(size))


def _ball_norm(A: Any, norm: str, bits: int, enclosed: bool) -> Any:
    if norm == "2":
        return _largest_eigenvalue(
            A.transpose().conjugate() * A if isinstance(A, acb_mat) else A.transpose() * A, bits, enclosed
        ).sqrt()
    sizes = np.array([abs(a) for a in A.entries()], object).reshape(A.nrows(), -1)
    if norm == "fro":
        return (sizes * sizes).sum().sqrt()
    sums = sizes.sum(axis=int(norm == "inf"))
    return max(total.lower() for total in sums).union(max(total.upper() for total in sums))


def _largest_eigenvalue(gram: Any, bits: int, enclosed: bool) -> Any:
    """Square a positive definite matrix until its largest eigenvalue λ is all that is left.

    For P = Gᵐ, tr(G·P)/tr(P) is below λ and soon meets it. If an enclosure is wanted, tr(P)^(1/m) is above λ,
    by a factor of n^(1/m) at most. Both rise with G, so the centre of G and its radius can be taken apart.
    """
    n = gram.nrows()
    radius = sum(a.rad() for a in gram.entries())
    steps = bits + n.bit_length()
    with arb_precision(2 * bits + 64 + (steps * (n.bit_length() + 1) if enclosed else 0)):
        centre = gram.mid()
        centre = (
            centre + (centre.transpose().conjugate() if isinstance(gram, acb_mat) else centre.transpose())
        ) / 2
        power, low, logarithm = centre, arb(0), arb(0)
        for step in range(steps):
            trace = power.trace().real.mid()
            power, logarithm = power / trace, logarithm + trace.log() / arb(2) ** step
            before, low = low, ((centre * power).trace() / power.trace()).real
            if not enclosed and abs(low.mid() - before.mid()) < low * arb(2) ** (-2 * bits):
                return low
            power = power * power if enclosed else (power * power).mid()
        high = (logarithm + power.trace().real.log() / arb(2) ** steps).exp()
        return (low - radius).union(high + radius) if enclosed else low
