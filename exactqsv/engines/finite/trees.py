"""Product trees over FLINT's polynomials: interpolation and a change of basis, each in O(M(n) log n).

Both work on series s₁/y + s₂/y² + …, whose first L terms are held as the polynomial s₁yᴸ⁻¹ + … + s_L.
A level of a tree is an array, in which neighbours 2i and 2i + 1 are the children of node i of the next
level. An odd one at the end moves up unchanged.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from exactqsv.bases.normal_form import NormalForm
from exactqsv.fields.contract import Array, Element, Field
from exactqsv.progress import report

Poly: TypeAlias = Any  # an nmod_poly, fmpz_mod_poly or fq_default_poly
Item = TypeVar("Item")

_HORNER_LEVEL = 5  # At a node of 2⁵ leaves, Horner's rule is quicker than going further down.


class _Level(NamedTuple):
    products: Array
    sizes: Array  # how many leaves are under each node


class _Tree:
    def __init__(self, K: Field, leaves: Array, multiply: Callable[[Array, Array], Array]) -> None:
        self.K, self.n = K, len(leaves)
        self.levels = [_Level(leaves, np.ones(self.n, np.int64))]
        for _ in _reported(range((self.n - 1).bit_length())):
            (left, right, odd), (left_size, right_size, odd_size) = map(_split, self.levels[-1])
            products = np.concatenate([multiply(right, left), odd])
            self.levels.append(_Level(products, np.concatenate([left_size + right_size, odd_size])))
        self.root = self.levels[-1].products[0]

    def series(self, numerator: Poly, denominator: Poly) -> Poly:
        """Return the first n terms of a proper fraction."""
        return numerator.left_shift(self.n) // denominator


class NodeTree(_Tree):
    """The tree of the factors y − xᵢ. Its root is the master polynomial P."""

    def __init__(self, K: Field, x: Array) -> None:
        super().__init__(K, _variable(K) - x, np.multiply)
        self.x = x
        self.weights = K.one / self.values(self.series(self.root.derivative(), self.root))  # 1/P′(xᵢ)

    def values(self, series: Poly) -> Array:
        """From the series of f/P, return each f(xᵢ).

        A node with the product p gets the series of (f mod p)/p. That is its parent's, times its sibling.
        """
        parents, bottom = _array([series]), min(_HORNER_LEVEL, len(self.levels) - 1)
        for level in _reported(self.levels[bottom:-1][::-1]):
            (left, right, _), (left_size, right_size, _) = map(_split, level)
            paired, odd = np.split(parents, [len(left)])
            to_left = _middle_product(paired, right, left_size + right_size, right_size)
            to_right = _middle_product(paired, left, left_size + right_size, left_size)
            parents = _joined(to_left, to_right, odd)
        products, sizes = self.levels[bottom]
        remainders = _shift_down(parents * products, sizes)
        return _array(f(x) for f, x in zip(np.repeat(remainders, sizes), self.x, strict=True))

    def interpolant(self, values: Array) -> Poly:
        """Return Lagrange's Σ valuesᵢ·P(y)/((y − xᵢ)·P′(xᵢ))."""
        sums = _constants(self.K, values * self.weights)
        for level in _reported(self.levels[:-1]):
            (left, right, _), (left_sum, right_sum, odd) = _split(level.products), _split(sums)
            sums = np.concatenate([left_sum * right + right_sum * left, odd])
        return sums[0]

    def rule(self, moments: Poly) -> Array:
        """The transpose of `interpolant`: from the series Σ μⱼ/yʲ⁺¹, the w with Σ wᵢxᵢʲ = μⱼ."""
        weights: Array = self.values(moments) * self.weights
        return weights


