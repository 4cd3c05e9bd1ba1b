"""Numbers and expressions in text, read by our own grammar. Text is never evaluated.

    sum      product {(+ | -) product}
    product  signed {(* | /) signed}
    signed   {+ | -} power
    power    atom [^ signed]
    atom     number | imaginary | name | name(sum {, sum}) | name[sum {, sum}] | (sum)

`pi`, `i` and `I` are the only constants. Every other name is an ordinary symbol.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from flint import fmpq, fmpz

from exactqsv.errors import InputError, LimitError, brief, choose
from exactqsv.limiting import require
from exactqsv.scalars.calculator import FUNCTIONS, Calculator, Value
from exactqsv.scalars.gaussian import gaussian
from exactqsv.scalars.scalar import Scalar

# Mathematica marks a precision with ` and an exponent with *^. Fortran marks an exponent with D.
_DECIMAL = (
    r"(?=\.?[0-9])(?P<whole>[0-9]*+)(?:\.(?P<part>[0-9]*+))?(?:`++[0-9.]*+)?"
    r"(?:(?:[eEdD]|\*\^)(?P<exponent>[-+]?[0-9]++))?"
)
_FRACTION = re.compile(r"([-+]?)([0-9]++)(?:/(0*+[1-9][0-9]*+))?")
_BITS = re.compile(r"[-+]?0(?:x[0-9a-f]++|b[01]++)", re.IGNORECASE)  # a whole number, as in 0x1B or 0b101
_SIGNED_DECIMAL = re.compile(rf"(?P<sign>[-+]?){_DECIMAL}")
_TOKEN = re.compile(
    rf"\s*+(?:(?P<number>{_DECIMAL}(?P<unit>\s*+(?:im|[ijIJ])\b)?)"
    r"|(?:(?:np|numpy|math|cmath|mpmath|sympy)\.)?(?P<name>[^\W\d]\w*+)"
    r"|(?P<mark>\*\*|//|\S))"
)
_TYPOGRAPHY = str.maketrans(
    "−–‐‑﹣－＋×·⋅∗÷⁄∕．０１２３４５６７８９", "------+****///.0123456789", "\u200b\u200e\u200f\u2060\ufeff"
) | {ord("∞"): "inf", ord("π"): "pi"}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_RAISED_POINT = "˙"  # stands for the · in 1·5, which is a decimal mark in some journals, and is refused

_NOT_FINITE = {"nan", "inf", "infinity", "complexinfinity", "indeterminate", "oo", "zoo"}
_NOT_NUMBERS = {"none", "null", "missing", "true", "false"}
_ALIASES = {"ln": "log", "conj": "conjugate", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}
# What Python and Julia print around a number, as in Fraction(1, 3) and np.float64(0.5).
_WRAPPERS = {"fraction", "rational", "big", "float32", "float64", "complex128", "int32", "int64"}


def parse(text: str) -> Scalar:
    """Return the exact value of `text`: a rational, a Gaussian rational or a SymPy expression."""
    plain = normalized(text)
    if match := _FRACTION.fullmatch(plain):
        sign, top, bottom = match.groups()
        value = fmpq(_integer(top), _integer(bottom)) if bottom else fmpq(_integer(top))
        return -value if sign == "-" else value
    if match := _SIGNED_DECIMAL.fullmatch(plain):
        return -_decimal(match) if match["sign"] == "-" else _decimal(match)
    if _BITS.fullmatch(plain):
        require("digits", len(plain), f"{brief(plain)} has {len(plain):,} digits")
        return fmpq(int(plain, 0))
    try:
        return _Parser(plain).whole()
    except InputError as error:
        raise InputError(f"cannot read {brief(text)!r} as a number: {error}") from None
    except RecursionError:
        raise LimitError(f"{brief(text)!r} is nested too deeply for Python; simplify it") from None


def normalized(text: str) -> str:
    """Return `text` with ASCII in place of typographic signs, such as − and 10⁻³."""
    if not text.isascii():
        text = re.sub(r"(?<=\d)·(?=\d++(?![\d^⁰¹²³⁴-⁹⁻⁺]))", _RAISED_POINT, text)
        text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda raised: "^" + raised[0].translate(_SUPERSCRIPTS), text)
        text = text.translate(_TYPOGRAPHY)
    return text.strip()


def is_reserved(name: str) -> bool:
    """Return whether the grammar gives `name` a meaning, so that it is no symbol."""
    words = (*FUNCTIONS, *_ALIASES, *_WRAPPERS, *_NOT_FINITE, *_NOT_NUMBERS, "i", "im", "pi")
    return name == "NA" or name.casefold() in words


def is_symbol(name: str) -> bool:
    """Return whether `name` is read as the symbol of that very name."""
    taken = name.casefold() in (*_NOT_FINITE, *_NOT_NUMBERS, "i", "pi") or name == "NA"
    return name.isidentifier() and normalized(name) == name and not taken


def _integer(digits: str) -> fmpz:
    if len(digits) <= 18:
        return fmpz(int(digits))
    require("digits", len(digits), f"{brief(digits)} has {len(digits):,} digits")
    return fmpz(digits)  # Python's own reader stops at 4,300 digits.


def _decimal(match: re.Match[str]) -> fmpq:
    part, written = match["part"] or "", match["exponent"] or "0"
    exponent = _integer(written.lstrip("+-"))
    if exponent:
        require("exponent", exponent, f"the exponent of {brief(match[0].strip())} is too large")
    mantissa = _integer(match["whole"] + part)
    shift = (-exponent if written[0] == "-" else exponent) - len(part)
    return fmpq(mantissa * fmpz(10) ** shift) if shift >= 0 else fmpq(mantissa, fmpz(10) ** -shift)


class _Token(NamedTuple):
    kind: str  # "number", "name", "end", or the mark itself
    text: str
    match: re.Match[str] | None = None

    @property
    def imaginary(self) -> bool:
        return bool(self.match and self.match["unit"])


def _tokens(text: str) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text):
        if mark := match["mark"]:
            yield _Token({"**": "^", "//": "/"}.get(mark, mark), mark)
        else:
            kind = "number" if match["number"] else "name"
            yield _Token(kind, match[kind], match)
    while True:
        yield _Token("end", "")


class _Parser:
    """Recursive descent, with one method for each rule."""

    def __init__(self, text: str) -> None:
        self.tokens, self.calculator, self.depth = _tokens(text), Calculator(brief(text)), 0
        self.last = self.next = next(self.tokens)

    def whole(self) -> Scalar:
        value = self.sum()
        self.expect("end")
        return self.calculator.scalar(value)

    def sum(self) -> Value:
        value = self.product()
        while self.take("+", "-"):
            value = self.calculator.combine(self.last.kind, value, self.product())
        return value

    def product(self) -> Value:
        value = self.signed()
        while self.take("*", "/"):
            if self.last.kind == "/" and self.next.imaginary:
                raise InputError("a fraction such as 3/4i has two readings; write 3i/4 or 3/(4i)")
            value = self.calculator.combine(self.last.kind, value, self.signed())
        return value

    def signed(self) -> Value:
        negative = False
        while self.take("+", "-"):
            negative ^= self.last.kind == "-"
        value = self.power()
        return self.calculator.combine("*", fmpq(-1), value) if negative else value

    def power(self) -> Value:
        base = self.atom()
        imaginary = self.last.imaginary
        if not self.take("^"):
            return base
        if imaginary:
            raise InputError("a power such as 2i^3 has two readings; write 2*i^3 or (2i)^3")
        with self.nested():
            return self.calculator.power(base, self.signed())

    def atom(self) -> Value:
        if self.take("number") and self.last.match:
            value = self.calculator.counted(_decimal(self.last.match))
            return gaussian(fmpq(0), value) if self.last.imaginary else value
        if self.take("("):
            with self.nested():
                value = self.sum()
            self.expect(")")
            return value
        if self.take("√"):
            with self.nested():
                return self.calculator.call("sqrt", self.atom())
        self.expect("name")
        name = self.last.text
        return self.call(name) if self.take("(", "[") else self.named(name)

    def call(self, name: str) -> Value:
        closer = ")" if self.last.kind == "(" else "]"
        wrapper = name.casefold() in _WRAPPERS
        function = "" if wrapper else choose(_ALIASES.get(name.casefold(), name), FUNCTIONS, "function")
        with self.nested():
            value = self.sum()
            if name.casefold() in ("fraction", "rational") and self.take(","):
                value = self.calculator.combine("/", value, self.sum())
        self.expect(closer)
        return value if wrapper else self.calculator.call(function, value)

    def named(self, name: str) -> Value:
        if name.casefold() in _NOT_FINITE:
            raise InputError(f"{name} is not a finite number; remove or replace it")
        if name.casefold() in _NOT_NUMBERS or name == "NA":
            raise InputError(f"{name} stands where a number belongs; remove or replace it")
        if not name.isidentifier():
            raise InputError(f"{brief(name)!r} is not a symbol; write a fraction as 1/2")
        if name in ("i", "I"):
            return gaussian(fmpq(0), fmpq(1))
        return self.calculator.pi() if name.casefold() == "pi" else self.calculator.symbol(name)

    def take(self, *kinds: str) -> bool:
        if self.next.kind not in kinds:
            return False
        self.last, self.next = self.next, next(self.tokens)
        return True

    def expect(self, kind: str) -> None:
        if self.take(kind):
            return
        found = self.next
        if found.kind == "end":
            raise InputError("a number is missing" if kind == "name" else f"a closing {kind} is missing")
        hints = {
            ",": "; the decimal mark is a point, and digits are not grouped",
            _RAISED_POINT: "; write 1·5 as 1.5 or as 1*5",
            "%": "; write 50% as 0.5",
            "name": "; write a product with *, as in 2*x",
            "(": "; write a product with *, as in 2*(x+1)",
        }
        raise InputError(f"{brief(found.text)!r} is out of place{hints.get(found.kind, '')}")

    @contextmanager
    def nested(self) -> Iterator[None]:
        self.depth += 1
        require("nesting", self.depth, f"{self.calculator.source!r} is nested too deeply")
        yield
        self.depth -= 1
