"""Bases from the coefficients of a recurrence, in the paper's letters and signs.

Each coefficient is a sequence that starts at k = 1, a function of k, or a constant.
A matrix of size n needs k = 1 … n − 1. Q₀ is `q0`.
"""

from functools import partial

import numpy as np
from flint import acb, arb, fmpq

from exactqsv.bases.basis import Basis, from_coefficients
from exactqsv.bases.coefficients import Coefficient, Coefficients, coefficient, order_of
from exactqsv.bases.families import OrderM, Quasiseparable, Recurrence, Semiseparable, WellFree
from exactqsv.errors import InputError, brief
from exactqsv.fields.contract import Array
from exactqsv.scalars.given import Number
from exactqsv.scalars.intake import Category, Kind, Table, scalar, scalars, table
from exactqsv.scalars.scalar import Scalar, alike, is_rational, surd, to_sympy


def quasiseparable(
    alpha: Coefficients,
    beta: Coefficients,
    gamma: Coefficients,
    delta: Coefficients,
    theta: Coefficients,
    *,
    q0: Number = 1,
) -> Basis:
    """Gₖ = αₖGₖ₋₁ + βₖQₖ₋₁ and Qₖ = γₖGₖ₋₁ + (δₖx + θₖ)Qₖ₋₁, from G₀ = 0.

    For order m, each αₖ is an m×m matrix, and each βₖ and γₖ has m entries.
    """
    m = order_of(alpha)
    if m is None:
        return _basis("quasiseparable", Quasiseparable, q0, alpha, beta, gamma, delta, theta)
    if m == 0:
        raise InputError("the matrices in alpha are empty; give m×m matrices with m ≥ 1, or numbers")
    shapes = ((m, m), (m,), (m,), (), ())
    letters = list(map(coefficient, OrderM.letters, (alpha, beta, gamma, delta, theta), shapes))
    return from_coefficients(f"quasiseparable of order {m}", OrderM, letters, q0, m)


def semiseparable(
    alpha: Coefficients,
    beta: Coefficients,
    gamma: Coefficients,
    delta: Coefficients,
    theta: Coefficients,
    *,
    q0: Number = 1,
) -> Basis:
    """With T = (δₖx + θₖ)Qₖ₋₁: Gₖ = αₖGₖ₋₁ + βₖT and Qₖ = γₖGₖ₋₁ + T, from G₀ = Q₀."""
    return _basis("semiseparable", Semiseparable, q0, alpha, beta, gamma, delta, theta)


def well_free(
    alpha: Coefficients, beta: Coefficients, gamma: Coefficients, delta: Coefficients, *, q0: Number = 1
) -> Basis:
    """Qₖ = (αₖx − δₖ)Qₖ₋₁ − (βₖx + γₖ)Qₖ₋₂, from Q₋₁ = 0, so that β₁ and γ₁ have no effect."""
    return _basis("well-free", WellFree, q0, alpha, beta, gamma, delta)


def three_term(alpha: Coefficients, gamma: Coefficients, delta: Coefficients, *, q0: Number = 1) -> Basis:
    """Qₖ = (αₖx − δₖ)Qₖ₋₁ − γₖQₖ₋₂, from Q₋₁ = 0, so that γ₁ has no effect."""
    return _basis("three-term", WellFree, q0, alpha, 0, gamma, delta)


def szego(rho: Coefficients, *, normalized: bool = True, q0: Number = 1) -> Basis:
    """The Szegő polynomials φₖ# with reflection coefficients ρₖ.

    μₖφₖ = φₖ₋₁ − ρ̄ₖxφₖ₋₁# and μₖφₖ# = xφₖ₋₁# − ρₖφₖ₋₁, with μₖ = √(1 − |ρₖ|²), or 1 if |ρₖ| = 1.
    With `normalized=False` every μₖ is 1: the polynomials are monic, and stay rational.
    """
    reflections = coefficient("rho", rho)
    columns = partial(_szego_columns, reflections, normalized)
    return Basis("szego", 1, Semiseparable, columns, table([q0], "q0"), reflections.length)


def _szego_columns(reflections: Coefficient, normalized: bool, count: int) -> list[Table]:
    values, kind = exact_parameters(reflections.first(count), "rho")
    rows = np.empty((count, 5), object)
    for k, given in enumerate(values):
        rho, one = alike(given, fmpq(1))
        conjugate = rho.conjugate() if hasattr(rho, "conjugate") else rho
        square = one - rho * conjugate
        square = scalar(square if is_rational(square) else square.expand())
        if not normalized or square == 0:
            square = fmpq(1)
        elif is_rational(square) and square < 0:
            raise InputError(
                f"|rho| exceeds 1 at k = {k + 1}, where rho = {brief(rho)}; use normalized=False"
            )
        over_mu = _over_root(fmpq(1), square)
        rows[k] = over_mu, -conjugate, _over_root(-rho, square), over_mu, 0
    return derived(rows, kind)


def _over_root(value: Scalar, square: Scalar) -> Scalar:
    """Return value/√square. With symbols, √(1/square) might be the other branch."""
    return surd(value, 1 / square) if is_rational(square) else to_sympy(value) / surd(fmpq(1), square)


def exact_parameters(parameters: Table, name: str) -> Table:
    """Return parameters as scalars that Python's operators can combine."""
    values = scalars(parameters.values)
    if any(isinstance(value, arb | acb) for value in values):
        raise InputError(
            f"{name} must be exact, not a ball; give its centre, or the recurrence's coefficients"
        )
    return Table(values, parameters.kind)


def derived(rows: Array, kind: Kind) -> list[Table]:
    """Return the columns of coefficients that we computed from parameters of this kind.

    Irrationals that we introduce do not make floating input symbolic.
    """
    values = np.frompyfunc(scalar, 1, 1)(rows)
    kind |= Kind(Category.RATIONAL if all(map(is_rational, values.flat)) else Category.DERIVED)
    return [Table(column, kind._replace(constants=True)) for column in values.T]


def _basis(name: str, family: type[Recurrence], q0: Number, *given: Coefficients) -> Basis:
    return from_coefficients(name, family, list(map(coefficient, family.letters, given)), q0)
