"""A polynomial basis Q₀, Q₁, …, as users hold it. It belongs to no field."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, partial
from inspect import signature
from typing import TYPE_CHECKING, Any

import numpy as np

from exactqsv.bases.coefficients import Coefficient
from exactqsv.bases.families import Generators, Recurrence, Semiseparable
from exactqsv.bases.normal_form import NormalForm, dense_m, times_linear
from exactqsv.errors import InputError, brief, choose, whole_number
from exactqsv.fields.contract import Array, Field, first_zero
from exactqsv.fields.selection import field_for
from exactqsv.limiting import require, require_memory
from exactqsv.progress import working
from exactqsv.results.result import Result, as_table
from exactqsv.scalars.given import Number
from exactqsv.scalars.intake import Table, table

if TYPE_CHECKING:
    import sympy

FieldSpec = str | Field | None


@dataclass(frozen=True, eq=False, repr=False)
class Basis:
    """Polynomials of degrees 0, 1, 2, …, defined by a recurrence. Make one with `exactqsv.bases`.

    Each method takes the size n and, optionally, a field; without one it is inferred.
    """

    name: str
    order: int
    """The m of Definition 1.4: the least one where we found it, else that of the recurrence."""

    _family: type[Recurrence]
    _columns: Callable[[int], Sequence[Table]]  # from a count, one table for each letter
    _q0: Table
    _length: float  # the last k that has coefficients

    def __repr__(self) -> str:
        return f"<basis {self.name}>"

    def coefficients(self, n: int, field: FieldSpec = None) -> dict[str, Any]:
        """Return the recurrence's coefficients for k = 1 … n − 1 as lists by their letters, and `q0`."""
        with self._over(n, field) as r:
            columns = {letter: _presented(r.K, getattr(r, letter)[1:n]) for letter in r.letters}
            return columns | {"q0": r.K.present(r.q0)}

    def M(self, n: int, field: FieldSpec = None) -> Result:
        """Return the unit upper triangular M, with M[j, k] = aⱼₖ (Lemmas 3.1, 3.3 and 3.5)."""
        with self._over(n, field) as r:
            return Result(r.K, dense_m(r.K, r.normal_form()))

    def N(self, n: int, field: FieldSpec = None) -> Result:
        """Return N, which has τ₁ … τₙ₋₁ above its diagonal."""
        with self._over(n, field) as r:
            N = r.K.zeros((n, n))
            N[range(n - 1), range(1, n)] = r.normal_form().delta[1:n]
            return Result(r.K, N)

    def generators(self, n: int, xi: Number = 0, field: FieldSpec = None) -> list[Generators]:
        """Return (d, g, b, h) of M − ξN for k = 1 … n (Lemma 3.2, Corollaries 3.4 and 3.6).

        Counted from 1, entry (i, j) is dᵢ on the diagonal and gᵢbᵢ₊₁⋯bⱼ₋₁hⱼ above it.
        """
        shift = table([xi], "xi")
        with self._over(n, field, shift) as r:
            found = (r.generators(k, r.K.array(shift.values)[0]) for k in range(1, n + 1))
            return [Generators(r.K.present(d), *(Result(r.K, part) for part in rest)) for d, *rest in found]

    def associated(self, n: int, field: FieldSpec = None) -> "Basis":
        """Return the associated system Q̂₀ … Q̂ₙ₋₁ (Lemmas 4.1–4.3).

        It involves the coefficients at k = n. If the basis has none, those at n − 1 are repeated.
        """
        with self._over(n + 1 if self._length >= n else n, field) as r:
            return from_recurrence(r.associated(n), f"associated to {self.name}", self.order)

    def transformation(self, n: int, field: FieldSpec = None) -> Result:
        """Return S, whose column k holds the monomial coefficients of Qₖ (Lemmas 5.1–5.3)."""
        with self._over(n, field) as r:
            return Result(r.K, r.transformation())

    @working("Expanding the basis")
    def polynomials(
        self, n: int, x: "str | sympy.Symbol" = "x", field: FieldSpec = None
    ) -> "list[sympy.Expr]":
        """Return Q₀ … Qₙ₋₁ as SymPy expressions in x, a symbol or its name."""
        import sympy

        x = sympy.Symbol(x) if isinstance(x, str) else x
        S = self.transformation(n, field).to_sympy()
        if x in S.free_symbols:
            raise InputError(f"the coefficients contain the symbol {x}; name another variable, as in x='t'")
        return [sympy.Add(*(S[j, k] * x**j for j in range(k + 1))) for k in range(n)]

    def confederate(self, n: int, field: FieldSpec = None) -> Result:
        """Return the n×n Hessenberg A with x·Qₖ = Σⱼ A[j, k]·Qⱼ. Its eigenvalues are the roots of Qₙ."""
        with self._over(n + 1, field) as r:
            c = r.normal_form()
            return Result(r.K, dense_m(r.K, c)[:n, 1:] / c.delta[1 : n + 1])

    def change_to(self, other: "Basis | str", n: int, field: FieldSpec = None) -> Result:
        """Return the matrix that takes a polynomial's coefficients in this basis to those in `other`."""
        target = as_basis(other)
        with self._over(n, field, *coefficient_tables(target, n)) as r:
            K, c = r.K, recurrence_over(target, r.K, coefficient_tables(target, n)).normal_form()

            def times_x(q: Array) -> Array:
                product = q.copy()
                times_linear(K, c, K.zero, product, K.zeros(n))
                return product

            one = K.zeros(n)
            one[0] = c.reciprocal[0]
            return Result(K, np.stack(list(r.sweep(one, times_x)), axis=1))

    @contextmanager
    def _over(self, n: int, field: FieldSpec, *others: Table) -> Iterator[Recurrence]:
        n = whole_number(n, "the size n", 1)
        require("size", n, f"the size is {n:,}")
        require_memory(16 * n**2, f"a {n}×{n} matrix", "Choose a smaller n")
        tables = coefficient_tables(self, n)
        K = field_for(field, *tables, *others)
        with working("Expanding the basis"), K.arithmetic():
            yield recurrence_over(self, K, tables)


