"""Families of nodes. They are exact, so every field gets them at its own full precision."""

import math
import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import acb, arb, ctx, fmpq, fmpz
from numpy.typing import DTypeLike

from exactqsv.bases.roots import Root, roots
from exactqsv.errors import InputError, PrecisionError, brief, choose, whole_number
from exactqsv.fields.contract import Array
from exactqsv.limiting import require
from exactqsv.progress import working
from exactqsv.results.conversion import is_asked_by_sympy
from exactqsv.scalars.gaussian import Gaussian, parts
from exactqsv.scalars.given import Numbers
from exactqsv.scalars.intake import Table, scalar, scalars, table, vector
from exactqsv.scalars.rounding import approximate, enclose, to_machine
from exactqsv.scalars.scalar import (
    Irrational,
    Scalar,
    alike,
    arb_precision,
    seconds_in_a_tower,
    seconds_in_one_extension,
    to_sympy,
)


@dataclass(frozen=True, repr=False)
class Cosine(Irrational):
    """cos(π·angle)"""

    angle: fmpq

    @property
    def exact_seconds(self) -> float:
        return seconds_in_one_extension(_totient(int(2 * self.angle.q)) / 2)

    def enclosure(self) -> Any:
        return arb.cos_pi_fmpq(self.angle)

    def expression(self) -> Any:
        from exactqsv.scalars.enclosure import cosine

        return cosine(self.angle)


@dataclass(frozen=True, repr=False)
class RootOfUnity(Irrational):
    """exp(iπ·angle)"""

    angle: fmpq
    real = False

    @property
    def exact_seconds(self) -> float:
        return seconds_in_one_extension(_totient(int(self.angle.q)) / 2)  # Their polynomials are sparse.

    def enclosure(self) -> Any:
        return acb(arb.cos_pi_fmpq(self.angle), arb.sin_pi_fmpq(self.angle))

    def expression(self) -> Any:
        import sympy

        return sympy.exp(sympy.I * sympy.pi * to_sympy(self.angle))


