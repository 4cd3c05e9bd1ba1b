"""Least squares by the normal equations VᴴW²V·c = VᴴW²y, where W holds the weights.

They square the condition number, so they are solved only exactly, or in balls with bits to spare.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, fmpq, fmpq_mat, fmpz

from exactqsv.bases.basis import Basis
from exactqsv.bases.variables import Variable, at_points
from exactqsv.errors import InputError, PrecisionError, RepeatedNodesError, brief
from exactqsv.fields.contract import Array, Element, Field
from exactqsv.limiting import require_work
from exactqsv.matrices.accuracy import relative
from exactqsv.matrices.fitting import floating
from exactqsv.matrices.rounded_once import Size, in_basis
from exactqsv.progress import report
from exactqsv.results import portable
from exactqsv.scalars.gaussian import Gaussian
from exactqsv.scalars.intake import Table, scalars
from exactqsv.scalars.scalar import Scalar, is_sympy
from exactqsv.threads import cached_property

_POINTS_AT_ONCE = 2048
_TERM_PRODUCT, _MOST_UNKNOWNS = 1e-8, 50  # seconds for two terms; symbols that are counted

# From this many entries of V, machine floats are worth their last bit or two (`benchmarks/run.py fit`).
_FLOATING_FROM = 200_000
_ACCURACY_OF_FLOATING = -0.7  # log₂ of the greatest relative error of such a fit, for each bit of the field


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """For each column y of `values`, the p of this degree that minimises Σ|wᵢ·(p(xᵢ) − yᵢ)|²."""

    nodes: Table
    values: Table
    weights: Table | None
    degree: int
    for_machine_floats: bool

    def coefficients(self, K: Field, basis: Basis) -> Array:
        """Return each p's coefficients in a column. A basis may magnify the errors of a fit in floats."""
        found = in_basis(K, basis, self.powers)
        if self._floating_fit is None:
            return found
        errors = in_basis(K, basis, self._floating_fit.error_in_powers)
        if relative(K, errors.T, found.T) <= _ACCURACY_OF_FLOATING * (K.precision or 0):
            return found
        return replace(self, for_machine_floats=False).coefficients(K, basis)

    def powers(self, K: Field) -> Array:
        """Return each p's coefficients of 1, x, x², …, in a column. K is exact, or a field of balls."""
        if self._floating_fit is not None:
            return self._floating_fit.powers(K)
        if self._rational_equations is not None:
            return solved(K, *map(K.array, self._rational_equations))
        n, (m, k) = self.degree + 1, self.values.values.shape
        equations = K.zeros((n, n + k))
        for first in range(0, m, _POINTS_AT_ONCE):
            some = slice(first, first + _POINTS_AT_ONCE)
            columns = monomials(at_points(K, K.array(self.nodes.values[some])), K.zero, self.degree)
            both = np.column_stack([*columns, K.array(self.values.values[some])])
            if self.weights is not None:
                both *= K.array(self.weights.values[some, None])
            equations += K.matmul(adjoint(K, both[:, :n]), both)
            report("Fitting", first + len(both), m)
        return solved(K, equations[:, :n], equations[:, n:])

    @cached_property
    def _floating_fit(self) -> floating.NewtonFit | None:
        if not self.for_machine_floats or len(self.nodes.values) * (self.degree + 1) < _FLOATING_FROM:
            return None
        return floating.fit(self.nodes, self.values, self.weights, self.degree)

    @cached_property
    def _rational_equations(self) -> tuple[Array, Array] | None:
        """For real rationals, VᵀW²V is the Hankel matrix of the sums Σ w²xᵏ, which are taken in integers."""
        weights = np.ones(1, np.int64) if self.weights is None else self.weights.values
        x, y, w = map(_over_one_denominator, (self.nodes.values, self.values.values, weights))
        if x is None or y is None or w is None:
            return None
        squares = np.broadcast_to(w[0] * w[0], x[0].shape)  # Their denominator cancels.
        n, weighted = self.degree + 1, y[0] * squares[:, None]
        sums = np.array(_power_sums(*x, squares[:, None], 2 * n - 1), object)[:, 0]
        right = np.array(_power_sums(*x, weighted, n), object) / y[1]
        return sums[np.add.outer(np.arange(n), np.arange(n))], right


def size_of_fit(m: int, n: int, columns: int = 1) -> Size:
    """Return the size of the normal equations for m nodes and n coefficients."""
    return Size(f"a fit of degree {n - 1:,} to {m:,} nodes", n * (n + columns), n * (m * columns + n * n))


def require_suitable_field(K: Field, nodes: Table, degree: int) -> None:
    """Refuse a field in which a fit has no meaning, or in which its formulas would swell beyond reach."""
    if K.characteristic:
        raise InputError(
            f"the elements of {K} have no size, so no sum of squares is least; use rational, or interpolate"
        )
    if K.swells:
        # det VᴴV is the sum of the squares of V's minors. That of order n has about n!^1.6 terms.
        symbols = [found for node in nodes.values if (found := getattr(node, "free_symbols", None))]
        unknowns = min(len(symbols), len(set().union(*symbols)), _MOST_UNKNOWNS)
        n = min(degree + 1, unknowns)
        terms = math.comb(unknowns, n) * math.factorial(n) ** 1.6
        what = f"a fit of degree {degree} to nodes with {unknowns} symbols or more"
        require_work(
            (n * terms) ** 2 * _TERM_PRODUCT, what, "Put numbers for some symbols, or lower the degree"
        )


