"""From a dense matrix to its displacement, and to generators of least rank."""

from typing import NamedTuple

from exactqsv.bases.basis import Basis, FieldSpec, as_basis, coefficient_tables, recurrence_over
from exactqsv.bases.discovery import square
from exactqsv.bases.normal_form import times_m
from exactqsv.bases.rank import factors_of_difference
from exactqsv.engines.choice import runner_for
from exactqsv.errors import InputError
from exactqsv.fields.selection import field_for
from exactqsv.matrices.constructors import read_nodes
from exactqsv.matrices.definition import Definition
from exactqsv.matrices.structured import StructuredMatrix
from exactqsv.progress import working
from exactqsv.results.result import Result, as_table
from exactqsv.scalars.given import Matrix, Number, Numbers
from exactqsv.scalars.intake import table


class Displacement(NamedTuple):
    """matrix == G @ B, where G has `rank` columns."""

    matrix: Result
    G: Result
    B: Result
    rank: int


@working("Finding the displacement")
def displacement(
    R: Matrix,
    Omega: Matrix | None = None,
    M: Matrix | None = None,
    F: Matrix | None = None,
    N: Matrix | None = None,
    *,
    field: FieldSpec = None,
    tolerance: Number | None = None,
) -> Displacement:
    """Return ΩRM − FRN with generators of least rank. A matrix that is left out is the identity.

    In floating point, an entry counts as zero up to `tolerance` times the size of ΩRM and FRN in its own
    row and column.
    """
    dense = table(R, "R")
    if dense.values.ndim != 2 or not dense.values.size:
        raise InputError(f"R must be a matrix, but has shape {dense.values.shape}")
    sides = {
        name: square(A, name) for name, A in {"Omega": Omega, "M": M, "F": F, "N": N}.items() if A is not None
    }
    for name, (values, _) in sides.items():
        if len(values) != (n := dense.values.shape[name in ("M", "N")]):
            raise InputError(
                f"the shapes disagree: {name} is {len(values)}×{len(values)}, but R needs it {n}×{n}"
            )
    K = field_for(field, dense, *sides.values())
    with K.arithmetic():
        terms = []
        for left, right in (("Omega", "M"), ("F", "N")):
            term = K.array(dense.values)
            term = K.matmul(K.array(sides[left].values), term) if left in sides else term
            terms.append(K.matmul(term, K.array(sides[right].values)) if right in sides else term)
        difference = terms[0] - terms[1]
        G, B = factors_of_difference(K, terms[0], terms[1], tolerance)
    return Displacement(Result(K, difference), Result(K, G), Result(K, B), len(B))


@working("Finding the generators")
def from_dense(
    R: Matrix,
    nodes: Numbers,
    basis: Basis | str = "monomial",
    field: FieldSpec = None,
    *,
    tolerance: Number | None = None,
) -> StructuredMatrix:
    """Return R as a structured matrix, with generators of least rank for the pencil form, in O(αn²).

    The displacement rank is `G.shape[1]`, and is the same in both forms. In floating point, an entry of
    RM − DRN counts as zero up to `tolerance` times the size of RM and DRN in its own row and column. The
    generators then only come near R, so R is kept too, and every answer is judged against it.
    """
    dense, x, basis = square(R, "R"), read_nodes(nodes), as_basis(basis)
    n = len(x.values)
    if len(dense.values) != n:
        raise InputError(f"the shapes disagree: there are {n} nodes, but R has {len(dense.values)} rows")
    coefficients = coefficient_tables(basis, n)
    K = field_for(field, dense, x, *coefficients)
    with K.arithmetic():
        run, c, A = (
            runner_for(K, n),
            recurrence_over(basis, K, coefficients).normal_form(),
            K.array(dense.values),
        )
        loaded, RM, DRN = run.load_basis(c), run.load(A), K.zeros((n, n))
        for row in RM:
            run.call(times_m, loaded, row)
        RM, DRN[:, 1:] = run.unload(RM), A[:, :-1] * c.delta[1:n] * K.array(x.values)[:, None]
        G, B = factors_of_difference(K, RM, DRN, tolerance)
        if not len(B):
            raise InputError("R is zero, to within any tolerance, so it has no generators; check the matrix")
        generators = as_table(K, G), as_table(K, B)
    return StructuredMatrix(Definition(x, basis, generators, entries=None if K.rigorous else dense), K)
