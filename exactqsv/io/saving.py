"""`save`: the command line's output formats, from Python."""

import os
from pathlib import Path

from exactqsv.applications.polynomial import Polynomial
from exactqsv.errors import InputError, choose
from exactqsv.io import formats
from exactqsv.io.atomic import replacing
from exactqsv.matrices.operator import Operator
from exactqsv.progress import working
from exactqsv.results.result import Result, single
from exactqsv.scalars.containers import is_sequence


@working("Writing")
def save(path: str | os.PathLike[str], result: object, *, format: str | None = None) -> None:
    """Write a result, one number, or the (P, L, U) of `lu`, in the format that the path's suffix names.

    A structured matrix is written as its entries. The file is written whole or not at all, and `load`
    reads a .json file back exactly.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError("the path comes first, as in save('inverse.csv', result)")
    format = choose(format, formats.SUFFIXES, "format") if format else formats.format_of(path, "format=")
    results = _named(result)
    if format == "mtx" and len(results) > 1:
        raise InputError("a Matrix Market file holds one matrix; save each factor by itself")
    with replacing(Path(path).expanduser()) as file:
        formats.write(file, results, format)


def _named(result: object) -> formats.Results:
    if isinstance(result, Polynomial):
        raise InputError("a file of numbers would lose the basis; save p.coefficients, or pickle p")
    if isinstance(result, Operator):
        result = result.dense()
    if isinstance(result, Result):
        if 0 in result.shape:
            raise InputError("the result has no entries; there is nothing to save")
        return {"result": result}
    if not is_sequence(result):
        return {"number": single(result)}
    factors = result if isinstance(result, tuple) else ()
    if len(factors) != 3 or not all(
        isinstance(A, Result) and (A.field, A.shape) == (factors[0].field, factors[0].shape) for A in factors
    ):
        raise InputError(f"save takes a result, one number or (P, L, U), not this {type(result).__name__}")
    return dict(zip("PLU", factors, strict=True))