def coefficient_tables(basis: Basis, n: int) -> list[Table]:
    """Return Q₀, and then each letter's values for k = 1 … n − 1."""
    return [basis._q0, *(_kept_columns(basis, n) if _is_kept(basis, n) else basis._columns(n - 1))]


def _is_kept(basis: Basis, n: int) -> bool:
    return n <= _KEPT_UP_TO and _MADE.get(basis.name) is basis


@lru_cache(maxsize=64)
def _kept_columns(basis: Basis, n: int) -> Sequence[Table]:
    return basis._columns(n - 1)


def recurrence_over(basis: Basis, K: Field, tables: Sequence[Table]) -> Recurrence:
    """Convert `coefficient_tables` to the field. Call it inside the field's arithmetic."""
    if extension := next((kind.extension for _, kind in tables if kind.constants and kind.extension), None):
        raise InputError(
            f"the parameters of the basis {basis.name} cannot be elements of {extension}; give rational "
            "numbers, or the recurrence's own coefficients"
        )
    q0, *columns = (K.constants(values) if kind.constants else K.array(values) for values, kind in tables)
    r = basis._family.of(K, q0[0], *columns)
    if K.is_zero(r.q0):
        raise InputError(f"q0 is zero in {K}, so the polynomials are no basis; choose another q0 or field")
    if (k := first_zero(K, getattr(r, r.leading)[1 : r.n]) + 1) > 0:
        raise InputError(
            f"the leading coefficient {r.leading} is zero at k = {k} in {K}, so Q_{k} does not have "
            f"degree {k}; change the coefficient, the basis or the field"
        )
    return r


def with_normal_form(basis: Basis, K: Field, tables: Sequence[Table]) -> tuple[Recurrence, NormalForm]:
    """Like `recurrence_over`, with the normal form. Matrices may share the two, and never change them."""
    n = len(tables[-1].values) + 1
    short = K.machine_form == "rationals" or (K.repairable and (K.precision or 0) <= _KEPT_BITS)
    if short and _is_kept(basis, n):
        return _kept_forms(basis, K, K.dtype, n)
    return (r := recurrence_over(basis, K, tables)), r.normal_form()


