"""Tables of text, as spreadsheets, programs and people save them."""

import re
from collections.abc import Sequence

from exactqsv.errors import InputError, brief, choose
from exactqsv.fields.contract import Array
from exactqsv.io.reading.cells import (
    Row,
    Source,
    numbers,
    require_rectangle,
    require_separate,
    split,
    uncommented,
    unquoted,
)
from exactqsv.io.reading.headers import begins_like_a_number, heading_length
from exactqsv.io.reading.pasted import read_pasted
from exactqsv.limiting import require
from exactqsv.scalars.grammar import normalized

Line = tuple[int, str]

_BREAK = "\x0b"  # stands for a line break inside a quoted cell; `decode` leaves none in a text
_QUOTED = re.compile(r'(?<![^,;\t\n])"(?:[^"]|"")*+"(?![^,;\t\n])')
_COMMA_DECIMAL = re.compile(r"[-+]?\d++(?:,\d++)?(?:[eEdD][-+]?\d++)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_SUMMARY = re.compile(r"(?:(?:grand |sub)?totals?|sum|mean|average|summe|gesamt):?", re.IGNORECASE)
_SAMPLE = 1000  # lines from which the separator is seen


def read_table(text: str, source: Source) -> Array:
    """Return the matrix of a table's numbers, or of its chosen columns."""
    lines, comments = _lines(text, source)
    declared = re.fullmatch(r'"?sep=([,;\t])"?\s*', lines[0][1], re.IGNORECASE)  # Excel's first line
    if declared and len(lines) > 1:
        separator, lines = declared[1], lines[1:]
    else:
        separator = _separator(lines, source)
    if len(lines) == 1:
        lines = [(lines[0][0], re.sub(r"^\s*+[^\W\d]\w*+(?:\s*+=|:\s)", "", lines[0][1]))]
        if separator == ";" and _semicolons_end_rows(lines[0], source):
            return read_pasted("\n" * (lines[0][0] - 1) + f"[{lines[0][1]}]", source)
    rows = [_row(line, separator, trim=not source.reading.columns) for line in lines]
    rows = [row for row in rows if any(row.cells)]
    if not rows:
        raise InputError(f"{source.name} holds no numbers")
    start = _named_header(rows, source) or heading_length(rows, source)
    heading, rows = rows[:start], rows[start:]
    if not rows:
        raise InputError(f"{source.name} holds no numbers below its header")
    names = heading[-1].cells if heading else []
    if not heading and source.reading.columns:  # NumPy writes its header as a comment.
        above = [line for line in comments if line[0] < rows[0].line]
        names = _row(above[-1], separator).cells if above else []
    if separator == "," and source.reading.decimal is None:
        _require_commas_separate([line for line in lines if line[0] >= rows[0].line], names, source)
    if len(rows) > 1 and any(map(_SUMMARY.fullmatch, rows[-1].cells)):
        raise source.fault(rows[-1].line, "this row sums up the others; remove it, or put # before it")
    for row in rows:
        if row.cells == names:
            raise source.fault(row.line, "the header is repeated here; give one table")
        if separator == " " and not source.reading.columns:
            require_separate(row, source)
    rows = _with_points(_selected(rows, names, source), separator, source)
    may_be_header = source.is_file and not heading and len(rows) > 1 and source.reading.header is None
    return numbers(
        rows, source, f". If this is a header, give {source.flag('header', 'true')}" * may_be_header
    )


def _lines(text: str, source: Source) -> tuple[list[Line], list[Line]]:
    """Return the lines that hold something, and the lines that are comments, each with its number."""
    count = text.count("\n")
    require("size", count // 2, f"{source.name} has {count:,} lines")  # Half may be blank or comments.
    text = _QUOTED.sub(lambda cell: cell[0].replace("\n", _BREAK), text)
    lines, comments, at = [], [], 1
    for whole, line in zip(text.split("\n"), uncommented(text).split("\n"), strict=True):
        if not line.isascii():
            line = line if source.guessed else "\t".join(map(normalized, line.split("\t")))
        if line.strip() == '""':  # what pandas writes for a missing number
            raise source.fault(at, "a number is missing; fill it in, or remove the line")
        if line.strip():
            lines.append((at, line))
        elif whole.strip():
            comments.append((at, whole.lstrip("#%!/ \t")))
        at += 1 + whole.count(_BREAK)
    if not lines:
        raise InputError(f"{source.name} holds no numbers")
    longest = max((line for _, line in lines), key=len)
    words = len(longest.split()) - 2 * (longest.count(" + ") + longest.count(" - "))
    entries = max(words, *map(longest.count, ",;"))
    require("size", entries, f"{source.name} has a row of {entries:,} entries")
    return lines, comments


def _separator(lines: Sequence[Line], source: Source) -> str:
    """Return the mark that parts the most lines of numbers. A title has no say."""
    sample = [text for _, text in lines[:_SAMPLE]]
    sample = sample[next((i for i, text in enumerate(sample) if begins_like_a_number(text)), 0) :]

    def lines_parted(mark: str) -> int:
        # A tab at the edge of a line, or beside a comma, is only padding.
        texts = (re.sub(r",\s++", ",", text.strip()) for text in sample) if mark == "\t" else sample
        return sum(len(split(text, mark)) > 1 for text in texts)

    best = max(";\t" if source.reading.decimal == "comma" else ";\t,", key=lines_parted)
    if best == "\t" and not source.reading.columns:
        cells = [cell for text in sample for cell in split(text, "\t") if begins_like_a_number(cell)]
        if any(len(split(cell, " ")) > 1 for cell in cells):
            return " "
    return best if lines_parted(best) else " "


def _row(line: Line, separator: str, trim: bool = True) -> Row:
    cells = split(line[1], separator)
    if separator == " ":  # With decimal commas, a list may still be written as 0,5, 1,5.
        cells = [cell.removesuffix(",") for cell in cells]
    cells = [unquoted(cell) for cell in cells]
    return Row(line[0], cells[: _filled(cells)] if trim else cells)


def _filled(cells: Sequence[str]) -> int:
    """Return the count of cells up to the last that is not empty."""
    return next((j for j in range(len(cells), 0, -1) if cells[j - 1]), 0)


def _semicolons_end_rows(line: Line, source: Source) -> bool:
    """Return whether one line with semicolons is a matrix as in MATLAB, and not one row."""
    cells = [cell for cell in split(line[1], ";") if cell]
    decimal = source.reading.decimal
    if decimal == "comma":
        return False
    widths = {max(len(split(cell, ",")), len(split(cell, " "))) for cell in cells}
    if widths <= {1} or len(widths) > 1:
        return False
    if decimal is None and all(map(_COMMA_DECIMAL.fullmatch, cells)):
        if source.flat or source.width == 1:
            return False
        if source.width != 2 and not source.is_file:
            raise _commas_undecided(line, source)
        return source.width == 2
    return not source.flat or len(cells) == 1


def _require_commas_separate(lines: Sequence[Line], names: Sequence[str], source: Source) -> None:
    """Refuse a table whose commas may just as well be decimal marks, or group digits."""
    widths = {len(_row(line, ",").cells) for line in lines[:_SAMPLE]}
    if len(widths) == 1 and widths <= {_filled(names), source.width} and widths != {1}:
        return
    for line in lines:
        if re.search(r"(?<![\d.])\d++,0\d++(?![-/:\d])", line[1]) and '"' not in line[1]:
            raise _commas_undecided(line, source)
    words = [(line, word.removesuffix(",")) for line in lines for word in line[1].split()]
    if len(words) > 1 and all(_COMMA_DECIMAL.fullmatch(word) for _, word in words):
        for line, word in words:
            if "," in word:
                raise _commas_undecided(line, source)


def _commas_undecided(line: Line, source: Source) -> InputError:
    return source.fault(
        line[0],
        f"in {brief(line[1].strip())!r} a comma may be a decimal mark, or may part two numbers; say which "
        f"with {source.flag('decimal', 'comma')} or {source.flag('decimal', 'point')}",
    )


def _with_points(rows: list[Row], separator: str, source: Source) -> list[Row]:
    """Return the rows with points in place of decimal commas."""

    def holding(pattern: str) -> list[Line]:
        search = re.compile(pattern).search
        return [(line, cell) for line, cells in rows for cell in cells if search(cell)]

    decimal = source.reading.decimal
    commas = [] if decimal == "point" else holding(r"^(?![^(]*+(?<=Fraction|Rational)\().*?,\d")
    if not commas and decimal != "comma":
        return rows
    if points := holding(r"\d\.|\.\d"):
        line, cell = points[0]
        other = f"line {commas[0][0]} has a comma in {brief(commas[0][1])!r}" if commas else "it is a comma"
        raise source.fault(
            line, f"{brief(cell)!r} has a point, but {other}; use one decimal mark, and do not group digits"
        )
    if decimal is None and separator != ";" and all(_GROUPED.fullmatch(cell) for _, cell in commas):
        raise source.fault(
            commas[0][0],
            f"the comma in {commas[0][1]!r} may be a decimal mark, or may group digits; "
            f"give {source.flag('decimal', 'comma')}, or write the numbers without grouping",
        )
    return [Row(line, [re.sub(r",(?=\d)", ".", cell) for cell in cells]) for line, cells in rows]


def _folded(name: str) -> str:
    return " ".join(normalized(name).casefold().split())


def _named_header(rows: Sequence[Row], source: Source) -> int:
    """Return the count of rows down to the one that holds a chosen column's name, or 0."""
    wanted = {_folded(name) for name in source.reading.columns if not name.isdecimal()}
    if not wanted:
        return 0
    for i, row in enumerate(rows):
        if wanted & set(map(_folded, row.cells)):
            return i + 1
        if begins_like_a_number(row.cells[0]) and len(row.cells) == len(rows[-1].cells) > 1:
            break
    return 0


def _selected(rows: list[Row], names: Sequence[str], source: Source) -> list[Row]:
    """Return the chosen columns; or else all of them, without an empty margin or an unnamed index."""
    if source.reading.columns:
        if not _filled(rows[0].cells) <= _filled(names) <= len(rows[0].cells):  # That was a title.
            names = []
        width = _filled(names) or max(_filled(cells) for _, cells in rows)
        for line, cells in rows:  # One separator too many or too few would shift another number into place.
            if not _filled(cells) <= width <= len(cells):
                raise source.fault(
                    line, f"this row has {len(cells)} entries, but the table has {width} columns"
                )
        chosen = [_position(name, names, width, source) for name in source.reading.columns]
        return [Row(line, [cells[j] for j in chosen]) for line, cells in rows]
    margin = min(next(j for j, cell in enumerate(cells) if cell) for _, cells in rows)
    if len(rows) == 1 and not source.is_file:
        margin = 0
    first = [cells[0] for _, cells in rows]
    if names and not names[0] and any(first == [str(i + k) for i in range(len(rows))] for k in (0, 1)):
        margin = 1  # the row numbers of pandas and R
    rows = [Row(line, cells[margin:]) for line, cells in rows]
    require_rectangle(rows, source)
    if source.flat and len(rows) > 1 and len(rows[0].cells) > 1:
        listed = f" ({brief(', '.join(filter(None, names)), 120)})" if len(names) > 1 else ""
        raise source.fault(
            rows[0].line,
            f"the table has {len(rows[0].cells)} columns{listed}, but one row or one column is needed; "
            f"choose one by its name or number with {source.flag('column', 'NAME')}",
        )
    return rows


def _position(name: str, names: Sequence[str], width: int, source: Source) -> int:
    if name.isdecimal():
        if len(name) > 9 or not 1 <= int(name) <= width:
            raise InputError(f"{source.name} has columns 1 to {width}, and no column {brief(name)}")
        return int(name) - 1
    if not names:
        raise InputError(
            f"{source.name} has no header that names its {width} columns; "
            f"choose one by its number, as in {source.flag('column', '1')}"
        )
    exact = [j for j, found in enumerate(names) if found == name]
    matches = exact or [j for j, found in enumerate(names) if _folded(found) == _folded(name)]
    if len(matches) > 1:
        raise InputError(f"{source.name} has several columns named {brief(name)!r}; choose one by its number")
    try:
        return matches[0] if matches else names.index(choose(name, filter(None, names), "column"))
    except InputError as error:
        advice = f". If that is garbled, give {source.flag('encoding', 'NAME')}" * source.guessed
        raise InputError(f"{source.name}: {error}{advice}") from None
