"""Results in each output format. A writer yields its text a row at a time."""

import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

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
_WIDEST_PADDED = 200  # A column of entries too long to see at once is not aligned.


def format_of(path: str | os.PathLike[str], setting: str = "--format") -> str:
    """Return the format that a file's suffix stands for."""
    suffix = Path(path).suffix.casefold()
    for name, suffixes in SUFFIXES.items():
        if suffix in suffixes:
            return name
    known = ", ".join(suffixes[name == "table"] for name, suffixes in SUFFIXES.items())
    raise InputError(f"the suffix {brief(suffix)} names no format; give {setting}, or use one of {known}")


def write(file: BinaryIO, results: Results, format: str, digits: int | None = None) -> None:
    """Write results to a binary file. `digits` is the count that they were certified to, if any."""
    if format == "npy":
        _write_npy(file, results)
    else:
        file.writelines(piece.encode() for piece in text(results, format, digits))


def text(results: Results, format: str, digits: int | None = None, width: int | None = None) -> Iterator[str]:
    """Yield the results in any format but npy. A table keeps to `width` characters, if each entry does."""
    if format == "json":
        yield from json_text(results, digits)
        return
    how = _TEXTS[format]
    notation = how.notation(results.values(), digits)
    for count, (name, result) in enumerate(results.items()):
        rows = notation.rows(result)
        if len(results) > 1:
            yield (how.between if count else "") + how.opening.format(name)
        if name in NUMBERS and format not in ("csv", "mtx"):
            yield from next(rows)
        elif format == "table":
            yield from _table(result, rows, width)
        else:
            yield from how.layout(result, rows)
        yield how.closing + "\n" if len(results) > 1 else "\n"


def _joined(rows: Iterator[str], opening: str, between: str, closing: str) -> Iterator[str]:
    for i, row in enumerate(rows):
        yield (between if i else opening) + row
    yield closing


def _table(result: Result, rows: Iterator[list[str]], room: int | None = None) -> Iterator[str]:
    if math.prod(result.shape) > _ALIGNED:
        yield from _joined(map("  ".join, rows), "", "\n", "")
        return
    held = list(rows)
    widths = [max(map(len, column)) for column in zip(*held, strict=True)]
    blocks = column_blocks(widths, room)
    padded = [width if width <= (room or _WIDEST_PADDED) else 0 for width in widths]
    for block in blocks:
        if len(blocks) > 1:
            title = (
                f"Columns {block[0] + 1} to {block[-1] + 1}" if len(block) > 1 else f"Column {block[0] + 1}"
            )
            yield f"{title}:\n" if block is blocks[0] else f"\n\n{title}:\n"
        yield from _joined(("  ".join(row[j].rjust(padded[j]) for j in block) for row in held), "", "\n", "")


def column_blocks(widths: Sequence[int], room: int | None) -> list[range]:
    """Part columns, with two spaces between them, into runs that each fit on a line of `room` characters."""
    blocks, start = [], 0
    for end in range(1, len(widths)):
        if room is not None and sum(widths[start : end + 1]) + 2 * (end - start) > room:
            blocks.append(range(start, end))
            start = end
    return [*blocks, range(start, len(widths))]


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


class _Text(NamedTuple):
    """A text format. The last three stand around and between several results, such as P, L and U."""

    notation: type[notations.Plain]
    layout: Layout
    opening: str = "{} = "
    closing: str = ""
    between: str = "\n"


_TEXTS = {
    "table": _Text(notations.Plain, _table, opening="{} =\n"),
    "csv": _Text(notations.Csv, _csv, opening=""),
    "latex": _Text(notations.Latex, _latex, between=",\\quad\n"),  # An empty line would end the formula.
    "mtx": _Text(notations.MatrixMarket, _matrix_market),
    "matlab": _Text(notations.Matlab, _matlab, closing=";"),
    "mathematica": _Text(notations.Mathematica, _mathematica, closing=";"),
    "julia": _Text(notations.Julia, _julia),
}
