"""What the x of a polynomial may stand for.

A formula that only adds, scales and multiplies by x − c gives values when x stands for points, coefficients
when it stands for the shift Z₀, and derivatives when it carries Taylor series along.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from exactqsv.bases.families import Recurrence
from exactqsv.fields.contract import Array, Element, Field


class Variable(NamedTuple):
    one: Array  # the polynomial 1
    times: Callable[[Array, Element], Array]  # from p and c, a new array with (x − c)·p


def at_points(K: Field, t: Array) -> Variable:
    """A polynomial is its values at the points t."""
    one = K.zeros(len(t))
    one.fill(K.one)
    return Variable(one, lambda p, c: p * t if c is K.zero else p * (t - c))


def in_powers(K: Field, n: int) -> Variable:
    """A polynomial is its coefficients of 1, x, …, xⁿ⁻¹."""

    def times(p: Array, c: Element) -> Array:
        product = K.zeros(p.shape)
        product[..., 1:] = p[..., :-1]
        return product if c is K.zero else product - p * c

    one = K.zeros(n)
    one[0] = K.one
    return Variable(one, times)


def with_derivatives(K: Field, x: Variable, order: int) -> Variable:
    """Add a first axis, for p, p′, p″/2! and so on, up to this order."""

    def times(taylor: Array, c: Element) -> Array:
        product = x.times(taylor, c)
        product[1:] += taylor[:-1]
        return product

    one = K.zeros((order + 1, *x.one.shape))
    one[0] = x.one
    return Variable(one, times)


def highest_derivative(K: Field, taylor: Array) -> Array:
    """Return the last derivative in a polynomial of `with_derivatives`, without its factorial."""
    derivative: Array = taylor[-1] * K.constant(math.factorial(len(taylor) - 1))
    return derivative


def polynomials(basis: Recurrence, x: Variable) -> Iterator[Array]:
    """Yield Q₀(x) … Qₙ₋₁(x)."""
    return basis.sweep(x.one, lambda p: x.times(p, basis.K.zero))


def series(basis: Recurrence, coefficients: Array, x: Variable) -> Array:
    """Return Σ coefficients[k]·Qₖ(x)."""
    total = basis.K.zeros(x.one.shape)
    for a, Q in zip(coefficients, polynomials(basis, x), strict=True):
        basis.K.axpy(total.reshape(-1), a, Q.reshape(-1))
    return total


def horner(K: Field, coefficients: Array, x: Variable, centres: Array | None = None) -> Array:
    """Return Σ coefficients[k]·xᵏ, or with centres, Σ coefficients[k]·(x − c₀)⋯(x − cₖ₋₁)."""
    total: Array = x.one * coefficients[-1]
    for k in reversed(range(len(coefficients) - 1)):
        total = x.times(total, K.zero if centres is None else centres[k]) + x.one * coefficients[k]
    return total


def from_powers(basis: Recurrence, powers: Array) -> Array:
    """Return S⁻¹·powers: each column's coefficients in the basis, from those of 1, x, x², …"""
    S, coefficients = basis.transformation(), powers.copy()
    for k in reversed(range(basis.n)):
        coefficients[k] = coefficients[k] / S[k, k]
        coefficients[:k] -= S[:k, k, None] * coefficients[k]
    return coefficients
