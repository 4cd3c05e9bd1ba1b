"""Interpolation, quadrature and differentiation: each is one solve with V or with its transpose."""

import math
from typing import Any

import numpy as np
from flint import fmpq

from exactqsv.applications.polynomial import Polynomial
from exactqsv.bases.basis import FieldSpec, as_basis, from_tables
from exactqsv.bases.families import WellFree
from exactqsv.bases.named import newton
from exactqsv.bases.recurrences import derived, exact_parameters
from exactqsv.errors import InputError, brief
from exactqsv.fields.selection import field as named_field
from exactqsv.matrices.constructors import read_nodes, vandermonde
from exactqsv.results.result import Result
from exactqsv.scalars.intake import EXACT, Table, joined, scalar, scalars, table, vector
from exactqsv.scalars.rounding import approximate
from exactqsv.scalars.scalar import alike


def interpolate(
    nodes: Any,
    values: Any,
    basis: Any = "monomial",
    *,
    multiplicities: Any = None,
    field: FieldSpec = None,
    digits: int | None = None,
) -> Polynomial:
    """Return the polynomial of least degree with these values, expanded in `basis`.

    A node of multiplicity μ takes μ values in turn: the function's, its first derivative's, and so on.

    >>> interpolate([0, 1, 2], [1, 2, 5]).to_sympy()
    x**2 + 1
    """
    basis = as_basis(basis)
    coefficients = _solved(
        nodes, basis, vector(values, "values"), "values", False, field, digits, multiplicities
    )
    return Polynomial(basis, coefficients)


def quadrature_weights(
    nodes: Any,
    interval: Any = None,
    *,
    moments: Any = None,
    basis: Any = "monomial",
    field: FieldSpec = None,
    digits: int | None = None,
) -> Result:
    """Return the weights w for which Σ wᵢf(xᵢ) is the integral of every polynomial f of degree below n.

    The integral is over `interval`, or from the least node to the greatest. For any other, give `moments`:
    the integrals of the first n polynomials of `basis`.

    >>> quadrature_weights([0, 1, 2], interval=(0, 2)).tolist()
    [1/3, 4/3, 1/3]
    """
    x = read_nodes(nodes)
    if moments is not None:
        if interval is not None:
            raise InputError("give an interval or moments, not both: the moments already fix the integral")
        return _solved(x, basis, vector(moments, "moments"), "moments", True, field, digits)
    ends, kind = exact_parameters(
        _span(x) if interval is None else vector(interval, "the interval"), "the interval"
    )
    if len(ends) != 2:
        raise InputError(f"an interval has two ends, as in (0, 1), not {len(ends)}")
    a, b = alike(*ends)
    if b - a == 0:
        raise InputError(
            f"the interval from {brief(a)} to {brief(b)} is empty; give one, as in interval=(0, 1)"
        )
    n = len(x.values)
    if kind.modulus or x.kind.modulus or (field is not None and named_field(field).characteristic):
        powers = [(b**k - a**k) / k for k in range(1, n + 1)]  # Legendre's recurrence would divide by more.
        return _solved(
            x, "monomial", Table(table(powers, "moments").values, kind), "moments", True, field, digits
        )

    # On the interval, the Legendre polynomials are well-conditioned, and all but the first integrate to 0.
    rows = np.empty((n - 1, 4), object)
    for k in range(1, n):
        rows[k - 1] = (4 * k - 2) / (k * (b - a)), 0, fmpq(k - 1, k), (2 * k - 1) * (a + b) / (k * (b - a))
    legendre = from_tables("legendre", WellFree, [table([1], "q0"), *derived(rows, kind)], 1)
    (integrals,) = derived(np.array([b - a] + [0] * (n - 1), object)[:, None], kind)
    return _solved(x, legendre, integrals, "moments", True, field, digits)


def derivative_weights(
    nodes: Any, order: int, at: Any = 0, *, field: FieldSpec = None, digits: int | None = None
) -> Result:
    """Return the weights w for which Σ wᵢf(xᵢ) is f's derivative at `at`, for polynomials of degree below n.

    >>> derivative_weights([-1, 0, 1], 2).tolist()
    [1, -2, 1]
    """
    x = read_nodes(nodes)
    n = len(x.values)
    if isinstance(order, bool) or not hasattr(order, "__index__") or order < 0:
        raise InputError(f"the order of a derivative is a whole number from 0, not {brief(repr(order))}")
    if order >= n:
        raise InputError(
            f"the derivative of order {brief(order)} is too high for {n} nodes: it needs at least "
            f"{brief(order + 1)}; add nodes, or lower the order"
        )
    if table([at], "at").values.ndim != 1:
        raise InputError("at must be one number")
    derivatives = np.full(n, fmpq(0))  # of the powers of x − at
    derivatives[order] = fmpq(math.factorial(order))
    return _solved(x, newton(at), Table(derivatives, EXACT), "derivatives", True, field, digits)


def _solved(
    nodes: Any,
    basis: Any,
    b: Table,
    name: str,
    transpose: bool,
    field: FieldSpec,
    digits: int | None,
    multiplicities: Any = None,
) -> Result:
    """Solve in the named field, or in the one that all of the input infers together."""
    x = read_nodes(nodes)
    V = vandermonde(Table(x.values, joined([x.kind, b.kind])), basis, field, multiplicities=multiplicities)
    if len(b.values) != V.shape[0]:
        counted = "nodes" if multiplicities is None else "conditions, counting multiplicities,"
        raise InputError(f"there are {V.shape[0]} {counted} but {len(b.values)} {name}; give as many of each")
    return V.solve(b, transpose, digits=digits)


def _span(x: Table) -> Table:
    values = scalars(x.values)
    keys = [None if getattr(a, "free_symbols", None) else approximate(scalar(a), 256, "mp") for a in values]
    if not all(isinstance(key, fmpq) for key in keys):
        raise InputError("these nodes have no least and greatest; give the interval, as in interval=(0, 1)")
    by_size = np.argsort(np.array(keys, object))
    return Table(values[[by_size[0], by_size[-1]]], x.kind)
