"""How one entry is written: as plain text that we read back, or in another program's notation."""

import math
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING, Any

from flint import acb, arb, fmpq

from exactqsv.errors import InputError, brief
from exactqsv.io.writing.decimals import Decimal, certain, shortest
from exactqsv.results import lowest_terms
from exactqsv.results.result import Result, elements_of, rows_of, storage_of
from exactqsv.scalars.gaussian import Gaussian, latex_complex, parts
from exactqsv.scalars.rounding import approximate
from exactqsv.scalars.scalar import Scalar, arb_precision, is_rational, to_sympy
from exactqsv.threads import cached_property

if TYPE_CHECKING:
    from exactqsv.results.typesetting import Typesetter

_DOUBLE = 17  # Up to this many digits, another program's own floats will do.


class SymbolNames:
    """SymPy can have two symbols of one name, such as x and a positive x. In text they would become one."""

    def __init__(self) -> None:
        self.seen: dict[str, Any] = {}

    def checked(self, value: Scalar) -> Scalar:
        for symbol in getattr(value, "free_symbols", ()):
            if self.seen.setdefault(symbol.name, symbol) != symbol:
                raise InputError(f"two different symbols have the name {brief(symbol.name)!r}; rename one")
        return value


class Plain:
    """1/3, 1/2+3i/4, 0.25 and [0.25 +/- 1e-70]. Each other notation overrides what it spells differently.

    `digits` is the count of digits that a result of balls was certified to, if it was.
    """

    least_bits = 1  # A float of fewer bits is written as the equal float of this many.
    radii = True  # whether a ball shows its radius, or only its certain digits
    copies_digits = True  # whether a fraction is written from its digits alone

    def __init__(self, results: Collection[Result], digits: int | None = None) -> None:
        self.results, self.K, self.digits = results, next(iter(results)).field, digits
        self.symbols = SymbolNames()

    def rows(self, result: Result) -> Iterator[list[str]]:
        if self.copies_digits and lowest_terms.applies(storage := storage_of(result)):
            yield from (list(map(self.rational, row)) for row in lowest_terms.text_rows(storage))
            return
        doubles = self.K.dtype == float  # These need no detour through exact values.
        for row in rows_of(result):
            if doubles:
                yield [self.decimal(Decimal(repr(x + 0.0), 16)) for x in row.tolist()]
            else:
                yield [self.entry(self.symbols.checked(self.K.export(a))) for a in row]

    def entry(self, value: Scalar) -> str:
        if self.K.characteristic and isinstance(value, fmpq):
            return self.residue(value)
        if self.K.precision is not None:
            re, im = real_and_imaginary(value)
            return self._floating(re) if im is None else self.complex(self._floating(re), self._floating(im))
        if not is_rational(value):
            return self.expression(to_sympy(value))
        return self.gaussian(value) if isinstance(value, Gaussian) else self.rational(value)

    def _floating(self, x: Any) -> str:
        bits = self.K.precision or 53
        if isinstance(x, float):
            return self.decimal(Decimal(repr(x), 16))
        if not self.K.rigorous:
            return self.decimal(shortest(x, max(bits, self.least_bits)))
        most = self.digits or math.ceil(bits * math.log10(2))
        ball = x if isinstance(x, arb) else _exact_ball(x)
        if self.radii and not self.digits and not ball.is_exact():
            return str(ball.str(most))
        known = certain(ball, most)
        return self.decimal(Decimal("0.0", most) if self.digits and not known.digits else known)

    def residue(self, value: fmpq) -> str:
        return str(value)

    def rational(self, value: fmpq) -> str:
        return str(value)

    def gaussian(self, value: Gaussian) -> str:
        return str(value)

    def decimal(self, number: Decimal) -> str:
        return number.text

    def complex(self, re: str, im: str) -> str:
        return f"{re}{'' if im[0] == '-' else '+'}{im}i"

    def expression(self, value: Any) -> str:
        from exactqsv.io.writing.expressions import plain

        return plain(value)


class Csv(Plain):
    def expression(self, value: Any) -> str:
        text = super().expression(value)
        return f"({text})" if text[0] in "-+=@" else text  # A spreadsheet would run these as formulas.