def require_enough_nodes(nodes: Table, degree: int, weights: Table | None = None) -> None:
    """Refuse a fit that has more than one minimiser."""
    counted = nodes if weights is None else Table(nodes.values[weights.values != 0], nodes.kind)
    if (count := count_distinct(counted, degree + 1)) <= degree:
        which = "" if len(counted.values) == len(nodes.values) else " whose weights are not zero"
        remedy = f"lower the degree to {count - 1}, or add nodes" if count else "give some other weights"
        raise RepeatedNodesError(
            f"too few distinct nodes: a fit of degree {brief(degree)} needs {brief(degree + 1)}, but there "
            f"{'is' if count == 1 else 'are'} only {count}{which}; {remedy}"
        )


def count_distinct(nodes: Table, enough: int) -> int:
    """Return how many of the nodes differ as they are written, or `enough` if there are that many."""
    seen = set()
    for node in nodes.values:
        frozen = portable.freeze(node)
        seen.add(tuple(frozen) if isinstance(frozen, list) else frozen)
        if len(seen) == enough:
            break
    return len(seen)


def monomials(x: Variable, centre: Element, degree: int) -> list[Array]:
    """Return the powers of x − centre, from the 0th to that of this degree."""
    powers = [x.one]
    for _ in range(degree):
        powers.append(x.times(powers[-1], centre))
    return powers


def pseudo_inverse(K: Field, V: Array) -> Array:
    """Return (VᴴV)⁻¹Vᴴ, for a V whose columns are independent."""
    VH = adjoint(K, V)
    return K.matmul(solved(K, K.matmul(VH, V), K.identity(len(VH))), VH)


def adjoint(K: Field, A: Array) -> Array:
    """Return the conjugate transpose. Symbols count as real."""

    def conjugate(a: Element) -> Element:
        if isinstance(a, arb | fmpq):
            return a
        return a.conjugate() if isinstance(a, acb) else K.convert(_conjugate(K.export(a)))

    return np.fromiter(map(conjugate, A.T.flat), K.dtype, A.size).reshape(A.T.shape)


def _conjugate(value: Scalar) -> Scalar:
    if is_sympy(value):
        real = {symbol: type(symbol)(f"real {symbol.name}", real=True) for symbol in value.free_symbols}
        return value.xreplace(real).conjugate().xreplace({new: old for old, new in real.items()})
    return value.conjugate() if isinstance(value, Gaussian) else value


def solved(K: Field, G: Array, B: Array) -> Array:
    """Return G⁻¹B for a positive definite G, which needs no pivoting. FLINT does it where it can."""
    types = {type(a) for A in (G, B) for a in A.flat}
    for able, matrix in (({fmpq}, fmpq_mat), ({arb}, arb_mat), ({arb, acb}, acb_mat)):
        if types <= able:
            try:
                solution = matrix(G.tolist()).solve(matrix(B.tolist()))
            except ZeroDivisionError:
                raise _singular(K) from None
            return np.fromiter(solution.entries(), object).reshape(B.shape)
    both = np.concatenate([G, B], axis=1)
    for k in range(len(G)):
        if K.is_zero(both[k, k]):
            raise _singular(K)
        pivot_row = both[k, k:] / both[k, k]
        both[:, k:] -= both[:, k, None] * pivot_row
        both[k, k:] = pivot_row
    return both[:, len(G) :]


def _singular(K: Field) -> Exception:
    if K.precision is not None:
        return PrecisionError(f"the normal equations cannot be told from singular ones in {K}")
    return RepeatedNodesError(
        "too few distinct nodes for this degree: some are equal, though they are written differently; "
        "lower the degree, or add nodes"
    )


def _over_one_denominator(values: Array) -> tuple[Array, int] | None:
    """Return integers and their denominator, unless the numbers are not real rationals, or that is long."""
    numbers = scalars(values).ravel().tolist()
    if not all(type(a) is fmpq for a in numbers):
        return None
    denominators = [int(a.q) for a in numbers]
    common, longest = 1, 4 * max(denominators).bit_length() + 64
    for q in set(denominators):
        common = math.lcm(common, q)
        if common.bit_length() > longest:
            return None
    integers = [int(a.p) * (common // q) for a, q in zip(numbers, denominators, strict=True)]
    return np.array(integers, object).reshape(values.shape), common


def _power_sums(x: Array, denominator: int, terms: Array, count: int) -> list[list[fmpq]]:
    """Return Σᵢ terms[i, j]·(xᵢ/denominator)ᵏ, for each k below `count` and each j."""
    sums = []
    for k in range(count):
        terms = terms * x[:, None] if k else terms
        sums.append([fmpq(sum(column), fmpz(denominator) ** k) for column in terms.T.tolist()])
        report("Fitting", k + 1, count)
    return sums
