"""From text to cells, and from a cell to its number. Tables and pasted lists share these rules."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from exactqsv.errors import InputError, LimitError, brief
from exactqsv.fields.contract import Array
from exactqsv.limiting import require, require_memory
from exactqsv.scalars.gaussian import parts
from exactqsv.scalars.grammar import parse
from exactqsv.scalars.infinity import spells_infinity
from exactqsv.scalars.scalar import Scalar, is_rational


@dataclass(frozen=True)
class Reading:
    """What the user has said about how to read a text. None leaves it to be seen from the text."""

    columns: tuple[str, ...] = ()  # names, or numbers from 1
    decimal: str | None = None  # "point" or "comma"
    header: bool | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class Source:
    """One text to be read, and what its messages need to know."""

    name: str  # of a file, or of the option or key that holds the text
    reading: Reading
    flat: bool = True  # whether only one row or one column will do
    width: int | None = None  # the number of columns, if the rest of the problem fixes it
    column_flag: str | None = "--column"  # None if the command has no such flag for this text
    is_file: bool = True
    infinity: bool = False  # whether a list may hold the node at infinity. In a file, inf is an overflow.
    in_toml: bool = False
    guessed: bool = False  # whether its code page is only a guess

    def at(self, line: int) -> str:
        return f"{self.name}, line {line}" if self.is_file else self.name

    def fault(self, line: int, message: str) -> InputError:
        return InputError(f"{self.at(line)}: {message}")

    def flag(self, key: str, value: str) -> str:
        """Spell a setting as the user would write it: as a flag, or as a key of a problem file."""
        if self.in_toml:
            return f"{key} = {value}" if key == "header" else f'{key} = "{value}"'
        if key == "column" and self.column_flag is None:
            return "a file that has that column alone"
        if key == "header":
            return "--header" if value == "true" else "--no-header"
        return f"{self.column_flag if key == 'column' else '--' + key} {value}"


class Row(NamedTuple):
    line: int
    cells: list[str]


# A spreadsheet's failed cell, such as #N/A or #DIV/0!, is no comment. Nor is the sign in "50 %".
_COMMENT = re.compile(
    r'"[^"\n]*+"|(?P<comment>(?:(?<!\S)#(?!N/A|NV\b|[^\W\d_]/[^\W\d_]\b|[¡¿]?[^\W\d_][\w/]*+[!?](?![ ]\w))'
    r"|^[ \t]*+(?:%|//|!|```)|(?<!\S)%(?=[ ]?[^\W\d])).*+)",
    re.MULTILINE,
)
_MARKS = re.compile(r"""(?<![^\s,;(\[{])"(?:[^"]|"")*+"|[(\[{]|[)\]}]|[,;]|\s""")
_NESTED = re.compile(r'["(\[{]')
_SPACES = re.compile(r"(?<=\d)[\xa0\u2009\u202f](?=\d{3}(?!\d))|(\s)")  # These three also group digits.
_LOOSE_SIGN = re.compile(r"[\w.)]\s++[-+][\w.(]")
_IMAGINARY = re.compile(r"[-+][\d.]++(?:[eE][-+]?\d++)?[ij]")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_MISTAKES = re.compile(
    rf"(?P<date>\d{{4}}([-/])\d\d?\2\d\d?|\d\d?([-/])\d\d?\3\d{{4}}|\d\d?-{_MONTH}(?:-\d++)?|{_MONTH}-\d\d)"
    r"|(?P<missing>#?n/a|)|(?P<omitted>\.\.\.|…|⋮)|(?P<bracketed>\([\d.]++\))",
    re.IGNORECASE,
)
_ADVICE = {
    "date": "{!r} is a date; if a spreadsheet made it from a fraction, format the cells as text",
    "missing": "a number is missing; fill it in, or remove the extra separator",
    "omitted": "{!r} stands for numbers that were left out; give them all",
    "bracketed": "{!r} may be an accountant's negative number; write it without brackets",
}


def uncommented(text: str) -> str:
    """Return `text` without its comments. Every line keeps its number."""
    return _COMMENT.sub(lambda found: "" if found["comment"] else found[0], text)


def split(text: str, separator: str) -> list[str]:
    """Cut `text` at each separator outside brackets and quotes. A space stands for any white space."""
    if separator == " ":
        text = _SPACES.sub(lambda found: " " if found[1] else found[0], text)
    pieces = _outside_brackets(text, separator) if _NESTED.search(text) else text.split(separator)
    return _rejoined(pieces) if separator == " " else [piece.strip() for piece in pieces]


