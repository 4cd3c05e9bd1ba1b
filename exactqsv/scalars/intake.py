"""Numbers, vectors and matrices as users hold them, read into scalars without any rounding."""

import numbers
from collections.abc import Iterable
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import acb, arb, fmpq, fmpz, fmpz_mod, fq_default, nmod
from numpy.typing import NDArray

from exactqsv.errors import InputError, brief
from exactqsv.scalars import constants, galois
from exactqsv.scalars.containers import as_array, is_sequence, listed
from exactqsv.scalars.gaussian import Gaussian, gaussian
from exactqsv.scalars.grammar import parse
from exactqsv.scalars.scalar import Irrational, Scalar, dyadic, is_rational, is_sympy, midpoint


class Category(IntEnum):
    """What a number asks of the field, when the user names none. The highest category decides."""

    RATIONAL = 0
    DERIVED = 1  # an irrational that we introduced: symbolic, unless the user's numbers are floating
    FLOAT = 2
    MP = 3
    BALL = 4
    SYMBOLIC = 5
    MODULAR = 6


class Kind(NamedTuple):
    """A category, with the bits of precision that floating input carries, and the modulus of residues."""

    category: Category = Category.RATIONAL
    bits: int = 0
    modulus: int = 0
    extension: Any = None  # the field, or its name, where the numbers stand for more than residues
    constants: bool = False  # whether they come from one of our formulas, and so are multiples of 1

    def __or__(self, other: "Kind") -> "Kind":
        if self.modulus and other.modulus and self.modulus != other.modulus:
            raise InputError(f"the input mixes residues modulo {self.modulus} and modulo {other.modulus}")
        if self.extension and other.extension and str(self.extension) != str(other.extension):
            raise InputError(f"the input mixes elements of {self.extension} and of {other.extension}")
        category, bits = max(self.category, other.category), max(self.bits, other.bits)
        return Kind(category, bits, self.modulus or other.modulus, self.extension or other.extension)


EXACT, FLOATING, SYMBOLIC = Kind(), Kind(Category.FLOAT, 53), Kind(Category.SYMBOLIC)


class Table(NamedTuple):
    """An array that is ours to keep: of scalars, or of machine numbers that float64 holds exactly."""

    values: NDArray[Any]
    kind: Kind


def scalar(value: object) -> Scalar:
    """Return the scalar for any number."""
    return value if type(value) is fmpq else read(value)[0]


def read(value: Any) -> tuple[Scalar, Kind]:
    """Return the scalar for any number, and what kind of number it was."""
    if isinstance(value, int | fmpz | fmpq):
        return fmpq(value), EXACT
    if isinstance(value, Fraction):
        return fmpq(int(value.numerator), int(value.denominator)), EXACT
    if isinstance(value, float | np.floating):
        if not np.isfinite(value):
            raise _not_finite(value)
        is_long_double = isinstance(value, np.floating) and value.itemsize > 8
        kind = Kind(Category.MP, np.finfo(value).nmant + 1) if is_long_double else FLOATING
        return fmpq(*value.as_integer_ratio()), kind
    if isinstance(value, complex | np.complexfloating):
        return _read_complex(value)
    if isinstance(value, Gaussian):
        return gaussian(value.re, value.im), EXACT
    if isinstance(value, Irrational):
        return value, Kind(Category.DERIVED)
    if isinstance(value, str):
        return read(parse(value))
    if is_sympy(value):
        return _read_sympy(value)
    if isinstance(value, np.timedelta64):  # NumPy counts it among the integers.
        raise InputError(f"{brief(value)} is a time; divide it by a unit, such as np.timedelta64(1, 's')")
    if isinstance(value, numbers.Rational):
        return fmpq(int(value.numerator), int(value.denominator)), EXACT
    if isinstance(value, Decimal):
        if not value.is_finite():
            raise _not_finite(value)
        return parse(str(value)), EXACT
    return _read_foreign(value)


