"""Where a table's title and header end, and its numbers begin.

A line is dropped only if it is plainly words. One that may be a mistyped number is an error, and one
that may be symbols is settled with a warning.
"""

import re
import warnings
from collections.abc import Sequence
from enum import Enum, auto

from exactqsv.errors import InputError, brief
from exactqsv.io.reading.cells import Row, Source
from exactqsv.io.reading.dates import may_be_date
from exactqsv.io.reading.names import NAME, SYMBOL, symbols_in


class _Kind(Enum):
    NUMBER = auto()  # or something that begins like one
    SYMBOL = auto()  # x, x_1, beta
    WORD = auto()  # nodes, Column1: a symbol in principle
    PROSE = auto()  # Run 3, x [m], x-value
    DOUBTFUL = auto()  # O.5, l, sqr(2), t/s


_LOOKALIKE = re.compile(r"[OoIl\d][OoIl\d.,/eE+-]*+|[eEdD][-+]?\d++")
_SENTENCE = re.compile(r"[^\W\d][\w.-]*+(?:\s*+[:=]|\s++[\w(\[#]|\s++[-/]\s++[^\W\d]{2})")
_ONE_UNIT = (
    r"(?:[pnuµμmcdhkMG]?(?:m|s|g|A|K|V|W|N|J|T|L|Hz|Pa|eV|Wh|mol|bar|rad|Ω|Ohm)|ml|h|min|sec|deg|dB|ppm|rpm"
    r"|°[CF]?|%|in|ft|lb|psi)(?:\^?-?[1-4])?"
)
_UNIT = re.compile(
    rf"(?!N/A)(?:1/)?{_ONE_UNIT}(?:[/* ]{_ONE_UNIT})*|\[[^\]]*\]|\((?:[^\W\d][^)]*|[-%°].?)\)|-"
)
_LIKE_A_SYMBOL = re.compile(r"(?:1/)?[a-zA-Z]?|\(\w\)")
_PLAIN_HEADER = re.compile("[xt] [yf]", re.IGNORECASE)
_HEADING_ROWS = 20  # A row of units is looked for among this many.
_WORDS = (_Kind.WORD, _Kind.PROSE)
_LABELS = (_Kind.SYMBOL, *_WORDS)


def begins_like_a_number(text: str) -> bool:
    return bool(re.match(r"""[\s"',;]*+[-+(√]*+[.,]?\d""", text))


def is_title(cell: str) -> bool:
    """Return whether a cell is a phrase, such as "Run 3", and not the name of a column, such as "x [m]"."""
    return _kind(cell) is _Kind.PROSE and len(re.sub(r"[(\[].*", "", cell).split()) > 1


def without_units(rows: list[Row], source: Source) -> list[Row]:
    """Return the rows without a row of units between the header and the numbers."""
    if source.reading.header is False:
        return rows
    for i in range(1, min(len(rows) - 1, _HEADING_ROWS)):
        if _holds_units(rows[i - 1].cells, rows[i].cells, rows[i + 1 :], source):
            if rows[i].cells == ["-"] or all(map(_LIKE_A_SYMBOL.fullmatch, rows[i].cells)):
                text = brief(" ".join(rows[i].cells))
                message = (
                    f"{text!r} is read as a row of units; if it is data, give a number or a sign, as in +m"
                )
                warnings.warn(f"{source.at(rows[i].line)}: {message}", stacklevel=2)
            return rows[:i] + rows[i + 1 :]
    return rows


def _holds_units(above: Sequence[str], cells: Sequence[str], below: Sequence[Row], source: Source) -> bool:
    """Each unit has a name above it, and only numbers below it. In one column, it must be a known unit."""
    units = {j: cell for j, cell in enumerate(cells) if cell}
    if not units or max(units) >= min(len(above), len(below[0].cells)):
        return False
    if any(_kind(name) is _Kind.NUMBER for name in above if name):
        return False
    if {name.casefold() for name in source.reading.columns} & {cell.casefold() for cell in units.values()}:
        return False  # This is the header.
    for j, cell in units.items():
        named = above[j] and begins_like_a_number(below[0].cells[j])
        if not named or not (_UNIT.fullmatch(cell) or (len(units) > 1 and _kind(cell) in _WORDS)):
            return False
    return not any(symbols_in(row.cells[j]) for row in below for j in units if j < len(row.cells))


def _kind(cell: str) -> _Kind:
    if re.fullmatch(r"[-=*_~ ]{3,}", cell):  # a rule under a header
        return _Kind.PROSE
    if cell in ("i", "I"):
        return _Kind.DOUBTFUL
    if not re.match(r"[^\W\d]|[\[<*=]++\s*+[^\W\d]", cell) or not (names := symbols_in(cell)):
        return _Kind.NUMBER
    if _LOOKALIKE.fullmatch(cell) or cell.casefold() == "n/a":
        return _Kind.DOUBTFUL
    if cell.isidentifier():
        return _Kind.SYMBOL if SYMBOL.fullmatch(cell) else _Kind.WORD
    if _SENTENCE.match(cell):
        return _Kind.PROSE
    formula = all(map(SYMBOL.fullmatch, names)) and re.search(r"[-+*/^]", cell)
    numeric = len(names) < len(NAME.findall(cell)) or re.search(r"(?<![\w])\d|\d[.,]", cell)
    return _Kind.DOUBTFUL if formula or numeric else _Kind.PROSE


