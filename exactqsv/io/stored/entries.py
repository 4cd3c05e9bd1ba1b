"""One entry of a JSON result, written so that it comes back exactly."""

import re
from typing import Any

from flint import acb, arb, fmpq, fmpz

from exactqsv.errors import brief
from exactqsv.fields.contract import Field
from exactqsv.io.stored.fractions import read_rational
from exactqsv.io.writing.decimals import shortest
from exactqsv.io.writing.notations import real_and_imaginary
from exactqsv.limiting import require
from exactqsv.results.portable import Ball, freeze, thaw
from exactqsv.scalars.gaussian import gaussian, to_float
from exactqsv.scalars.grammar import parse
from exactqsv.scalars.intake import scalar
from exactqsv.scalars.rounding import nearest
from exactqsv.scalars.scalar import Scalar, dyadic, is_rational, to_sympy

_DECIMAL = re.compile(r"-?[0-9]++(?:\.[0-9]++)?(?:e[-+]?[0-9]++)?")
_BINARY = re.compile(r"(-?[0-9]++)\*2\^(-?[0-9]{1,18})")


def to_json(K: Field, value: Scalar) -> Any:
    """Return what stands for one of the field's scalars in JSON."""
    if K.precision is None and not is_rational(value):
        from exactqsv.io.stored.trees import to_tree

        return to_tree(to_sympy(value))
    real, imaginary = real_and_imaginary(value)
    if imaginary is not None:
        return {"re": to_json(K, real), "im": to_json(K, imaginary)}
    if isinstance(value, arb):
        centre, radius = (f"{fmpz(part[0])}*2^{part[1]}" if part else "nan" for part in freeze(value))
        return {"mid": centre, "rad": radius}
    if isinstance(value, float):
        return repr(value)
    if K.precision is None or K.rigorous:
        return str(value)
    if dyadic(*nearest(value, _bits(K))) != value:  # A user's own field may round in decimal.
        return f"{value.p}/{value.q}"
    return shortest(value, _bits(K)).text


def from_json(K: Field, item: Any) -> Scalar:
    """Undo `to_json`. A malformed item raises ValueError or TypeError."""
    if isinstance(item, list) and K.precision is None:
        from exactqsv.io.stored.trees import from_tree

        return scalar(from_tree(item))
    if not (isinstance(item, dict) and item.keys() == {"re", "im"}):
        return _real(K, item)
    both = _real(K, item["re"]), _real(K, item["im"])
    if all(isinstance(part, fmpq) for part in both):
        return gaussian(*both)
    if K.rigorous:
        return acb(*both)
    return complex(*(part if isinstance(part, float) else to_float(part) for part in both))  # an overflow


def _bits(K: Field) -> int:
    """Return the bits at which a decimal identifies a float. Any JSON reader gets a narrow one exactly."""
    return max(K.precision or 0, 53)


def _real(K: Field, item: Any) -> Scalar:
    if K.precision is None or K.rigorous:
        if K.precision and isinstance(item, dict) and item.keys() == {"mid", "rad"}:
            return thaw(Ball(_binary(item["mid"]), _binary(item["rad"])))
        return read_rational(item)
    if item in ("inf", "-inf", "nan"):
        return float(item)
    if "/" in item:
        return read_rational(item)
    if not _DECIMAL.fullmatch(item):
        raise ValueError(f"{brief(item)!r} is not a decimal")
    return dyadic(*nearest(parse(item), _bits(K)))


def _binary(text: str) -> tuple[int, int] | None:
    if text == "nan":
        return None
    if not (match := _BINARY.fullmatch(text)):
        raise ValueError(f"{brief(text)!r} is not written as m*2^e")
    mantissa, exponent = int(fmpz(match[1])), int(match[2])
    require(
        "exponent", abs(exponent + mantissa.bit_length()) * 3 // 10, "a stored ball has too large an exponent"
    )
    return mantissa, exponent
