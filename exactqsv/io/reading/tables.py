"""Tables of text, as spreadsheets, programs and people save them."""

import re
from collections.abc import Sequence

from exactqsv.errors import InputError, brief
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
from exactqsv.io.reading.columns import OTHER, folded, positions
from exactqsv.io.reading.dates import require_no_dates
from exactqsv.io.reading.headers import (
    begins_like_a_number,
    heading_length,
    is_title,
    without_units,
)
from exactqsv.io.reading.locales import may_be_grouped, warn_if_one_column, with_points
from exactqsv.io.reading.pasted import read_pasted
from exactqsv.limiting import require
from exactqsv.scalars.grammar import normalized

Line = tuple[int, str]

_BREAK = "\x0b"  # stands for a line break inside a quoted cell; `decode` leaves none in a text
_QUOTED = re.compile(r'(?<![^,;\t\n])"(?:[^"]|"")*+"(?![^,;\t\n])')
_COMMA_DECIMAL = re.compile(r"[-+]?\d++(?:,\d++)?(?:[eEdD][-+]?\d++)?")
_SCALE_FACTOR = re.compile(r"^ *+(?:1\.0e[-+]\d++ \* *+$|Common scale factor)", re.MULTILINE)
_EMPTY = '""'
_SUMMARY = re.compile(r"(?:(?:grand |sub)?totals?|sum|mean|average|summe|gesamt):?", re.IGNORECASE)
_SAMPLE = 1000  # lines from which the separator is seen


def read_table(text: str, source: Source) -> Array:
    """Return the matrix of a table's numbers, or of its chosen columns."""
    lines, comments = _lines(text, source)
    if scaled := _SCALE_FACTOR.search(text):
        line = 1 + text.count("\n", 0, scaled.end())
        raise source.fault(line, "this factor scales a rounded display; save the numbers to a file instead")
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
    names, has_heading, rows = _below_heading(rows, source)
    if not has_heading and source.reading.columns:  # NumPy writes its header as a comment.
        above = [line for line in comments if line[0] < rows[0].line]
        names = _row(above[-1], separator).cells if above else []
    _require_no_gap(lines, rows[0].line, source)
    body = [line for line in lines if line[0] >= rows[0].line]
    if separator == "," and source.reading.decimal is None:
        _require_commas_separate(body, names, source)
    if len(rows) > 1 and any(map(_SUMMARY.fullmatch, rows[-1].cells)):
        raise source.fault(rows[-1].line, "this row sums up the others; remove it, or put # before it")
    for row in rows:
        if row.cells == names:
            raise source.fault(row.line, "the header is repeated here; give one table")
        if separator == " " and not source.reading.columns:
            require_separate(row, source)
    chosen = with_points(_selected(rows, names, source), rows, separator, source)
    if source.is_file or len(rows) > 1:
        require_no_dates(chosen, source)
    width = len(chosen[0].cells)
    if source.is_file and not source.reading.columns and width not in (1, len(names), source.width):
        warn_if_one_column(body, source)
    may_be_header = source.is_file and not has_heading and len(rows) > 1 and source.reading.header is None
    hint = f". If this is a header, give {source.flag('header', 'true')}" if may_be_header else ""
    return numbers(chosen, source, hint)


def _below_heading(rows: list[Row], source: Source) -> tuple[list[str], bool, list[Row]]:
    """Return the names of the columns, whether there is any title or header, and the rows of data."""
    filled = without_units([row for row in rows if any(row.cells)], source)
    if not filled:
        raise InputError(f"{source.name} holds no numbers")
    start = _named_header(filled, source) or heading_length(filled, source)
    if start == len(filled):
        raise InputError(f"{source.name} holds no numbers below its header")
    return filled[start - 1].cells if start else [], start > 0, filled[start:]


def _require_no_gap(lines: Sequence[Line], first: int, source: Source) -> None:
    """In a table of one column, "" is an empty row below a title, but elsewhere a missing number."""
    heading = [(at, text.strip()) for at, text in lines if at < first and text.strip() != _EMPTY]
    is_only_a_title = len(heading) == 1 and is_title(unquoted(heading[0][1]))
    last_of_heading = heading[-1][0] if heading else 0
    heading_end = first if is_only_a_title or source.reading.header else last_of_heading
    for at, text in lines:
        if at > heading_end and text.strip() == _EMPTY:
            remedy = f", or give {source.flag('header', 'true')} if it ends a title" if at < first else ""
            raise source.fault(at, f"a number is missing; fill it in, or remove the line{remedy}")


def _lines(text: str, source: Source) -> tuple[list[Line], list[Line]]:
    """Return the lines that hold something, and the lines that are comments, each with its number."""
    count = text.count("\n")
    require("size", count // 2, f"{source.name} has {count:,} lines")  # Half may be blank or comments.
    text = _QUOTED.sub(lambda cell: cell[0].replace("\n", _BREAK), text)
    lines, comments, at = [], [], 1
    for whole, line in zip(text.split("\n"), uncommented(text).split("\n"), strict=True):
        if not line.isascii():
            line = line if source.guessed else "\t".join(map(normalized, line.split("\t")))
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
        if any(len(split(cell, " ")) > 1 and not may_be_grouped(cell) for cell in cells):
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


def _named_header(rows: Sequence[Row], source: Source) -> int:
    """Return the count of rows down to the one that holds a chosen column's name, or 0."""
    wanted = {folded(name) for name in source.reading.columns if name != OTHER and not name.isdecimal()}
    if not wanted:
        return 0
    for i, row in enumerate(rows):
        if wanted & set(map(folded, row.cells)):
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
        chosen = positions(names, width, source)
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
