"""The task `fit`: least squares with the first columns of a case's matrix."""

from decimal import Decimal

import numpy as np

from exactqsv.bases.basis import FieldSpec
from exactqsv.errors import InputError, choose
from exactqsv.fields.contract import Array
from exactqsv.fields.rough import rough
from exactqsv.fields.selection import field_for
from exactqsv.io.stored.settings import integer
from exactqsv.matrices.accuracy import is_finite
from exactqsv.matrices.definition import Definition
from exactqsv.matrices.fitting.normal_equations import adjoint, solved
from exactqsv.matrices.rectangular import RectangularMatrix, raw_entries
from exactqsv.results.result import Result, elements_of, table_of
from exactqsv.scalars.intake import Table

METHODS = ("auto", "dense", "lapack")


def task_named(text: object, tasks: tuple[str, ...]) -> str:
    """Return a task as rows name it. That of a fit may carry the degree, as in fit:5."""
    head, colon, degree = str(text).partition(":")
    task = choose(head, tasks, "task")
    if colon and task != "fit":
        raise InputError(f"the task {task} has no degree; write just {task}")
    return f"fit:{integer(degree.strip(), 'the degree of a fit', 0)}" if colon else task


def is_fit(task: str) -> bool:
    return task.startswith("fit")


def degree_of(task: str, n: int) -> int:
    """Unless the task names it, there are about two nodes for each coefficient."""
    _, colon, degree = task.partition(":")
    return int(degree) if colon else (n - 1) // 2


def rectangular(definition: Definition, task: str, field: FieldSpec) -> RectangularMatrix:
    return RectangularMatrix(definition.nodes, definition.basis, degree_of(task, definition.n), field)


def condition(definition: Definition, task: str) -> str:
    """Return the condition number to six digits, in text, since it may be past the range of a float."""
    return f"{Decimal(str(rectangular(definition, task, 'mp:53').cond())):.6g}"


def fitted(method: str, V: RectangularMatrix, b: Table) -> Result | Array:
    """The method "dense" eliminates on the normal equations, and "lapack" is NumPy's `lstsq`."""
    if method == "auto":
        return V.lstsq(b)
    entries = raw_entries(V)
    if not is_finite(V.field, elements_of(entries)):
        raise OverflowError(f"the entries of the matrix are past the range of {V.field}")
    K = field_for(V.field, table_of(entries), b)
    with K.arithmetic():
        A, y = elements_of(entries), K.array(b.values)
        if method == "dense":
            AH = adjoint(K, A)
            return Result(K, solved(K, K.matmul(AH, A), K.matmul(AH, y)))
        return np.linalg.lstsq(rough(K, A), rough(K, y), rcond=0)[0]  # A cut-off would change the problem.
