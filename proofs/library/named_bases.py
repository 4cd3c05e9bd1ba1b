"""The named bases against their classical definitions: explicit sums, norms, and Toeplitz orthogonality."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from sympy import factorial, gamma, pi, sqrt

from exactqsv import bases
from exactqsv.fields.contract import Array
from exactqsv.proofs.prover.claims import Method, claim, measured
from exactqsv.proofs.prover.proof import Workshop

HALF = Fraction(1, 2)


def _rising(a: Any, k: int) -> Any:
    return math.prod((a + i for i in range(k)), start=Fraction(1))


def _ratio(above: Any, *factorials: int) -> Any:
    return above * Fraction(1, math.prod(map(math.factorial, factorials)))


def _jacobi(k: int, x: Any, a: Any, b: Any) -> Any:
    weights = (_rising(k + a + b + 1, j) * _rising(a + j + 1, k - j) for j in range(k + 1))
    return sum(_ratio(weight, j, k - j) * ((x - 1) / 2) ** j for j, weight in enumerate(weights))


def _gegenbauer(k: int, x: Any, a: Any) -> Any:
    return sum(
        (-1) ** j * _ratio(_rising(a, k - j), j, k - 2 * j) * (2 * x) ** (k - 2 * j)
        for j in range(k // 2 + 1)
    )


def _hermite(k: int, y: Any, c: Any) -> Any:
    return sum(c**j * _ratio(math.factorial(k), j, k - 2 * j) * y ** (k - 2 * j) for j in range(k // 2 + 1))


def _binomial_part(k: int, x: Any, odd: int) -> Any:
    """The terms of (x + s)ᵏ with an even power of s = √(x² − 1); or those with an odd one, over s."""
    return sum(math.comb(k, j) * (x * x - 1) ** (j // 2) * x ** (k - j) for j in range(odd, k + 1, 2))


# Each takes the degree, the point and the parameters.
DEFINITIONS: dict[str, Callable[..., Any]] = {
    "monomial": lambda k, x: x**k,
    "chebyshev_t": lambda k, x: _binomial_part(k, x, 0),
    "chebyshev_u": lambda k, x: _binomial_part(k + 1, x, 1),
    "legendre": lambda k, x: _jacobi(k, x, 0, 0),
    "hermite": lambda k, x: _hermite(k, 2 * x, -1),
    "hermite_e": lambda k, x: _hermite(k, x, -HALF),
    "laguerre": lambda k, x: sum(_ratio(math.comb(k, j), j) * (-x) ** j for j in range(k + 1)),
    "jacobi": _jacobi,
    "gegenbauer": _gegenbauer,
    "newton": lambda k, x, points: math.prod(x - points[j] for j in range(1, k + 1)),
}
_SYMBOLS = {"jacobi": ("a", "b"), "gegenbauer": ("a",), "newton": ("points",)}
_VALUES = {"jacobi": (HALF, Fraction(3, 2)), "gegenbauer": (Fraction(3),)}


@claim(
    "named-bases",
    "Each named recurrence gives the polynomials of its classical explicit formula.",
    up_to=7,
    cases=list(DEFINITIONS),
)
def named_bases(p: Workshop, n: int, name: str) -> None:
    basis, x = p.basis(name), p.symbol("x")
    parameters = [getattr(basis, letter) for letter in _SYMBOLS.get(name, ())]
    p.equal(basis.values(n, x)[-1] * 1, DEFINITIONS[name](n - 1, x, *parameters), f"Q[{n - 1}]")


@named_bases.check(sample=24, cases=list(DEFINITIONS))
def _(p: Workshop, n: int, name: str) -> None:
    """the bases as users make them"""
    x, points = p.symbol("x"), [Fraction(k, 7) for k in range(n + 1)]
    given: tuple[Any, ...] = _VALUES.get(name, ())
    made, given = (bases.newton(points[1:]), (points,)) if name == "newton" else (_made(name), given)
    S = p.K.array(made.transformation(n, "rational").to_fractions())
    values = p.K.product(p.K.array([[x**j for j in range(n)]]), S)[0]
    p.equal(values, [DEFINITIONS[name](k, x, *given) for k in range(n)], "Q")


def _made(name: str, **options: bool) -> Any:
    return getattr(bases, name)(*_VALUES.get(name, ()), **options)


def _jacobi_norm(k: int, a: Any, b: Any) -> Any:
    above = 2 ** (a + b + 1) * gamma(k + a + 1) * gamma(k + b + 1)
    return above / ((2 * k + a + b + 1) * gamma(k + a + b + 1) * factorial(k))


# The integral of Qₖ² times the weight.
NORMS: dict[str, Callable[..., Any]] = {
    "chebyshev_t": lambda k: pi / 2 if k else pi,
    "chebyshev_u": lambda k: pi / 2,
    "legendre": lambda k: sympy.Rational(2, 2 * k + 1),
    "hermite": lambda k: sqrt(pi) * 2**k * factorial(k),
    "hermite_e": lambda k: sqrt(2 * pi) * factorial(k),
    "laguerre": lambda k: 1,
    "jacobi": _jacobi_norm,
    "gegenbauer": lambda k, a: (
        2 ** (1 - 2 * a) * pi * gamma(k + 2 * a) / ((k + a) * gamma(a) ** 2 * factorial(k))
    ),
}


def _check_scaled(p: Workshop, scaled: Any, S: Any, norms: list[Any]) -> None:
    """Each column of `scaled` is that of S over the root of its norm. All are SymPy's, since roots are."""
    for k, norm in enumerate(norms):
        for entry in (scaled[:, k] * sqrt(norm) - S[:, k]).expand():
            p.equal(int(entry != 0 and sympy.simplify(entry) != 0), 0, f"the wrong coefficients of Q[{k}]")


