"""Indices, names and trees of operations, as plain data that belongs to no field."""

from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from exactqsv.threads import cached_property


@dataclass(eq=False)
class Variable:
    """Every integer from `least` to `most`. The bounds refer to older variables only."""

    name: str
    age: int
    least: "Affine | None" = None
    most: "Affine | None" = None


@dataclass(frozen=True)
class Affine:
    """An integer combination of variables, such as n − k + 1."""

    constant: int
    coefficients: tuple[tuple[Variable, int], ...] = ()  # the oldest variable first, and no zeros

    @classmethod
    def of(cls, variable: Variable) -> "Affine":
        return cls(0, ((variable, 1),))

    def __add__(self, other: "Affine | int") -> "Affine":
        if isinstance(other, int):
            return Affine(self.constant + other, self.coefficients)
        total = dict(self.coefficients)
        for variable, c in other.coefficients:
            total[variable] = total.get(variable, 0) + c
        kept = sorted(((v, c) for v, c in total.items() if c), key=lambda pair: pair[0].age)
        return Affine(self.constant + other.constant, tuple(kept))

    def __mul__(self, factor: int) -> "Affine":
        return Affine(self.constant * factor, tuple((v, c * factor) for v, c in self.coefficients if factor))

    def __sub__(self, other: "Affine | int") -> "Affine":
        return self + other * -1

    def never_negative(self) -> bool:
        """Return whether the variables' bounds show that this is at least 0."""
        if not self.coefficients:
            return self.constant >= 0
        youngest, c = self.coefficients[-1]
        bound = youngest.least if c > 0 else youngest.most
        rest = Affine(self.constant, self.coefficients[:-1])
        return bound is not None and (rest + bound * c).never_negative()

    def __str__(self) -> str:
        if not self.coefficients:
            return str(self.constant)
        text = ""
        for variable, c in sorted(self.coefficients, key=lambda pair: pair[1] < 0):
            text += f"{'-' if c < 0 else '+'}{abs(c) if abs(c) > 1 else ''}{variable.name}"
        if self.constant:
            text += f"{self.constant:+}"
        return text.removeprefix("+")


@dataclass(frozen=True)
class Name:
    """The name of a symbol or a block. alpha[k-1][1,2] is Name("alpha", (k − 1,), (0, 1))."""

    stem: str  # Independent objects have different stems.
    indices: tuple[Affine, ...] = ()
    position: tuple[int, ...] = ()  # in an array, from 0
    real: bool = False
    conjugated: bool = False

    def conjugate(self) -> "Name":
        return self if self.real else replace(self, conjugated=not self.conjugated)

    @property
    def varies(self) -> bool:
        return any(index.coefficients for index in self.indices)

    def __str__(self) -> str:
        return self._text

    @cached_property
    def _text(self) -> str:
        text = self.stem
        if self.indices:
            text += f"[{','.join(map(str, self.indices))}]"
        if self.position:
            text += f"[{','.join(str(i + 1) for i in self.position)}]"
        return f"conj({text})" if self.conjugated else text


class Term:
    """A value as the code computed it, unsimplified. Terms share their parts, and compare by identity.

    const     a rational, as an `fmpq`            + - * / @     two terms
    symbol    a Name                              neg T inv     one term
    letter    a Name, of a block                  **            a term and an int, at least 0
    index     a Variable, used as a number

    A number beside a block stands for that multiple of the identity. There is no node for a conjugate:
    it is the same tree on the conjugates of the leaves.
    """

    __slots__ = ("args", "op")

    def __init__(self, op: str, args: tuple[Any, ...]) -> None:
        self.op, self.args = op, args


UNTRACED = Term("untraced", ())  # what a run that keeps no terms has in their place


def nodes(roots: Iterable[Term], known: Container[Term] = ()) -> Iterator[Term]:
    """Yield each part of these terms once, after its own parts. Those that are `known` are passed over."""
    seen: set[Term] = set()
    pending = [(root, False) for root in roots]
    while pending:
        term, expanded = pending.pop()
        if expanded:
            yield term
        elif term not in seen and term not in known:
            seen.add(term)
            pending.append((term, True))
            pending += [(part, False) for part in term.args if isinstance(part, Term)]