class Latex(Plain):
    radii = copies_digits = False

    def rational(self, value: fmpq) -> str:
        return latex_complex(value)

    def gaussian(self, value: Gaussian) -> str:
        return latex_complex(value)

    def decimal(self, number: Decimal) -> str:
        mantissa, _, exponent = number.text.partition("e")
        if exponent:
            return rf"{mantissa} \times 10^{{{int(exponent)}}}"
        return mantissa.replace("inf", r"\infty ").replace("nan", r"\mathrm{NaN}")

    def expression(self, value: Any) -> str:
        return self.typesetter.latex(value)

    @cached_property
    def typesetter(self) -> "Typesetter":
        from exactqsv.results.typesetting import Typesetter

        return Typesetter(to_sympy(self.K.export(a)) for A in self.results for a in elements_of(A).flat)


class _Language(Plain):
    """A notation that another program evaluates."""

    name: str
    least_bits, radii = 53, False

    def gaussian(self, value: Gaussian) -> str:
        return self.complex(*map(self.rational, parts(value)))

    def decimal(self, number: Decimal) -> str:
        return number.text.replace("inf", "Inf").replace("nan", "NaN")

    def expression(self, value: Any) -> str:
        from exactqsv.io.writing.expressions import code

        return code(value, self.name)


class Matlab(_Language):
    """Exact numbers and long floats need the Symbolic Math Toolbox. Without it they would be rounded."""

    name = "MATLAB"

    def residue(self, value: fmpq) -> str:
        return str(value) if self.K.characteristic <= 2**53 else self.rational(value)

    def rational(self, value: fmpq) -> str:
        return f"sym('{value}')"

    def decimal(self, number: Decimal) -> str:
        if _is_double(number):
            return super().decimal(number)
        return f"vpa('{number.text}',{max(number.digits, 2)})"

    def complex(self, re: str, im: str) -> str:
        return f"{re}+{im}*1i" if "'" in re + im else f"complex({re},{im})"

    def expression(self, value: Any) -> str:
        return f"str2sym('{super().expression(value)}')"


class Julia(_Language):
    name = "Julia"

    def rational(self, value: fmpq) -> str:
        return f"big({value.p})//{value.q}"  # Rational{Int64} would overflow in the first product.

    def decimal(self, number: Decimal) -> str:
        if _is_double(number):
            return super().decimal(number)
        return f'BigFloat("{number.text}";precision={self.K.precision})'

    def complex(self, re: str, im: str) -> str:
        return f"complex({re},{im})"

    def expression(self, value: Any) -> str:
        return f"({super().expression(value)})"


class Mathematica(_Language):
    name = "Mathematica"

    def decimal(self, number: Decimal) -> str:
        mantissa, _, exponent = number.text.partition("e")
        if mantissa.endswith(("inf", "nan")):
            return mantissa.replace("inf", "Infinity").replace("nan", "Indeterminate")
        if not number.digits:
            return f"0``{-int(exponent)}"
        machine = self.K.precision == 53 or (not self.K.rigorous and _is_double(number))
        return f"{mantissa}`{'' if machine else number.digits}{exponent and f'*^{int(exponent)}'}"

    def complex(self, re: str, im: str) -> str:
        # Without the spaces, a sign after ` would begin a precision.
        return f"{re} - {im[1:]}*I" if im[0] == "-" else f"{re} + {im}*I"


class MatrixMarket(_Language):
    """Decimals alone. An exact entry is rounded to the 53 bits that the format's readers keep."""

    copies_digits = False

    def entry(self, value: Scalar) -> str:
        if getattr(value, "free_symbols", None):
            raise InputError("a Matrix Market file cannot hold symbols; write CSV or JSON")
        if self.K.precision is None and not self.K.characteristic:
            re, im = (shortest(part, 53).text for part in parts(approximate(value, 53, "float64")))
            return re if im == "0.0" else self.complex(re, im)
        return super().entry(value)

    def complex(self, re: str, im: str) -> str:
        return f"{re} {im}"


def real_and_imaginary(value: Scalar) -> tuple[Any, Any]:
    """Return the parts of a floating field's scalar; None for the second if it is real."""
    if isinstance(value, Gaussian):
        return value.re, value.im
    return (value.real, value.imag) if isinstance(value, acb | complex) else (value, None)


def _exact_ball(q: fmpq) -> Any:
    """Return the ball of radius zero for a dyadic rational."""
    with arb_precision(q.p.bit_length() + 2):
        return arb(q)


def _is_double(number: Decimal) -> bool:
    return number.digits <= _DOUBLE and abs(int(number.text.partition("e")[2] or 0)) < 308
