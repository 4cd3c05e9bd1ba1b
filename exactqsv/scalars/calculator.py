"""The arithmetic behind the grammar. It prices each step before it takes it.

Rationals stay on FLINT. Anything else goes to SymPy, which simplifies as it builds and can take for
ever over a short text. So each expression carries bounds on its size, and each constant a ball.
"""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from flint import acb, fmpq, fmpz

from exactqsv.errors import InputError
from exactqsv.limiting import require
from exactqsv.scalars.gaussian import Gaussian, gaussian, parts
from exactqsv.scalars.scalar import Scalar, arb_precision, is_rational, to_sympy

# SymPy and Arb give each of these the same name and the same principal branch.
FUNCTIONS = (
    *("sqrt", "exp", "log", "conjugate"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"),
)
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_BITS = 4096  # of the ball around a constant

# SymPy is far slower than FLINT, so its work counts this many times against the same limits.
SLOWER = 1000
_DEEPER = 8


@dataclass(frozen=True)
class _Term:
    """A SymPy expression, with rough upper bounds on what it becomes when it is multiplied out."""

    expression: Any
    ball: Any = None  # None if there are symbols
    digits: float = 1  # of one coefficient
    terms: float = 1
    degree: float = 0  # in symbols and transcendental constants
    root: int = 1  # the common denominator of fractional exponents
    radicand: float = 0  # digits under roots and logarithms, which SymPy tries to factor
    depth: int = 0


Value: TypeAlias = Any  # fmpq, Gaussian or _Term


class Calculator:
    """Computes the value of one text. `source` stands for that text in messages."""

    def __init__(self, source: str) -> None:
        self.source, self._digits, self._steps = source, 0.0, 0

    def scalar(self, value: Value) -> Scalar:
        return value.expression if isinstance(value, _Term) else value

    def symbol(self, name: str) -> Value:
        import sympy

        return _Term(sympy.Symbol(name), degree=1)

    def pi(self) -> Value:
        import sympy

        with arb_precision(_BITS):
            return _Term(sympy.pi, acb.pi(), degree=1)

    def counted(self, number: fmpq) -> fmpq:
        """Return a number of the text, having added its digits to the total."""
        self._spend(_digits(number))
        return number

    def combine(self, mark: str, a: Value, b: Value) -> Value:
        """Return a + b, a − b, a·b or a/b."""
        if mark == "/" and is_rational(b) and b == 0:
            raise InputError("it divides by zero")
        self._step(1)
        if is_rational(a) and is_rational(b):
            return gaussian(*parts(_OPERATORS[mark](a, b)))
        a, b = _term(a), _term(b)
        additive = mark in "+-"
        bounds = _Term(
            None,
            digits=a.digits + b.digits,
            terms=a.terms + b.terms if additive else a.terms * b.terms,
            degree=max(a.degree, b.degree) if additive else a.degree + b.degree,
            root=math.lcm(a.root, b.root),
            radicand=a.radicand + b.radicand,
            depth=max(a.depth, b.depth) + (mark == "/" and b.terms > 1),
        )
        return self._built(bounds, _OPERATORS[mark], _OPERATORS[mark], a, b)

    def power(self, base: Value, exponent: Value) -> Value:
        if isinstance(exponent, fmpq):
            require("exponent", abs(exponent), f"an exponent in {self.source!r} is too large")
            if is_rational(base) and base == 0 and exponent < 0:
                raise InputError("it divides by zero")
            if exponent.q == 2 and isinstance(base, fmpq) and abs(base.p).is_square() and base.q.is_square():
                root = fmpq(abs(base.p).isqrt(), base.q.isqrt())
                base, exponent = Gaussian(fmpq(0), root) if base < 0 else root, exponent * 2
            if exponent.q == 1 and is_rational(base):
                self._spend(_digits(base) * max(abs(int(exponent.p)) - 1, 0))
                return gaussian(*parts(base ** int(exponent.p)))
        a, b = _term(base), _term(exponent)
        return self._built(_raised(a, b), operator.pow, operator.pow, a, b)

    def call(self, name: str, argument: Value) -> Value:
        """Return the value of one of the FUNCTIONS."""
        if name == "sqrt":
            return self.power(argument, fmpq(1, 2))
        if name == "conjugate" and is_rational(argument):
            re, im = parts(argument)
            return gaussian(re, -im)
        import sympy

        a = _term(argument)
        if a.ball is not None:  # Reducing an angle of d digits takes d digits of π.
            self._require_slow("exponent", _magnitude(a.ball), f"the argument of {name} is too large")
        if name == "exp":
            bounds = _raised(_Term(None, digits=0, degree=a.ball is None), a)
        else:  # cos(asin(a)) turns into a root, and exp(log(a)/2) too.
            factored = a.digits if name in ("log", "asin", "acos", "atan") else 0
            bounds = replace(a, degree=max(a.degree, 1), radicand=a.radicand + factored, depth=a.depth + 1)
        on_ball = operator.methodcaller(name, **({"exact": True} if name == "conjugate" else {}))
        return self._built(bounds, getattr(sympy, name), on_ball, a)

    def _built(
        self, bounds: _Term, build: Callable[..., Any], on_balls: Callable[..., Any], *operands: _Term
    ) -> Value:
        import sympy

        self._afford(bounds)
        ball = None
        if all(a.ball is not None for a in operands):
            with arb_precision(_BITS):
                ball = on_balls(*(a.ball for a in operands))
            if not ball.is_finite():
                raise InputError("it is not finite, or lies too near to a pole to tell")
            require("exponent", abs(_magnitude(ball)), f"{self.source!r} is too large or too small")
        expression = build(*(a.expression for a in operands))
        if not isinstance(expression, sympy.Expr) or expression.has(
            sympy.nan, sympy.zoo, sympy.oo, -sympy.oo
        ):
            raise InputError("it is not finite")
        re, rest = expression.as_coeff_Add()
        im, unit = rest.as_coeff_Mul()
        if rest == 0 or unit is sympy.I:
            return gaussian(fmpq(int(re.p), int(re.q)), fmpq(int(im.p), int(im.q)))
        if ball is None and expression.is_number:  # The symbols have cancelled.
            from exactqsv.scalars.rounding import enclose

            with arb_precision(_BITS):
                ball = acb(enclose(expression, "symbolic"))
        return replace(bounds, expression=expression, ball=ball)

    def _afford(self, bounds: _Term) -> None:
        self._step(SLOWER // 2)
        self._require_slow("exponent", bounds.degree, "its degree is too high")
        self._require_slow("digits", bounds.radicand, "a root or logarithm has too long an argument")
        require("digits", bounds.terms * bounds.digits, f"{self.source!r} is too long when multiplied out")
        cost = min(bounds.root, 10**100) * max(bounds.radicand, 1)
        require("digits", cost, f"{self.source!r} holds a root of too high an order")
        deep = f"{self.source!r} is nested too deeply (each root, function or fraction counts {_DEEPER})"
        require("nesting", bounds.depth * _DEEPER, deep)

    def _require_slow(self, name: str, amount: float, fault: str) -> None:
        require(name, amount * SLOWER, f"in {self.source!r} {fault} (it counts {SLOWER:,} times here)")

    def _spend(self, digits: float) -> None:
        self._digits += digits
        require("digits", self._digits, f"{self.source!r} has about {self._digits:,.0f} digits")

    def _step(self, cost: int) -> None:
        self._steps += cost + int(self._digits) // 1000
        require("size", self._steps, f"{self.source!r} has too many operations")


def _term(value: Value) -> _Term:
    if isinstance(value, _Term):
        return value
    with arb_precision(_BITS):
        return _Term(to_sympy(value), acb(*parts(value)), digits=_digits(value))


def _raised(base: _Term, exponent: _Term) -> _Term:
    """Bound base^exponent. SymPy splits a^(k·x + m) into powers, and reads exp(k·log a) as a^k."""
    import sympy

    times, root = 1.0, math.lcm(base.root, exponent.root)
    for term in sympy.Add.make_args(exponent.expression):
        k, rest = term.as_coeff_Mul()
        if base.digits or not rest.is_number or rest.has(sympy.log):
            times += min(abs(int(k.p)) // int(k.q), 10**100)
            root *= int(k.q) if rest == 1 or rest.has(sympy.log) else 1
    whole = exponent.expression.is_Integer
    times -= whole
    # The k-th power of t terms has C(k + t − 1, k) terms, which is below both t^k and (k + 1)^(t − 1).
    terms = min(times * math.log10(base.terms), (base.terms - 1) * math.log10(times + 1), 100)
    return _Term(
        None,
        digits=min(times * (base.digits + math.log10(base.terms) + exponent.radicand), 1e100),
        terms=10**terms,
        degree=times * (base.degree + exponent.degree),
        root=root,
        radicand=base.radicand + exponent.radicand + (0 if whole else base.digits),
        depth=max(base.depth, exponent.depth) + 1,
    )


def _digits(value: Value) -> float:
    """Return the decimal digits that a rational or Gaussian rational adds to a product."""

    def log10(n: fmpz) -> float:
        return math.log10(int(n) or 1) if n.bit_length() < 1000 else n.bit_length() * math.log10(2)

    re, im = parts(value)
    return log10(max(abs(re.p) * im.q + abs(im.p) * re.q, re.q * im.q))


def _magnitude(ball: Any) -> float:
    """Return log₁₀ of the largest modulus in a finite ball, roughly; 0 for zero."""
    mantissa, exponent = ball.abs_upper().mid().man_exp()
    return max(-(10**100), min(int(exponent) + int(mantissa.bit_length()), 10**100)) * math.log10(2)
