"""The Traub-like inverse of a plain V, on rows of integers.

With xᵢ = pᵢ/qᵢ, the master polynomial P = Π(qᵢt − pᵢ) has whole coefficients, and so has each of its
quotients. Each column keeps its own denominator, in its weight. The kernels for P and for the weights would
take longer on fractions than all the rest does, so those two are found in integers as well.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly, fmpz_poly

from exactqsv.bases.families import Recurrence
from exactqsv.engines.ordering import is_monomial
from exactqsv.engines.rational.integer_rows import (
    IntegerRows,
    Nodes,
    Row,
    RowArithmetic,
    starting_states,
)
from exactqsv.fields.contract import Array
from exactqsv.fields.rational import is_real
from exactqsv.kernels import traub
from exactqsv.problem import Problem
from exactqsv.progress import report
from exactqsv.results.storage import Unreduced
from exactqsv.scalars import gmp
from exactqsv.scalars.gaussian import gaussian
from exactqsv.scalars.integers import Exact, boxed, filled, fractions_of, quotient, reciprocal


def lagrange(problem: Problem) -> IntegerRows:
    """Return the inverse of a plain V."""
    n, c, nodes = problem.n, problem.c, Nodes.of(problem.x)
    P = _master_polynomial(problem)
    weights, factors = _weights(problem)
    orders = fractions_of(problem.orders)[0]

    def produce() -> Iterator[Row]:
        K: Any = RowArithmetic()
        step: Any = traub.quotient_row
        old, new = starting_states(c)
        for k in reversed(range(n)):
            step(K, c, k, nodes, P, weights, Row(), old, new, row := Row())
            if problem.confluent and row.factor:  # (r + 1)·Hᵣ₊₁ joins Hᵣ, as in `quotient_rows`.
                K.axpy(new[0], K.one, Row(np.roll(orders * row.integers, -1), row.factor))
            yield row
            old, new = new, old

    return IntegerRows(n, produce, factors)


def in_monomials(x: Array) -> Unreduced:
    """Return the inverse for 1, t, t², … at distinct real nodes. FLINT divides in a third of the time."""
    n, pairs = len(x), [(int(node.p), int(node.q)) for node in x]
    factors = [fmpz_poly([-p, q]) for p, q in pairs]
    P = math.prod(factors[1:], start=factors[0])
    columns, weights = np.empty((n, n), object), np.empty((1, n), object)
    for j, (p, q) in enumerate(pairs):
        columns[j] = np.fromiter((P / factors[j]).coeffs(), object, n)
        weights[0, j] = fmpq(q ** (n - 1), math.prod([p * s - q * r or 1 for r, s in pairs]))
        report("Inverting", j + 1, n)
    return Unreduced(columns.T, np.array([[fmpq(1)]]), weights)


def has_monomials(problem: Problem) -> bool:
    """Return whether `in_monomials` inverts this plain V."""
    return is_monomial(problem) and problem.basis.q0 == 1 and is_real(problem.x)


def basis_polynomials(basis: Recurrence, degree: int) -> list[fmpq_poly]:
    """Return Q₀ … up to this degree, for a real basis."""
    state = basis.start(fmpq_poly([basis.q0]))
    polynomials = [state[0]]
    for k in range(1, degree + 1):
        state = basis.step(k, state, lambda Q: Q.left_shift(1))
        polynomials.append(state[0])
    return polynomials


def _master_polynomial(problem: Problem) -> list[Exact]:
    """Return the coefficients of P in Q₀ … Qₙ."""
    K, n, c = problem.K, problem.n, problem.c
    p, q = fractions_of(problem.x)
    if not (is_real(c.delta) and is_real(c.forward)):
        traub.master_polynomial(K, c, problem.x, K.array(list(map(int, q))), P := K.zeros(n + 1))
        return list(P)

    real, imaginary = fmpz_poly([1]), fmpz_poly([])
    for top, bottom in zip(p, q, strict=True):
        a, b = fmpz_poly([-int(top.real), int(bottom)]), -int(top.imag)
        real, imaginary = real * a - imaginary * b, real * b + imaginary * a
    Q = basis_polynomials(problem.basis, n)
    return list(map(gaussian, expanded(fmpq_poly(real), Q), expanded(fmpq_poly(imaginary), Q)))


def expanded(polynomial: fmpq_poly, Q: list[fmpq_poly]) -> list[fmpq]:
    """Return the coefficients of a polynomial in the basis Q, by cancelling its leading terms."""
    coefficients = []
    for k in reversed(range(len(Q))):
        coefficients.append(a := polynomial[k] / Q[k][k])
        if a != 0:
            polynomial -= Q[k] * a
    return coefficients[::-1]


def _weights(problem: Problem) -> tuple[Row, Array]:
    """Return the ω of `traub.barycentric_weights` as integers, each with the factor of its node."""
    counts, n = problem.multiplicities, problem.n
    assert counts is not None
    starts = np.cumsum(counts) - counts
    p, q = fractions_of(problem.x[starts])
    integers, factors = filled(n, gmp.mpz(1)), np.empty(n, object)
    for count in set(counts.tolist()):
        alike = np.flatnonzero(counts == count)
        for j, taylor in zip(alike, _taylor_series(p, q, counts, alike).T, strict=True):
            own = slice(starts[j], starts[j] + count)
            above, below = reciprocal(taylor[0])
            factor = quotient(above * q[j] ** (n - count), below * q[j] ** count)
            if count > 1:
                omega = Row.of(_hermite_weights(taylor, int(q[j])))
                integers[own], factor = omega.integers, factor * omega.exact_factor()
            factors[own] = factor
    return Row(integers, gmp.mpq(1)), factors


def _taylor_series(p: Array, q: Array, counts: Array, alike: Array) -> Array:
    """Expand the product of the other nodes' factors qⱼ·(qᵢt − pᵢ), in powers of qⱼ·(t − xⱼ).

    Each column belongs to a node j among `alike`, and has as many terms as their multiplicity.
    """
    series = filled((counts[alike[0]], len(alike)), gmp.mpz(0))
    series[0], tops, bottoms = boxed(gmp.mpz(1)), p[alike], q[alike]
    for i, count in enumerate(counts):
        top, bottom = boxed(p[i]), boxed(q[i])
        gaps, others = tops * bottom - top * bottoms, alike != i
        for _ in range(count):
            carried = series[:-1] * bottom
            np.multiply(series, gaps, out=series, where=others)
            np.add(series[1:], carried, out=series[1:], where=others)
    return series


def _hermite_weights(taylor: Array, q: int) -> Array:
    """Return ω₀, ω₁, … over their common factor. ωᵣ is term μ − 1 − r of the reciprocal series, over r!."""
    above, below = reciprocal(taylor[0])
    series = [quotient(term * above, below) * q**r for r, term in enumerate(taylor)]
    inverse = [fmpq(1)]
    for r in range(1, len(series)):
        inverse.append(-sum(series[s] * inverse[r - s] for s in range(1, r + 1)))
    return np.array([term / math.factorial(r) for r, term in enumerate(reversed(inverse))])
