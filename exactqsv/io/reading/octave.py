"""Octave's `save -text` files. Their comments say what the numbers below them mean."""

import math
import re
import sys
from typing import NamedTuple

import numpy as np
from flint import fmpq

from exactqsv.errors import InputError, brief
from exactqsv.fields.contract import Array
from exactqsv.io.reading.arrays import require_shape, whole
from exactqsv.io.reading.cells import Source, number
from exactqsv.io.reading.columns import chosen_columns, positions
from exactqsv.scalars.gaussian import gaussian
from exactqsv.scalars.scalar import Scalar

_VARIABLE = re.compile(r"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)", re.MULTILINE)
_KEY = re.compile(r"[#%] (\w+): (.*)")
_NUMERIC = re.compile(
    r"(?:(?:float|complex|sparse|diagonal|permutation|bool|u?int\d+) )*(?:scalar|matrix)"
    r"|bool|(?:double_)?range"
)
_ROUNDING = 3 * sys.float_info.epsilon  # A range reaches its limit if it comes this near.


class _Variable(NamedTuple):
    name: str
    type: str
    line: int
    keys: dict[str, str]  # rows, columns and the like
    words: list[tuple[int, str]]  # each with its line


def is_octave(text: str) -> bool:
    return bool(_VARIABLE.search(text))


def read_octave(text: str, source: Source) -> Array:
    """Return the file's one variable. Several vectors are like the named columns of a table."""
    variables = _variables(text)
    names, wanted = [variable.name for variable in variables], source.reading.columns
    if len(variables) == 1 and list(wanted) != names:
        return chosen_columns(_matrix(variables[0], source), source)
    for variable in variables:  # The parts of a cell array or a struct would pass for variables.
        if variable.type.endswith(("cell", "struct")):
            raise _not_numeric(variable, source)
    if not wanted:
        raise InputError(
            f"{source.name} holds {len(names)} variables ({brief(', '.join(names))}); "
            f"choose one with {source.flag('column', 'NAME')}"
        )
    matrices = [_matrix(variables[j], source) for j in positions(names, len(names), source)]
    if len(matrices) == 1:
        return matrices[0]
    if any(1 not in matrix.shape or matrix.size != matrices[0].size for matrix in matrices):
        raise InputError(f"{source.name}: the chosen variables must be vectors of one length")
    return np.column_stack([matrix.ravel() for matrix in matrices])


def _variables(text: str) -> list[_Variable]:
    heads = list(_VARIABLE.finditer(text))
    ends = [head.start() for head in heads[1:]] + [len(text)]
    variables = []
    for head, end in zip(heads, ends, strict=True):
        first = 1 + text.count("\n", 0, head.start())
        variable = _Variable(head[1].strip(), head[2].strip(), first, {}, [])
        for at, line in enumerate(text[head.start() : end].split("\n"), first):
            if key := _KEY.fullmatch(line.strip()):
                variable.keys[key[1]] = key[2]
            elif not line.startswith(("#", "%")):
                variable.words.extend((at, word) for word in line.split())
        variables.append(variable)
    return variables


def _matrix(variable: _Variable, source: Source) -> Array:
    if not _NUMERIC.fullmatch(variable.type):
        raise _not_numeric(variable, source)
    if variable.type.endswith("range"):
        return _range(variable, source)
    (m, n), words = _shape(variable, source)
    require_shape(m, n, source)

    def counted(count: int) -> list[tuple[int, str]]:
        if len(words) != count:
            raise source.fault(variable.line, f"this calls for {count:,} numbers, but {len(words):,} follow")
        return words

    def index(line: int, word: str, most: int) -> int:
        if not 1 <= (k := whole(word, source, line)) <= most:
            raise source.fault(line, f"the index {k} lies outside the matrix")
        return k - 1

    matrix = np.full((m, n), fmpq(0), object)
    if "sparse" in variable.type:
        counted(3 * whole(variable.keys.get("nnz", ""), source, variable.line))
        for row, column, entry in zip(words[::3], words[1::3], words[2::3], strict=True):
            matrix[index(*row, m), index(*column, n)] = _value(*entry, source)
    elif "permutation" in variable.type:
        matrix[[index(*word, n) for word in counted(n)], range(n)] = fmpq(1)
        return matrix if variable.keys.get("orient") == "c" else matrix.T
    elif "diagonal" in variable.type:
        for i, entry in enumerate(counted(min(m, n))):
            matrix[i, i] = _value(*entry, source)
    else:
        in_file_order = matrix.T if "ndims" in variable.keys else matrix
        in_file_order.flat[:] = [_value(*entry, source) for entry in counted(m * n)]
    return matrix


def _shape(variable: _Variable, source: Source) -> tuple[list[int], list[tuple[int, str]]]:
    """Return the numbers of rows and columns, and the words that are entries."""
    keys, words = variable.keys, variable.words
    if "ndims" not in keys:
        sizes = [keys.get(axis, keys.get("size", "1")) for axis in ("rows", "columns")]
    elif keys["ndims"] == "2" and len(words) >= 2:
        sizes, words = [word for _, word in words[:2]], words[2:]
    else:
        raise source.fault(variable.line, f"{brief(variable.name)} is not a vector or a matrix; save one")
    return [whole(size, source, variable.line) for size in sizes], words


def _range(variable: _Variable, source: Source) -> Array:
    """Return the numbers that Octave would save for the same range as a matrix."""
    try:
        base, limit, step = (float(word) for _, word in variable.words)
        steps = (limit - base) / step
        nearest = round(steps)
    except (ValueError, ArithmeticError):
        raise source.fault(variable.line, "this range has no end; save it as a matrix, such as [x]") from None
    reaches = math.isclose(steps, nearest, rel_tol=_ROUNDING)
    reaches |= math.isclose(base + nearest * step, limit, rel_tol=_ROUNDING)
    count = 1 + (nearest if reaches else math.floor(steps))
    require_shape(1, max(count, 0), source)
    within = min if step > 0 else max
    floats = (within(base + i * step, limit) for i in range(count))
    return np.array([[_value(variable.line, f"{x:.17g}", source) for x in floats]], object)


def _value(line: int, word: str, source: Source) -> Scalar:
    pair = re.fullmatch(r"\((.*),(.*)\)", word)
    parts = [number(part, source, line) for part in (pair.groups() if pair else [word, "0"])]
    if not all(isinstance(part, fmpq) for part in parts):
        raise source.fault(line, f"{brief(word)!r} is not a decimal number")
    return gaussian(*parts)


def _not_numeric(variable: _Variable, source: Source) -> InputError:
    return source.fault(
        variable.line, f"{brief(variable.name)} is a {brief(variable.type)}; save a vector or a matrix"
    )
