"""Elements of a field of characteristic p that lie outside its prime field, found from the contract alone."""

import re
import string
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from typing import Any

from flint import fmpq

from exactqsv.scalars.gaussian import gaussian
from exactqsv.scalars.scalar import Scalar

_SYMBOLS = (*string.ascii_letters, "alpha", "beta", "gamma", "omega", "theta", "xi", "zeta", "α", "ω", "gen")
_RADICANDS = (2, 3, 5, 6, 7)


def likely_generators(p: int, name: str) -> Iterator[Scalar]:
    """Yield the usual ways to write a generator of an extension: as p, i, a symbol or a square root."""
    yield fmpq(p)
    yield gaussian(fmpq(0), fmpq(1))
    import sympy

    yield from map(sympy.Symbol, dict.fromkeys([*re.findall(r"[^\W\d]\w*", name), *_SYMBOLS]))
    yield from map(sympy.sqrt, _RADICANDS)


def accepted(convert: Callable[[Scalar], Any], values: Iterable[Scalar]) -> Iterator[Any]:
    """Yield the element for each value that the field can read."""
    for value in values:
        with suppress(Exception):  # A user's field may refuse what it never expected in any way.
            yield convert(value)


def closure(prime_field: list[Any], given: Iterable[Any], key: Callable[[Any], Hashable]) -> Iterator[Any]:
    """Yield once each sum of products of the given elements, but for those of the prime field.

    What has been found is always a vector space over the prime field. An element outside it joins its basis.
    """
    space, seen, basis = list(prime_field), set(map(key, prime_field)), []
    for element in given:
        pending = deque([element])
        while pending:
            if key(a := pending.popleft()) in seen:
                continue
            before = list(space)
            for multiple in prime_field[1:]:
                for b in before:
                    space.append(b + multiple * a)
                    seen.add(key(space[-1]))
                    yield space[-1]
            basis.append(a)
            pending.extend(a * b for b in basis)