def _outside_brackets(text: str, separator: str) -> list[str]:
    pieces, start, depth = [], 0, 0
    for found in _MARKS.finditer(text):
        mark = found[0]
        depth = max(depth + (mark in "([{") - (mark in ")]}"), 0)
        if mark == separator and not depth:
            pieces.append(text[start : found.start()])
            start = found.end()
    return [*pieces, text[start:]]


def _rejoined(words: list[str]) -> list[str]:
    """Follow MATLAB: `1 - 2` is one number, and `1 -2` is two."""
    cells: list[list[str]] = []
    for word in filter(None, words):
        if cells and (cells[-1][-1][-1] in "+-*/^" or word[0] in "*/^" or word in ("+", "-")):
            cells[-1].append(word)
        else:
            cells.append([word])
    return [" ".join(cell) for cell in cells]


def require_separate(row: Row, source: Source) -> None:
    """Refuse cells that only spaces part, if they may just as well be one number."""
    for left, right in zip(row.cells, row.cells[1:], strict=False):
        both = brief(f"{left} {right}")
        if left.endswith(tuple("0123456789.")) and (
            right in ("i", "I", "j", "im") or _IMAGINARY.fullmatch(right)
        ):
            raise source.fault(row.line, f"{both!r} may be one number or two; put commas between the numbers")
        if left[-1:].isdigit() and re.match(r"0\d\d(?!\d)", right):
            raise source.fault(row.line, f"{both!r} looks like one number; write it without grouping digits")


def unquoted(cell: str) -> str:
    """Return a cell without CSV's or Python's quotes, or the apostrophe that marks a spreadsheet's text."""
    if len(cell) > 1 and cell[0] == cell[-1] and cell[0] in "\"'":
        return cell[1:-1].replace('""', '"').strip()
    return cell.removeprefix("'")


def number(cell: str, source: Source, line: int, hint: str = "") -> Scalar:
    """Return the value of one cell. `hint` is added to the message if it has none."""
    if source.infinity and not source.is_file and spells_infinity(cell):
        return cell  # It stays text, which only `vandermonde` accepts.
    if source.guessed and not cell.isascii():
        remedy = f"save the file as UTF-8, or name its code page with {source.flag('encoding', 'cp1252')}"
        raise source.fault(line, f"{brief(cell)!r} is not in UTF-8, and may be misread; {remedy}")
    if mistake := _MISTAKES.fullmatch(cell):
        kind = next(kind for kind in _ADVICE if mistake[kind] is not None)
        raise source.fault(line, _ADVICE[kind].format(brief(cell)) + hint)
    if (loose := _LOOSE_SIGN.search(cell)) and not _IMAGINARY.match(cell, loose.end() - 2):
        remedy = "use one kind of separator, or put a space on both sides of the sign"
        raise source.fault(line, f"{brief(cell)!r} may be one number or two; {remedy}{hint}")
    try:
        return parse(cell)
    except InputError as error:
        raise source.fault(line, f"{error}{hint}") from None
    except LimitError as error:
        raise LimitError(f"{source.at(line)}: {error}") from None


def require_rectangle(rows: Sequence[Row], source: Source) -> None:
    if not rows or not rows[0].cells:
        raise InputError(f"{source.name} holds no numbers")
    width = len(rows[0].cells)
    require("size", max(len(rows), width), f"{source.name} has {max(len(rows), width):,} rows or columns")
    for line, cells in rows:
        if len(cells) != width:
            raise source.fault(
                line,
                f"this row has {len(cells)} entries, but the first has {width}; give every row the same "
                "number, or put one long list in [ ]",
            )


def numbers(rows: Sequence[Row], source: Source, first_hint: str = "") -> Array:
    """Return the matrix of the rows' values. `first_hint` is added to a message about the first row."""
    require_rectangle(rows, source)
    values, size = np.empty((len(rows), len(rows[0].cells)), object), 0
    for i, (line, cells) in enumerate(rows):
        for j, cell in enumerate(cells):
            values[i, j] = value = number(cell, source, line, "" if i else first_hint)
            if not cell.isdigit() and is_rational(value):  # A text as short as 1e999999 takes 400 kB.
                size += (bits := sum(part.height_bits() for part in parts(value))) // 8
                if bits > 10_000:
                    require_memory(4 * size, f"reading {source.name}", "Give shorter numbers")
    return values
