"""The polynomial that users hold."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any, NoReturn, overload

import numpy as np

from exactqsv.applications import evaluation, forms
from exactqsv.applications.forms import Combination, Derivative, Form, Operation, Series
from exactqsv.bases.basis import Basis, FieldSpec, as_basis, coefficient_tables, family_of
from exactqsv.bases.named import monomial
from exactqsv.errors import InputError, brief, no_attribute, whole_number
from exactqsv.fields.contract import Field
from exactqsv.fields.selection import field_for
from exactqsv.fields.widening import is_too_narrow, kept_or_widened, wider
from exactqsv.matrices import accuracy
from exactqsv.matrices.rounded_once import computed, finished
from exactqsv.progress import working
from exactqsv.results import portable
from exactqsv.results.entries import Entry
from exactqsv.results.result import Result, elements_of, table_of
from exactqsv.scalars.containers import is_sequence
from exactqsv.scalars.given import Matrix, Number, Numbers
from exactqsv.scalars.intake import EXACT, Table, scalars, table, vector
from exactqsv.threads import cached_property

if TYPE_CHECKING:
    import sympy
    from numpy.polynomial._polybase import ABCPolyBase

_NUMPY = {
    "chebyshev_t": "Chebyshev",
    "legendre": "Legendre",
    "hermite": "Hermite",
    "hermite_e": "HermiteE",
    "laguerre": "Laguerre",
}
_LETTERS = {
    "chebyshev_t": "T",
    "chebyshev_u": "U",
    "legendre": "P",
    "hermite": "H",
    "hermite_e": "He",
    "laguerre": "L",
}
_DEEPEST = 40  # After this many operations a polynomial forgets its data, and keeps its coefficients.
_MOST_TERMS_SHOWN = 30
_NODES_TRIED = 16  # when a polynomial is exported


class Polynomial:
    """Σ coefficients[k]·Qₖ(x), in a basis. It has + − * and ==, and is called on a number or an array.

    One from `exactqsv.interpolate` or `exactqsv.fit` keeps its data in a field that rounds, and so do its
    derivatives, sums and products. Its values then do not depend on how well the basis suits the nodes.

    >>> p = Polynomial("chebyshev_t", [1, 2, 3])
    >>> p.to_sympy(), p(2), (p * p).degree
    (6*x**2 + 2*x - 2, 26, 4)
    """

    __array_ufunc__ = None  # So that `numpy_number * polynomial` comes here.
    _op_priority = 100.0  # The same for SymPy.

    def __init__(self, basis: Basis | str, coefficients: Numbers, *, field: FieldSpec = None) -> None:
        if hasattr(coefficients, "domain") and hasattr(coefficients, "coef"):
            raise InputError("a NumPy series has a basis and a domain of its own; give its convert().coef")
        self.basis = as_basis(basis)
        if field is None and isinstance(coefficients, Result) and self._holds(coefficients):
            vars(self)["coefficients"] = coefficients
            return
        given = vector(coefficients, "coefficients")
        if not len(given.values):
            raise InputError("there are no coefficients; give at least one, such as [0]")
        tables = coefficient_tables(self.basis, len(given.values))
        if field is None and isinstance(coefficients, Result):
            field = kept_or_widened(coefficients.field, *tables)
        K = field_for(field, given, *tables)
        with K.arithmetic():
            form = Series(len(given.values), None, self.basis, given)
            vars(self).update(_form=form, coefficients=Result(K, K.array(given.values)))

    @cached_property
    def coefficients(self) -> Result:
        """The coefficients, from that of Q₀. Rounded ones are computed, and checked, when first read."""
        return self._form.expanded(self._field, self.basis)

    @property
    def degree(self) -> int:
        """The last k whose coefficient is not exactly zero, or −1 for the zero polynomial."""
        K, a = self.coefficients.field, elements_of(self.coefficients)
        with K.arithmetic():
            zero = K.is_zero if K.precision is None else lambda c: c == K.zero
            return next((k for k in reversed(range(len(a))) if not zero(a[k])), -1)

    @overload
    def __call__(self, x: Number) -> Entry: ...

    @overload
    def __call__(self, x: Numbers | Matrix) -> Result: ...

    @working("Evaluating")
    def __call__(self, x: Number | Numbers | Matrix) -> Entry:
        """Return the value at a number, or a result of the values at a vector or a matrix of them."""
        points = table(x if is_sequence(x) else [x], "x")
        flat, K = Table(points.values.reshape(-1), points.kind), self._field_with(points)
        form = self._form_in(K)
        values = evaluation.values_at(form, K, flat)
        result = finished(K, values.reshape(points.values.shape), "the value")
        if isinstance(form, Series) and not K.rigorous:
            error = evaluation.cancellation(form, K, flat, values)
            _warn_of_cancellation(K, error, "the value", "interpolate or fit the data")
        return result if is_sequence(x) else result[0]

    def derivative(self, order: int = 1) -> "Polynomial":
        """Return the derivative, in the same basis. Each order has one coefficient fewer."""
        order = min(whole_number(order, "the order of a derivative"), self._form.size)
        if order == 0:
            return self
        form, size = self._form, max(self._form.size - order, 1)
        derivative = Derivative(size, form.nodes, form, order, depth=form.depth + 1)
        return defined_by(derivative, self.basis, self._field_with())

    def integral(self, start: Number = 0) -> "Polynomial":
        """Return the antiderivative that is zero at `start`. So `p.integral(a)(b)` integrates from a to b."""
        return self._combined(forms.integrate, self._form.size + 1, _constant(start, "start"))

    def to_sympy(self, x: "str | sympy.Symbol" = "x") -> "sympy.Expr":
        """Return a SymPy expression in powers of x, a symbol or its name."""
        import sympy

        x = sympy.Symbol(x) if isinstance(x, str) else x
        powers = self._exported(monomial()).to_sympy()
        if x in powers.free_symbols:
            raise InputError(f"the coefficients contain the symbol {x}; name another variable, as in x='t'")
        return sympy.Add(*(a * x**k for k, a in enumerate(powers)))

    def to_numpy(self) -> "ABCPolyBase":
        """Return a `numpy.polynomial` series: in this basis if NumPy has it, and otherwise in powers."""
        basis = self.basis if self.basis.name in _NUMPY else monomial()
        kind: type[ABCPolyBase] = getattr(np.polynomial, _NUMPY.get(basis.name, "Polynomial"))
        return kind(self._exported(basis).to_numpy())

    # Arithmetic. The result is in the basis of the first polynomial.

    def __add__(self, other: "Polynomial | Number") -> "Polynomial":
        return self._binary(forms.add, other)

    def __sub__(self, other: "Polynomial | Number") -> "Polynomial":
        return self._binary(forms.subtract, other)

    def __mul__(self, other: "Polynomial | Number") -> "Polynomial":
        return self._binary(forms.multiply, other)

    __radd__, __rmul__ = __add__, __mul__

    def __rsub__(self, other: Number) -> "Polynomial":
        return -self + other

    def __neg__(self) -> "Polynomial":
        return self._combined(forms.negate, self._form.size)

    def __truediv__(self, other: Number) -> "Polynomial":
        if isinstance(other, Polynomial):
            raise InputError("a polynomial can be divided by a number only; use to_sympy() or to_numpy()")
        return self._combined(forms.divide, self._form.size, _constant(other, "the divisor"))

    def __pow__(self, exponent: int) -> "Polynomial":
        if (exponent := whole_number(exponent, "the exponent")) < 2:
            return self if exponent else self * 0 + 1
        root = self ** (exponent // 2)
        return root * root * self if exponent % 2 else root * root

    def __eq__(self, other: object) -> bool:
        """Whether the coefficients give exactly the same polynomial, whatever the bases."""
        try:
            theirs = other if isinstance(other, Polynomial) else self * 0 + other  # type: ignore[operator]
            n = self.degree + 1
            if n != theirs.degree + 1:
                return False
            if n == 0 or _same_basis(self.basis, theirs.basis, n):
                return n == 0 or bool(self.coefficients[:n] == theirs.coefficients[:n])
            a, b = self._series, theirs._series
            K = _common_field(self, theirs, n)
            K = K if K.precision is None else field_for("mp:53")  # It has no underflow.
            difference = computed(K, lambda W: forms.subtract(W, a.powers(W), b.powers(W)), "the difference")
            return all(map(K.is_zero, difference))
        except InputError:
            return False

    def __hash__(self) -> int:
        return hash(self.degree)

    # Display

    def __repr__(self) -> str:
        return f"polynomial in the basis {self.basis.name}, with the {self.coefficients!r}"

    def __format__(self, spec: str) -> str:
        return format(self.coefficients, spec) if spec else repr(self)

    def _repr_latex_(self) -> str | None:
        if self._form.size > _MOST_TERMS_SHOWN:
            return None
        from exactqsv.results.typesetting import Typesetter

        formula = self._formula()
        return f"${Typesetter([formula]).latex(formula)}$"

    def _latex(self, printer: Any) -> Any:
        return printer._print(self._formula())

    _pretty = _latex

    def _formula(self) -> "sympy.Expr":
        """Return the sum as it stands, in its own basis."""
        import sympy

        coefficients, x = self.coefficients.to_sympy(), sympy.Symbol("x")
        if x in coefficients.free_symbols:
            x = next(sympy.numbered_symbols("t", exclude=coefficients.free_symbols))
        if self.basis.name == "monomial":
            return sympy.Add(*(a * x**k for k, a in enumerate(coefficients)))
        letter = _LETTERS.get(self.basis.name, "Q")
        return sympy.Add(*(a * sympy.Function(f"{letter}_{k}")(x) for k, a in enumerate(coefficients)))

    def _sympy_(self) -> "sympy.Expr":
        return self.to_sympy()

    if not TYPE_CHECKING:  # This only explains, so a type checker should go on refusing the name.

        def __getattr__(self, name: str) -> NoReturn:
            raise no_attribute(self, name, "to_numpy() or to_sympy() gives that library's polynomial")

    # A polynomial starts with its coefficients, or with a form and a field. Each gives the other.

    @cached_property
    def _form(self) -> Form:
        return self._series

    @cached_property
    def _field(self) -> Field:
        return self.coefficients.field

    def _holds(self, coefficients: Result) -> bool:
        """Return whether exact coefficients can be kept as they are, since converting them may be slow."""
        K, shape = coefficients.field, coefficients.shape
        is_vector = len(shape) == 1 and shape[0] > 0
        return (
            K.precision is None
            and is_vector
            and not any(is_too_narrow(K, letter) for letter in coefficient_tables(self.basis, shape[0]))
        )

    @cached_property
    def _series(self) -> Series:
        """The polynomial that the coefficients define, as they have been rounded."""
        return Series(len(self.coefficients), None, self.basis, table_of(self.coefficients))

    def _tables(self, exactly: bool) -> list[Table]:
        """Return what a field must be fitted to. One that rounds need only know whether to be complex."""
        if exactly or self._field.precision is None:
            return [self._series.coefficients, *self._series.tables]
        return [Table(self._field.zeros(1), EXACT)] if self._field.machine_form == "floats" else []

    def _field_with(self, *others: Table) -> Field:
        kept = kept_or_widened(self._field, *others)
        return field_for(kept, *self._tables(exactly=kept is None), *others)

    def _form_in(self, K: Field) -> Form:
        """With symbols about, a rounded polynomial is its rounded coefficients."""
        if K.precision is None and self._field.precision is not None:
            self._exported(self.basis)
            return self._series
        return self._form

    def _exported(self, basis: Basis) -> Result:
        """Return the coefficients in a basis, after a warning if they cannot give back the data."""
        K, nodes = self._field_with(), self._form.nodes
        coefficients = self.coefficients if basis.name == self.basis.name else self._form.expanded(K, basis)
        if nodes is not None and not K.rigorous:
            tried = np.unique(np.linspace(0, len(nodes.values) - 1, _NODES_TRIED).astype(int))
            points = Table(nodes.values[tried], nodes.kind)
            series = Series(len(coefficients), None, basis, table_of(coefficients))
            error = evaluation.cancellation(series, K, points, evaluation.values_at(self._form, K, points))
            _warn_of_cancellation(K, error, "at its nodes, the polynomial", "move the nodes towards 0")
        return coefficients

    def _binary(self, operation: Operation, other: "Polynomial | Number") -> "Polynomial":
        operand = other if isinstance(other, Polynomial) else _constant(other, "the number")
        m, n = self._form.size, operand._form.size if isinstance(operand, Polynomial) else 1
        return self._combined(operation, m + n - 1 if operation is forms.multiply else max(m, n), operand)

    def _combined(
        self, operation: Operation, size: int, other: "Polynomial | Series | None" = None
    ) -> "Polynomial":
        if isinstance(other, Polynomial):
            K = _common_field(self, other, size)
            operands = [self._form_in(K), other._form_in(K)]
        else:
            constants = [other] if other else []
            K = self._field_with(*(a.coefficients for a in constants), *coefficient_tables(self.basis, size))
            operands = [self._form_in(K), *constants]
        if (tables := _termwise(operation, operands)) is not None:
            elements = computed(K, lambda W: operation(W, *(W.array(a.values) for a in tables)), "the result")
            return Polynomial(self.basis, finished(K, elements, "a coefficient"))
        nodes = next((form.nodes for form in operands if form.nodes is not None), None)
        depth = 1 + max(form.depth for form in operands)
        return defined_by(Combination(size, nodes, operation, tuple(operands), depth=depth), self.basis, K)


def defined_by(form: Form, basis: Basis, K: Field, coefficients: Result | None = None) -> Polynomial:
    """Return the polynomial with this form. It keeps the form only if that has data which rounding loses."""
    if K.precision is None or form.nodes is None or form.depth > _DEEPEST:
        return Polynomial(basis, form.expanded(K, basis) if coefficients is None else coefficients)
    polynomial = Polynomial.__new__(Polynomial)
    vars(polynomial).update(basis=basis, _form=form, _field=K)
    if coefficients is not None:
        vars(polynomial)["coefficients"] = coefficients
    return polynomial


def form_of(polynomial: Polynomial) -> Form:
    return polynomial._form


def exported(polynomial: Polynomial) -> Result:
    """Return the coefficients, to stand alone: after a warning if they cannot give back the data."""
    return polynomial._exported(polynomial.basis)


def _constant(value: object, name: str) -> Series:
    if is_sequence(value):
        raise InputError(
            f"{name} must be one number, not {brief(repr(value))}; Polynomial takes coefficients"
        )
    return Series(1, None, monomial(), table([value], name))


def _common_field(p: Polynomial, q: Polynomial, size: int) -> Field:
    """Return the wider of their fields, fitted to both, and to this many polynomials of the first basis."""
    ruling, other = (p, q) if wider(p._field, q._field) is p._field else (q, p)
    exactly = ruling._field.machine_form != other._field.machine_form or ruling._field.precision is None
    return ruling._field_with(*other._tables(exactly), *coefficient_tables(p.basis, size))


def _termwise(operation: Operation, operands: list[Form]) -> list[Table] | None:
    """Return the operands' coefficients, if the operation works on them as it does on those of powers."""
    series = [form for form in operands if isinstance(form, Series)]
    if len(series) < len(operands):
        return None
    first, last = series[0], series[-1]
    if operation in (forms.add, forms.subtract, forms.negate):
        suits = _same_basis(first.basis, last.basis, max(first.size, last.size))
    else:
        scales = last.size == 1 and operation is not forms.integrate
        suits = last.basis.name == "monomial" and (scales or first.basis.name == "monomial")
    return [form.coefficients for form in series] if suits else None


def _same_basis(a: Basis, b: Basis, n: int) -> bool:
    if a is b:
        return True
    if (a.name, family_of(a)) != (b.name, family_of(b)):
        return False
    with suppress(InputError):  # One of them may have too few coefficients.
        pairs = zip(coefficient_tables(a, n), coefficient_tables(b, n), strict=True)
        return all(all(map(portable.same, scalars(s.values).flat, scalars(t.values).flat)) for s, t in pairs)
    return False


def _warn_of_cancellation(K: Field, error: float, what: str, remedy: str) -> None:
    if accuracy.too_large(K, error):
        accuracy.warn(
            f"{what} is a sum of terms that cancel, so rounding the coefficients to {K} leaves "
            f"{accuracy.digits_left(error)}; {remedy}, "
            "or use a basis that suits these points, more precision or an exact field"
        )
