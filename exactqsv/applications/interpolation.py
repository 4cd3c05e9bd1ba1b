"""Polynomials from data: through it, or as near to it as least squares can get."""

from collections.abc import Iterable

from exactqsv.applications.forms import Fit, Interpolant
from exactqsv.applications.polynomial import Polynomial, defined_by
from exactqsv.bases.basis import Basis, FieldSpec, as_basis, coefficient_tables
from exactqsv.errors import InputError, whole_number
from exactqsv.fields.selection import field_for
from exactqsv.matrices.constructors import plain_matrix, read_nodes
from exactqsv.matrices.fitting.normal_equations import (
    require_enough_nodes,
    require_suitable_field,
    size_of_fit,
)
from exactqsv.matrices.rounded_once import field_of_job
from exactqsv.matrices.structured import definition_of
from exactqsv.progress import working
from exactqsv.scalars.given import Numbers
from exactqsv.scalars.infinity import without_infinity
from exactqsv.scalars.intake import Table, vector


@working("Interpolating")
def interpolate(
    nodes: Numbers,
    values: Numbers,
    basis: Basis | str = "monomial",
    *,
    multiplicities: Iterable[int] | int | None = None,
    field: FieldSpec = None,
    digits: int | None = None,
) -> Polynomial:
    """Return the polynomial of least degree with these values, expanded in `basis`.

    A node of multiplicity μ takes μ values in turn: the function's, its first derivative's, and so on.
    The value at the node "inf" is the coefficient of xⁿ⁻¹.

    >>> interpolate([0, 1, 2], [1, 2, 5]).to_sympy()
    x**2 + 1
    """
    finite, infinite = without_infinity(nodes)
    x, y = read_nodes(finite), vector(values, "values")
    V = plain_matrix(Table(x.values, x.kind | y.kind), infinite, basis, field, multiplicities)
    n, definition = V.shape[0], definition_of(V)
    if len(y.values) != n:
        counted = "nodes" if multiplicities is None else "conditions, counting multiplicities,"
        raise InputError(f"there are {n} {counted} but {len(y.values)} values; give as many of each")
    if infinite is not None:
        return Polynomial(V.basis, V.solve(y, digits=digits))
    assert definition.multiplicities is not None
    form = Interpolant(n, x, definition.multiplicities, y)
    if digits is None and V.field.precision is not None:
        K = field_for(field, *definition.tables, y)
        if K.precision is not None:
            return defined_by(form, V.basis, K)
    coefficients = V.solve(y, digits=digits)
    return defined_by(form, V.basis, coefficients.field, coefficients)


@working("Fitting")
def fit(
    nodes: Numbers,
    values: Numbers,
    degree: int,
    basis: Basis | str = "monomial",
    *,
    weights: Numbers | None = None,
    field: FieldSpec = None,
    digits: int | None = None,
) -> Polynomial:
    """Return the polynomial p of at most this degree that minimises Σ|wᵢ·(p(xᵢ) − yᵢ)|², expanded in `basis`.

    Nodes may repeat. The `weights` w are those of NumPy's `polyfit`, so 1/σ for errors of size σ.

    >>> fit([0, 1, 2, 3], [0, 1, 1, 3], 1).to_sympy()
    9*x/10 - 1/10
    """
    x, y, basis = read_nodes(nodes), vector(values, "values"), as_basis(basis)
    w, n = None if weights is None else vector(weights, "weights"), whole_number(degree, "the degree") + 1
    for name, given in (("values", y), ("weights", w)):
        if given is not None and len(given.values) != len(x.values):
            raise InputError(
                f"there are {len(x.values):,} nodes but {len(given.values):,} {name}; give as many of each"
            )
    require_enough_nodes(x, n - 1, w)
    K = field_of_job(
        field, digits, size_of_fit(len(x.values), n), x, y, *([w] if w else []), *coefficient_tables(basis, n)
    )
    require_suitable_field(K, x, n - 1)
    form = Fit(n, x, y, w, K.machine_form == "floats")
    if digits is None and K.precision is not None:
        return defined_by(form, basis, K)
    return defined_by(form, basis, K, form.expanded(K, basis, digits))
