"""The classical bases, normalised as in NumPy and SymPy.

With `orthonormal=True` each is scaled to norm 1 under its classical weight, keeping its sign.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from flint import fmpq

from exactqsv.bases.basis import NAMED, Basis
from exactqsv.bases.coefficients import Coefficients
from exactqsv.bases.families import WellFree
from exactqsv.bases.recurrences import derived, exact_parameters, szego, three_term
from exactqsv.errors import InputError, brief
from exactqsv.scalars.given import Number
from exactqsv.scalars.intake import EXACT, Kind, Table, scalar, table
from exactqsv.scalars.scalar import alike, surd, to_sympy

Terms = Callable[[Any], tuple[Any, Any, Any]]  # k ↦ (αₖ, γₖ, δₖ) of Qₖ = (αₖx − δₖ)Qₖ₋₁ − γₖQₖ₋₂
HALF = fmpq(1, 2)


def monomial() -> Basis:
    """1, x, x², …"""
    return replace(three_term(alpha=1, gamma=0, delta=0), name="monomial", order=0)


def newton(points: Coefficients) -> Basis:
    """Qₖ = (x − p₁)⋯(x − pₖ), for a sequence of points, a function of k, or one point."""
    return replace(three_term(alpha=1, gamma=0, delta=points), name="newton", order=0)


def chebyshev_t(*, orthonormal: bool = False) -> Basis:
    """Chebyshev polynomials of the first kind; the weight is 1/√(1 − x²) on [−1, 1]."""
    return _classical("chebyshev_t", _chebyshev_t, _jacobi_mass(-HALF, -HALF) if orthonormal else None)


def chebyshev_u(*, orthonormal: bool = False) -> Basis:
    """Chebyshev polynomials of the second kind; the weight is √(1 − x²) on [−1, 1]."""
    return _classical("chebyshev_u", _chebyshev_u, _jacobi_mass(HALF, HALF) if orthonormal else None)


def legendre(*, orthonormal: bool = False) -> Basis:
    """Legendre polynomials; the weight is 1 on [−1, 1]."""
    return _classical("legendre", TERMS["legendre"], 2 if orthonormal else None)


def hermite(*, orthonormal: bool = False) -> Basis:
    """The physicists' Hermite polynomials; the weight is exp(−x²)."""
    return _classical("hermite", TERMS["hermite"], scalar("sqrt(pi)") if orthonormal else None)


def hermite_e(*, orthonormal: bool = False) -> Basis:
    """The probabilists' Hermite polynomials; the weight is exp(−x²/2)."""
    return _classical("hermite_e", TERMS["hermite_e"], scalar("sqrt(2*pi)") if orthonormal else None)


def laguerre(*, orthonormal: bool = False) -> Basis:
    """Laguerre polynomials; the weight is exp(−x) for x ≥ 0."""
    return _classical("laguerre", _laguerre, 1 if orthonormal else None)


def jacobi(a: Number, b: Number, *, orthonormal: bool = False) -> Basis:
    """Jacobi polynomials; the weight is (1 − x)ᵃ(1 + x)ᵇ on [−1, 1]."""
    values, kind = exact_parameters(table([a, b], "the Jacobi parameters"), "a Jacobi parameter")
    alpha, beta = alike(*values)
    name, mass = f"jacobi({brief(alpha)}, {brief(beta)})", _jacobi_mass(alpha, beta) if orthonormal else None
    return _classical(name, partial(_jacobi, alpha, beta), mass, kind)


def gegenbauer(a: Number, *, orthonormal: bool = False) -> Basis:
    """Gegenbauer polynomials; the weight is (1 − x²)^(a − 1/2) on [−1, 1]."""
    values, kind = exact_parameters(table([a], "the Gegenbauer parameter"), "the Gegenbauer parameter")
    order, half = alike(values[0], HALF)
    mass = _jacobi_mass(order - half, order - half) if orthonormal else None
    return _classical(f"gegenbauer({brief(order)})", partial(_gegenbauer, order), mass, kind)


_WITHOUT_PARAMETERS = monomial, chebyshev_t, chebyshev_u, legendre, hermite, hermite_e, laguerre
NAMED.update((make.__name__, make) for make in (*_WITHOUT_PARAMETERS, jacobi, gegenbauer, newton, szego))


