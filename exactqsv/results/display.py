"""Results in short, for a prompt or a notebook. Files get their text from `exactqsv.io`."""

import math
from collections.abc import Callable
from functools import cache
from html import escape
from typing import TYPE_CHECKING, NamedTuple

from flint import acb, arb, fmpq

from exactqsv.errors import brief
from exactqsv.fields.contract import Element, Field
from exactqsv.results.storage import Storage
from exactqsv.scalars.gaussian import latex_complex, parts
from exactqsv.scalars.scalar import Scalar, arb_precision, ball_text, is_rational, is_sympy

if TYPE_CHECKING:
    from exactqsv.results.typesetting import Typesetter

EDGE = 5  # rows and columns kept at each end of a large matrix
WIDTH = 44  # characters kept of a long number
_DIGITS = 30  # shown of a long float or ball; a complex ball shares them among its parts
_LONGEST_FORMULA = 1000  # characters of an expression that is still set as mathematics
_GAP = "..."


class _Cell(NamedTuple):
    text: str
    exact: Scalar | None = None  # the entry, if it is exact and short enough to be set as mathematics


def text(K: Field, storage: Storage, edge: int = EDGE, width: int = WIDTH) -> str:
    """Return a caption and the entries. Past 2·edge + 2 rows or columns, those in the middle are left out."""
    rows = [[cell.text for cell in row] for row in _cells(K, storage, edge, width)]
    return "\n".join([_caption(K, storage), aligned(rows)])


def aligned(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("[" + "  ".join(map(str.rjust, row, widths)) + "]" for row in rows)


def html(K: Field, storage: Storage) -> str:
    """Return a table with exact entries in MathML. A notebook prefers this to LaTeX, and needs no script."""

    def number(value: Scalar) -> str:
        if not isinstance(value, fmpq) or value.q == 1:
            return f"<mn>{value}</mn>".replace("-", "−")
        sign = "<mo>−</mo>" if value < 0 else ""
        return f"{sign}<mfrac><mn>{abs(value.p)}</mn><mn>{value.q}</mn></mfrac>"

    def written(cell: _Cell) -> str:
        if cell.exact is None:
            return escape(cell.text)
        formula = typesetter().mathml(cell.exact) if is_sympy(cell.exact) else number(cell.exact)
        return f'<math displaystyle="true">{formula}</math>'

    cells = _cells(K, storage)
    typesetter = _typesetter(cells)
    rows = ("".join(f"<td>{written(cell)}</td>" for cell in row) for row in cells)
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    caption = f'<caption style="white-space: nowrap">{escape(_caption(K, storage))}</caption>'
    return f"<table>{caption}{body}</table>"


def latex(K: Field, storage: Storage) -> str:
    def written(cell: _Cell) -> str:
        if cell.exact is not None:
            return typesetter().latex(cell.exact) if is_sympy(cell.exact) else latex_complex(cell.exact)
        if cell.text == _GAP or (K.precision is None and not cell.text.startswith("≈")):
            return r"\cdots"
        return rf"\mathrm{{{cell.text}}}".replace("≈", r"\approx ").replace("+/-", r"\pm")

    cells = _cells(K, storage)
    typesetter = _typesetter(cells)
    rows = [[written(cell) for cell in row] for row in cells]
    lines = rows[0] if len(storage.shape) == 1 else map(" & ".join, rows)
    return r"$\displaystyle \left[\begin{matrix}" + r" \\ ".join(lines) + r"\end{matrix}\right]$"


def _typesetter(cells: list[list[_Cell]]) -> Callable[[], "Typesetter"]:
    """SymPy is loaded only if an entry needs it."""

    @cache
    def typesetter() -> "Typesetter":
        from exactqsv.results.typesetting import Typesetter

        return Typesetter(cell.exact for row in cells for cell in row if is_sympy(cell.exact))

    return typesetter


def _caption(K: Field, storage: Storage) -> str:
    shape = storage.shape
    return f"{shape[0]}×{shape[1]} matrix over {K}" if len(shape) == 2 else f"vector of {shape[0]} over {K}"


def _cells(K: Field, storage: Storage, edge: int = EDGE, width: int = WIDTH) -> list[list[_Cell]]:
    def kept(n: int) -> list[int | None]:
        return [*range(n)] if n <= 2 * edge + 2 else [*range(edge), None, *range(n - edge, n)]

    def cell(*index: int | None) -> _Cell:
        return _Cell(_GAP) if None in index else _entry(K, storage[index], width)

    if len(storage.shape) == 1:
        return [[cell(i) for i in kept(storage.shape[0])]]
    return [[cell(i, j) for j in kept(storage.shape[1])] for i in kept(storage.shape[0])]


def _entry(K: Field, a: Element, width: int) -> _Cell:
    if K.dtype is not object:
        return _Cell(str(a))
    value = K.export(a)
    if isinstance(value, arb | acb):
        return _Cell(brief(ball_text(value, _DIGITS if isinstance(value, arb) else _DIGITS // 2), 2 * width))
    if not is_rational(value):
        return _Cell(brief(value, 2 * width), value if _is_short_formula(value) else None)
    if K.precision is None and len(exact := str(value)) <= width:
        return _Cell(exact, value)
    if K.characteristic:
        return _Cell(brief(value, width))
    digits = 12 if K.precision is None else min(_DIGITS, math.ceil(K.precision * math.log10(2)))

    def decimal(q: fmpq) -> str:
        with arb_precision(4 * digits + 32):
            return str(arb(q).str(digits, radius=False))

    re, im = parts(value)
    rounded = decimal(re) if im == 0 else f"{decimal(re)}{'+' if im > 0 else ''}{decimal(im)}i"
    return _Cell(f"≈{rounded}" if K.precision is None else rounded)


def _is_short_formula(value: Scalar) -> bool:
    try:
        return is_sympy(value) and len(str(value)) <= _LONGEST_FORMULA
    except ValueError:  # Python prints no integer past 4,300 digits.
        return False
