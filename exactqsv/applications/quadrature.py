"""Weights that integrate: quadrature rules, and the integration matrices of collocation methods."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from flint import arb, fmpq

from exactqsv.applications.forms import exponents_after_integrating
from exactqsv.applications.lagrange import barycentric_weights, lagrange_rows, require_distinct
from exactqsv.bases import node_families
from exactqsv.bases.basis import Basis, FieldSpec, as_basis, coefficient_tables
from exactqsv.bases.recurrences import three_term
from exactqsv.bases.roots import Root, roots
from exactqsv.engines.choice import job_for
from exactqsv.errors import InputError, PrecisionError, SingularMatrixError, brief
from exactqsv.fields.contract import Array, Field
from exactqsv.matrices import accuracy
from exactqsv.matrices.constructors import read_nodes, vandermonde
from exactqsv.matrices.rounded import operations
from exactqsv.matrices.rounded_once import (
    Rows,
    Size,
    computed,
    computed_rows,
    field_of_job,
    finished,
)
from exactqsv.matrices.structured import problem_of
from exactqsv.progress import report, working
from exactqsv.results import portable
from exactqsv.results.result import Result, as_table, elements_of
from exactqsv.scalars.given import Matrix, Numbers
from exactqsv.scalars.intake import Table, scalar, scalars, table, vector
from exactqsv.scalars.rounding import approximate
from exactqsv.scalars.scalar import Irrational

_POINTS_AT_ONCE = 128

# Past these numbers of nodes, one solve in machine floats is tried first. Balls take 0.2 s and 3 s there.
_MOMENTS_IN_BALLS, _INTERVAL_IN_BALLS = 200, 2000
_ACCURACY_OF_A_SOLVE = -0.7  # log₂ of the greatest relative error of a weight, for each bit of the field


@working("Finding the weights")
def quadrature_weights(
    nodes: Numbers,
    interval: Numbers | None = None,
    *,
    intervals: Matrix | None = None,
    moments: Numbers | None = None,
    basis: Basis | str = "monomial",
    field: FieldSpec = None,
    digits: int | None = None,
) -> Result:
    """Return the weights w for which Σ wᵢf(xᵢ) is the integral of every polynomial f of degree below n.

    The integral is over `interval`, or from the least node to the greatest; `intervals` gives a row for each.
    For any other, give `moments`: the integrals of the first n polynomials of `basis`. The Gauss–Laguerre and
    Gauss–Hermite nodes bring their own weight function, and Radau's their interval, unless one is given.

    >>> quadrature_weights([0, 1, 2], interval=(0, 2)).tolist()
    [1/3, 4/3, 1/3]
    >>> quadrature_weights(["1/3", 1], intervals=[(0, "1/3"), (0, 1)]).tolist()
    [[5/12, -1/12], [3/4, 1/4]]
    """
    if isinstance(nodes, str) and ":" in nodes:
        nodes = node_families.nodes(nodes)
    x = read_nodes(nodes)
    if interval is not None and intervals is not None:
        raise InputError("give one interval or many intervals, not both")
    if moments is not None:
        if interval is not None or intervals is not None:
            raise InputError("give an interval or moments, not both: the moments already fix the integral")
        return _from_moments(x, as_basis(basis), vector(moments, "moments"), field, digits)
    if intervals is not None:
        ends = table(intervals, "intervals")
        if ends.values.shape[1:] != (2,):
            raise InputError("intervals is a list of pairs of ends, as in [(0, 1), (0, 2)]")
        return _over_intervals(x, ends, field, digits)
    if interval is None and (family := _unbounded_family(x)):
        return _gauss_rule(x, family, field, digits)
    named = nodes if interval is None and isinstance(nodes, node_families.Nodes) else None
    if named and named.family == "gauss-radau":
        interval = named.interval
    weights: Result = _over_intervals(x, _one_interval(x, interval), field, digits)[0]
    if named and named.family in ("gauss-legendre", "chebyshev"):  # Programs may rely on the span for these.
        accuracy.warn(
            f"these weights integrate from the least node to the greatest, but {named.family} nodes stop "
            "short of their interval's ends; for the usual rule give the interval, as in interval=(-1, 1)",
            UserWarning,
        )
    return weights


def _from_moments(x: Table, basis: Basis, moments: Table, field: FieldSpec, digits: int | None) -> Result:
    """The weights solve Vᵀw = moments."""
    n = len(x.values)
    if len(moments.values) != n:
        raise InputError(f"there are {n} nodes but {len(moments.values)} moments; give as many of each")
    K = field_of_job(
        field, digits, Size(f"finding {n:,} weights", n, n * n), x, moments, *coefficient_tables(basis, n)
    )
    require_distinct(K, x)

    def solution(W: Field) -> Result:
        return vandermonde(x, basis, W).solve(moments, transpose=True)

    if K.precision is None:
        return solution(K)
    if n > _MOMENTS_IN_BALLS and (quick := _by_one_solve(x, basis, moments, K)) is not None:
        return quick
    weights = computed(K, lambda W: elements_of(solution(W)), "the weights", graded=True)
    return finished(K, weights, "a weight", digits)


def _over_intervals(x: Table, ends: Table, field: FieldSpec, digits: int | None) -> Result:
    m, n = len(ends.values), len(x.values)
    K = field_of_job(field, digits, Size(f"finding {m * n:,} weights", m * n, m * n * n), x, ends)
    require_distinct(K, x)
    if K.precision is not None:
        (a, b), *others = scalars(ends.values)
        suits = (
            n > _INTERVAL_IN_BALLS and not others and isinstance(a, fmpq) and isinstance(b, fmpq) and a != b
        )
        if suits and (quick := _by_one_solve(x, *_legendre(a, b, n), K)) is not None:
            return Result(K, elements_of(quick)[None])
        job = partial(_integrals_of_lagrange, x, ends)
        rows = computed_rows(K, len(ends.values), job, "the weights", graded=True)
        return finished(K, rows, "a weight", digits)
    with K.arithmetic():
        powers = np.cumprod(np.repeat(K.array(ends.values)[None], n, axis=0), axis=0)  # aᵏ and bᵏ, k = 1 … n
        moments = (powers[..., 1] - powers[..., 0]) / exponents_after_integrating(K, n)[:, None]
    return vandermonde(x, field=K).solve(as_table(K, moments), transpose=True).T


def _by_one_solve(x: Table, basis: Basis, moments: Table, K: Field) -> Result | None:
    """Return the weights of a large rule in machine floats, if even the smallest outweighs the error."""
    if K.machine_form != "floats":
        return None
    with suppress(InputError, PrecisionError, SingularMatrixError), K.arithmetic():
        job = job_for(problem_of(vandermonde(x, basis, K)), "solve")
        if job.problem.K.dtype == K.dtype:
            answer = operations.solution(job, moments.values[None], True)
            sizes = np.abs(answer.elements)
            error = answer.error + np.log2(sizes.max() / sizes.min())
            if answer.trusted and error <= _ACCURACY_OF_A_SOLVE * (K.precision or 0):
                return Result(K, answer.elements[0])
    return None


def _legendre(a: fmpq, b: fmpq, n: int) -> tuple[Basis, Table]:
    """Return the Legendre polynomials on [a, b], which are well-conditioned there, and their integrals."""

    def alpha(k: int) -> fmpq:
        return (4 * k - 2) / (k * (b - a))

    basis = three_term(alpha, lambda k: fmpq(k - 1, k), lambda k: alpha(k) * (a + b) / 2)
    return basis, table([b - a, *[0] * (n - 1)], "moments")


def _integrals_of_lagrange(nodes: Table, ends: Table, K: Field) -> Rows:
    """In balls, by the Gauss–Legendre rule on ⌈n/2⌉ points, which is exact for the Lagrange polynomials."""
    x = K.array(nodes.values)
    omega, count = barycentric_weights(K, x), (len(x) + 1) // 2
    points, weights = np.array([arb.legendre_p_root(count, k, weight=True) for k in range(count)], object).T

    def row(a: Any, b: Any) -> Array:
        centre, radius, total = (a + b) / 2, (b - a) / 2, K.zeros(len(x))
        for first in range(0, count, _POINTS_AT_ONCE):
            some = slice(first, first + _POINTS_AT_ONCE)
            total += weights[some] @ lagrange_rows(K, x, omega, points[some] * radius + centre, 0)
            if count > _POINTS_AT_ONCE:
                report("Integrating", min(some.stop, count), count)
        integrals: Array = total * radius
        return integrals

    return lambda some: np.stack([row(a, b) for a, b in K.array(ends.values[some])])


def _one_interval(x: Table, interval: Numbers | None) -> Table:
    ends, kind = _span(x) if interval is None else vector(interval, "the interval")
    if len(ends) != 2:
        raise InputError(f"an interval has two ends, as in (0, 1), not {len(ends)}")
    a, b = scalars(ends)
    if portable.same(a, b):
        raise InputError(
            f"the interval from {brief(a)} to {brief(b)} is empty; give one, as in interval=(0, 1)"
        )
    return Table(ends[None], kind)


def _span(x: Table) -> Table:
    values = scalars(x.values)
    keys = [None if getattr(a, "free_symbols", None) else approximate(scalar(a), 53, "mp") for a in values]
    if not all(isinstance(key, fmpq) for key in keys):
        raise InputError("these nodes have no least and greatest; give the interval, as in interval=(0, 1)")
    by_size = np.argsort(np.array(keys, object))
    return Table(values[[by_size[0], by_size[-1]]], x.kind)


@dataclass(frozen=True, repr=False)
class RootOfPi(Irrational):
    """√π, the integral of exp(−x²)."""

    def enclosure(self) -> Any:
        return arb.const_sqrt_pi()

    def expression(self) -> Any:
        import sympy

        return sympy.sqrt(sympy.pi)


_MASSES = {"laguerre": 1, "hermite": RootOfPi()}  # the integrals of their weight functions


def _unbounded_family(x: Table) -> str | None:
    """Return "laguerre" or "hermite" if these are that family's nodes."""
    n = len(x.values)
    if n > 1 and not isinstance(x.values[0], Root):
        return None
    return next((family for family in _MASSES if set(x.values.tolist()) == set(roots(family, n))), None)


def _gauss_rule(x: Table, family: str, field: FieldSpec, digits: int | None) -> Result:
    """Hermite's weights are proportional to ωⱼ², and Laguerre's to ωⱼ²/xⱼ. So in balls nothing cancels."""
    n = len(x.values)
    moments = table([_MASSES[family], *[0] * (n - 1)], "moments")
    K = field_of_job(field, digits, Size(f"finding {n:,} weights", n, n * n), x, moments)
    if K.precision is None:
        return _from_moments(x, as_basis(family), moments, K, None)

    def job(W: Field) -> Array:
        nodes = W.array(x.values)
        omega = barycentric_weights(W, nodes)
        shares = omega * omega / nodes if family == "laguerre" else omega * omega
        return np.asarray(shares * (W.element(_MASSES[family]) / shares.sum()))

    return finished(K, computed(K, job, "the weights", graded=True), "a weight", digits)
