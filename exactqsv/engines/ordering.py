"""The order and the scales of the nodes. They change no exact result, but decide a rounded one's accuracy.

They are chosen in float64, from rough copies of the numbers, whatever the field.
"""

import math
from contextlib import suppress

import numpy as np

from exactqsv.errors import InputError
from exactqsv.fields.contract import Array, Field
from exactqsv.fields.rough import log_sizes, rough
from exactqsv.problem import Problem
from exactqsv.scalars.scalar import dyadic


def spread_out(K: Field, x: Array) -> tuple[Array, int]:
    """Return the points (x − x₀)/2^e of size about 1, and e. Rounding them keeps a tight cluster apart."""
    offsets = x - x[:1]
    with suppress(ArithmeticError), np.errstate(all="ignore"):
        points = rough(K, offsets)
        if 1e-100 < np.abs(points).max() < 1e100:
            return points, 0
    size = log_sizes(K, offsets).max()
    if not math.isfinite(size):
        return np.arange(len(x), dtype=float), 0
    return rough(K, offsets, -round(size)), round(size)


def leja(points: Array) -> tuple[Array, Array]:
    """Order points so that each maximises the product of its distances to those before it.

    Also return how much each point multiplies that greatest product, as a logarithm to base 2.
    """
    n = len(points)
    order, growth = np.empty(n, np.int64), np.zeros(n)
    products, unused = np.ones(n), np.ones(n, bool)
    best = int(np.argmax(np.abs(points)))
    for k in range(n):
        order[k], unused[best] = best, False
        products *= np.abs(points - points[best])
        best = int(products.argmax())
        if products[best] > 1e-290:
            growth[k] = math.log2(products[best])
            products *= 1 / products[best]
        else:  # The rest lie too near to the chosen points for float64 to rank them.
            growth[k] = growth[:k].mean() if k else 0
            products[:], best = unused, int(unused.argmax())
    return order, growth


def scales(K: Field, growth: Array) -> Array:
    """Return powers of two whose running product cancels that growth."""
    exponents = -np.diff(np.round(np.cumsum(growth)), prepend=0).astype(int)
    distinct, where = np.unique(exponents, return_inverse=True)
    try:
        return K.array([dyadic(1, e) for e in distinct])[where]
    except InputError:  # a format whose range is too small even for these
        return K.array([1] * len(growth))


def is_monomial(problem: Problem) -> bool:
    """Return whether a plain V has the entries Q₀·xᵢʲ."""
    K, (delta, _, T, _) = problem.K, problem.c
    leading, lower = list(delta[1:]), list(T[1:, :, 0].flat)  # The lower terms are θ, and β, which feeds G.
    return not problem.confluent and leading == [K.one] * len(leading) and lower == [K.zero] * len(lower)


def totally_positive_order(problem: Problem) -> Array | None:
    """Return the nodes' order by size, if V is the monomials' matrix at real nodes of one sign.

    In that order the Björck–Pereyra algorithm never subtracts like signs of its own making.
    """
    if not is_monomial(problem):
        return None
    x = rough(problem.K, problem.x)
    return None if x.imag.any() or x.real.min() < 0 < x.real.max() else np.argsort(np.abs(x), kind="stable")