@lru_cache(maxsize=64)
def _kept_forms(basis: Basis, K: Field, dtype: object, n: int) -> tuple[Recurrence, NormalForm]:
    """The dtype tells complex machine floats from real ones, which have the same name."""
    return (r := recurrence_over(basis, K, coefficient_tables(basis, n))), r.normal_form()


def family_of(basis: Basis) -> type[Recurrence]:
    return basis._family


def from_coefficients(
    name: str, family: type[Recurrence], letters: Sequence[Coefficient], q0: Any, order: int = 1
) -> Basis:
    """Return the basis with these coefficients, one for each of the family's letters."""
    start = q0 if isinstance(q0, Table) else table([q0], "q0")
    if start.values.ndim != 1:
        raise InputError("q0 must be one number")
    return Basis(name, order, family, partial(_first, letters), start, min(c.length for c in letters))


def _first(letters: Sequence[Coefficient], count: int) -> list[Table]:
    return [letter.first(count) for letter in letters]


def from_recurrence(r: Recurrence, name: str, order: int) -> Basis:
    """Return the basis whose coefficients are exactly the elements of `r`."""
    K = r.K
    columns = {letter: getattr(r, letter)[1 : r.n].copy() for letter in r.letters}
    if isinstance(r, Semiseparable):  # A basis starts from G₀ = Q₀, so β₀ moves into what multiplies G₀.
        columns["alpha"][:1] *= r.beta[0]
        columns["gamma"][:1] *= r.beta[0]

    q0 = K.zeros(1)
    q0[0] = r.q0
    return from_tables(name, type(r), [as_table(K, a) for a in (q0, *columns.values())], order)


def from_tables(name: str, family: type[Recurrence], tables: Sequence[Table], order: int) -> Basis:
    """Undo `coefficient_tables`."""
    q0, *columns = tables
    letters = [
        Coefficient(a, column, column.values.shape[1:])
        for a, column in zip(family.letters, columns, strict=True)
    ]
    return from_coefficients(name, family, letters, q0, order)


NAMED: dict[str, Callable[..., Basis]] = {}

# Making a basis and converting it take longer than inverting a small matrix does. So those that need no
# parameters are kept, and up to this size and precision their conversions are too.
_MADE: dict[str, Basis] = {}
_KEPT_UP_TO, _KEPT_BITS = 256, 128


def as_basis(spec: Basis | str | Callable[[], Basis]) -> Basis:
    """Return a Basis as it is, or one by name, as in "legendre", "jacobi:1/2,3" or "hermite:orthonormal"."""
    if isinstance(spec, Basis):
        return spec
    if callable(spec) and spec in NAMED.values():
        spec = spec.__name__
    if not isinstance(spec, str):
        raise InputError(
            f"a basis is a name such as 'legendre', or comes from exactqsv.bases; not {brief(repr(spec))}"
        )
    if spec in NAMED and spec not in _MADE:
        _MADE[spec] = _parsed(spec)
    return _MADE.get(spec) or _parsed(spec)


def _parsed(spec: str) -> Basis:
    head, *rest = (part.strip() for part in spec.split(":"))
    name = choose(head, NAMED, "basis")
    options = {"orthonormal": ("orthonormal", True), "monic": ("normalized", False)}
    flags = dict(options[part.lower()] for part in rest if part.lower() in options)
    numbers = [text for part in rest if part.lower() not in options for text in part.split(",")]
    arguments = [numbers] if numbers and name in ("newton", "szego") else numbers
    try:
        signature(NAMED[name]).bind(*arguments, **flags)
    except TypeError:
        raise InputError(
            f"the basis {brief(spec)!r} does not have the parameters that {name} takes; write it like "
            "legendre, legendre:orthonormal, jacobi:1/2,3, gegenbauer:2, newton:0,1,2 or szego:1/2,1/3:monic"
        ) from None
    return NAMED[name](*arguments, **flags)


def _presented(K: Field, elements: Any) -> Any:
    return [_presented(K, a) for a in elements] if isinstance(elements, np.ndarray) else K.present(elements)