def _read_foreign(value: Any) -> tuple[Scalar, Kind]:
    if isinstance(value, arb | acb):
        if not value.is_finite():
            raise _not_finite(value)
        return midpoint(value) if value.is_exact() else value, Kind(Category.BALL, max(value.bits(), 53))
    if isinstance(value, nmod):
        return fmpq(int(value)), Kind(Category.MODULAR, modulus=int(value.modulus()))
    if isinstance(value, fmpz_mod):
        return fmpq(int(value)), Kind(Category.MODULAR, modulus=int(value * 0 - 1) + 1)
    if isinstance(value, fq_default):
        integer, *field = galois.read_flint(value)
        return fmpq(integer), _finite_kind(*field)
    if (kind := _galois_kind(value)) and value.ndim == 0:
        return fmpq(int(value)), kind
    if hasattr(value, "__number__"):  # an element of a simulated format
        return read(value.__number__())
    if getattr(value, "ndim", None) == 0 and hasattr(value, "item") and not isinstance(value, np.generic):
        return read(as_array(value, "the number").item())
    if type(value).__module__ == "gmpy2":
        import gmpy2

        with gmpy2.context():  # The user's own context would round the parts, and clip their exponents.
            return _read_binary(value)
    return _read_binary(value)


def _read_binary(value: Any) -> tuple[Scalar, Kind]:
    """Read a number of mpmath, of any context, or of gmpy2."""
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        return _read_complex(value)
    if hasattr(type(value), "_mpf_") and constants.is_lazy(value):
        return constants.exact_value(value), Kind(Category.MP, value.context.prec)
    if hasattr(value, "_mpf_"):
        if not value - value == 0:
            raise _not_finite(value)
        sign, mantissa, exponent, length = value._mpf_
        bits = value.context.prec if hasattr(value, "context") else value.precision
        return dyadic(-mantissa if sign else mantissa, exponent), Kind(Category.MP, max(bits, int(length)))
    raise InputError(
        f"{brief(repr(value))} is not a number; give an int, a Fraction, a float or text like '1/3'"
    )


def _finite_kind(p: int, degree: int, modulus: int) -> Kind:
    extension = galois.field_name(p, degree, modulus) if degree > 1 else None
    return Kind(Category.MODULAR, modulus=p, extension=extension)


def _galois_kind(data: object) -> Kind | None:
    """Return the kind of an array of the `galois` package, without importing that."""
    field: Any = type(data)
    if not (isinstance(data, np.ndarray) and hasattr(field, "irreducible_poly")):
        return None
    return _finite_kind(int(field.characteristic), int(field.degree), int(field.irreducible_poly))


def _read_complex(value: Any) -> tuple[Scalar, Kind]:
    (re, first), (im, second) = read(value.real), read(value.imag)
    return gaussian(re, im), first | second


def _read_sympy(value: Any) -> tuple[Scalar, Kind]:
    import sympy

    if value.is_Rational:
        return fmpq(int(value.p), int(value.q)), EXACT
    if not isinstance(value, sympy.Expr) or value.is_Matrix or not value.is_commutative:
        raise InputError(f"{brief(value)} is not a number or a commutative expression")
    if value.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        raise _not_finite(value)
    kind = EXACT
    if floats := value.atoms(sympy.Float):
        bits = max(number._prec for number in floats)
        kind = FLOATING if bits <= 53 else Kind(Category.MP, bits)
        value = value.xreplace({number: sympy.Rational(number) for number in floats})
    rational = value.is_number and all(
        part.is_Rational
        or part is sympy.I
        or part.is_Add
        or part.is_Mul
        or (part.is_Pow and part.exp.is_Integer)
        for part in sympy.preorder_traversal(value)
    )
    if rational:
        re, im = value.as_real_imag()
        return gaussian(scalar(re), scalar(im)), kind
    return value, kind | SYMBOLIC


class NotFiniteError(InputError):
    """The input has an infinity or a nan."""


