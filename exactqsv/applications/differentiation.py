"""Weights that differentiate: stencils, differentiation matrices and Savitzky–Golay filters."""

from functools import partial

import numpy as np

from exactqsv.applications.lagrange import barycentric_weights, lagrange_rows, require_distinct
from exactqsv.bases import node_families
from exactqsv.bases.basis import FieldSpec
from exactqsv.bases.named import newton
from exactqsv.bases.variables import at_points, highest_derivative, with_derivatives
from exactqsv.errors import InputError, brief, whole_number
from exactqsv.fields.contract import Array, Field
from exactqsv.matrices import pricing
from exactqsv.matrices.constructors import read_nodes, vandermonde
from exactqsv.matrices.fitting.normal_equations import (
    monomials,
    pseudo_inverse,
    require_enough_nodes,
    require_suitable_field,
)
from exactqsv.matrices.rounded_once import Rows, Size, computed_rows, field_of_job, finished
from exactqsv.matrices.structured import problem_of
from exactqsv.progress import working
from exactqsv.results.result import Result
from exactqsv.scalars.containers import is_sequence
from exactqsv.scalars.given import Number, Numbers
from exactqsv.scalars.intake import Table, vector

_SAMPLED_ORDERS = 8


@working("Finding the weights")
def derivative_weights(
    nodes: Numbers,
    order: int,
    at: Number | Numbers = 0,
    *,
    degree: int | None = None,
    field: FieldSpec = None,
    digits: int | None = None,
) -> Result:
    """Return the weights w for which Σ wᵢf(xᵢ) is f's derivative at `at`, for polynomials of degree below n.

    With many points in `at` there is a row for each, and the order 0 interpolates. With a `degree`, the
    derivative is that of the least-squares fit, as in a Savitzky–Golay filter.

    >>> derivative_weights([-1, 0, 1], 2).tolist()
    [1, -2, 1]
    >>> derivative_weights([-1, 0, 1], 1, at=[-1, 0]).tolist()
    [[-3/2, 2, -1/2], [-1/2, 0, 1/2]]
    >>> derivative_weights(range(-2, 3), 0, degree=2).tolist()
    [-3/35, 12/35, 17/35, 12/35, -3/35]
    """
    x, order = read_nodes(nodes), whole_number(order, "the order of a derivative")
    if isinstance(at, str) and ":" in at:
        at = node_families.nodes(at)
    many = is_sequence(at)
    points = vector(at if many else [at], "at")
    if not len(points.values):
        raise InputError("there are no points in at; give at least one")
    m, n = len(points.values), len(x.values)
    degree = None if degree is None else whole_number(degree, "the degree")
    steps = n * (n + m * min(order, n)) if degree is None else n * (min(degree, n) + 1) * (min(degree, n) + m)
    K = field_of_job(field, digits, Size(f"finding {m * n:,} weights", m * n, steps), x, points)
    if degree is None:
        if order >= n:
            raise InputError(
                f"the derivative of order {brief(order)} is too high for {n} nodes: it needs at least "
                f"{brief(order + 1)}; add nodes, or lower the order"
            )
        require_distinct(K, x)
        _require_tame_growth(K, x, points, order)
        job = partial(_of_interpolant, x, points, order)
    else:
        if order > degree:
            raise InputError(
                f"the derivative of order {brief(order)} of a fit of degree {brief(degree)} is zero; raise "
                "the degree, or lower the order"
            )
        require_suitable_field(K, x, degree)
        require_enough_nodes(x, degree)
        job = partial(_of_fit, x, points, order, degree)
    weights = computed_rows(K, len(points.values), job, "the weights", graded=True)
    return finished(K, weights if many else weights[0], "a weight", digits)


def _require_tame_growth(K: Field, nodes: Table, points: Table, order: int) -> None:
    """The first row solves Vᵀw = order!·e_order for the powers of x − point, so it swells as that does."""
    if K.swells:
        problem = problem_of(vandermonde(nodes, newton(points.values[0]), K))
        b = problem.K.identity(problem.n)[[order]]
        if _SAMPLED_ORDERS < order < problem.n - _SAMPLED_ORDERS:
            b.fill(problem.K.one)  # A sample of the first rows would see only zeros.
        pricing.require_tame_growth(problem, "solve", b, True)


def _of_interpolant(nodes: Table, points: Table, order: int, K: Field) -> Rows:
    x = K.array(nodes.values)
    omega = barycentric_weights(K, x)
    return lambda some: lagrange_rows(K, x, omega, K.array(points.values[some]), order)


def _of_fit(nodes: Table, points: Table, order: int, degree: int, K: Field) -> Rows:
    x = K.array(nodes.values)
    V = np.stack(monomials(at_points(K, x), x[0], degree), axis=1)
    fit = pseudo_inverse(K, V)

    def rows(some: Array) -> Array:
        t = with_derivatives(K, at_points(K, K.array(points.values[some])), order)
        derivatives = [highest_derivative(K, power) for power in monomials(t, x[0], degree)]
        return K.matmul(np.stack(derivatives, axis=1), fit)

    return rows
