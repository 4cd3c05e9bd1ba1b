"""The truth that a group of cases is measured against. It travels to workers, and to the disk, as text."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from flint import acb, acb_mat, arb, arb_mat, fmpz

from exactqsv.errors import InputError, PrecisionError, SingularMatrixError
from exactqsv.fields.contract import Field
from exactqsv.matrices.certified import certified
from exactqsv.matrices.definition import Definition
from exactqsv.matrices.structured import StructuredMatrix, definition_of
from exactqsv.results.result import Result, elements_of
from exactqsv.scalars.intake import Table
from exactqsv.scalars.scalar import arb_precision
from exactqsv.study import fits, inputs
from exactqsv.study.cases import Case
from exactqsv.study.methods import NoAnswer
from exactqsv.study.norms import Matrix, held, norm, ratio, resolution

Job = Callable[[StructuredMatrix], Result]


def compute(cases: Sequence[Case]) -> str:
    """Return the reference for a group: the matrix, its condition number, and each case's true answer.

    A search for a precision aims at the answer for the unrounded input, and needs it only in norm.
    """
    first = cases[0]
    precision, found = first.precision, dict[str, Any]()
    bits = resolution(
        precision.precision or 0 if precision else math.ceil((first.digits or 0) * math.log2(10))
    )
    for goal, case in {case.goal: case for case in cases}.items():
        task = case.labels["task"]
        try:
            definition, b = as_held(case, precision)
            if precision is not None and "matrix" not in found:
                R = normwise(definition, StructuredMatrix.dense, bits)
                inverse = _entrywise(definition, job("inverse", None), bits)
                with arb_precision(bits):
                    found["condition"] = str(ratio(norm(R) * norm(inverse), arb(1)))
                found |= {"matrix": _written(R, bits), "inverse": _written(inverse, bits)}
            if goal not in found:
                truth = normwise if precision is None else _entrywise
                found[goal] = _written(truth(definition, job(task, b), bits), bits)
            if precision is not None and fits.is_fit(task):
                found[f"condition {task}"] = fits.condition(definition, task)
        except NoAnswer as failure:
            found[goal] = {"failure": failure.args}
            if case.b is None:  # The fault is the matrix's, and so it is every case's.
                return json.dumps({case.goal: found[goal] for case in cases})
    return json.dumps(found | {"bits": bits})


@dataclass(frozen=True)
class Reference:
    parts: dict[str, Any]

    @classmethod
    def of(cls, text: str) -> "Reference":
        return cls(json.loads(text))

    def __getitem__(self, name: str) -> Matrix:
        """Return the matrix or a goal, in balls that allow for the rounding of their stored centres."""
        stored = self.parts[name]
        if "failure" in stored:
            raise NoAnswer(*stored["failure"])
        with arb_precision(bits := self.parts["bits"]):
            numbers = map(fmpz, stored["numbers"].split())
            reals = [arb(pair) for pair in zip(numbers, numbers, strict=True)]
            radius = arb(2) ** (3 - bits)
            if not stored["complex"]:
                return arb_mat(*stored["shape"], reals) * arb(1, radius)
            A = acb_mat(*stored["shape"], list(map(acb, reals[::2], reals[1::2])))
            return A * acb(arb(1, radius), arb(0, radius))


def as_held(case: Case, precision: Field | None) -> tuple[Definition, Table | None]:
    """Return the matrix and the right-hand side in their given order, rounded if there is a precision."""
    if precision is None:
        return case.definition, case.b
    try:
        case.definition.over(precision)  # Rounding may merge nodes, and this says so.
        b = None if case.b is None else inputs.rounded_table(case.b, precision)
        return inputs.rounded(case.definition, precision), b
    except SingularMatrixError as error:
        raise NoAnswer("singular", error) from None
    except InputError as error:
        raise NoAnswer("out of range", error) from None


def job(task: str, b: Table | None) -> Job:
    if task == "inverse":
        return StructuredMatrix.inverse
    assert b is not None
    if fits.is_fit(task):
        return lambda R: fits.rectangular(definition_of(R), task, R.field).lstsq(b)
    return partial(StructuredMatrix.solve, b=b, transpose=task == "solve-transposed")


def normwise(definition: Definition, job: Job, bits: int) -> Matrix:
    """Return the job's result, certified to so many bits of its largest entry."""
    try:
        result = certified(
            partial(StructuredMatrix, definition), job, math.ceil(bits * math.log10(2)), definition
        )
    except SingularMatrixError as error:
        raise NoAnswer("singular", error) from None
    except PrecisionError as error:
        raise NoAnswer("undecided", error) from None
    return held(result.field, elements_of(result))


def _entrywise(definition: Definition, job: Job, bits: int) -> Matrix:
    """Like `normwise`, for so many bits of every entry. No ball can show that one is zero: rationals do."""
    for wanted in (bits + 64, 4 * bits + 8 * definition.n):
        A = normwise(definition, job, wanted)
        if all(a.is_exact() or a.rel_accuracy_bits() >= bits for a in A.entries()):
            return A
    result = job(StructuredMatrix(definition, "rational"))
    with arb_precision(bits + 8):
        return held(result.field, elements_of(result))


def _written(A: Matrix, bits: int) -> dict[str, Any]:
    is_complex = isinstance(A, acb_mat)
    reals = [part for a in A.entries() for part in (a.real, a.imag)] if is_complex else A.entries()
    with arb_precision(bits):
        numbers = " ".join("{} {}".format(*(+a).mid().man_exp()) for a in reals)
    return {"shape": [A.nrows(), A.ncols()], "complex": is_complex, "numbers": numbers}
