"""The Field contract: all that a kernel may ask of its arithmetic."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from itertools import chain, count
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from flint import fmpq, fmpz_mod_ctx, fmpz_mod_mat, nmod_mat
from numpy.typing import NDArray

from exactqsv.errors import InputError, brief
from exactqsv.fields import spare
from exactqsv.progress import report
from exactqsv.scalars.intake import scalar, scalars
from exactqsv.scalars.scalar import Scalar, is_rational
from exactqsv.threads import cached_property

Element: TypeAlias = Any
Array: TypeAlias = NDArray[Any]

# NumPy's floats; residues modulo an odd prime below 2⁶⁴; FLINT's rationals, and Gaussian ones.
MachineForm: TypeAlias = Literal["floats", "residues", "rationals"]

WORD = 2**64
_REPORTED_EVERY = 1024  # entries
_OBJECT_BYTES = 64  # what Python needs for a number, beside its digits
_SHARED_FROM = 100  # In an array this long, it pays to convert each distinct integer once.


class IntegerArithmetic(NamedTuple):
    plus: Callable[[Array, Array], Array]
    times: Callable[[Array, Array | int], Array]


class Field(ABC):
    """A field, or floating-point arithmetic that stands in for one.

    Elements are immutable and support + - * / and unary minus among themselves. `a == b` may be
    True only if they are equal; it need not notice every equality. An operator that meets a NumPy
    array on its right returns NotImplemented. Vectors are NumPy arrays of `dtype`.

    A subclass sets `name` and writes `convert`, `export` and `is_zero`. The rest has defaults.
    `exactqsv.fields.check_conformance` tests the whole contract.
    """

    name: str
    """The text that selects this field, such as "mp:256"."""

    precision: int | None = None
    """Bits of the significand, or None if the arithmetic is exact."""

    rigorous: bool = True
    """Whether results are exact or enclose the truth. If not, they are checked for lost digits."""

    repairable: bool = False
    """Whether `auto` may mend a rounded answer with more bits. A format that people study leaves it raw."""

    characteristic: int = 0

    size: int | None = None
    """The number of elements, if it is finite and known."""

    dtype: Any = object

    machine_form: MachineForm | None = None
    """How a fast engine may hold the elements. Without one, the kernels run on the elements themselves."""

    swells: bool = False
    """Whether elements are expressions that can grow exponentially. `terms` and `unknowns` price that."""

    @property
    def polynomial_ring(self) -> Callable[[list[Element]], Any] | None:
        """What makes FLINT's polynomial from its coefficients, if the elements are those of FLINT's GF(q)."""
        return None

    @property
    def integer_arithmetic(self) -> IntegerArithmetic | None:
        """The field's + and × on int64 arrays of `to_integer`'s values, if NumPy can do them quickly."""
        return None

    @property
    def entry_bytes(self) -> int:
        """The least memory that one entry of a result takes."""
        if self.dtype is not object:
            return int(np.dtype(self.dtype).itemsize)
        return _OBJECT_BYTES + (self.precision or self.characteristic.bit_length()) // 8

    # Conversion

    @abstractmethod
    def convert(self, value: Scalar) -> Element:
        """Return the element for a scalar, rounded at most once, or raise InputError."""

    @abstractmethod
    def export(self, a: Element) -> Scalar:
        """Return the scalar that `a` stands for, without rounding. `convert` undoes this.

        An element that has overflowed is exported as a Python float or complex.
        """

    def present(self, a: Element) -> Any:
        """Return `a` as users get it from a result."""
        return self.export(a)

    def from_integer(self, integer: int) -> Element:
        """Return the element that users write as this integer. Override it for speed."""
        return self.convert(fmpq(integer))

    def to_integer(self, a: Element) -> int:
        """Return the integer that users write for an element of a finite field, or raise InputError."""
        value = scalar(self.export(a))
        if not isinstance(value, fmpq) or value.q != 1:
            raise InputError(f"the entry {brief(value)} of {self} is no integer; use tolist() or to_sympy()")
        return int(value)

    def residue_matrix(self, rows: list[list[Element]]) -> nmod_mat | fmpz_mod_mat:
        """Return FLINT's matrix modulo the characteristic, or raise InputError for other elements."""
        if not self.reads_residues:
            raise InputError(f"FLINT has no matrix over {self}; use tolist(), to_numpy() or elements()")
        return matrix_modulo(self.characteristic, [list(map(self.to_integer, row)) for row in rows])

    def fitted(self, inputs: Iterable[Array]) -> "Field":
        """Return the variant of this field that holds all of the `inputs`.

        Machine floats turn complex here, and the symbolic field learns its generators. An input is
        an array of scalars, or of machine numbers.
        """
        return self

    def arithmetic(self) -> AbstractContextManager[object]:
        """Return the context inside which operators round as this field does. It may be nested."""
        return nullcontext()

    # Decisions

    @abstractmethod
    def is_zero(self, a: Element) -> bool:
        """Return whether `a` is zero, or raise PrecisionError if that cannot be decided."""

    def pivot(self, column: Array) -> int:
        """Return the index of the entry to divide by, or -1 if every entry is zero."""
        return next((i for i, a in enumerate(column) if not self.is_zero(a)), -1)

    def key(self, a: Element) -> Hashable | None:
        """Return what is the same for equal elements and for no others, or None if nothing is known to be."""
        value = self.export(a)
        return value if is_rational(value) else None

    def terms(self, a: Element) -> int:
        """Return how many terms it takes to write `a`."""
        return 1

    def unknowns(self, a: Element) -> Iterable[Hashable]:
        """Return the symbols and the irrational numbers in `a`."""
        return ()

    def spare_elements(self, nodes: Array) -> Iterator[Element]:
        """Yield distinct elements, the simplest first. One that is none of the `nodes` serves as a shift."""
        multiples = []
        for k in range(self.characteristic) if self.characteristic else count():
            size = (k + 1) // 2
            multiples.append(self.constant(size if k % 2 else -size))  # 0, 1, −1, 2, …
            yield multiples[-1]
        if self.size != self.characteristic:
            yield from spare.closure(multiples, chain(nodes, self.generators()), self.export)

    def generators(self) -> Iterator[Element]:
        """Yield elements whose sums and products make up an exact field, as far as it knows them.

        The default tries the usual ways to write one. Shifts and the conformance suite draw on them.
        """
        if self.size != self.characteristic:
            yield from spare.accepted(self.convert, spare.likely_generators(self.characteristic, self.name))

    # Vector operations. `out` never overlaps another argument.

    def scale(self, out: Array, a: Element, v: Array) -> None:
        """out ← a·v"""
        if a == self.zero:
            out.fill(self.zero)
        elif a == self.one:
            out[:] = v
        else:
            out[:] = v * a

    def axpy(self, out: Array, a: Element, v: Array) -> None:
        """out ← out + a·v"""
        if a == self.one:
            out += v
        elif not a == self.zero:  # noqa: SIM201 (for balls, != is not the opposite of ==)
            out += v * a

    def multiply(self, out: Array, u: Array, v: Array) -> None:
        """out ← u·v, entry by entry"""
        np.multiply(u, v, out=out)

    def dot(self, u: Array, v: Array) -> Element:
        """Return Σ uᵢvᵢ, summed from the left, without conjugation."""
        return np.dot(u, v) if len(u) else self.zero

    def matmul(self, A: Array, B: Array) -> Array:
        """Return the product of two matrices."""
        product: Array = np.dot(A, B)
        return product

    # Derived from the above

    @cached_property
    def zero(self) -> Element:
        return self.element(0)

    @cached_property
    def one(self) -> Element:
        return self.element(1)

    @cached_property
    def reads_residues(self) -> bool:
        """Whether `convert` reads an integer k as k·1. A GF(2⁸) that reads bit patterns does not."""
        with suppress(InputError), self.arithmetic():
            return self.is_zero(self.convert(fmpq(self.characteristic)))
        return False

    def element(self, value: object) -> Element:
        """Return the element for any number that users may give."""
        return self.convert(scalar(value))

    def array(self, values: Any) -> Array:
        """Return a new array of elements, from an array or nested lists of numbers."""
        if isinstance(values, np.ndarray) and values.dtype.kind == "i" and values.size >= _SHARED_FROM:
            distinct, where = np.unique(values, return_inverse=True)  # Coefficients are often constant.
            return self.array(distinct.tolist())[where].reshape(values.shape)
        values = np.asarray(values, dtype=object)
        flat, elements = values.ravel(), np.empty(values.size, self.dtype)
        for first in range(0, len(flat), _REPORTED_EVERY):  # A node of a family is made only now.
            some = flat[first : first + _REPORTED_EVERY]
            elements[first : first + len(some)] = np.fromiter(map(self.element, some), self.dtype, len(some))
            if len(flat) > _REPORTED_EVERY:
                report("Converting the input", first + len(some), len(flat))
        return elements.reshape(values.shape)

    def constant(self, value: object) -> Element:
        """Return a number that stands in a formula, such as the 2 of (x²)′ = 2x, as a multiple of 1."""
        p, number = self.characteristic, scalar(value)
        if not p or not isinstance(number, fmpq):
            return self.convert(number)
        if number.q % p == 0:
            raise InputError(
                f"the characteristic {brief(p)} of {self} divides the denominator of {brief(number)}, so "
                "the formula breaks down; choose another basis, fewer nodes or another characteristic"
            )
        top = self.from_integer(int(number.p % p))  # Below p, every reading of an integer is the same.
        return top if number.q == 1 else top / self.from_integer(int(number.q % p))

    def constants(self, values: Array) -> Array:
        """Return a new array with the `constant` for each number."""
        if self.size == self.characteristic or not self.characteristic:
            return self.array(values)
        elements = map(self.constant, scalars(values).flat)
        return np.fromiter(elements, self.dtype, values.size).reshape(values.shape)

    def exported(self, elements: Array) -> Array:
        """Return the scalars for an array of elements."""
        return np.fromiter(map(self.export, elements.flat), object, elements.size).reshape(elements.shape)

    def rounded_to(self, other: "Field", elements: Array) -> Array:
        """Return our elements as those of another field that rounds."""
        with other.arithmetic():
            return other.array(elements if elements.dtype != object else self.exported(elements))

    def zeros(self, shape: int | tuple[int, ...]) -> Array:
        out = np.empty(shape, self.dtype)
        out.fill(self.zero)
        return out

    def identity(self, n: int) -> Array:
        out = self.zeros((n, n))
        out[range(n), range(n)] = self.one
        return out

    def __repr__(self) -> str:
        return self.name

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and other.name == self.name

    def __hash__(self) -> int:
        return hash(self.name)

    def __getstate__(self) -> dict[str, Any]:
        # Some libraries' elements do not pickle, so the cached ones are made again.
        return {key: value for key, value in vars(self).items() if key not in ("zero", "one")}


def first_zero(K: Field, v: Array) -> int:
    """Return the index of the first entry that is zero, or −1."""
    if v.dtype != object:
        return int(np.argmax(v == 0)) if not v.all() else -1
    return next((i for i, a in enumerate(v) if K.is_zero(a)), -1)


def matrix_modulo(p: int, rows: list[list[Any]]) -> nmod_mat | fmpz_mod_mat:
    """Return FLINT's matrix of these integers or residues modulo a prime."""
    return nmod_mat(rows, p) if p < WORD else fmpz_mod_mat(rows, fmpz_mod_ctx(p))
