"""Choices that change no exact result, but decide the accuracy of a rounded one: order, scales and shift.

They are made in float64, from rough copies of the numbers, whatever the field.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from exactqsv.bases.normal_form import NormalForm
from exactqsv.errors import InputError, PrecisionError
from exactqsv.fields.contract import Array, Element, Field, first_zero
from exactqsv.fields.machine import MachineField
from exactqsv.problem import Problem
from exactqsv.scalars.rounding import approximate, log2_magnitude, to_machine
from exactqsv.scalars.scalar import dyadic


def rough(K: Field, elements: Array, exponent: int = 0) -> Array:
    """Return elements·2^exponent in float64 or complex128, where they may overflow."""
    if elements.dtype != object:
        wide: Array = elements.astype(np.result_type(elements, float))
        for half in (exponent // 2, -(-exponent // 2)):  # The whole power may be out of range.
            wide *= 2.0**half
        return wide
    values = K.exported(elements).ravel()
    if exponent:
        values = np.array([approximate(a, 53, K.name) * dyadic(1, exponent) for a in values], object)
    return np.array([to_machine(a, float, K.name) for a in values]).reshape(elements.shape)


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
    lower_terms = np.concatenate([T[1:, 0, 0], T[1:, 1:, 0].ravel()])  # θ, and β, which feeds G
    return (
        not problem.confluent and all(a == K.zero for a in lower_terms) and all(a == K.one for a in delta[1:])
    )


def totally_positive_order(problem: Problem) -> Array | None:
    """Return the nodes' order by size, if V is the monomials' matrix at real nodes of one sign.

    In that order the Björck–Pereyra algorithm never subtracts like signs of its own making.
    """
    if not is_monomial(problem):
        return None
    x = rough(problem.K, problem.x)
    return None if x.imag.any() or x.real.min() < 0 < x.real.max() else np.argsort(np.abs(x), kind="stable")


def log_sizes(K: Field, elements: Array) -> Array:
    """Return log₂ of each element's magnitude."""
    if elements.dtype == object:
        return np.array([log2_magnitude(value) for value in K.exported(elements)])
    sizes: Array = np.log2(np.abs(elements), dtype=float)
    return sizes


def exact_shift(problem: Problem) -> Element | None:
    """Return the first of 0, 1, −1, 2, … that is no node, or None if the nodes fill a finite field."""
    K = problem.K
    for k in range(min(problem.n + 1, K.characteristic or problem.n + 1)):
        sigma = K.array([(k + 1) // 2 * (1 if k % 2 else -1)])
        if _is_clear(K, problem.x, sigma):
            return sigma[0]
    return None


def rounded_shift(problem: Problem) -> Element:
    """Return the σ with the smallest generators (D − σ)⁻¹G and B(M − σN)⁻¹, among a few candidates.

    Near a node the first grows. Away from all nodes the second does, exponentially in n.
    """
    K, x = problem.K, problem.x
    with np.errstate(all="ignore"):
        points, _ = spread_out(K, x)
        by_size = np.argsort(np.abs(rough(K, x)), kind="stable")
        central = np.argmin(np.abs(points - points.mean()))
        candidates = K.zeros(3)
        for at, i in enumerate((central, by_size[0]), 1):
            candidates[at] = _gap_beside(K, x, points, int(i))
        if not problem.pencil and _amounts_to_zero(K, x, candidates[1:]):
            return K.zero
        usable = [_is_clear(K, x, sigma) for sigma in candidates[:, None]]
        scores = _growth(problem, candidates, x[by_size[np.linspace(0, len(x) - 1, 4).astype(int)]])
    scores[0] /= 4  # Without a shift, X and Y belong to the user's own generators.
    ranked = [i for i in np.argsort(scores, kind="stable") if usable[i] and np.isfinite(scores[i])]
    ranked += [i for i in (1, 2, 0) if usable[i]]
    return candidates[ranked[0]] if ranked else exact_shift(problem)


def _gap_beside(K: Field, x: Array, points: Array, i: int) -> Element:
    """Return the middle of the widest gap that the few nodes nearest to node i leave."""
    near = np.argsort(np.abs(points - points[i]), kind="stable")[:6]  # The others hardly narrow these gaps.
    middles = (points[near, None] + points[near]) / 2
    room = np.abs(middles[:, :, None] - points[near]).min(axis=2)
    a, b = np.unravel_index(np.argmax(room), room.shape)
    half = K.one / K.element(2)
    return x[near[a]] * half + x[near[b]] * half if room[a, b] > 0 else x[i] * half


def _amounts_to_zero(K: Field, x: Array, shifts: Array) -> bool:
    """Return whether the shifts are too small to matter beside any node, as for an even symmetric set."""
    return bool(np.abs(rough(K, shifts)).max() < np.abs(rough(K, x)).min() / 8)


def _is_clear(K: Field, x: Array, sigma: Array) -> bool:
    try:
        return first_zero(K, x - sigma) < 0
    except PrecisionError:
        return False


def _growth(problem: Problem, candidates: Array, sample: Array) -> Array:
    """Estimate how much larger than R each candidate makes the terms of DG·B."""
    K, pencil = problem.K, problem.in_pencil_form
    given = [rough(K, a) for a in (np.concatenate([candidates, sample]), pencil.x, pencil.B, *problem.c)]
    L = MachineField(complex=any(a.dtype.kind == "c" for a in given))
    points, x, B, *c = (a.astype(L.dtype) for a in given)
    sizes = np.abs(replace(pencil, K=L, c=NormalForm(*c), x=x, B=B).rows_at(points)).max(axis=1)
    columns = sizes[len(candidates) :].max(axis=0)
    gaps = np.abs(x - points[: len(candidates), None])
    growth = np.nanmax(np.where(columns > 0, sizes[: len(candidates)] / columns, 0), axis=1, initial=1e-300)
    scores: Array = growth * gaps.max(axis=1) / gaps.min(axis=1)
    return scores