def _not_finite(value: object) -> InputError:
    return NotFiniteError(f"{brief(value)} is not a finite number; remove or replace it")


def table(data: Any, name: str) -> Table:
    """Read a vector or a matrix: nested sequences, a result, or a NumPy, FLINT, mpmath or SymPy matrix."""
    if isinstance(data, Table):
        return data
    if hasattr(data, "__table__"):
        held: Table = data.__table__()
        return held
    data = as_array(data, name)
    if finite := _galois_kind(data):
        return Table(table(data.view(np.ndarray), name).values, finite)
    if isinstance(data, np.ndarray) and data.ndim in (1, 2) and (fast := _machine_table(data)):
        return fast
    rows = listed(data, name)
    shape: tuple[int, ...] = (len(rows),)
    if rows and is_sequence(rows[0]):
        rows = [listed(row, f"row {i} of {name}") for i, row in enumerate(rows)]
        shape = (len(rows), len(rows[0]))
        for i, row in enumerate(rows):
            if len(row) != shape[1]:
                raise InputError(f"row {i} of {name} has {len(row)} entries, but row 0 has {shape[1]}")
        rows = [value for row in rows for value in row]
    types = set(map(type, rows))
    if types in ({float}, {int}) and (fast := _machine_table(_machine_array(rows).reshape(shape))):
        return fast
    if types in ({fmpq}, {int}):
        return Table(np.fromiter(map(fmpq, rows), object, len(rows)).reshape(shape), EXACT)
    if types == {Fraction}:
        fractions = (fmpq(int(a.numerator), int(a.denominator)) for a in rows)
        return Table(np.fromiter(fractions, object, len(rows)).reshape(shape), EXACT)
    values, kinds = np.empty(len(rows), object), {EXACT}
    for i, value in enumerate(rows):
        try:
            values[i], kind = read(value)
        except InputError as error:
            raise type(error)(f"{name}{[int(j) for j in np.unravel_index(i, shape)]}: {error}") from None
        kinds.add(kind)
    return Table(values.reshape(shape), joined(kinds))


def vector(data: Any, name: str) -> Table:
    """Read a flat sequence, or a matrix of one row or one column."""
    values, kind = table(data, name)
    if values.ndim == 2 and 1 not in values.shape:
        raise InputError(f"{name} must be one row or one column, not {values.shape[0]}×{values.shape[1]}")
    return Table(values.reshape(-1), kind)


def joined(kinds: Iterable[Kind]) -> Kind:
    """Return the kind of input that has numbers of all these kinds."""
    total = EXACT
    for kind in dict.fromkeys(kinds):
        total |= kind
    return total


def scalars(values: NDArray[Any]) -> NDArray[Any]:
    """Return a table's values as scalars, even if they are machine numbers."""
    if values.dtype == object:
        return values
    return np.fromiter(map(scalar, values.ravel().tolist()), object, values.size).reshape(values.shape)


def all_real_rationals(values: NDArray[Any]) -> bool:
    """Return whether every one of a table's values is a real rational."""
    if values.dtype != object:
        return values.dtype.kind != "c" or not values.imag.any()
    return all(is_rational(value) and not isinstance(value, Gaussian) for value in values.flat)


def _machine_array(numbers: list[Any]) -> NDArray[Any]:
    """Left to itself, NumPy would round long integers of mixed signs to floats."""
    fits = type(numbers[0]) is float or max(map(abs, numbers)) < 2**53
    return np.array(numbers, None if fits else object)


def _machine_table(data: NDArray[Any]) -> Table | None:
    """Keep machine numbers as they are, since reading them one by one would dominate a fast job."""
    if data.dtype.kind in "iu" and data.size and max(-int(data.min()), int(data.max())) < 2**53:
        return Table(np.array(data, np.int64), EXACT)
    if data.dtype.kind in "fc" and data.size and np.finfo(data.dtype).bits <= 64 and np.isfinite(data).all():
        return Table(np.array(data, complex if data.dtype.kind == "c" else float), FLOATING)
    return None
