"""A polynomial, held as its coefficients in a basis."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from exactqsv.bases.basis import Basis, coefficient_tables, recurrence_over
from exactqsv.bases.families import Recurrence
from exactqsv.bases.normal_form import times_linear
from exactqsv.errors import InputError, brief
from exactqsv.fields.contract import Array
from exactqsv.fields.selection import field_for
from exactqsv.matrices import accuracy
from exactqsv.results.result import Result, needs_wider_field, table_of
from exactqsv.scalars.intake import Table, is_sequence, table

_NUMPY = {
    "chebyshev_t": "Chebyshev",
    "legendre": "Legendre",
    "hermite": "Hermite",
    "hermite_e": "HermiteE",
    "laguerre": "Laguerre",
}


class Polynomial:
    """Σ coefficients[k]·Qₖ(x). `exactqsv.interpolate` makes one."""

    def __init__(self, basis: Basis, coefficients: Result) -> None:
        self.basis, self.coefficients = basis, coefficients

    def __call__(self, x: Any) -> Any:
        """Return the value at a number, or a result of the values at a vector or a matrix of them."""
        points = table(x if is_sequence(x) else [x], "x")
        with self._over(points) as (basis, a):
            K, t = basis.K, basis.K.array(points.values.reshape(-1))
            total = K.zeros(len(t))
            for k, Q in enumerate(basis.sweep(total + K.array([1]), lambda Q: Q * t)):
                K.axpy(total, a[k], Q)
        values = accuracy.finite(Result(K, total.reshape(points.values.shape)), "the value")
        return values if is_sequence(x) else values[0]

    def derivative(self, order: int = 1) -> "Polynomial":
        """Return the derivative, in the same basis. Each order has one coefficient fewer."""
        if isinstance(order, bool) or not hasattr(order, "__index__") or order < 0:
            raise InputError(f"the order of a derivative is a whole number from 0, not {brief(repr(order))}")
        derived = self
        for _ in range(min(order, len(self.coefficients))):
            derived = derived._differentiated()
        return derived

    def to_sympy(self, x: Any = "x") -> Any:
        """Return a SymPy expression in powers of x, a symbol or its name."""
        import sympy

        x = sympy.Symbol(x) if isinstance(x, str) else x
        powers = self._in_powers().to_sympy()
        if x in powers.free_symbols:
            raise InputError(f"the coefficients contain the symbol {x}; name another variable, as in x='t'")
        return sympy.Add(*(a * x**k for k, a in enumerate(powers)))

    def to_numpy(self) -> Any:
        """Return a `numpy.polynomial` series: in this basis if NumPy has it, and otherwise in powers."""
        if self.basis.name in _NUMPY:
            return getattr(np.polynomial, _NUMPY[self.basis.name])(self.coefficients.to_numpy())
        return np.polynomial.Polynomial(self._in_powers().to_numpy())

    def __repr__(self) -> str:
        return f"polynomial in the basis {self.basis.name}, with the {self.coefficients!r}"

    def _differentiated(self) -> "Polynomial":
        """Run the recurrence on each pair (Qₖ, Q′ₖ), both expanded in the basis: (tQ)′ = tQ′ + Q."""
        with self._over() as (basis, a):
            K, n, c = basis.K, basis.n, basis.normal_form()

            def times_x(pair: Array) -> Array:
                product = pair.copy()
                for q in product:
                    times_linear(K, c, K.zero, q, K.zeros(n))
                product[1] += pair[0]
                return product

            one, total = K.zeros((2, n)), K.zeros(n)
            one[0, 0] = c.reciprocal[0]
            for k, pair in enumerate(basis.sweep(one, times_x)):
                K.axpy(total, a[k], pair[1])
        return Polynomial(self.basis, accuracy.finite(Result(K, total[: max(n - 1, 1)]), "the derivative"))

    def _in_powers(self) -> Result:
        with self._over() as (basis, a):
            return Result(basis.K, basis.K.matmul(basis.transformation(), a[:, None])[:, 0])

    @contextmanager
    def _over(self, *points: Table) -> Iterator[tuple[Recurrence, Array]]:
        own, given = self.coefficients.field, table_of(self.coefficients)
        tables = coefficient_tables(self.basis, len(self.coefficients))
        widen = not own.characteristic and any(needs_wider_field(own, other) for other in points)
        K = field_for(None if widen else own, given, *tables, *points)
        with K.arithmetic():
            yield recurrence_over(self.basis, K, tables), K.array(given.values)
