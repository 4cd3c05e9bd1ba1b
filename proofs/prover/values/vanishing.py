"""Whether a factor is zero at some index, whatever the other symbols are.

That is so of k − 5, of a[i] − a[j] where i may be j, and of b[k] once b[1] = 0 is assumed. A proof that
took such a factor as nonzero would say nothing from that index on. A factor can only become zero where
two subscripts coincide, or where a polynomial in the indices does. We follow each such linear condition.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, product
from typing import Any, TypeAlias

import sympy
from sympy.core.function import AppliedUndef

from exactqsv.proofs.prover.outcomes import Unproved
from exactqsv.proofs.prover.values.arithmetic import Arithmetic, Symbol
from exactqsv.proofs.prover.values.polynomials import Factor
from exactqsv.proofs.prover.values.terms import Affine, Name, Variable
from exactqsv.threads import cached_property

Expression: TypeAlias = Any  # SymPy's. The entry a[k] is a(k), so that it follows k through a substitution.


class Ranges:
    """The values that the variables take: within their bounds, and where a variable's limit is at least 0.

    The `recurring` entries get a value at every step, and so at another step too. Its index is a twin of k.
    """

    def __init__(
        self,
        K: Arithmetic,
        variables: Sequence[Variable],
        limits: Mapping[Variable, Affine],
        recurring: Sequence[tuple[Symbol, Variable]],
    ) -> None:
        self.K, self.variables, self.limits, self.recurring = K, variables, limits, recurring
        self.twins = {k: {sympy.Symbol(k.name): sympy.Symbol(f"{k.name}″")} for _, k in recurring}
        self.unknowns = [sympy.Symbol(variable.name) for variable in variables]  # the oldest first
        self.unknowns += [twin for pair in self.twins.values() for twin in pair.values()]
        self.given = [s for s in K.symbols.values() if s.given is not None and s.name.indices]

    def zero_of(self, factor: Factor) -> str | None:
        """Return indices at which the factor is zero, as text, or None. Raise Unproved if that is unclear."""
        if factor.is_Symbol and factor not in self.unknowns:
            stem = self.K.symbols[factor.name].name.stem
            if all(symbol.name.stem != stem for symbol in self.given):
                return None
        e = self._with_entries(factor)
        conditions = self._search(e, self._bounds(e), self._values | self._twin_values)
        return None if conditions is None else " and ".join(conditions) or "every index"

    def clash(self) -> str | None:
        """Describe an entry that gets one value in a step, and another elsewhere; or return None."""
        for (a, value), (b, other) in product(self._twin_values.items(), self._values.items()):
            if a.func == b.func and len(a.args) == len(b.args):
                solution = self._solution(sympy.expand(a.args[0] - b.args[0]))
                if solution and _at(a, solution) == _at(b, solution):
                    values = {_at(entry, solution): _at(v, solution) for entry, v in self._values.items()}
                    differ = sympy.cancel(_at(value - other, solution).xreplace(values)) != 0
                    if differ and _feasible([bound.xreplace(solution) for bound in self._bounds(b)]):
                        return (
                            f"{_at(b, solution)} is given two values, one of them by a step of an induction"
                        )
        return None

    def _bounds(self, e: Expression) -> list[Expression]:
        """Return linear forms that are at least 0 wherever `e` is used."""
        bounds: list[Expression] = []
        for v in self.variables:
            ends = [Affine.of(v) - v.least] if v.least is not None else []
            ends += [v.most - Affine.of(v)] if v.most is not None else []
            limit = [self.limits[v]] if v in self.limits else []
            # A limit also says that its induction takes a step, which is no help to a factor outside that.
            bounds += map(_expression, ends + limit if e.has(sympy.Symbol(v.name)) else ends)
            if v in self.twins:
                bounds += [_expression(bound).xreplace(self.twins[v]) for bound in ends + limit]
        return bounds

    @cached_property
    def _twin_values(self) -> dict[Expression, Expression]:
        entries = ((_entry(symbol.name), self.twins[k]) for symbol, k in self.recurring)
        return {entry.xreplace(twin): self._values[entry].xreplace(twin) for entry, twin in entries}

    @cached_property
    def _values(self) -> dict[Expression, Expression]:
        """The entries that a hypothesis has given a value."""
        return {_entry(s.name): self._with_entries(s.expression()) for s in self.given}

    def _with_entries(self, e: Expression) -> Expression:
        return e.xreplace({symbol: _entry(self.K.symbols[symbol.name].name) for symbol in e.free_symbols})

    def _search(
        self, e: Expression, bounds: list[Expression], values: dict[Expression, Expression]
    ) -> list[str] | None:
        e = sympy.expand(sympy.together(e.xreplace(values)).as_numer_denom()[0])
        if e == 0:
            return []
        for condition in dict.fromkeys(self._conditions(e, values)):
            if (solution := self._solution(condition)) is None:
                continue
            narrowed = [bound.xreplace(solution) for bound in bounds]
            if not _feasible(narrowed):
                continue
            moved = {_at(entry, solution): _at(value, solution) for entry, value in values.items()}
            if (further := self._search(_at(e, solution), narrowed, moved)) is not None:
                return [*(f"{unknown} = {value}" for unknown, value in solution.items()), *further]
        return None

    def _conditions(self, e: Expression, values: dict[Expression, Expression]) -> Iterator[Expression]:
        """Yield linear forms in the indices. Wherever `e` is zero, one of them is."""
        entries = sorted(e.atoms(AppliedUndef), key=str)
        for a, b in [*combinations(entries, 2), *product(entries, values)]:
            if a.func == b.func and len(a.args) == len(b.args):
                yield from (sympy.expand(i - j) for i, j in zip(a.args, b.args, strict=True))
        # While the entries stay distinct, every coefficient of e in them and the other symbols must be zero.
        opaque = e.xreplace({entry: sympy.Dummy() for entry in entries})
        others = opaque.free_symbols - set(self.unknowns)
        coefficients = sympy.Poly(opaque, *others).coeffs() if others else [opaque]
        options = [self._linear_factors(c) for c in coefficients]
        if not (understood := [option for option in options if option is not None]):
            raise Unproved(
                f"it cannot be shown that {e} is nonzero at every index; if it is, say so with p.nonzero"
            )
        yield from min(understood, key=len)

    def _linear_factors(self, polynomial: Expression) -> list[Expression] | None:
        """Return the linear factors of a polynomial in the indices; or None if another might be zero."""
        linear = []
        for factor, _ in sympy.factor_list(polynomial)[1]:
            if sympy.total_degree(factor) == 1:
                linear.append(factor)
            elif len(factor.free_symbols) > 1 and not self._has_one_sign(factor):
                return None  # In one variable, an irreducible factor has no rational root.
        return linear

    def _has_one_sign(self, polynomial: Expression) -> bool:
        """Count each variable from its bound. Then it is enough that all coefficients have one sign."""
        for v in reversed(self.variables):
            unknown = sympy.Symbol(v.name)
            if v.least is not None:
                polynomial = polynomial.xreplace({unknown: _expression(v.least) + unknown})
            elif v.most is not None:
                polynomial = polynomial.xreplace({unknown: _expression(v.most) - unknown})
        shifted = sympy.Poly(polynomial, *self.unknowns)
        return all(c * shifted.coeff_monomial(1) > 0 for c in shifted.coeffs())

    def _solution(self, condition: Expression) -> dict[Expression, Expression] | None:
        """Solve condition = 0 for a variable; or return None if no integers satisfy it."""
        present = [unknown for unknown in reversed(self.unknowns) if condition.has(unknown)]
        if not present or not _reduced(condition).as_coeff_Add()[0].is_integer:
            return None
        unknown = min(present, key=lambda unknown: abs(condition.coeff(unknown)))
        return {unknown: sympy.expand(unknown - condition / condition.coeff(unknown))}


def _reduced(form: Expression) -> Expression:
    """Scale a linear form so that its slopes are coprime integers."""
    form = sympy.expand(form)
    slopes = [abs(form.coeff(unknown)) for unknown in form.free_symbols]
    return sympy.expand(form / sympy.gcd_list(slopes)) if slopes else form


def _feasible(bounds: list[Expression]) -> bool:
    """Return False if no integers make these linear forms all at least 0, by Fourier–Motzkin elimination."""
    for unknown in sorted(set().union(*(bound.free_symbols for bound in bounds)), key=str):
        parts = (_reduced(bound).as_coeff_Add() for bound in bounds)
        bounds = [sympy.floor(constant) + rest for constant, rest in parts]  # The rest is an integer.
        slopes = [(bound, bound.coeff(unknown)) for bound in bounds]
        lower = [bound / slope for bound, slope in slopes if slope > 0]
        upper = [bound / -slope for bound, slope in slopes if slope < 0]
        bounds = [bound for bound, slope in slopes if slope == 0] + [a + b for a, b in product(lower, upper)]
    return all(sympy.expand(bound) >= 0 for bound in bounds)


def _at(e: Expression, solution: dict[Expression, Expression]) -> Expression:
    return sympy.expand(e.xreplace(solution))


def _expression(form: Affine) -> Expression:
    return sympy.Add(form.constant, *(c * sympy.Symbol(v.name) for v, c in form.coefficients))


def _entry(name: Name) -> Expression:
    if not name.indices:
        return sympy.Symbol(str(name))
    return sympy.Function(str(replace(name, indices=())))(*map(_expression, name.indices))