def _row_kind(cells: Sequence[str], last: Sequence[str], source: Source) -> _Kind:
    """Return what a row is, above a table whose last row is `last`."""
    kinds = [_kind(cell) for cell in cells if cell]
    if cells[1:] == ["="]:  # as MATLAB displays a variable
        return _Kind.PROSE
    if kinds[0] in _WORDS and len(cells) != len(last) and _Kind.NUMBER not in kinds:
        return _Kind.PROSE
    if _Kind.NUMBER not in kinds:
        return next((kind for kind in reversed(_LABELS) if kind in kinds), _Kind.DOUBTFUL)
    # Words and numbers: a title such as "Run 3 of 2024", or a row of data that has text in some columns.
    strays = {
        j: cell
        for j, (cell, below) in enumerate(zip(cells, last, strict=False), 1)
        if below and _kind(below) is _Kind.NUMBER and _kind(cell) is not _Kind.NUMBER
    }
    if 1 in strays and kinds[0] in _WORDS and (len(cells) != len(last) or kinds[1] in _WORDS):
        return _Kind.PROSE
    if source.reading.columns or (source.flat and len(last) > 1):
        doubtful = any(j == 1 or str(j) in source.reading.columns for j in strays)
    else:
        doubtful = any(_kind(cell) in _WORDS or _LOOKALIKE.fullmatch(cell) for cell in strays.values())
    return _Kind.DOUBTFUL if doubtful else _Kind.NUMBER


def heading_length(rows: Sequence[Row], source: Source) -> int:
    """Return how many of the rows are title and header."""
    header, width = source.reading.header, len(rows[-1].cells)
    if header is False or (len(rows) == 1 and not source.is_file):
        return 0
    kinds: list[_Kind] = []
    for row in rows:
        if (kind := _row_kind(row.cells, rows[-1].cells, source)) is _Kind.NUMBER:
            break
        kinds.append(kind)
    if header:  # One row goes with the titles; but below a title, which may be the header, no number does.
        titles = next((i for i, kind in enumerate(kinds) if kind is not _Kind.PROSE), len(kinds))
        has_a_row_more = titles < len(kinds) and not _LOOKALIKE.fullmatch(rows[titles].cells[0])
        return titles + 1 if not titles or has_a_row_more else titles
    if not kinds:
        return 0
    body = [cell for row in rows[len(kinds) :] for cell in row.cells if not cell.startswith("#")]
    if body and kinds[-1] is _Kind.PROSE and _may_be_annotated(rows, len(kinds) - 1):
        raise _undecided(rows[len(kinds) - 1], source, "a number with a remark")
    wanted_width = 1 if source.flat else source.width or width
    selecting = source.reading.columns or (width > wanted_width and len(rows) > len(kinds) + 1)
    symbolic = not body or (not selecting and any(symbols_in(cell) for cell in body if not may_be_date(cell)))
    for i, (row, kind) in enumerate(zip(rows, kinds, strict=False)):
        if kind is _Kind.DOUBTFUL and row.cells in (["i"], ["I"]):
            if symbolic or any(re.search(r"[iIj]\b", cell) for cell in body):
                return i
            raise _undecided(row, source, "the imaginary unit")
        if symbolic and kind is not _Kind.PROSE:
            if kind is _Kind.WORD:
                raise _undecided(row, source, "symbols")
            if kind is _Kind.SYMBOL and i + 1 < len(rows):
                _warn(row, source, "symbols, not as a header")
            return i
        if kind is _Kind.DOUBTFUL:
            raise _undecided(row, source, "a mistyped number")
        if kind is _Kind.SYMBOL and _Kind.SYMBOL in kinds[:i]:
            raise _undecided(row, source, "symbols")
    if _Kind.SYMBOL in kinds and not selecting:
        row = rows[kinds.index(_Kind.SYMBOL)]
        if not _PLAIN_HEADER.fullmatch(" ".join(row.cells)):
            _warn(row, source, "a header, not as symbols")
    return len(kinds)


def _may_be_annotated(rows: Sequence[Row], i: int) -> bool:
    """Return whether the last row of words may be the first of the data, as "about 1.5" may."""
    cells, width = list(filter(None, rows[i].cells)), len(list(filter(None, rows[-1].cells)))
    if (len(cells) == width > 1) or (i == 0 and rows[1].line > rows[0].line + 1):
        return False  # It names each column, or stands apart as a title does.
    return sum(map(begins_like_a_number, " ".join(cells).split())) >= width


def _flags(source: Source) -> str:
    return f"{source.flag('header', 'true')} or {source.flag('header', 'false')}"


def _undecided(row: Row, source: Source, other: str) -> InputError:
    text = brief(" ".join(row.cells))
    return source.fault(
        row.line, f"{text!r} may be a header or {other}; correct it, or say which with {_flags(source)}"
    )


def _warn(row: Row, source: Source, verdict: str) -> None:
    text = brief(" ".join(row.cells))
    message = f"{source.at(row.line)}: {text!r} is read as {verdict}; {_flags(source)} says which it is"
    warnings.warn(message, stacklevel=2)
