"""Arrays in other programs' formats: NumPy's .npy, and Matrix Market."""

import math
import warnings
from io import BytesIO
from tokenize import TokenError

import numpy as np
from flint import fmpq

from exactqsv.errors import InputError, brief, choose
from exactqsv.fields.contract import Array
from exactqsv.io.reading.cells import Source, number
from exactqsv.limiting import require, require_memory
from exactqsv.scalars.gaussian import gaussian, parts
from exactqsv.scalars.scalar import Scalar

NPY_MARK, MARKET_MARK = b"\x93NUMPY", "%%MatrixMarket"
_PARTS = {"real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2, "pattern": 0}


def read_npy(data: bytes, name: str) -> Array:
    """Return the array in a .npy file. Its header is checked before anything is allocated."""
    stream = BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            first = np.lib.format.read_magic(stream) == (1, 0)
            read_header = (
                np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0
            )
            shape, fortran, dtype = read_header(stream)
    except (ValueError, TypeError, SyntaxError, TokenError, RecursionError):
        raise InputError(f"{name} is a damaged .npy file; save it again") from None
    if dtype.hasobject:
        raise InputError(
            f"{name} holds pickled objects, which are never loaded; save numbers, or text as CSV"
        )
    if dtype.kind not in "iufc" or len(shape) > 3:
        raise InputError(f"{name} holds {brief(dtype)} of shape {brief(shape)}, not a matrix of numbers")
    if min(shape, default=1) < 1:
        raise InputError(f"{name} holds no numbers")
    if math.prod(shape) * dtype.itemsize != len(data) - stream.tell():
        raise InputError(f"{name} does not have the length that its header states; save one array again")
    require("size", max(shape, default=1), f"{name} has shape {shape}")
    values = np.frombuffer(data, dtype, offset=stream.tell()).reshape(shape, order="F" if fortran else "C")
    if not np.isfinite(values).all():
        index = np.argwhere(~np.isfinite(values))[0].tolist()
        raise InputError(f"{name}: entry {index} is not a finite number; remove or replace it")
    return values.astype(dtype.newbyteorder("="))


def read_market(text: str, source: Source) -> Array:
    """Return the matrix in a Matrix Market file. Its decimals are exact, and repeated entries add up."""
    banner, *rest = text.split("\n")
    try:
        _, _, layout, kind, symmetry = banner.split()
        sparse = choose(layout, ("array", "coordinate"), "layout") == "coordinate"
        count = _PARTS[choose(kind, _PARTS, "kind of entry")]
        symmetry = choose(symmetry, ("general", "symmetric", "skew-symmetric", "hermitian"), "symmetry")
    except ValueError as error:
        cause = f"{error}. " if isinstance(error, InputError) else ""
        raise source.fault(
            1, f"{cause}The line reads like '{MARKET_MARK} matrix array real general'"
        ) from None
    lines = [(i, words) for i, line in enumerate(rest, 2) if (words := line.split()) and words[0][0] != "%"]
    if not lines or not (sparse or count):
        raise InputError(f"{source.name} holds no numbers")
    (at, words), *lines = lines
    if len(words) != 2 + sparse:
        counts = "the rows, the columns and the entries" if sparse else "the rows and the columns"
        raise source.fault(at, f"this line must give {counts}")
    m, n, *stated = (whole(word, source, at) for word in words)
    require_shape(m, n, source)
    mirrored, skew = symmetry != "general", symmetry == "skew-symmetric"
    if mirrored and m != n:
        raise source.fault(at, f"a {symmetry} matrix cannot be {m}×{n}")
    if sparse:
        expected = stated[0]
    elif mirrored:
        side = n - 1 if skew else n  # of the triangle that is stored
        expected = side * (side + 1) // 2
    else:
        expected = m * n
    if len(lines) != expected:
        raise source.fault(at, f"this line calls for {expected:,} entries, but {len(lines):,} follow")
    places = ((i, j) for j in range(n) for i in range(j + skew if mirrored else 0, m))
    entries: dict[tuple[int, int], Scalar] = {}
    for at, words in lines:
        if len(words) != 2 * sparse + count:
            raise source.fault(at, f"each entry of this matrix is a line of {2 * sparse + count} numbers")
        i, j = (whole(word, source, at) - 1 for word in words[:2]) if sparse else next(places)
        if not (0 <= i < m and 0 <= j < n):
            raise source.fault(at, f"entry ({i + 1}, {j + 1}) lies outside the matrix")
        if mirrored and i != j and (j, i) in entries:
            raise source.fault(at, f"entry ({i + 1}, {j + 1}) is given twice: a {symmetry} file has one half")
        entries[i, j] = entries.get((i, j), 0) + _value(words[2 * sparse :], source, at)
    matrix = np.full((m, n), fmpq(0), object)
    for (i, j), value in entries.items():
        re, im = parts(value)
        if mirrored:
            matrix[j, i] = gaussian(-re if skew else re, im if symmetry == "symmetric" else -im)
        matrix[i, j] = gaussian(re, im)
    return matrix


def require_shape(m: int, n: int, source: Source) -> None:
    """Check the shape that a file states, before anything is allocated."""
    if not m * n:
        raise InputError(f"{source.name} holds no numbers")
    require("size", max(m, n), f"{source.name} has shape {brief(m)}×{brief(n)}")
    require_memory(100 * m * n, f"the {m:,}×{n:,} matrix in {source.name}", "Give a smaller one")


def whole(word: str, source: Source, line: int) -> int:
    if not (word.isascii() and word.isdigit() and len(word) < 19):
        raise source.fault(line, f"{brief(word)!r} stands where a size or an index belongs")
    return int(word)


def _value(words: list[str], source: Source, line: int) -> Scalar:
    values = [number(word, source, line) for word in words] or [fmpq(1)]
    if not all(isinstance(value, fmpq) for value in values):
        raise source.fault(line, f"{brief(' '.join(words))!r} is not a decimal number")
    return gaussian(*values) if len(values) == 2 else values[0]
