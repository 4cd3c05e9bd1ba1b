"""Rigorous balls around SymPy's constants. SymPy's own `evalf` promises no bound on its error."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import sympy
from flint import acb, arb, ctx, fmpq, fmpq_poly

from exactqsv.errors import InputError, brief
from exactqsv.scalars.scalar import arb_precision, to_sympy

_CONSTANTS: dict[Any, Callable[[], Any]] = {
    sympy.I: lambda: acb(0, 1),
    sympy.pi: arb.pi,
    sympy.E: arb.const_e,
    sympy.EulerGamma: arb.const_euler,
    sympy.Catalan: arb.const_catalan,
    sympy.GoldenRatio: lambda: (1 + arb(5).sqrt()) / 2,
}

# The functions on which Arb and SymPy agree, branch cuts included.
_SAME = (
    *("exp", "log", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "sech", "csch"),
    *("asin", "acos", "atan", "asinh", "acosh", "atanh", "gamma", "erf", "erfc", "erfi", "zeta", "sinc"),
    *("arg", "conjugate"),
)
_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    **{(getattr(sympy, name), 1): getattr(acb, name) for name in _SAME},
    (sympy.Abs, 1): abs,
    (sympy.re, 1): lambda z: z.real,
    (sympy.im, 1): lambda z: z.imag,
    (sympy.sign, 1): acb.sgn,
    (sympy.acot, 1): lambda z: (1 / z).atan(),
    (sympy.asec, 1): lambda z: (1 / z).acos(),
    (sympy.acsc, 1): lambda z: (1 / z).asin(),
    (sympy.factorial, 1): lambda z: (z + 1).gamma(),
    (sympy.LambertW, 1): acb.lambertw,
    (sympy.besselj, 2): lambda order, z: z.bessel_j(order),
    (sympy.bessely, 2): lambda order, z: z.bessel_y(order),
    (sympy.besseli, 2): lambda order, z: z.bessel_i(order),
    (sympy.besselk, 2): lambda order, z: z.bessel_k(order),
}


def enclose_expression(expression: Any, values: Mapping[Any, Any] | None = None) -> Any:
    """Return a ball around a constant, at Arb's current precision: arb if it is seen to be real, else acb.

    `values` gives constants to stand for symbols. Near a pole the ball is not finite.
    """

    def ball(e: Any) -> Any:
        if e not in known:
            known[e] = acb(ball(values[e]) if values and e in values else _evaluate(e, ball))
        return known[e]

    known: dict[Any, Any] = {}
    z = ball(expression)
    return z.real if z.imag.is_zero() else z


def rational(number: Any) -> fmpq:
    """Return a SymPy rational as FLINT's."""
    return fmpq(int(number.p), int(number.q))


def cosine(angle: fmpq) -> Any:
    """Return cos(π·angle), which SymPy would often turn into nested radicals."""
    angle = abs(angle - 2 * ((angle + 1) / 2).floor())
    if 2 * angle > 1:
        return -cosine(1 - angle)
    return sympy.cos(sympy.pi * to_sympy(angle), evaluate=angle.q <= 6)


def root_polynomial(root: Any) -> Any:
    """Return the monic irreducible polynomial that defines a CRootOf."""
    return fmpq_poly([rational(c / root.poly.LC()) for c in reversed(root.poly.all_coeffs())])


def _evaluate(e: Any, ball: Callable[[Any], Any]) -> Any:
    if e.is_Rational or e.is_Float:
        return arb(rational(sympy.Rational(e)))
    if e in _CONSTANTS:
        return _CONSTANTS[e]()
    if e.is_Add:
        return sum(map(ball, e.args))
    if e.is_Mul:
        return math.prod(map(ball, e.args))
    if e.is_Pow:
        base = ball(e.base)
        if e.exp.is_Rational and e.exp.q <= 2:
            return (base if e.exp.q == 1 else base.sqrt()) ** int(e.exp.p)
        return base ** ball(e.exp)
    if isinstance(e, sympy.CRootOf):
        return _root(e)
    if isinstance(e, sympy.AlgebraicNumber):
        return ball(e.as_expr())
    if (e.func, len(e.args)) in _FUNCTIONS:
        return _FUNCTIONS[e.func, len(e.args)](*map(ball, e.args))
    raise InputError(
        f"{brief(e)} cannot be evaluated with a guaranteed error; write it with elementary functions, "
        "or give a decimal value"
    )


def _root(root: Any) -> Any:
    real, others = _roots(tuple(root_polynomial(root).coeffs()), ctx.prec)
    if root.index < len(real):
        return real[root.index]
    # SymPy numbers the other roots by rectangles of its own, so ask it for one that meets a single ball.
    size = sympy.Rational(1, 16)
    for _ in range(ctx.prec.bit_length()):
        re, im = root.eval_rational(size, size).as_real_imag()
        box = acb(*(arb(rational(part)) + arb(0, rational(size)) for part in (re, im)))
        near = [z for z in others if z.overlaps(box)]
        if len(near) == 1:
            return near[0]
        size **= 2
    return box


@lru_cache(maxsize=64)
def _roots(coefficients: tuple[fmpq, ...], bits: int) -> tuple[list[Any], list[Any]]:
    """Return disjoint balls around the real roots, in increasing order, and around the others."""
    with arb_precision(bits):
        roots = [z for z, _ in fmpq_poly(list(coefficients)).complex_roots()]
    real = sorted(z.real for z in roots if z.imag.is_zero())
    return real, [z for z in roots if not z.imag.is_zero()]
