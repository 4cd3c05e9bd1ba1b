"""What defines a polynomial: its coefficients, its data, or the polynomials that it was made from.

A form holds the input as it was given, and belongs to no field. Rounded coefficients can lose the polynomial
altogether, as those of the powers do when the nodes are years. Its form still gives it to any precision.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any

import numpy as np

from exactqsv.applications import lagrange
from exactqsv.applications.barycentric import Barycentric
from exactqsv.bases.basis import Basis, coefficient_tables, recurrence_over
from exactqsv.bases.families import Recurrence
from exactqsv.bases.variables import (
    Variable,
    at_points,
    highest_derivative,
    horner,
    in_powers,
    series,
    with_derivatives,
)
from exactqsv.errors import InputError
from exactqsv.fields.contract import Array, Field
from exactqsv.matrices.constructors import vandermonde
from exactqsv.matrices.fitting.float_points import in_floats, in_two_words
from exactqsv.matrices.fitting.normal_equations import LeastSquares
from exactqsv.matrices.rounded_once import finished, in_basis
from exactqsv.results import portable
from exactqsv.results.result import Result
from exactqsv.scalars.intake import Table
from exactqsv.threads import cached_property

Evaluator = Callable[[Variable], Array]
Operation = Callable[..., Array]  # from a field and some polynomials' coefficients of the powers, another's

_PRECISIONS_KEPT = 6


@dataclass(frozen=True, eq=False)
class Form(ABC):
    """Use `over` and `powers` inside the arithmetic of an exact field, or of balls."""

    size: int
    """The number of coefficients."""

    nodes: Table | None
    """Where the data lie, or None if there are only coefficients."""

    depth: int = field(default=0, kw_only=True)
    """How many operations lie between this form and the data."""

    @abstractmethod
    def evaluator(self, K: Field) -> Evaluator:
        """Do the work that does not depend on x."""

    def over(self, K: Field) -> Evaluator:
        """Return the `evaluator`, and keep it for the next call at this precision."""
        if K.precision is None:
            return self.evaluator(K)
        if (evaluator := self._evaluators.get(K)) is None:
            if len(self._evaluators) >= _PRECISIONS_KEPT:
                self._evaluators.clear()
            evaluator = self._evaluators[K] = self.evaluator(K)
        return evaluator

    def powers(self, K: Field) -> Array:
        """Return the coefficients of 1, x, x², …"""
        return self.over(K)(in_powers(K, self.size))

    def expanded(self, K: Field, basis: Basis, digits: int | None = None) -> Result:
        """Return the coefficients in a basis."""
        column = in_basis(K, basis, lambda W: self.powers(W)[:, None])
        return finished(K, column[:, 0], "a coefficient", digits)

    @cached_property
    def _evaluators(self) -> dict[Field, Evaluator]:
        return {}

    def __getstate__(self) -> dict[str, Any]:
        return {a.name: _each_entry(portable.freeze, getattr(self, a.name)) for a in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: _each_entry(portable.thaw, value) for name, value in state.items()})


def _each_entry(function: Callable[[Any], Any], held: object) -> object:
    """Balls do not pickle, so a table's entries are frozen first."""
    return Table(portable.each(function, held.values), held.kind) if isinstance(held, Table) else held


@dataclass(frozen=True, eq=False)
class Series(Form):
    basis: Basis
    coefficients: Table

    @cached_property
    def tables(self) -> list[Table]:
        return coefficient_tables(self.basis, self.size)

    def recurrence(self, K: Field) -> Recurrence:
        return recurrence_over(self.basis, K, self.tables)

    def evaluator(self, K: Field) -> Evaluator:
        return partial(series, self.recurrence(K), K.array(self.coefficients.values))


@dataclass(frozen=True, eq=False)
class Interpolant(Form):
    nodes: Table
    multiplicities: Array
    values: Table

    def evaluator(self, K: Field) -> Evaluator:
        x, values = K.array(self.nodes.values), K.array(self.values.values)
        return partial(lagrange.interpolant, x, lagrange.partial_fractions(K, x, self.multiplicities, values))

    def expanded(self, K: Field, basis: Basis, digits: int | None = None) -> Result:
        V = vandermonde(self.nodes, basis, K, multiplicities=self.multiplicities)
        return V.solve(self.values, digits=digits)

    @cached_property
    def in_floats(self) -> Barycentric:
        """The same polynomial, if no node has a multiplicity."""
        return Barycentric(in_two_words(self.nodes.values), in_floats(self.values.values))


@dataclass(frozen=True, eq=False)
class Fit(Form):
    nodes: Table
    values: Table
    weights: Table | None
    for_machine_floats: bool

    def evaluator(self, K: Field) -> Evaluator:
        return partial(horner, K, self._problem.powers(K)[:, 0])

    def expanded(self, K: Field, basis: Basis, digits: int | None = None) -> Result:
        return finished(K, self._problem.coefficients(K, basis)[:, 0], "a coefficient", digits)

    @cached_property
    def _problem(self) -> LeastSquares:
        column = Table(self.values.values[:, None], self.values.kind)
        return LeastSquares(self.nodes, column, self.weights, self.size - 1, self.for_machine_floats)


@dataclass(frozen=True, eq=False)
class Derivative(Form):
    operand: Form
    order: int

    def evaluator(self, K: Field) -> Evaluator:
        p = self.operand.over(K)
        return lambda x: highest_derivative(K, p(with_derivatives(K, x, self.order)))


@dataclass(frozen=True, eq=False)
class Combination(Form):
    operation: Operation
    operands: tuple[Form, ...]

    def evaluator(self, K: Field) -> Evaluator:
        return partial(horner, K, self.operation(K, *(operand.powers(K) for operand in self.operands)))


# The operations. Pickles name them.


def add(K: Field, a: Array, b: Array) -> Array:
    total = K.zeros(max(len(a), len(b)))
    total[: len(a)] = a
    total[: len(b)] += b
    return total


def subtract(K: Field, a: Array, b: Array) -> Array:
    return add(K, a, -b)


def negate(K: Field, a: Array) -> Array:
    return -a


def multiply(K: Field, a: Array, b: Array) -> Array:
    return np.convolve(a, b)


def divide(K: Field, a: Array, constant: Array) -> Array:
    if K.is_zero(constant[0]):
        raise InputError(f"the divisor is zero in {K}")
    return a / constant


def exponents_after_integrating(K: Field, n: int) -> Array:
    """Return 1 … n, by which the integrals of 1, x, … xⁿ⁻¹ divide."""
    if 0 < K.characteristic <= n:
        p = K.characteristic
        raise InputError(
            f"x^{p - 1} has no integral in {K}, where {p} is zero; "
            f"use a characteristic above {n}, or give a rule's moments"
        )
    return K.constants(np.arange(1, n + 1))


def integrate(K: Field, a: Array, start: Array) -> Array:
    """Return the antiderivative that is zero at start[0]."""
    integral = K.zeros(len(a) + 1)
    integral[1:] = a / exponents_after_integrating(K, len(a))
    integral[:1] = -horner(K, integral, at_points(K, start))
    return integral
