"""Lists and matrices in brackets, as Python, NumPy, MATLAB, Julia and Mathematica write them."""

import re

import numpy as np
from flint import fmpq

from exactqsv.errors import InputError, brief
from exactqsv.fields.contract import Array
from exactqsv.io.reading.cells import Row, Source, number, numbers, require_separate, split, unquoted
from exactqsv.limiting import require

_OPENING = re.compile(
    r"\s*+(?:(?:Out\[\d++\]|[^\W\d][\w.]*+)\s*+(?::?=|:))?\s*+"
    r"(?P<call>(?:\w++\.)?(?:array|asarray|matrix|Matrix|sym)\(\s*+)?"
    r"(?:(?:Float|Int|Big|Complex|Rational|Any)[\w{}]*+(?=\[))?(?=[(\[{])"
)
_CLOSING = re.compile(r"(?P<transpose>\.?')?\s*+[;,]?\s*+")
_CALL_CLOSING = re.compile(r"\s*+(?:,\s*+(?:dtype|shape)=[\w.'\"<>]*+(?:\([\d, ]*+\))?\s*+)*+\)")
_PAIRS = {"(": ")", "[": "]", "{": "}"}


def is_pasted(text: str) -> bool:
    """Return whether `text` is a list in brackets. A round bracket may just open an expression."""
    if not (opening := _OPENING.match(text)):
        return False
    rest = text[opening.end() :].rstrip().rstrip(";")
    if rest[0] != "(":
        return not re.match(r"\[[^\W\d][\w ]*+\][ \t]*+\n\s*+[^\[\s]", rest)  # a title, such as [Data]
    return bool(opening["call"]) or (_is_tuple(rest) and len(split(rest, " ")) == len(split(rest, ",")) == 1)


def read_pasted(text: str, source: Source) -> Array:
    """Return the matrix of a text for which `is_pasted` holds. A flat list is one row."""
    opening = _OPENING.match(text)
    start = opening.end() if opening else 0
    line = 1 + text.count("\n", 0, start)
    ends = _group_ends(text, start, source)
    closing = ends[-1]
    if opening and opening["call"] and (call := _CALL_CLOSING.match(text, closing)):
        closing = call.end()
    if not (tail := _CLOSING.fullmatch(text, closing)):
        after = brief(text[closing:].strip())
        raise source.fault(1 + text.count("\n", 0, closing), f"{after!r} follows the list; remove it")
    if source.reading.decimal == "comma" and re.search(r"\d,\d", text):
        raise source.fault(line, "a list in brackets has decimal points; remove the brackets, or the commas")
    require("size", text.count(",") // 100, f"{source.name} has too many entries")
    inner = text[start + 1 : ends[0] - 1] if len(ends) == 1 else text[start : ends[-1]]
    values = numbers(_rows(inner, line, source), source)
    if not tail["transpose"]:
        return values
    if tail["transpose"] == "'" and not all(isinstance(value, fmpq) for value in values.flat):
        raise source.fault(line, "MATLAB's ' also conjugates; write .' to transpose, or conjugate each entry")
    return values.T


def read_nested(items: object, source: Source) -> Array:
    """Return the array for nested lists of integers and text, such as a problem file's arrays."""
    if isinstance(items, list):
        require("size", len(items), f"{source.name} has {len(items):,} entries")
        parts = [read_nested(item, source) for item in items]
        if len({part.shape for part in parts}) > 1:
            raise InputError(f"{source.name} has rows of different lengths; give every row the same number")
        if parts and parts[0].ndim == 3:
            raise InputError(f"{source.name} is nested more deeply than a list of matrices")
        return np.stack(parts) if parts else np.empty(0, object)
    if not (isinstance(items, str) or type(items) is int):
        raise InputError(
            f"{source.name} holds {brief(items)!r}, which is not a number; put numbers in quotes"
        )
    value = np.empty((), object)
    value[()] = number(items.strip(), source, 1) if isinstance(items, str) else fmpq(items)
    return value


def _group_ends(text: str, start: int, source: Source) -> list[int]:
    """Return where the list ends; or where each ends, if several stand one below another as rows."""
    ends: list[int] = []
    open_: list[re.Match[str]] = []
    for mark in re.compile(r"[(\[{)\]}]").finditer(text, start):
        if ends and not open_ and (mark[0] != text[start] or text[ends[-1] : mark.start()].strip(" \t\n,")):
            break
        if mark[0] in _PAIRS:
            open_.append(mark)
            require("nesting", len(open_), f"{source.name} nests its brackets too deeply")
        elif _PAIRS[open_.pop()[0]] != mark[0]:
            raise source.fault(1 + text.count("\n", 0, mark.start()), f"this {mark[0]} closes nothing")
        elif not open_:
            ends.append(mark.end())
    if open_:
        line = 1 + text.count("\n", 0, open_[-1].start())
        raise source.fault(line, f"this {open_[-1][0]} is never closed; add a {_PAIRS[open_[-1][0]]}")
    return ends


def _is_tuple(text: str) -> bool:
    return text.startswith("(") and text.endswith(")") and len(split(text[1:-1], ",")) > 1


def _rows(inner: str, line: int, source: Source) -> list[Row]:
    """Return the rows of what stands between a list's outer brackets."""
    items = split(inner, ",")
    if items[0].startswith(("[", "{")) or _is_tuple(items[0]):
        items = [word for item in items for piece in split(item, ";") for word in split(piece, " ")]
        rows, position = [], 0
        for item in items:
            found = max(inner.find(item[0], position), position)
            line, position = line + inner.count("\n", position, found), found + len(item)
            if _PAIRS.get(item[0]) != item[-1]:
                raise source.fault(line, f"{brief(item)!r} is not a row; put every row in brackets")
            rows.append(_cells(item[1:-1], line, source))
            line += inner.count("\n", found, position)
        return rows
    # MATLAB continues a line with three dots. NumPy prints them for what it leaves out of a long array.
    if not re.fullmatch(r"\s*+(?:[^\s,;]++\s++){3}\.\.\.(?:\s++[^\s,;]++){3}\s*+", inner):
        inner = re.sub(r"\.\.\.[ \t]*+\n", "\r", inner)
    inner = re.sub(r",[ \t]*+\n", ",\r", inner)
    rows = []
    for text in inner.split("\n"):
        rows += [row for piece in split(text, ";") if (row := _cells(piece, line, source)).cells]
        line += 1 + text.count("\r")
    widths = [len(row.cells) for row in rows]
    wrapped = ";" not in inner and len(rows) > 1 and (source.flat or widths[-1] < min(widths[:-1]))
    if wrapped and max(widths) > 1 and "," not in inner:  # one long row, as NumPy prints it
        return [Row(row.line, [cell]) for row in rows for cell in row.cells]
    return rows


def _cells(text: str, line: int, source: Source) -> Row:
    cells = split(text, ",")
    if len(cells) == 1:
        cells = split(text, " ")
        require_separate(Row(line, cells), source)
    elif not cells[-1]:
        cells.pop()
    return Row(line, [unquoted(cell) for cell in cells])
