"""The roots of the Laguerre, Hermite and Radau polynomials, enclosed to any precision."""

from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

import numpy as np
from flint import arb, arb_poly, ctx, fmpq, fmpq_poly

from exactqsv.bases.named import TERMS, Terms
from exactqsv.errors import PrecisionError
from exactqsv.limiting import require_work
from exactqsv.progress import report, working
from exactqsv.scalars.scalar import Irrational, Scalar, arb_precision, seconds_in_a_tower, to_sympy

# Radau's nodes are 1, and the roots of Jacobi's polynomial for the weight 1 − x.
_RECURRENCES: dict[str, Terms] = {
    "laguerre": TERMS["laguerre"],
    "hermite": TERMS["hermite"],
    "radau": partial(TERMS["jacobi"], fmpq(1), fmpq(0)),
}
_SECONDS = 4e-9  # for each n³: n evaluations at n bits, of n terms each
_FIRST_BITS = 192  # enough for one rounding to float64


@dataclass(frozen=True, repr=False)
class Root(Irrational):
    """The k-th smallest root, from 0, of a family's polynomial of degree n."""

    family: str
    n: int
    k: int

    @property
    def exact_seconds(self) -> float:
        return seconds_in_a_tower(self.n // 2 if self.family == "hermite" else self.n)  # ± pairs count once

    def enclosure(self) -> Any:
        bits = _FIRST_BITS
        while bits < ctx.prec:
            bits *= 2
        return _enclosures(self.family, self.n, bits)[self.k]

    @working("Making the nodes")
    def expression(self) -> Any:
        import sympy

        coefficients = [to_sympy(fmpq(a)) for a in reversed(_polynomial(self.family, self.n).coeffs())]
        return sympy.rootof(sympy.Poly(coefficients, sympy.Symbol("x")), self.k)


def roots(family: str, n: int) -> list[Scalar]:
    """Return the roots in increasing order."""
    require_work(_SECONDS * n**3, f"finding {n:,} nodes of gauss-{family}", "Use fewer nodes")
    found: list[Scalar] = [Root(family, n, k) for k in range(n)]
    if n == 1:
        alpha, _, delta = _RECURRENCES[family](1)
        found[0] = fmpq(delta) / alpha
    elif family == "hermite" and n % 2:
        found[n // 2] = fmpq(0)
    return found


@lru_cache(maxsize=8)
def _polynomial(family: str, n: int) -> Any:
    """Return the polynomial, scaled to have integer coefficients."""
    before, Q = fmpq_poly(), fmpq_poly([1])
    for alpha, gamma, delta in map(_RECURRENCES[family], range(1, n + 1)):
        before, Q = Q, fmpq_poly([-delta, alpha]) * Q - before * gamma
    return Q.numer()


def _estimates(family: str, n: int) -> list[Any]:
    """The roots are the eigenvalues of the recurrence's symmetric tridiagonal matrix."""
    alpha, gamma, delta = np.array([_RECURRENCES[family](k) for k in range(1, n + 1)], object).T.astype(float)
    below = np.sqrt(gamma[1:] / (alpha[1:] * alpha[:-1]))
    estimates = np.linalg.eigvalsh(np.diag(delta / alpha) + np.diag(below, -1))
    return list(map(arb, (estimates - estimates[::-1]) / 2 if family == "hermite" else estimates))


@lru_cache(maxsize=32)
def _enclosures(family: str, n: int, bits: int) -> list[Any]:
    """Return n disjoint balls that each hold a root, and so exactly one."""
    starts = _estimates(family, n) if bits == _FIRST_BITS else _enclosures(family, n, bits // 2)
    balls = []
    with arb_precision(bits + 3 * n + 64):  # In powers of x, up to about 2.6n bits cancel.
        f = arb_poly(_polynomial(family, n))
        slope = f.derivative()
        for start in starts:
            balls.append(_by_newton(f, slope, start, bits))
            report("Making the nodes", len(balls), n)
        if not all(a < b for a, b in pairwise(balls)):
            raise PrecisionError(f"the nodes of gauss-{family} could not be enclosed to {bits} bits")
    return balls


def _by_newton(f: Any, slope: Any, x: Any, bits: int) -> Any:
    """f′/f = Σ 1/(x − root), so some root lies within n Newton steps of x."""
    for _ in range(bits.bit_length()):
        with arb_precision(bits + 32):
            x = (+x).mid()
        step = f(x) / slope(x)
        ball = arb(x, (f.degree() * step).abs_upper())
        if ball.rel_accuracy_bits() >= bits:
            return ball
        x -= step
    return arb("nan")
