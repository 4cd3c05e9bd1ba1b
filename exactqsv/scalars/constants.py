"""mpmath's lazy constants. They have every precision, so they must not be read at mpmath's current one."""

from dataclasses import dataclass
from typing import Any

from flint import arb, ctx

from exactqsv.errors import InputError
from exactqsv.scalars.grammar import parse
from exactqsv.scalars.scalar import Irrational, Scalar

_NAMES = (
    *("pi", "degree", "e", "ln2", "ln10", "phi", "euler", "catalan", "apery"),
    *("khinchin", "glaisher", "twinprime", "mertens"),
)
_GUARD = 32  # bits


@dataclass(frozen=True)
class MpmathConstant(Irrational):
    name: str

    def enclosure(self) -> Any:
        import mpmath

        _, mantissa, exponent, _ = getattr(mpmath, self.name).func(ctx.prec + _GUARD, "n")
        return arb((int(mantissa), exponent)) * arb(1, (1, -ctx.prec - _GUARD // 2))

    def expression(self) -> Any:
        import sympy

        known = {
            "pi": sympy.pi,
            "degree": sympy.pi / 180,
            "e": sympy.E,
            "ln2": sympy.log(2),
            "ln10": sympy.log(10),
            "phi": (1 + sympy.sqrt(5)) / 2,
            "euler": sympy.EulerGamma,
            "catalan": sympy.Catalan,
            "apery": sympy.zeta(3),
        }
        if self.name not in known:
            raise InputError(f"SymPy has no exact form of {self}; ask for digits, or use a field such as mp")
        return known[self.name]

    def __str__(self) -> str:
        return f"mpmath.{self.name}"


def is_lazy(number: Any) -> bool:
    """Return whether an mpmath number is computed when it is read. Its `eps` is meant for that moment."""
    return hasattr(number, "func") and number is not number.context.eps


def exact_value(constant: Any) -> Scalar:
    for name in _NAMES:
        if constant is getattr(constant.context, name):
            return MpmathConstant(name)
    if constant.name.replace("/", "", 1).replace("-", "").isdigit():  # mpmath.fraction(1, 3)
        return parse(constant.name)
    raise InputError(
        f"the constant {constant.name!r} has no fixed value; write +c to fix it at mpmath's precision"
    )
