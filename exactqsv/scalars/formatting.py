"""Python's format specifications, such as `>12.3e`, for rationals of any length. They round correctly."""

import math
import re

from flint import fmpq

_SPEC = re.compile(
    r"(?:(?P<fill>.)?(?P<align>[<>^=]))?(?P<sign>[-+ ]?)(?P<zero>0?)(?P<width>\d*)(?P<group>[,_]?)"
    r"(?:\.(?P<precision>\d+))?(?P<type>[deEfFgG%]?)",
    re.DOTALL,
)


def decade(q: fmpq) -> int:
    """Return ⌊log₁₀|q|⌋."""
    found = math.floor((q.p.bit_length() - q.q.bit_length() - 1) * math.log10(2)) - 1
    while fmpq(10) ** (found + 1) <= abs(q):
        found += 1
    return int(found)


def latex_fraction(q: fmpq) -> str:
    sign = "-" if q < 0 else ""
    return str(q) if q.q == 1 else rf"{sign}\frac{{{abs(q.p)}}}{{{q.q}}}"


def formatted(text: str, real: fmpq, imaginary: fmpq, spec: str) -> str:
    """Format a number as Python would a float. With no precision and no type, it is written as `text`."""
    if not (asked := _SPEC.fullmatch(spec)) or (asked["type"] == "d" and (real.q != 1 or imaginary != 0)):
        raise ValueError(f"the format {spec!r} does not suit this number; try .3f, .5e or .6g")
    if asked["precision"] or asked["type"]:
        text = _decimal(real, asked)
        if imaginary != 0:
            text += f"{'-' if imaginary < 0 else '+'}{_decimal(abs(imaginary), asked)}j"
    sign = "-" if text.startswith("-") else asked["sign"].strip("-")
    text = text.removeprefix("-")
    fill = asked["fill"] or asked["zero"] or " "
    align = asked["align"] or ("=" if asked["zero"] else ">")
    if align == "=":
        return sign + text.rjust(int(asked["width"] or 0) - len(sign), fill)
    return format(sign + text, f"{fill}{align}{asked['width']}")


def _decimal(q: fmpq, asked: re.Match[str]) -> str:
    kind, precision = asked["type"].lower(), int(asked["precision"] or 6)
    if kind == "%":
        text = _fixed(100 * abs(q), precision) + "%"
    elif kind in ("f", "d"):
        text = _fixed(abs(q), precision if kind == "f" else 0)
    elif kind == "e":
        text = _scientific(abs(q), precision)
    else:
        text = _general(abs(q), max(precision, 1))
    if asked["group"]:
        text = re.sub(r"^\d+", lambda whole: re.sub(r"\B(?=(\d{3})+$)", asked["group"], whole[0]), text)
    text = text.upper() if asked["type"].isupper() else text
    return f"-{text}" if q < 0 else text


def _fixed(q: fmpq, places: int) -> str:
    digits = str((q * fmpq(10) ** places).round()).zfill(places + 1)
    return f"{digits[:-places]}.{digits[-places:]}" if places else digits


def _scientific(q: fmpq, places: int) -> str:
    exponent = decade(q) if q != 0 else 0
    if (mantissa := _fixed(q / fmpq(10) ** exponent, places)).startswith("10"):
        mantissa, exponent = _fixed(fmpq(1), places), exponent + 1
    return f"{mantissa}e{exponent:+03d}"


def _general(q: fmpq, digits: int) -> str:
    mantissa, e, exponent = _scientific(q, digits - 1).partition("e")
    if -4 <= int(exponent) < digits:
        mantissa, e, exponent = _fixed(q, digits - 1 - int(exponent)), "", ""
    return (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa) + e + exponent
