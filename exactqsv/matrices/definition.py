"""A structured matrix as the user defined it: unrounded, and in no field yet."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from flint import fmpq

from exactqsv.bases.basis import (
    Basis,
    FieldSpec,
    coefficient_tables,
    family_of,
    from_tables,
    with_normal_form,
)
from exactqsv.bases.families import OrderM, Quasiseparable, WellFree
from exactqsv.engines.choice import runner_for
from exactqsv.engines.infinity import with_infinity
from exactqsv.errors import InputError, PrecisionError, RepeatedNodesError, brief
from exactqsv.fields.contract import Array, Field, first_zero
from exactqsv.fields.selection import field_for
from exactqsv.problem import Problem
from exactqsv.progress import report
from exactqsv.results import portable
from exactqsv.scalars.gaussian import parts
from exactqsv.scalars.intake import Table, scalar
from exactqsv.scalars.scalar import is_rational
from exactqsv.threads import cached_property

_DOUBLE = 53  # bits
_LONGEST = 4096  # bits; no more of a number is counted


@dataclass(frozen=True, eq=False)
class Definition:
    """The plain V has multiplicities and no generators. G is n×α, and B is α×n."""

    nodes: Table
    basis: Basis
    generators: tuple[Table, Table] | None = None
    pencil: bool = True
    multiplicities: Array | None = None
    entries: Table | None = None  # R as it was given, if its generators were found in floating point
    infinite: int | None = None  # which node of a plain V is at infinity; `nodes` has a stand-in there

    @cached_property
    def n(self) -> int:
        return len(self.nodes.values) if self.multiplicities is None else int(self.multiplicities.sum())

    @property
    def alpha(self) -> int:
        """The number of generators."""
        if self.generators is not None:
            return len(self.generators[1].values)
        return 1 if self.infinite is None else 2

    @cached_property
    def coefficients(self) -> list[Table]:
        return coefficient_tables(self.basis, self.n)

    @cached_property
    def tables(self) -> list[Table]:
        return [self.nodes, *self.coefficients, *(self.generators or ()), *filter(None, [self.entries])]

    def over(self, field: FieldSpec, *others: Table) -> Problem:
        """Convert to the named or inferred field, fitted to hold the other tables too."""
        K = field_for(field, *self.tables, *others)
        with K.arithmetic():
            problem = self._converted(K)
            if self.entries is not None:
                problem = replace(problem, entries=K.array(self.entries.values))
        if K.rigorous:
            return problem
        return replace(problem, source=self.over, faithful=self._is_held_by(problem), input_bits=self._bits)

    def _is_held_by(self, problem: Problem) -> bool:
        """Return whether float64 holds the input, and the normal form of the basis, without rounding."""
        K, basis = problem.K, problem.basis
        if K.machine_form != "floats" or K.precision != _DOUBLE:
            return False
        three_term = isinstance(basis, WellFree) and not basis.beta.any()
        if not (three_term or isinstance(basis, Quasiseparable | OrderM)):
            return False
        return all(
            values.dtype != object or all(type(a) is fmpq and _is_double(a) for a in values.flat)
            for values, _ in self.tables
        )

    def _bits(self, generators_only: bool = False) -> int:
        """Return the length of the longest rational in the input. Two of the generators multiply."""
        if generators_only:
            return sum(_longest(table.values) for table in self.generators or ())
        return max(self._bits(generators_only=True), *(_longest(table.values) for table in self.tables))

    def _converted(self, K: Field) -> Problem:
        run = runner_for(K, self.n)
        (basis, c), x = with_normal_form(self.basis, K, self.coefficients), K.array(self.nodes.values)
        if self.generators is not None:
            if not self.pencil:
                self._refuse_zero_node(K, x)
            G, B = (K.array(table.values) for table in self.generators)
            return Problem(K, run, basis, c, x, G.T, B, self.pencil)

        counts = self.multiplicities
        assert counts is not None
        self._refuse_repeated_nodes(K, x)
        if 0 < K.characteristic < counts.max():
            raise InputError(
                f"the field {K} cannot support the multiplicity {counts.max()}: in characteristic "
                f"{K.characteristic} every derivative of that order or more is zero; use a larger prime"
            )
        G, B = K.zeros((2, 1, self.n))
        G[0, np.cumsum(counts) - counts], B[0, 0] = K.one, basis.q0
        plain = Problem(K, run, basis, c, np.repeat(x, counts), G, B, True, counts)
        return plain if self.infinite is None else with_infinity(plain, self.infinite)

    def _node(self, i: int) -> str:
        value = self.nodes.values[i]
        return f"nodes[{i}] = {brief(value)}"

    def _refuse_zero_node(self, K: Field, x: Array) -> None:
        if (i := first_zero(K, x)) >= 0:
            raise InputError(
                f"{self._node(i)} is zero in {K}, but the Sylvester form D⁻¹R − RW = GB divides by the "
                'nodes; give the generators of the pencil form RM − DRN = GB, with form="pencil"'
            )

    def _refuse_repeated_nodes(self, K: Field, x: Array) -> None:
        if (pair := _repeated(K, x, self.infinite)) is None:
            return
        both = f"{self._node(pair[0])} and {self._node(pair[1])}"
        if portable.same(*(scalar(self.nodes.values[i]) for i in pair)) or not (
            K.precision or K.characteristic
        ):
            raise RepeatedNodesError(
                f"repeated nodes: {both} are equal, so the matrix is singular; remove one, "
                "or give the node once with a multiplicity to match derivatives there"
            )
        remedy = "another prime" if K.characteristic else "more precision, or an exact field"
        raise RepeatedNodesError(
            f"repeated nodes: {both} are equal in {K}, so the matrix is singular; use {remedy}"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # Balls do not pickle, and nor may the user's functions of k. So the coefficients go as tables.
        frozen = [Table(portable.each(portable.freeze, values), kind) for values, kind in self.tables]
        basis = self.basis
        shape = (basis.name, basis.order, family_of(basis), len(self.coefficients))
        return _unpickle, (frozen, shape, self.pencil, self.multiplicities, self.infinite)


def _unpickle(
    frozen: list[Table],
    shape: tuple[Any, ...],
    pencil: bool,
    counts: Array | None,
    infinite: int | None = None,
) -> Definition:
    nodes, *rest = (Table(portable.each(portable.thaw, values), kind) for values, kind in frozen)
    name, order, family, length = shape
    basis = from_tables(name, family, rest[:length], order)
    generators = (rest[length], rest[length + 1]) if counts is None else None
    entries = rest[length + 2] if len(rest) > length + 2 else None
    return Definition(nodes, basis, generators, pencil, counts, entries, infinite)


def _is_double(a: fmpq) -> bool:
    return bool(a.height_bits() <= _DOUBLE and a.q & (a.q - 1) == 0)


def _longest(values: Array) -> int:
    """Return about how many bits it takes to write the longest rational of a table."""
    if values.dtype == object:
        bits = (part.height_bits() for a in values.flat if is_rational(a) for part in parts(a))
        return min(max(bits, default=0), _LONGEST)
    exponents = np.frexp(np.abs(values))[1]
    return int(np.abs(exponents).max(initial=0)) + _DOUBLE * (values.dtype.kind != "i")


def _repeated(K: Field, x: Array, infinite: int | None) -> tuple[int, int] | None:
    keys = x.tolist() if x.dtype != object else list(map(K.key, x))
    if len(set(keys) - {None}) == len(x):
        return None
    finite = [j for j in range(len(x)) if j != infinite]
    if not any(key is None for key in keys):
        first: dict[Any, int] = {}
        return next(((first[keys[j]], j) for j in finite if first.setdefault(keys[j], j) != j), None)
    for done, j in enumerate(finite):
        report("Comparing the nodes", done + 1, len(finite))
        for i in finite[:done]:
            try:
                if K.is_zero(x[i] - x[j]):
                    return i, j
            except PrecisionError:
                raise PrecisionError(
                    f"the field {K} cannot tell nodes[{i}] from nodes[{j}]; if they differ, use more bits"
                ) from None
    return None