class BasisTree(_Tree):
    """The tree of the matrices Tₖ(y) that take (Qₖ₋₁, Gₖ₋₁) to (Qₖ, Gₖ), for k = 1 … n.

    The associated polynomials Hₖ = δₖ·(Tₙ ⋯ Tₖ₊₁)₁₁ are dual to the basis: the coefficient of Qₖ₋₁ in f is
    that of 1/y in f·Hₖ/Qₙ.
    """

    def __init__(self, K: Field, c: NormalForm) -> None:
        T, self.delta = c.forward[1:], c.delta[1:]
        if all(map(K.is_zero, T[:, 1:, 0].flat)) or all(map(K.is_zero, T[:, 0, 1:].flat)):
            T = T[:, :1, :1]  # G is zero, or never reaches Q.
        leaves = _constants(K, T)
        leaves[:, 0, 0] += _variable(K) * self.delta
        # G₀ is zero and Gₙ is not needed. That halves the products along both edges of the tree.
        leaves[0, :, 1:] = leaves[-1, 1:, :] = _constants(K, K.zeros(1))
        super().__init__(K, leaves, np.matmul)
        self.last = self.root[0, 0] * c.delta[0]  # Qₙ

    def coefficients(self, f: Poly) -> Array:
        """Expand a polynomial of degree below n in the basis.

        The node that ends at k gets the row (f/Qₙ, 0)·Tₙ ⋯ Tₖ₊₁, with a term for each of its leaves.
        """
        parents = self._in_first_place(_array([self.series(f, self.last)]))
        for products, sizes in _reported(self.levels[:-1][::-1]):
            (_, right, _), (left_size, right_size, _) = _split(products), _split(sizes[:, None, None])
            paired, odd = np.split(parents, [len(right)])
            to_left = _middle_product(paired[:, :, None], right, left_size + right_size, right_size).sum(
                axis=1
            )
            parents = _joined(to_left, _shift_down(paired, left_size[:, 0]), odd)
        coefficients: Array = _array(leaf[0] for leaf in parents[:, 0]) * self.delta
        return coefficients

    def moments(self, b: Array) -> Poly:
        """The transpose: from a functional's values bₖ on Qₖ, the series of its values on the powers.

        That is Σ bₖ₋₁Hₖ/Qₙ.
        """
        sums = self._in_first_place(_constants(self.K, b * self.delta))[:, :, None]
        for level in _reported(self.levels[:-1]):
            (_, right, _), (left_sum, right_sum, odd) = _split(level.products), _split(sums)
            sums = np.concatenate([right @ left_sum + right_sum, odd])
        return self.series(sums[0, 0, 0], self.last)

    def _in_first_place(self, polynomials: Array) -> Array:
        """Return the state (p, 0, …) for each p."""
        states = np.tile(_array([_polynomial(self.K, [])]), (len(polynomials), len(self.root)))
        states[:, 0] = polynomials
        return states


class Monomials:
    """Stands in for the tree of a basis whose Qₖ is Q₀·yᵏ."""

    def __init__(self, K: Field, c: NormalForm) -> None:
        self.K, self.n, self.over_q0 = K, len(c.delta) - 1, c.reciprocal[0]
        self.last = _polynomial(K, [c.delta[0]]).left_shift(self.n)

    def coefficients(self, f: Poly) -> Array:
        coefficients, found = self.K.zeros(self.n), (f * self.over_q0).coeffs()
        coefficients[: len(found)] = _array(found)
        return coefficients

    def moments(self, b: Array) -> Poly:
        return _polynomial(self.K, b[::-1].tolist()) * self.over_q0


# A series of `size` terms, times a polynomial of at most this degree, is known to size − degree terms.
_middle_product = np.frompyfunc(lambda s, p, size, degree: s.mul_low(p, size).right_shift(degree), 4, 1)
_shift_down = np.frompyfunc(lambda series, dropped: series.right_shift(dropped), 2, 1)


def _polynomial(K: Field, coefficients: list[Element]) -> Poly:
    assert K.polynomial_ring is not None
    return K.polynomial_ring(coefficients)


def _variable(K: Field) -> Array:
    """Return y, in an array, so that it combines with each entry of another."""
    return _array([_polynomial(K, [K.zero, K.one])])


def _constants(K: Field, elements: Array) -> Array:
    constants: Array = _array([_polynomial(K, [])]) + elements
    return constants


def _array(items: Iterable[Poly | Element]) -> Array:
    """NumPy's own constructor would take a polynomial for a sequence."""
    return np.fromiter(items, object)


def _split(level: Array) -> tuple[Array, Array, Array]:
    """Return the left children, the right children, and the odd one out."""
    even = len(level) - len(level) % 2
    return level[0:even:2], level[1:even:2], level[even:]


def _joined(left: Array, right: Array, odd: Array) -> Array:
    """Undo `_split`."""
    return np.concatenate([np.stack([left, right], axis=1).reshape(-1, *left.shape[1:]), odd])


def _reported(levels: Sequence[Item]) -> Iterator[Item]:
    for done, level in enumerate(levels, 1):
        yield level
        report("Multiplying polynomials", done, len(levels))
