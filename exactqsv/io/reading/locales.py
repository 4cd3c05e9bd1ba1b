"""Numbers as a spreadsheet shows them in some country: with a decimal comma, or with grouped digits.

The whole table is evidence of its decimal mark, even if only one of its columns is wanted.
"""

import re
import warnings
from collections.abc import Iterable, Sequence

from exactqsv.errors import brief
from exactqsv.io.reading.cells import Row, Source

_MARK = {"point": ".", "comma": ","}
_ONLY_GROUPS = " \xa0\u2009\u202f'’"  # No country has these for its decimal mark.
_HAS_COMMA = re.compile(r"^(?![^(]*+(?<=Fraction|Rational)\().*?,\d")
_HAS_POINT = re.compile(r"\d\.|\.\d")


def _grouped(decimal: str) -> re.Pattern[str]:
    """Match 1,234,567.8 or the like, and India's 12,34,567.8."""
    marks = _ONLY_GROUPS + ("," if decimal == "point" else ".")
    whole = rf"[1-9]\d{{0,2}}(?P<mark>[{marks}])(?:\d{{2,3}}(?P=mark))*\d{{3}}"
    return re.compile(rf"[-+]?{whole}(?:[{_MARK[decimal]}]\d++)?")


_GROUPED = {decimal: _grouped(decimal) for decimal in _MARK}


def may_be_grouped(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in _GROUPED.values())


def with_points(rows: list[Row], table: Sequence[Row], separator: str, source: Source) -> list[Row]:
    """Return the rows with decimal points, and with no grouping. They are some columns of the `table`."""
    decimal = source.reading.decimal
    if decimal:
        rows = [Row(line, [_ungrouped(cell, decimal) for cell in cells]) for line, cells in rows]
    elif source.is_file or len(rows) > 1:
        _require_plain_digits(rows, table, separator, source)
    commas = [] if decimal == "point" else _holding(_HAS_COMMA, rows)
    if not commas and decimal != "comma":
        return rows
    if points := _holding(_HAS_POINT, rows):
        line, cell = points[0]
        other = f"line {commas[0][0]} has a comma in {brief(commas[0][1])!r}" if commas else "it is a comma"
        raise source.fault(line, f"{brief(cell)!r} has a point, but {other}; use one decimal mark")
    return [Row(line, [re.sub(r",(?=\d)", ".", cell) for cell in cells]) for line, cells in rows]


def warn_if_one_column(lines: Sequence[tuple[int, str]], source: Source) -> None:
    """Lines that we cut into several numbers may each be one number with grouped digits."""
    if all(may_be_grouped(text.strip()) for _, text in lines):
        line, text = lines[0]
        warnings.warn(
            f"{source.at(line)}: {brief(text.strip())!r} is read as several numbers; if it is one, put it in "
            "quotes, or write it without grouping digits. A header that names each column ends this warning",
            stacklevel=2,
        )


def _holding(pattern: re.Pattern[str], rows: Iterable[Row]) -> list[tuple[int, str]]:
    return [(line, cell) for line, cells in rows for cell in cells if pattern.search(cell)]


def _ungrouped(cell: str, decimal: str) -> str:
    grouped = _GROUPED[decimal].fullmatch(cell)
    return cell.replace(grouped["mark"], "") if grouped else cell


def _require_plain_digits(rows: Sequence[Row], table: Sequence[Row], separator: str, source: Source) -> None:
    """Refuse grouped digits, and a number such as 1.000 if its mark may well be grouping them."""
    doubts: dict[str, bool] = {}
    for line, cells in rows:
        for cell in filter(may_be_grouped, cells):
            lone = re.fullmatch(r"[-+]?\d++([.,])\d{3}", cell)
            if lone and lone[1] not in doubts:
                doubts[lone[1]] = _may_group(lone[1], rows, table, separator)
            if not lone or doubts[lone[1]]:
                raise source.fault(
                    line,
                    f"{brief(cell)!r} seems to group digits; name the one decimal mark with "
                    f"{source.flag('decimal', 'comma')} or {source.flag('decimal', 'point')}",
                )


def _may_group(mark: str, rows: Sequence[Row], table: Sequence[Row], separator: str) -> bool:
    def plainly_decimal(mark: str, rows: Sequence[Row]) -> bool:
        number = re.compile(rf"^[-+]?\d*+[{mark}]\d++(?:[eEdD][-+]?\d++)?$")
        return not all(may_be_grouped(cell) for _, cell in _holding(number, rows))

    if plainly_decimal(mark, rows):
        return False
    if plainly_decimal("," if mark == "." else ".", table):
        return True
    if plainly_decimal(mark, table):
        return False
    usual = "," if separator == ";" else "."  # Spreadsheets part cells with ; where the comma is decimal.
    if mark != usual:
        return True
    # Beside 500, no format writes one as 1.000: it would pad both with zeros, or neither.
    for column in zip(*(cells for _, cells in rows), strict=False):
        bare = [cell.lstrip("+-") for cell in column if re.fullmatch(r"[-+]?[1-9]\d{0,2}", cell)]
        marked = [cell for cell in column if mark in cell]
        if bare and marked and (max(map(len, bare)) == 3 or any(cell.endswith("0") for cell in marked)):
            return True
    return False