@dataclass(frozen=True, repr=False)
class LegendreRoot(Irrational):
    """`sign` times the k-th largest root, from 0, of the Legendre polynomial Pₙ or of its derivative."""

    n: int
    k: int
    sign: int
    derivative: bool

    @property
    def exact_seconds(self) -> float:
        return seconds_in_a_tower(self.n // 2)

    def enclosure(self) -> Any:
        return self.sign * _legendre_root(self.n, self.k, self.derivative, ctx.prec)

    @working("Making the nodes")
    def expression(self) -> Any:
        import sympy

        P = sympy.legendre_poly(self.n, sympy.Symbol("x"), polys=True)
        P = P.diff() if self.derivative else P
        return self.sign * sympy.rootof(P, P.degree() - 1 - self.k)


@dataclass(frozen=True, repr=False)
class Mapped(Irrational):
    """offset + factor·node, for exact constants."""

    offset: Scalar
    factor: Scalar
    node: Irrational
    real: bool

    @property
    def exact_seconds(self) -> float:
        return self.node.exact_seconds

    def enclosure(self) -> Any:
        ball = enclose(self.offset, "ball") + enclose(self.factor, "ball") * self.node.enclosure()
        return ball.real if self.real else acb(ball)

    def expression(self) -> Any:
        return to_sympy(self.offset) + to_sympy(self.factor) * self.node.expression()


@lru_cache(maxsize=64)
def _totient(q: int) -> int:
    return int(fmpz(q).euler_phi())


@lru_cache(maxsize=8192)  # The roots come in ± pairs.
def _legendre_root(n: int, k: int, derivative: bool, bits: int) -> Any:
    with arb_precision(bits):
        return _legendre_extremum(n, k + 1, bits) if derivative else arb.legendre_p_root(n, k)


def _legendre_extremum(n: int, k: int, bits: int) -> Any:
    """Enclose the k-th largest root of P′ₙ, from 1, as a root of f = Pₙ₊₁ − Pₙ₋₁, with f′ = (2n + 1)Pₙ."""

    def f(x: Any) -> Any:
        return x.legendre_p(n + 1) - x.legendre_p(n - 1)

    theta = (k + 0.25) * math.pi / (n + 0.5)
    x = arb(math.cos(theta - 3 / (8 * (n + 0.5) ** 2 * math.tan(theta))))
    with arb_precision(bits + 4 * n.bit_length() + 30):
        radius = arb(2) ** -(bits + n.bit_length())
        for _ in range(bits.bit_length() + 8):
            step = f(x) / ((2 * n + 1) * x.legendre_p(n))
            x = (x - step).mid()
            if step * step * n * n < radius and f(x - radius) * f(x + radius) < 0:
                # By Bruns's inequalities, these bounds lie between the roots k and k + 1 of Pₙ.
                low, high = (arb.cos_pi_fmpq(fmpq(2 * k + half, 2 * n + 1)) for half in (1, 0))
                if low < (root := arb(x, radius)) < high:
                    return root
    raise PrecisionError(f"node {k} of gauss-lobatto:{n + 1} could not be enclosed to {bits} bits")


_RATIONAL_COSINES = {
    fmpq(0): fmpq(1),
    fmpq(1, 3): fmpq(1, 2),
    fmpq(1, 2): fmpq(0),
    fmpq(2, 3): fmpq(-1, 2),
    fmpq(1): fmpq(-1),
}
_POWERS_OF_I = fmpq(1), Gaussian(fmpq(0), fmpq(1)), fmpq(-1), Gaussian(fmpq(0), fmpq(-1))


def _cosine(angle: fmpq) -> Scalar:
    """Return cos(π·angle) for 0 ≤ angle ≤ 1. By Niven's theorem, only five of these are rational."""
    return Cosine(angle) if angle.q > 3 else _RATIONAL_COSINES[angle]


def _root_of_unity(angle: fmpq) -> Scalar:
    """Return exp(iπ·angle) for 0 ≤ angle < 2."""
    return RootOfUnity(angle) if angle.q > 2 else _POWERS_OF_I[int((2 * angle).p)]


def _legendre_roots(n: int, derivative: bool) -> list[Scalar]:
    half, odd = divmod(n - 1 if derivative else n, 2)
    left = [LegendreRoot(n, k, -1, derivative) for k in range(half)]
    right = [LegendreRoot(n, k, 1, derivative) for k in reversed(range(half))]
    return [*left, *[fmpq(0)] * odd, *right]


def _random(n: int, seed: int) -> list[Scalar]:
    grid = 2 ** max(24, n.bit_length() + 2)  # so that float32 holds the nodes exactly
    draw, points = random.Random(seed).random, set[int]()  # Only random() is the same in every Python.
    while len(points) < n:
        points.add(int(2 * grid * draw()))
    return [fmpq(point - grid, grid) for point in sorted(points)]


_FAMILIES: dict[str, Callable[[int, int], list[Scalar]]] = {
    "equispaced": lambda n, _: [fmpq(2 * k + 1 - n, max(n - 1, 1)) for k in range(n)],
    "chebyshev": lambda n, _: [_cosine(fmpq(2 * k + 1, 2 * n)) for k in reversed(range(n))],
    "chebyshev-lobatto": lambda n, _: [_cosine(fmpq(k, n - 1)) for k in reversed(range(n))],
    "gauss-legendre": lambda n, _: _legendre_roots(n, False),
    "gauss-lobatto": lambda n, _: [fmpq(-1), *_legendre_roots(n - 1, True), fmpq(1)],
    "gauss-radau": lambda n, _: [*roots("radau", n - 1), fmpq(1)],
    "gauss-laguerre": lambda n, _: roots("laguerre", n),
    "gauss-hermite": lambda n, _: roots("hermite", n),
    "roots-of-unity": lambda n, _: [_root_of_unity(fmpq(2 * k, n)) for k in range(n)],
    "harmonic": lambda n, _: [fmpq(1, k + 1) for k in range(n)],
    "random": _random,
}
FAMILIES = tuple(_FAMILIES)


class Nodes(list[Scalar]):
    """A list of exact nodes, which NumPy reads as floats, so that a function can be sampled at them."""

    def __init__(self, nodes: Iterable[Scalar], family: str | None = None, interval: Numbers | None = None):
        super().__init__(nodes)
        self.family, self.interval = family, interval

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        exact = np.fromiter(self, object, len(self))
        if dtype is None and is_asked_by_sympy():
            return np.fromiter(map(to_sympy, self), object, len(self))
        if _has_symbols(*self) or (dtype is not None and np.dtype(dtype) == object):
            return exact
        with working("Making the nodes"):
            return np.array([to_machine(scalar(node), float, "float64") for node in exact], dtype)

    def __getitem__(self, key: Any) -> Any:
        found = super().__getitem__(key)
        return Nodes(found) if isinstance(key, slice) else found

    def __table__(self) -> Table:
        """Our own functions read them as they are."""
        return table(list(self), "nodes")

    if not TYPE_CHECKING:  # These only explain, so a type checker should go on refusing them.

        def _refuse(self, other: object = None) -> Any:
            if hasattr(other, "shape"):  # An array, a result or a SymPy matrix can do it.
                return NotImplemented
            raise TypeError("nodes are a list; use np.asarray(x) to compute in floats, or sympy.Matrix(x)")

        def __add__(self, other: object) -> list[Scalar]:
            return super().__add__(other) if isinstance(other, list) else self._refuse(other)

        def __mul__(self, other: object) -> list[Scalar]:
            return super().__mul__(other) if isinstance(other, Integral) else self._refuse(other)

        __rmul__ = __mul__
        __neg__ = __abs__ = __pow__ = __rpow__ = __sub__ = __rsub__ = __truediv__ = __rtruediv__ = _refuse


@working("Making the nodes")
def nodes(name: str, n: int | None = None, interval: Numbers | None = None, seed: int = 0) -> Nodes:
    """Return n exact nodes of a family. The name may carry n and a seed: "chebyshev:9", "random:9:7".

    The nodes increase on [−1, 1], except that "harmonic" is 1, 1/2, 1/3, … on [0, 1] and
    "roots-of-unity" runs anticlockwise from 1. `interval=(a, b)` maps that interval to [a, b].
    "gauss-laguerre" and "gauss-hermite" increase on the half-line and on the line, and take no interval.
    """
    family, n, seed = _request(name, n, seed)
    own = own_interval(family)
    if interval is None:
        return Nodes(_FAMILIES[family](n, seed), family, own)
    if own is None:
        raise InputError(f"the nodes of {family} belong to no finite interval; leave the interval out")
    a, b, real = _ends(interval)
    offset, factor = (a, b - a) if own == (0, 1) else ((a + b) / 2, (b - a) / 2)
    offset, factor = scalar(offset), scalar(factor)
    return Nodes([_mapped(offset, factor, node, real) for node in _FAMILIES[family](n, seed)], family, (a, b))


def own_interval(family: str) -> tuple[int, int] | None:
    """Return the interval that a family lies in, unless it is unbounded."""
    if family in ("gauss-laguerre", "gauss-hermite"):
        return None
    return (0, 1) if family == "harmonic" else (-1, 1)


def is_gauss_node(node: Scalar) -> bool:
    """Return whether a node is an irrational root of an orthogonal polynomial that has no closed form."""
    return isinstance(node.node if isinstance(node, Mapped) else node, LegendreRoot | Root)


def _request(name: str, n: int | None, seed: int) -> tuple[str, int, int]:
    """Return the family, the count and the seed, from a name that may carry the last two."""
    head, *options = str(name).split(":")
    family = choose(head, FAMILIES, "node family")
    most_options = 2 if family == "random" else 1
    if len(options) > most_options or (n is None and not options):
        raise InputError(f"{brief(name)!r} needs one number of nodes, as in {family}:9")
    count = _whole(options[0] if options else n, "the number of nodes")
    if n is not None and _whole(n, "the number of nodes") != count:
        raise InputError(f"{brief(name)!r} disagrees with n = {brief(n)}; give the number of nodes once")
    least = 2 if family.endswith("lobatto") else 1
    if count < least:
        raise InputError(f"the number of {family} nodes must be at least {least}, not {count}")
    require("size", count, f"{family} is asked for {brief(fmpz(count))} nodes")
    return family, count, _whole(options[1] if len(options) == 2 else seed, "the seed")


def _whole(value: object, what: str) -> int:
    if isinstance(value, str) and value.isascii() and value.strip().isdigit():
        return int(fmpz(value.strip()))
    return whole_number(value, what)


def _ends(interval: Numbers) -> tuple[Scalar, Scalar, bool]:
    """Return the ends of an interval in one arithmetic, and whether both are real constants."""
    ends = list(scalars(vector(interval, "the interval").values))
    if len(ends) != 2:
        raise InputError(f"an interval has two ends, as in (0, 1), not {len(ends)}")
    if any(isinstance(end, arb | acb) for end in ends):
        raise InputError("the ends of an interval must be exact, not balls with a radius")
    a, b = alike(*ends)
    real, length = False, scalar(b - a)
    if _has_symbols(length):
        length = scalar(length.expand())
    if not _has_symbols(a, b):
        length = approximate(length, 53, "ball")
        real = isinstance(length, fmpq) and parts(approximate(scalar(a), 53, "ball"))[1] == 0
    if length == 0 or (real and length < 0):
        raise InputError(f"the interval from {brief(a)} to {brief(b)} is empty; give the smaller end first")
    return a, b, real


def _has_symbols(*values: Scalar) -> bool:
    return any(getattr(value, "free_symbols", None) for value in values)


def _mapped(offset: Scalar, factor: Scalar, node: Scalar, real: bool) -> Scalar:
    if isinstance(node, Irrational) and not _has_symbols(offset, factor):
        return Mapped(offset, factor, node, real and node.real)
    offset, factor, node = alike(offset, factor, node)
    return scalar(offset + factor * node)
