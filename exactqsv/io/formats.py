"""Results in each output format. A writer yields its text a row at a time."""

import math
import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import BinaryIO

import numpy as np

from exactqsv.errors import InputError, brief
from exactqsv.io.stored.results import NUMBERS, json_text
from exactqsv.io.writing import notations
from exactqsv.results.result import Result

Results = Mapping[str, Result]  # one result, or P, L and U
Layout = Callable[[Result, Iterator[list[str]]], Iterator[str]]

SUFFIXES = {
    "table": ("", ".txt", ".dat", ".out"),
    "csv": (".csv",),
    "json": (".json",),
    "latex": (".tex",),
    "npy": (".npy",),
    "mtx": (".mtx", ".mm"),
    "matlab": (".m",),
    "mathematica": (".wl", ".wls"),
    "julia": (".jl",),
}
_ALIGNED = 10_000  # entries of the largest table that is held whole, to align its columns


def format_of(path: str | os.PathLike[str]) -> str:
    """Return the format that a file's suffix stands for."""
    suffix = Path(path).suffix.casefold()
    for name, suffixes in SUFFIXES.items():
        if suffix in suffixes:
            return name
    known = ", ".join(suffixes[name == "table"] for name, suffixes in SUFFIXES.items())
    raise InputError(f"the suffix {brief(suffix)} names no format; give --format, or use one of {known}")


def write(file: BinaryIO, results: Results, format: str, digits: int | None = None) -> None:
    """Write results to a binary file. `digits` is the count that they were certified to, if any."""
    if format == "npy":
        _write_npy(file, results)
    else:
        file.writelines(piece.encode() for piece in text(results, format, digits))


def text(results: Results, format: str, digits: int | None = None) -> Iterator[str]:
    """Yield the results in any format but npy."""
    if format == "json":
        yield from json_text(results, digits)
        return
    notation, layout, opening, closing = _TEXTS[format]
    several = len(results) > 1
    for count, (name, result) in enumerate(results.items()):
        rows = notation(result.field, digits).rows(result)
        yield "\n" * bool(count) + opening.format(name) * several
        yield from next(rows) if name in NUMBERS and format not in ("csv", "mtx") else layout(result, rows)
        yield closing * several + "\n"


def _joined(rows: Iterator[str], opening: str, between: str, closing: str) -> Iterator[str]:
    for i, row in enumerate(rows):
        yield (between if i else opening) + row
    yield closing


def _table(result: Result, rows: Iterator[list[str]]) -> Iterator[str]:
    if math.prod(result.shape) <= _ALIGNED:
        held = list(rows)
        # A column of entries too long to see at once is not padded.
        widths = [
            width if (width := max(map(len, column))) <= 200 else 0 for column in zip(*held, strict=True)
        ]
        rows = (list(map(str.rjust, row, widths)) for row in held)
    return _joined(map("  ".join, rows), "", "\n", "")


def _csv(result: Result, rows: Iterator[list[str]]) -> Iterator[str]:
    lines = (",".join(f'"{cell}"' if "," in cell else cell for cell in row) for row in rows)
    return _joined(lines, "", "\n", "")


def _latex(result: Result, rows: Iterator[list[str]]) -> Iterator[str]:
    # An array needs no package, and has no limit of ten columns as pmatrix has.
    opening = rf"\left(\begin{{array}}{{{'c' * (*result.shape, 1)[1]}}}" + "\n"
    return _joined(map(" & ".join, rows), opening, " \\\\\n", "\n\\end{array}\\right)")


def _matlab(result: Result, rows: Iterator[list[str]]) -> Iterator[str]:
    return _joined(map(", ".join, rows), "[", ";\n ", "]")


def _julia(result: Result, rows: Iterator[list[str]]) -> Iterator[str]:
    between = ",\n " if len(result.shape) == 1 else ";\n "
    return _joined(map(" ".join, rows), "[", between, ";;]" if result.shape[1:] == (1,) else "]")


def _mathematica(result: Result, rows: Iterator[list[str]]) -> Iterator[str]:
    lines = (row[0] if len(result.shape) == 1 else "{" + ", ".join(row) + "}" for row in rows)
    return _joined(lines, "{", ",\n ", "}")


def _matrix_market(result: Result, rows: Iterator[list[str]]) -> Iterator[str]:
    held = list(rows)  # The banner says whether any entry is complex, and the entries go by columns.
    is_complex = any(" " in cell for row in held for cell in row)
    kind = "complex" if is_complex else "integer" if result.field.characteristic else "real"
    columns = (
        "\n".join(f"{cell} 0.0" if is_complex and " " not in cell else cell for cell in column)
        for column in zip(*held, strict=True)
    )
    return _joined(
        columns, f"%%MatrixMarket matrix array {kind} general\n{len(held)} {len(held[0])}\n", "\n", ""
    )


def _write_npy(file: BinaryIO, results: Results) -> None:
    try:
        arrays = [result.to_numpy() for result in results.values()]
    except InputError:
        raise InputError("a .npy file cannot hold symbols; write CSV or JSON") from None
    array = np.stack(arrays) if len(arrays) > 1 else arrays[0]
    if array.dtype == object:
        raise InputError("these residues do not fit in 64 bits, and so not in a .npy file; write CSV or JSON")
    array = np.asarray(array.reshape(()) if results.keys() & NUMBERS else array, order="C")
    # np.save needs a file that can tell its position, and a pipe cannot.
    np.lib.format.write_array_header_1_0(file, np.lib.format.header_data_from_array_1_0(array))
    file.writelines(row.tobytes() for row in np.atleast_2d(array))


# For each format: its notation, its layout, and what stands before and after each of several results.
_TEXTS: dict[str, tuple[type[notations.Plain], Layout, str, str]] = {
    "table": (notations.Plain, _table, "{} =\n", ""),
    "csv": (notations.Csv, _csv, "", ""),
    "latex": (notations.Latex, _latex, "{} = ", ""),
    "mtx": (notations.MatrixMarket, _matrix_market, "", ""),
    "matlab": (notations.Matlab, _matlab, "{} = ", ";"),
    "mathematica": (notations.Mathematica, _mathematica, "{} = ", ";"),
    "julia": (notations.Julia, _julia, "{} = ", ""),
}
