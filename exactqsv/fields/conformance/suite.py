"""The laws of the Field contract. Expected values are computed in exact rationals."""

import operator
import pickle
import random
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from flint import acb, arb, fmpq

from exactqsv.errors import InputError, PrecisionError, brief
from exactqsv.fields.conformance.axioms import BrokenLawError, check_axioms, expect
from exactqsv.fields.contract import Array, Element, Field
from exactqsv.fields.selection import field as named_field
from exactqsv.scalars.gaussian import gaussian, parts
from exactqsv.scalars.intake import scalar
from exactqsv.scalars.rounding import enclose
from exactqsv.scalars.scalar import Scalar, arb_precision, dyadic, is_rational, is_sympy, midpoint

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
_COUNT = 12  # sample numbers


def check_conformance(field: Field | str) -> None:
    """Test a field against the whole contract. Raise AssertionError, naming the first law that it breaks.

    The samples are real rationals, and then complex ones unless the field refuses them with InputError.
    An exact field must also obey the axioms on other elements, which come from its `generators`.
    An exception from the field is the cause of that AssertionError, so its traceback is kept.
    """
    given = named_field(field)
    for imaginary in (False, True):
        law = "attributes"
        try:
            _attributes(given)
            law = "fitted"
            if (trial := _Trial.of(given, imaginary)) is None:
                continue
            for law, check in _LAWS.items():  # noqa: B007 (the handler names the law)
                with trial.K.arithmetic():
                    check(trial)
        except Exception as error:
            reason = error if isinstance(error, BrokenLawError) else f"it raised {error!r}"
            name = getattr(given, "name", type(given).__name__)
            raise AssertionError(f"the field {name} breaks the law of {law}: {reason}") from error


