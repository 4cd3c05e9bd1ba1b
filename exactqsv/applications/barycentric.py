"""Many values in float64, by the second barycentric formula. Where it cannot be trusted, it gives nan.

Its error is a few units in the last place of Σ|ℓⱼ(t)·fⱼ|, as long as the Lebesgue function Σ|ℓⱼ(t)| is small.
"""

import math
from collections.abc import Callable

import numpy as np

from exactqsv.engines.rounded.double_double import DoubleDouble
from exactqsv.fields.contract import Array
from exactqsv.matrices.fitting.float_points import gaps

_BLOCK = 2**16  # entries at a time, which fit the processor's cache
_MOST_LEBESGUE = 16  # Chebyshev points stay below this up to n = 10¹⁰.
_MOST_CANCELLATION = 1024  # of Σ ℓⱼ(t)·fⱼ, where the fⱼ are samples and not the user's data
_POINTS_PER_SAMPLE = 8  # With fewer, taking samples saves too little.


class Barycentric:
    """The polynomial with the values f at the nodes x."""

    def __init__(self, x: DoubleDouble, f: Array) -> None:
        self.x, self.f = x, f
        products, exponents = np.ones(len(f), x.high.dtype), np.zeros(len(f), int)
        for k in range(len(f)):
            factors = gaps(x, x[k])
            factors[k] = 1
            products *= factors
            _, grown = np.frexp(np.abs(products))  # Kept apart, the exponents cannot overflow.
            products *= np.ldexp(1.0, -grown)
            exponents += grown
        self.weights = np.ldexp(1.0, exponents.min() - exponents) / products

    def at(self, t: DoubleDouble, most_cancellation: float = math.inf) -> Array:
        size = max(_BLOCK // len(self.f), 1)
        blocks = (t[first : first + size, None] for first in range(0, len(t.high), size))
        return np.concatenate([self._block(block, most_cancellation) for block in blocks])

    def _block(self, t: DoubleDouble, most_cancellation: float) -> Array:
        distances = gaps(t, self.x)
        terms = self.weights / distances
        top, bottom, sizes = (terms * self.f).sum(axis=1), terms.sum(axis=1), np.abs(terms)
        trusted = sizes.sum(axis=1) < _MOST_LEBESGUE * np.abs(bottom)
        if most_cancellation < math.inf:
            trusted &= sizes @ np.abs(self.f) <= most_cancellation * np.abs(top)
        values = np.where(trusted, top / bottom, np.nan)
        left = np.flatnonzero(~trusted)
        hits, nodes = np.nonzero(distances[left] == 0)
        values[left[hits]] = self.f[nodes]
        return values


def resampled(exact: Callable[[Array], Array], n: int, t: DoubleDouble) -> Array:
    """Return a polynomial's values at many points, from `exact` ones at n points around them.

    Values that are far smaller than those samples are tried again, with samples that lie nearer.
    """
    unknown = np.full(len(t.high), np.nan)
    if len(t.high) < _POINTS_PER_SAMPLE * n:
        return unknown
    x = _around(t.high, max(n, 2))
    if not np.isfinite(x).all() or len(np.unique(x)) < len(x):
        return unknown
    values = Barycentric(DoubleDouble(x), exact(x)).at(t, _MOST_CANCELLATION)
    left = np.flatnonzero(~np.isfinite(values))
    if len(left):
        z = t.high[left]
        along = z.real if np.ptp(z.real) >= np.ptp(z.imag) else z.imag
        for half in np.array_split(left[np.argsort(along)], 2):
            values[half] = resampled(exact, n, t[half])
    return values


def _around(t: Array, n: int) -> Array:
    """Return n Chebyshev points that span real points, or n on a circle around complex ones."""
    low, high = complex(t.real.min(), t.imag.min()), complex(t.real.max(), t.imag.max())
    centre, radius = (low + high) / 2, abs(high - low) / 2
    if t.imag.any():
        return centre + radius * np.exp(2j * np.pi * np.arange(n) / n)
    return centre.real + radius * np.cos(np.pi * np.arange(n) / (n - 1))
