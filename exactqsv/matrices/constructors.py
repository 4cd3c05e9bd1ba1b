"""Structured matrices from nodes, a basis and generators."""

from collections.abc import Iterable
from typing import overload

import numpy as np

from exactqsv.bases import node_families
from exactqsv.bases.basis import Basis, FieldSpec, as_basis
from exactqsv.errors import InputError, brief, choose, whole_number
from exactqsv.fields.contract import Array
from exactqsv.fields.selection import field as named_field
from exactqsv.limiting import require
from exactqsv.matrices.definition import Definition
from exactqsv.matrices.rectangular import RectangularMatrix
from exactqsv.matrices.structured import StructuredMatrix
from exactqsv.progress import working
from exactqsv.scalars.containers import is_sequence, listed
from exactqsv.scalars.given import Matrix, Numbers
from exactqsv.scalars.infinity import without_infinity
from exactqsv.scalars.intake import Category, Table, joined, table, vector

Counts = Iterable[int] | int | None  # a multiplicity for each node, or one for all

# A larger matrix is converted on first use, so that a hopeless job is refused first.
_CHECKED_AT_ONCE = 20_000


@overload
def vandermonde(
    nodes: Numbers,
    basis: Basis | str = "monomial",
    field: FieldSpec = None,
    *,
    multiplicities: Counts = None,
    degree: None = None,
) -> StructuredMatrix: ...


@overload
def vandermonde(
    nodes: Numbers, basis: Basis | str = "monomial", field: FieldSpec = None, *, degree: int
) -> RectangularMatrix: ...


def vandermonde(
    nodes: Numbers,
    basis: Basis | str = "monomial",
    field: FieldSpec = None,
    *,
    multiplicities: Counts = None,
    degree: int | None = None,
) -> StructuredMatrix | RectangularMatrix:
    """Return the matrix V[i, j] = Qⱼ(xᵢ).

    A node of multiplicity μ has μ rows: the value, the first derivative and so on, not divided by factorials.
    With a `degree` the matrix is rectangular, for least squares: j runs from 0 to it, and nodes may repeat.
    In an exact field one node of a square V may be "inf". Its row holds each Qⱼ's coefficient of xⁿ⁻¹.

    >>> vandermonde([0, 1, 2]).inverse().tolist()
    [[1, 0, 0], [-3/2, 2, -1/2], [1/2, -1, 1/2]]
    """
    if degree is not None:
        x = read_nodes(nodes)
        if multiplicities is not None:
            raise InputError(
                "a rectangular matrix has no derivatives; leave out multiplicities or the degree"
            )
        degree = whole_number(degree, "the degree")
        require("size", degree, f"the degree is {brief(degree)}")
        return RectangularMatrix(x, as_basis(basis), degree, None if field is None else named_field(field))
    finite, infinite = without_infinity(nodes)
    return plain_matrix(read_nodes(finite), infinite, basis, field, multiplicities)


def plain_matrix(
    x: Table, infinite: int | None, basis: Basis | str, field: FieldSpec, multiplicities: Counts
) -> StructuredMatrix:
    """Like `vandermonde`, for nodes that have been read."""
    counts = _multiplicities(multiplicities, len(x.values))
    if infinite is not None and counts.max() > 1:
        raise InputError(
            "a node at infinity cannot stand beside derivatives; remove it, or the multiplicities"
        )
    return _checked(Definition(x, as_basis(basis), multiplicities=counts, infinite=infinite), field)


def vandermonde_like(
    nodes: Numbers,
    basis: Basis | str,
    G: Numbers | Matrix,
    B: Numbers | Matrix,
    field: FieldSpec = None,
    form: str = "sylvester",
) -> StructuredMatrix:
    """Return the R with D⁻¹R − RW = GB (the Sylvester form), or with RM − DRN = GB (the pencil form).

    G is n×α and B is α×n. For α = 1 they may be flat. Only the pencil form allows a zero node.
    """
    pencil = choose(form, ("sylvester", "pencil"), "form") == "pencil"
    x = read_nodes(nodes)
    n = len(x.values)
    (left, left_kind), (right, right_kind) = table(G, "G"), table(B, "B")
    left = left[:, None] if left.ndim == 1 else left
    right = np.atleast_2d(right)
    if len(left) != n or right.shape != left.shape[::-1] or not left.size:
        raise InputError(
            f"the shapes disagree: with {n} nodes, G must be {n}×α and B must be α×{n} for one α ≥ 1, "
            "but G is {}×{} and B is {}×{}".format(*left.shape, *right.shape)
        )
    return _checked(
        Definition(x, as_basis(basis), (Table(left, left_kind), Table(right, right_kind)), pencil), field
    )


def read_nodes(nodes: Numbers) -> Table:
    """Read numbers, or the name of a family such as "chebyshev:9"."""
    x = vector(node_families.nodes(nodes) if isinstance(nodes, str) and ":" in nodes else nodes, "nodes")
    if not len(x.values):
        raise InputError("there are no nodes; give at least one")
    return x


def _multiplicities(given: Counts, count: int) -> Array:
    if given is None:
        return np.ones(count, np.int64)
    each = listed(given, "multiplicities") if is_sequence(given) else [given] * count
    values = [whole_number(value, "a multiplicity", least=1) for value in each]
    if len(values) != count:
        raise InputError(f"there are {count} nodes but {len(values)} multiplicities; give one for each node")
    require("size", sum(values), f"the multiplicities add up to {brief(sum(values))}")
    return np.array(values, np.int64)


@working("Reading the matrix")
def _checked(definition: Definition, field: FieldSpec) -> StructuredMatrix:
    """Convert now, so that bad input is refused where it is given.

    Irrational constants wait if they would go symbolic: that is slow, and `digits=` may make it needless.
    """
    matrix, tables = StructuredMatrix(definition, field), definition.tables
    if definition.n > _CHECKED_AT_ONCE:
        return matrix
    if field is None:
        irrational = joined(kind for _, kind in tables).category in (Category.DERIVED, Category.SYMBOLIC)
        waits = irrational and not any(
            getattr(a, "free_symbols", None) for values, _ in tables for a in values.flat
        )
    else:
        waits = named_field(field).swells and definition.nodes.kind.category == Category.DERIVED
    if not waits:
        _ = matrix.field
    return matrix