@measured(
    "orthonormal-bases",
    "With orthonormal=True, each polynomial is the classical one over its classical norm.",
    Method.EXPERIMENT,
    6,
    list(NORMS),
)
def orthonormal_bases(p: Workshop, n: int, name: str) -> None:
    parameters = list(map(sympy.Rational, _VALUES.get(name, ())))
    scaled, S = (_made(name, orthonormal=flag).transformation(n).to_sympy() for flag in (True, False))
    _check_scaled(p, scaled, S, [NORMS[name](k, *parameters) for k in range(n)])


def _orthogonal_on_the_circle(p: Workshop, moments: list[Any], conjugates: list[Any]) -> tuple[Array, Array]:
    """Return the Toeplitz T, and the unit triangular S for which TS is lower triangular."""
    n = len(moments)
    T = p.K.array([[moments[j - i] if j >= i else conjugates[i - j] for j in range(n)] for i in range(n)])
    S = p.identity(n)
    for k in range(1, n):
        S[:k, k] = -p.inverse(T[:k, :k]) @ T[:k, k]
    return T, S


@claim(
    "szego-basis",
    "With ρₖ = −φₖ#(0), the Szegő recurrence gives the monic polynomials that are orthogonal on the circle.",
    up_to=4,
    hypotheses=["the leading minors of the moments' Toeplitz matrix are nonzero"],
)
def szego_basis(p: Workshop, n: int) -> None:
    z, moments = p.symbol("z"), [p.K.one, *p.array("c", n - 1)]
    _, S = _orthogonal_on_the_circle(p, moments, [c.conjugate() for c in moments])
    basis = p.basis("szego", rho=lambda k: -S[0, int(k) % n])
    p.equal(basis.values(n, z), np.array([z**j for j in range(n)]) @ S, "φ#")


@measured(
    "szego-normalized",
    "bases.szego gives those polynomials at complex moments: monic, or scaled to norm 1.",
    Method.EXPERIMENT,
    4,
    (),
)
def szego_normalized(p: Workshop, n: int) -> None:
    moments = [sympy.S.One, *((k + (-1) ** k * sympy.I) / (3 * k * k + 2) for k in range(1, n))]
    T, S = _orthogonal_on_the_circle(p, moments, list(map(sympy.conjugate, moments)))
    rho = list(p.K.exported(-S[0, 1:]))
    monic = bases.szego(rho, normalized=False).transformation(n).to_sympy()
    p.equal(monic.tolist(), S, "the monic φ#")
    norms = [norm.expression() for norm in (T @ S).diagonal()]
    _check_scaled(p, bases.szego(rho).transformation(n).to_sympy(), monic, norms)