class _Trial:
    """A fitted field, sample scalars, and their elements."""

    def __init__(self, K: Field, values: list[Scalar]) -> None:
        self.K, self.values = K, values
        self.elements = [K.convert(value) for value in values]

    @classmethod
    def of(cls, given: Field, imaginary: bool) -> "_Trial | None":
        rng, p = random.Random(0), given.characteristic

        digits = p and not given.reads_residues  # Then only the integers below p are multiples of 1.
        if digits and imaginary:
            return None

        def sample() -> fmpq:  # between 1/2 and 2 in magnitude, so that the smallest formats hold it
            if digits:
                return fmpq(rng.randrange(p))
            below = rng.choice([q for q in (3, 7, 8, 10) if not p or q % p])
            return fmpq(rng.choice((-1, 1)) * rng.randint(below // 2 + 1, 2 * below), below)

        values = [gaussian(sample(), sample() * (imaginary and i % 3 > 0)) for i in range(_COUNT)]
        try:
            K = given.fitted([np.array(values, object), np.array([1, 2])])
            expect(isinstance(K, Field) and given == K, "fitted must return an equal field")
            return cls(K, values)
        except InputError:
            if imaginary:
                return None
            raise

    def exact(self, a: Element) -> Any:
        """Return the rational that `a` stands for, or the centre of its ball."""
        value = self.K.export(a)
        value = scalar(value) if is_sympy(value) else value
        expect(is_rational(value) or isinstance(value, arb | acb), f"export gave {brief(repr(value))}")
        return value if is_rational(value) else midpoint(value)

    def operand(self, i: int) -> Any:
        """Return the value of sample i as the field sees it. A ball stands for the number it encloses."""
        return self.values[i] if self.K.rigorous else self.exact(self.elements[i])

    def agree(self, a: Element, truth: Any, what: str, size: Any = None, roundings: int = 1) -> None:
        """Expect `a` to be the truth, to enclose it, or to be within so many roundings of `size`."""
        K, got = self.K, self.exact(a)
        message = f"{what} gave {brief(got)}, and should give {brief(truth)}"
        if K.precision is None:
            difference = parts(got - truth)
            p = K.characteristic
            expect(all(d.p % p == 0 if p else d == 0 for d in difference), message)
            return
        unit = dyadic(1, 1 - K.precision) * (_size(truth) if size is None else size)
        allowed = unit * roundings * (8 if K.rigorous else 1)
        expect(_size(got - truth) <= allowed, message)
        if K.rigorous:
            with arb_precision(2 * K.precision + 64):
                ball = acb(enclose(K.export(a), K.name))
                expect(ball.contains(acb(*parts(truth))), f"{what} does not enclose {brief(truth)}")

    def vector(self, indices: range) -> Array:
        out = self.K.zeros(len(indices))
        for at, i in enumerate(indices):
            out[at] = self.elements[i]
        return out

    def pairs(self) -> Iterator[tuple[int, int]]:
        return ((i, j) for i in range(_COUNT) for j in range(_COUNT))


def _size(z: Any) -> fmpq:
    return sum(map(abs, parts(z)))


def _attributes(K: Field) -> None:
    expect(isinstance(getattr(K, "name", None), str) and K.name, "name must be text")
    expect(K.precision is None or (isinstance(K.precision, int) and K.precision > 1), "precision is in bits")
    expect(K.rigorous or K.precision, "an exact field, whose precision is None, is rigorous")
    expect(isinstance(K.characteristic, int) and K.characteristic >= 0, "characteristic is 0 or a prime")
    expect(K in {K}, "a field must be hashable, and equal to itself")


def _conversion(t: _Trial) -> None:
    K = t.K
    expect(t.exact(K.zero) == 0 and t.exact(K.one) == 1, "zero and one must export as 0 and 1")
    for value, a in zip(t.values, t.elements, strict=True):
        t.agree(a, value, f"convert({value})")
        expect(t.exact(K.convert(K.export(a))) == t.exact(a), f"convert must undo export, for {value}")
        expect(K.present(a) is not None, "present must return a value")
    table = K.array([t.values[:2], t.values[2:4]])
    expect(table.shape == (2, 2) and table.dtype == K.dtype, "array must keep the shape, and use dtype")
    t.agree(table[1, 0], t.values[2], "array")
    expect(K.exported(table).shape == (2, 2), "exported must keep the shape")
    t.agree(K.array(np.array([0.0, 1.0]))[1], fmpq(1), "array of machine numbers")
    t.agree(K.constant(-1), fmpq(-1), "constant(-1)")


def _arithmetic(t: _Trial) -> None:
    K = t.K
    for i, j in t.pairs():
        (a, b), (x, y) = (t.elements[i], t.elements[j]), (t.operand(i), t.operand(j))
        real = isinstance(x, fmpq) and isinstance(y, fmpq)
        for sign, operation in _OPERATORS.items():
            if sign != "/" or not K.is_zero(b):
                truth = operation(x, y)
                size = _size(x) + _size(y) if K.rigorous and sign in "+-" else _size(truth)
                # A format with a short range has subnormal numbers, whose error is absolute.
                t.agree(
                    operation(a, b), truth, f"({x}) {sign} ({y})", max(size, fmpq(1, 4)), 1 if real else 6
                )
    for i, a in enumerate(t.elements):
        t.agree(-a, -t.operand(i), f"-({t.values[i]})")


def _immutability(t: _Trial) -> None:
    a, b = t.K.convert(t.values[0]), -t.K.one
    before, step = t.exact(a), t.exact(b)
    for sign, operation in _OPERATORS.items():
        getattr(operator, f"i{operation.__name__}")(a, b)
        expect(t.exact(a) == before and t.exact(b) == step, f"{sign}= changed an element")


def _equality(t: _Trial) -> None:
    for i, j in t.pairs():
        a, b = t.elements[i], t.elements[j]
        expect(not (a == b and t.exact(a) != t.exact(b)), f"{t.values[i]} == {t.values[j]} is True")


def _broadcasting(t: _Trial) -> None:
    ones = t.K.zeros(2) + t.K.one
    for sign, operation in _OPERATORS.items():
        result = operation(t.elements[1], ones)
        expect(isinstance(result, np.ndarray) and result.shape == (2,), f"element {sign} array is no array")
        t.agree(result[1], operation(t.operand(1), fmpq(1)), f"element {sign} array", fmpq(4), 6)


def _zero_test(t: _Trial) -> None:
    K = t.K
    expect(K.is_zero(K.zero) is True and K.is_zero(K.one) is False, "is_zero must return True or False")
    for value, a in zip(t.values, t.elements, strict=True):
        expect(K.is_zero(a) == (t.exact(a) == 0), f"is_zero({value}) is wrong")
        try:
            expect(K.is_zero(a - a), f"is_zero(a - a) is False, for a = {value}")
        except PrecisionError:
            expect(K.precision is not None, f"is_zero(a - a) is undecided, for a = {value}")
    if not K.characteristic:
        try:
            tiny = K.element(dyadic(1, -100))
        except InputError:  # It is out of range.
            return
        expect(not K.is_zero(tiny), "is_zero(2^-100) is True; it must use no tolerance")


def _pivoting(t: _Trial) -> None:
    K, column = t.K, t.K.zeros(4)
    expect(K.pivot(column) == -1, "a column of zeros must give -1")
    for i in range(4):
        column = K.zeros(4)
        column[i] = -K.one
        expect(K.pivot(column) == i, f"the only nonzero entry is at {i}")
    if K.precision is not None:
        expect(K.pivot(K.array(["1/2", 0, -2, 1])) == 2, "rounded arithmetic must take the largest entry")


def _vector_operations(t: _Trial) -> None:
    K, n, size = t.K, 3, fmpq(20)
    u, v = t.vector(range(n)), t.vector(range(n, 2 * n))
    x, y = [t.operand(i) for i in range(n)], [t.operand(n + i) for i in range(n)]
    before = [t.exact(a) for a in (*u, *v)]
    weights = [(K.zero, fmpq(0)), (K.one, fmpq(1)), (-K.one, fmpq(-1)), (t.elements[7], t.operand(7))]
    for a, c in weights:
        whole = K.zeros((3, 2 * n))
        scaled, summed, product = whole[:, ::2]  # Kernels pass views with strides.
        scaled[:] = summed[:] = product[:] = u
        K.scale(scaled, a, v)
        K.axpy(summed, a, v)
        K.multiply(product, u, v)
        for i in range(n):
            t.agree(scaled[i], c * y[i], "scale", size, 2)
            t.agree(summed[i], x[i] + c * y[i], "axpy", size, 3)
            t.agree(product[i], x[i] * y[i], "multiply", size, 2)
        expect(all(map(K.is_zero, whole[:, 1::2].flat)), "an operation wrote outside `out`")
        K.scale(scaled[:0], a, v[:0])
        K.axpy(summed[:0], a, v[:0])
        K.multiply(product[:0], u[:0], v[:0])
    truth = sum(map(operator.mul, x, y))
    t.agree(K.dot(u, v), truth, "dot", size, 4 * n)
    expect(K.is_zero(K.dot(u[:0], v[:0])), "the dot of empty vectors must be zero")
    matrix = K.matmul(np.stack([u, v]), v.reshape(n, 1))
    expect(matrix.shape == (2, 1), "matmul gave the wrong shape")
    t.agree(matrix[0, 0], truth, "matmul", size, 4 * n)
    expect([t.exact(a) for a in (*u, *v)] == before, "an operation changed its input")


def _axioms(t: _Trial) -> None:
    if t.K.precision is None:
        check_axioms(t.K)


def _nesting(t: _Trial) -> None:
    with t.K.arithmetic():
        _arithmetic(t)
    _arithmetic(t)


def _pickling(t: _Trial) -> None:
    copy = pickle.loads(pickle.dumps(t.K))
    expect(copy == t.K and hash(copy) == hash(t.K), "a pickled field must load as an equal one")
    with copy.arithmetic():
        _conversion(_Trial(copy, t.values))


_LAWS: dict[str, Callable[[_Trial], None]] = {
    "conversion": _conversion,
    "the zero test": _zero_test,
    "arithmetic": _arithmetic,
    "immutability": _immutability,
    "equality": _equality,
    "broadcasting": _broadcasting,
    "pivoting": _pivoting,
    "vector operations": _vector_operations,
    "field axioms": _axioms,
    "nested contexts": _nesting,
    "pickling": _pickling,
}
