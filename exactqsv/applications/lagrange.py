"""The Lagrange polynomials ℓⱼ = ωⱼ·Π(x − xₖ) over k ≠ j, without any division by x − xⱼ.

So they hold at the nodes too, and in ball arithmetic the radii hardly grow with n. No basis is involved.
"""

import math

import numpy as np

from exactqsv.bases.variables import Variable, at_points, with_derivatives
from exactqsv.fields.contract import Array, Field
from exactqsv.kernels import traub
from exactqsv.matrices.constructors import vandermonde
from exactqsv.matrices.fitting.normal_equations import count_distinct
from exactqsv.scalars.intake import Table


def require_distinct(K: Field, nodes: Table) -> None:
    """Refuse repeated nodes as V does. Those that only rounding would make equal do no harm here."""
    if K.precision is None or count_distinct(nodes, len(nodes.values)) < len(nodes.values):
        _ = vandermonde(nodes, field=K if K.precision is None else f"mp:{K.precision}").field


def barycentric_weights(K: Field, x: Array, counts: Array | None = None) -> Array:
    """Return the ω of each node. One of multiplicity μ has μ of them, as in `kernels.traub`."""
    counts = np.ones(len(x), np.int64) if counts is None else counts
    n, ends = int(counts.sum()), np.cumsum(counts)
    integers = K.constants(np.arange(counts.max() + 1))
    rows, begin, end = (np.repeat(a, counts) for a in (x, ends - counts, ends))
    weights, scales = K.zeros(n), K.zeros(n)
    scales.fill(K.one)
    traub.barycentric_weights(K, traub.Nodes(rows, begin, end, integers), np.arange(n), scales, weights)
    return weights


def lagrange_rows(K: Field, x: Array, omega: Array, points: Array, order: int) -> Array:
    """Return the matrix whose entry (i, j) is the derivative of ℓⱼ at points[i], in O(order + 1) each."""
    t = with_derivatives(K, at_points(K, points), order)
    before = [t.one]  # before[j] is the product over k < j, and `after` that over k > j
    for node in x[:-1]:
        before.append(t.times(before[-1], node))
    rows, after = K.zeros((len(points), len(x))), t.one
    factors = omega * K.constant(math.factorial(order))
    for j in reversed(range(len(x))):
        rows[:, j] = (before.pop() * after[::-1]).sum(axis=0) * factors[j]  # Leibniz's rule
        after = t.times(after, x[j])
    return rows


def partial_fractions(K: Field, x: Array, counts: Array, values: Array) -> list[Array]:
    """Return each node's c₀ … c_{μ−1}, where the interpolant over Π(t − xⱼ)^μ is ΣΣ cᵣ·(t − xⱼ)^(r − μ)."""
    cuts = np.cumsum(counts)[:-1]
    factorials = K.constants(np.array([math.factorial(r) for r in range(counts.max())], object))
    weights, numerators = barycentric_weights(K, x, counts), []
    for omega, f in zip(np.split(weights, cuts), np.split(values, cuts), strict=True):
        mu = len(f)
        taylor, reciprocal = f / factorials[:mu], (omega * factorials[:mu])[::-1]
        numerators.append(np.convolve(taylor, reciprocal)[:mu])
    return numerators


def interpolant(x: Array, numerators: list[Array], t: Variable) -> Array:
    """Return the interpolant at t, by putting its `partial_fractions` over their common denominator."""
    total, denominator = t.one - t.one, t.one
    for node, c in zip(x, numerators, strict=True):
        for term in c[::-1]:
            total = t.times(total, node) + denominator * term
        for _ in c:
            denominator = t.times(denominator, node)
    return total