def _chebyshev_t(k: int) -> tuple[Any, Any, Any]:
    return 1 + (k > 1), 1, 0  # T₁ = x, and from there on α is 2. k may be an array.


def _chebyshev_u(k: int) -> tuple[Any, Any, Any]:
    return 2, 1, 0


def _hermite(lead: int, k: int) -> tuple[Any, Any, Any]:
    return lead, lead * (k - 1), 0


def _laguerre(k: int) -> tuple[Any, Any, Any]:
    reciprocal = fmpq(1) / k
    return -reciprocal, 1 - reciprocal, reciprocal - 2


def _gegenbauer(a: Any, k: int) -> tuple[Any, Any, Any]:
    return 2 * (k + a - 1) / k, (k + 2 * a - 2) / k, 0


def _jacobi(a: Any, b: Any, k: int) -> tuple[Any, Any, Any]:
    if k == 1:
        return (a + b + 2) / 2, 0, (b - a) / 2
    s = 2 * k + a + b
    below = 2 * k * (k + a + b) * (s - 2)
    if below == 0:
        raise InputError(
            f"Jacobi polynomials with a + b = {brief(a + b)} lose their degree by k = {k}; change a or b"
        )
    return (
        (s - 1) * s * (s - 2) / below,
        2 * (k + a - 1) * (k + b - 1) * s / below,
        (s - 1) * (b * b - a * a) / below,
    )


# Each function takes the basis's parameters, and then k. The proofs call them with k a symbol.
TERMS: dict[str, Callable[..., tuple[Any, Any, Any]]] = {
    "chebyshev_t": _chebyshev_t,
    "chebyshev_u": _chebyshev_u,
    "legendre": partial(_gegenbauer, HALF),
    "hermite": partial(_hermite, 2),
    "hermite_e": partial(_hermite, 1),
    "laguerre": _laguerre,
    "jacobi": _jacobi,
    "gegenbauer": _gegenbauer,
}


def _jacobi_mass(a: Any, b: Any) -> Any:
    """Return the integral of Jacobi's weight."""
    from sympy import gamma

    a, b = to_sympy(a), to_sympy(b)
    if (a + 1).is_positive is False or (b + 1).is_positive is False:
        raise InputError(
            "these parameters give no positive weight of finite mass, so there is no orthonormal basis"
        )
    return 2 ** (a + b + 1) * gamma(a + 1) * gamma(b + 1) / gamma(a + b + 2)


def _classical(name: str, terms: Terms, mass: Any, kind: Kind = EXACT) -> Basis:
    """Return the three-term basis; orthonormal if `mass`, the integral of its weight, is given."""
    q0: Any = 1
    if mass is not None:
        name, terms = f"orthonormal {name}", partial(_orthonormal, terms)
        q0 = surd(fmpq(1), 1 / scalar(mass))
    start = derived(np.array([[q0]], object), kind)[0]
    return Basis(name, 1, WellFree, partial(_columns, terms, kind), start, math.inf)


def _columns(terms: Terms, kind: Kind, count: int) -> list[Table]:
    if count and all(type(a) is int for a in terms(1)):  # These formulas take every k at once.
        columns = terms(np.arange(1, count + 1))
        whole = kind._replace(constants=True)
        alpha, gamma, delta = (Table(np.full(count, column, np.int64), whole) for column in columns)
    else:
        rows = list(map(terms, range(1, count + 1)))
        alpha, gamma, delta = derived(np.array(rows, object).reshape(count, 3), kind)
    return [alpha, Table(np.zeros(count, np.int64), kind), gamma, delta]


def _orthonormal(terms: Terms, k: int) -> tuple[Any, Any, Any]:
    def shrink(j: int) -> Any:
        """‖Qⱼ₋₁‖²/‖Qⱼ‖², which is αⱼ₊₁/(αⱼγⱼ₊₁)."""
        alpha, next_alpha, next_gamma = alike(*map(scalar, (terms(j)[0], *terms(j + 1)[:2])))
        if alpha * next_gamma == 0:
            raise InputError(f"the polynomial of degree {j} has no norm with these parameters; change them")
        return next_alpha / (alpha * next_gamma)

    alpha, gamma, delta = map(scalar, terms(k))
    now = shrink(k)
    return (
        surd(alpha, now),
        fmpq(0) if k == 1 else surd(gamma, math.prod(alike(now, shrink(k - 1)))),
        surd(delta, now),
    )
