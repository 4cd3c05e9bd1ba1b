"""Results as short text and HTML, for a prompt or a notebook. Files get theirs from `exactqsv.io`."""

import math
from html import escape
from typing import Any

from flint import arb, fmpq

from exactqsv.errors import brief
from exactqsv.fields.contract import Element, Field
from exactqsv.results.storage import Storage
from exactqsv.scalars.gaussian import parts
from exactqsv.scalars.scalar import arb_precision, is_rational

_EDGE = 5  # rows and columns kept at each end of a large matrix
_WIDTH = 44  # characters kept of a long entry


def text(K: Field, storage: Storage) -> str:
    rows = _cells(K, storage)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["[" + "  ".join(map(str.rjust, row, widths)) + "]" for row in rows]
    return "\n".join([_caption(K, storage), *lines])


def html(K: Field, storage: Storage) -> str:
    rows = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in _cells(K, storage))
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f"<table><caption>{escape(_caption(K, storage))}</caption>{body}</table>"


def _caption(K: Field, storage: Storage) -> str:
    shape = storage.shape
    return f"{shape[0]}×{shape[1]} matrix over {K}" if len(shape) == 2 else f"vector of {shape[0]} over {K}"


def _cells(K: Field, storage: Storage) -> list[list[str]]:
    def kept(n: int) -> list[Any]:
        return [*range(n)] if n <= 2 * _EDGE + 2 else [*range(_EDGE), None, *range(n - _EDGE, n)]

    def cell(*index: int | None) -> str:
        return "..." if None in index else _entry(K, storage[index])

    if len(storage.shape) == 1:
        return [[cell(i) for i in kept(storage.shape[0])]]
    return [[cell(i, j) for j in kept(storage.shape[1])] for i in kept(storage.shape[0])]


def _entry(K: Field, a: Element) -> str:
    if K.dtype is not object:
        return str(a)
    value = K.export(a)
    if not is_rational(value):
        return brief(value, 2 * _WIDTH)
    if K.precision is None and (len(exact := str(value)) <= _WIDTH or K.characteristic):
        return brief(exact, _WIDTH)
    digits = 12 if K.precision is None else min(30, math.ceil(K.precision * math.log10(2)))

    def decimal(q: fmpq) -> str:
        with arb_precision(4 * digits + 32):
            return str(arb(q).str(digits, radius=False))

    re, im = parts(value)
    rounded = decimal(re) if im == 0 else f"{decimal(re)}{'+' * (im > 0)}{decimal(im)}i"
    return f"≈{rounded}" if K.precision is None else rounded
