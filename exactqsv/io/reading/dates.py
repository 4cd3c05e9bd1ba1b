"""Dates in a table. A spreadsheet makes one of a fraction, and 01-Mrz would then pass for 1 − Mrz.

They are known by their shape, since the names of the months may be in any language.
"""

import re
from collections.abc import Sequence

from exactqsv.errors import brief
from exactqsv.io.reading.cells import Row, Source
from exactqsv.io.reading.names import is_mathematical, symbols_in

_DAY, _YEAR, _TIME = r"[0-3]?\d", r"(?:\d\d){1,2}", r"(?:[ T]\d\d?:.*+)?"
_CERTAIN = re.compile(
    "|".join(
        [
            rf"\d{{4}}(?P<a>[-/.]) ?{_DAY}(?P=a) ?{_DAY}\.?{_TIME}",  # 2024.03.01
            rf"{_DAY}(?P<b>[-/.]) ?{_DAY}(?P=b) ?{_YEAR}\.?{_TIME}",  # 1/3/24
            rf"{_DAY}\. ?{_DAY}\.|{_DAY}\.[IVX]{{1,4}}",  # 1.3. and 1.III
            rf"0[1-9][-/](?:{_DAY}|{_YEAR})|{_DAY}[-/]0[1-9]|(?:19|20)\d\d-[01]\d",  # 01/03 and 2024-03
            r"0[1-9][-/][^\W\d][^+*^()]*+",  # No one pads the 1 of 1 − x.
            r"[-\d ]++[年月년월][\d 月日월일]*+",
        ]
    )
)
_MONTH = r"(?P<month>[^\W\d_][^-/\d\s*+^()]{1,12}\d{0,2})"
_DAY_FIRST = re.compile(rf"{_DAY}(?:[-/]|\.? |\.){_MONTH}(?:[-/ ]{_YEAR})?")  # 01-Mrz, 3/ene, 1. мар
_MONTH_FIRST = re.compile(rf"{_MONTH}[-/ ]{_YEAR}")  # janv.-03
_PADDED = re.compile(r"(?<!\d)0\d")


def may_be_date(cell: str) -> bool:
    """Return whether a cell is a word beside a day or a year."""
    found = _DAY_FIRST.fullmatch(cell) or _MONTH_FIRST.fullmatch(cell)
    if not found or is_mathematical(found["month"]):
        return False
    return len(found["month"]) > 2 or not cell.isascii() or bool(_PADDED.search(cell))  # 1/dt is no date.


def require_no_dates(rows: Sequence[Row], source: Source) -> None:
    """Refuse any date. A cell such as 1-gap is an expression only if other cells have symbols too."""
    cells = [(line, cell) for line, cells in rows for cell in cells if not cell.isdigit()]
    symbolic = None
    for line, cell in cells:
        if is_date := may_be_date(cell):
            if symbolic is None:
                symbolic = any(symbols_in(other) for _, other in cells if not may_be_date(other))
            is_date = not symbolic or bool(_PADDED.search(cell))
        if is_date or _CERTAIN.fullmatch(cell):
            raise source.fault(
                line,
                f"{brief(cell)!r} is a date; if a spreadsheet made it from a fraction, format the cells as "
                "text. If it is an expression, put it in brackets",
            )
