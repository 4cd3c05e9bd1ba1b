"""Matrices of every size, as letters that do not commute.

A hypothesis rewrites one word. An identity is proved when the hypotheses rewrite the difference of
its sides to zero; it then holds for all matrices that satisfy them. A number stands for that
multiple of the identity.
"""

from collections.abc import Iterable
from typing import Any

from exactqsv.proofs.prover.outcomes import ClaimError, Unproved
from exactqsv.proofs.prover.values.arithmetic import Arithmetic, Number

Word = tuple[str, ...]
Rule = tuple[Word, "Block"]

_PATIENCE = 10_000  # rewritings


class Block:
    """A sum of words with numbers for coefficients. `@` multiplies blocks, and `*` scales one."""

    def __init__(self, K: Arithmetic, terms: Iterable[tuple[Word, Number]]) -> None:
        total: dict[Word, Number] = {}
        for word, c in terms:
            total[word] = total[word] + c if word in total else c
        self.K, self.terms = K, {word: c for word, c in total.items() if not K.vanishes(c)}

    def __add__(self, other: object) -> "Block":
        return Block(self.K, [*self.terms.items(), *as_block(self.K, other).terms.items()])

    def __mul__(self, factor: object) -> "Block":
        return Block(self.K, ((word, c * self.K.element(factor)) for word, c in self.terms.items()))

    __radd__, __rmul__ = __add__, __mul__

    def __matmul__(self, other: "Block") -> "Block":
        return Block(self.K, ((u + v, a * b) for u, a in self.terms.items() for v, b in other.terms.items()))

    def __truediv__(self, divisor: Number) -> "Block":
        return self.__mul__(self.K.one / divisor)

    def __neg__(self) -> "Block":
        return self * -1

    def __sub__(self, other: Any) -> "Block":
        return self.__add__(-other)

    def __rsub__(self, other: Any) -> "Block":
        return (-self).__add__(other)


def letter(K: Arithmetic, name: str) -> Block:
    return Block(K, [((name,), K.one)])


def as_block(K: Arithmetic, value: Any) -> Block:
    return value if isinstance(value, Block) else Block(K, [((), K.element(value))])


def rule(K: Arithmetic, rules: list[Rule], left: Block, right: Any) -> Rule:
    """Return the hypothesis left = right as a rule, to follow `rules`."""
    if len(left.terms) != 1:
        raise ClaimError("the left side of a hypothesis on blocks must be one product")
    [(word, c)] = left.terms.items()
    new = word, as_block(K, right) / c
    for older, replacement in rules:  # Rewrite each hypothesis by the other, and look for 1 = 0.
        differences = (left - right, (older, replacement)), (Block(K, [(older, K.one)]) - replacement, new)
        if any(set(rewritten(difference, [other]).terms) == {()} for difference, other in differences):
            raise ClaimError(
                f"the hypotheses on {'·'.join(older)} and {'·'.join(word)} contradict each other"
            )
    return new


def rewritten(block: Block, rules: list[Rule]) -> Block:
    """Apply the rules, the earliest first, until none applies."""
    pending = list(block.terms.items())
    done: list[tuple[Word, Number]] = []
    for _ in range(_PATIENCE):
        if not pending:
            return Block(block.K, done)
        word, c = pending.pop()
        places = (
            (i, old, new) for old, new in rules for i in range(len(word)) if word[i : i + len(old)] == old
        )
        if place := next(places, None):
            i, old, new = place
            pending += [(word[:i] + middle + word[i + len(old) :], c * a) for middle, a in new.terms.items()]
        else:
            done.append((word, c))
    raise Unproved("the hypotheses on blocks rewrite one another without end")
