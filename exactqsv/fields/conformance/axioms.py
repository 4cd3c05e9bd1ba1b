"""The axioms of an exact field, on elements for which the rationals give no expected value."""

import random
from collections.abc import Iterator
from itertools import islice

import numpy as np

from exactqsv.errors import brief
from exactqsv.fields import spare
from exactqsv.fields.contract import Element, Field

_GENERATORS = 4  # A field of expressions accepts any number of them.
_LISTED = 256  # the first elements of a finite field: all of GF(2⁸)
_MIXED = 24  # further elements, of high degree
_PARTNERS = 3  # triples that each element leads


class BrokenLawError(Exception):
    """A law does not hold."""


def expect(holds: object, law: str) -> None:
    if not holds:
        raise BrokenLawError(law)


def check_axioms(K: Field) -> None:
    """Raise BrokenLawError unless the samples behave as elements of a field."""
    rng, p = random.Random(0), K.characteristic
    if p:
        expect(K.is_zero(_multiple(K, p)), f"{p} ones must add up to zero")
    elements = _samples(K, rng)
    for a in elements:
        _check_element(K, a)
        for _ in range(_PARTNERS):
            _check_triple(K, a, rng.choice(elements), rng.choice(elements))
    if K.size:
        a = elements[-1]
        expect(K.is_zero(_power(K, a, K.size) - a), f"a^size is not a, for a = {brief(K.export(a))}")
    _check_vectors(K, rng.choices(elements, k=12))


def _samples(K: Field, rng: random.Random) -> list[Element]:
    p, generators = K.characteristic, list(islice(K.generators(), _GENERATORS))
    outside = p and any(not K.is_zero(_power(K, a, p) - a) for a in generators)
    expect(
        outside or K.size in (None, p),
        "no element outside the prime field could be found; yield one from `generators`",
    )
    elements = [K.zero, K.one, *generators]
    if 0 < p < _LISTED:
        prime_field = [K.constant(k) for k in range(p)]
        elements += islice(spare.closure(prime_field, generators, K.export), _LISTED)
    for _ in range(_MIXED):  # In characteristic 0 elements grow, so there each has few factors.
        a = K.one
        for _ in range(16 if p else 2):
            a = (a * a if p else a) * rng.choice([K.one, *generators]) + K.constant(rng.randrange(p or 9))
        elements.append(a)
    return elements


def _check_element(K: Field, a: Element) -> None:
    written = K.export(a)
    where = f"for a = {brief(written)}"
    expect(K.is_zero(K.element(written) - a), f"convert must undo export, {where}")
    expect(K.is_zero(a) == (written == 0), f"is_zero(a) disagrees with export, {where}")
    expect(K.is_zero(a * K.one - a) and K.is_zero(a * K.zero), f"a * 1 or a * 0 is wrong, {where}")
    expect(K.is_zero(a + -a), f"a + -a is not 0, {where}")
    expect(K.is_zero(a) or K.is_zero(K.one / a * a - K.one), f"1 / a * a is not 1, {where}")


def _check_triple(K: Field, a: Element, b: Element, c: Element) -> None:
    def identities() -> Iterator[tuple[str, Element, Element]]:
        yield "a + b is not b + a", a + b, b + a
        yield "(a + b) + c is not a + (b + c)", (a + b) + c, a + (b + c)
        yield "(a - b) + b is not a", (a - b) + b, a
        yield "a * b is not b * a", a * b, b * a
        yield "(a * b) * c is not a * (b * c)", (a * b) * c, a * (b * c)
        yield "a * (b + c) is not a * b + a * c", a * (b + c), a * b + a * c
        if not K.is_zero(b):
            yield "(a / b) * b is not a", (a / b) * b, a
        if a == b:
            yield "a == b is True, but they differ", a, b

    for failure, left, right in identities():
        if not K.is_zero(left - right):
            values = ", ".join(brief(K.export(element)) for element in (a, b, c))
            raise BrokenLawError(f"{failure}, for a, b, c = {values}")


def _check_vectors(K: Field, elements: list[Element]) -> None:
    u, v = np.fromiter(elements, K.dtype).reshape(2, -1)
    a = v[0]
    scaled, summed, product = u.copy(), u.copy(), u.copy()
    K.scale(scaled, a, v)
    K.axpy(summed, a, v)
    K.multiply(product, u, v)
    total = sum(u * v, K.zero)
    differences = {
        "scale": scaled - v * a,
        "axpy": summed - (u + v * a),
        "multiply": product - u * v,
        "dot": [K.dot(u, v) - total],
        "matmul": [K.matmul(u[None, :], v[:, None])[0, 0] - total],
    }
    for name, difference in differences.items():
        expect(all(map(K.is_zero, difference)), f"{name} disagrees with the operators")


def _multiple(K: Field, count: int) -> Element:
    total = K.zero
    for bit in f"{count:b}":
        total = total + total + (K.one if bit == "1" else K.zero)
    return total


def _power(K: Field, a: Element, exponent: int) -> Element:
    total = K.one
    for bit in f"{exponent:b}":
        total = total * total * (a if bit == "1" else K.one)
    return total
