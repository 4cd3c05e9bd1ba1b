"""Matrices of every size, as letters that do not commute. A number stands for that multiple of I."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from exactqsv.proofs.prover.values.arithmetic import Arithmetic, Generic, Number, refusing
from exactqsv.proofs.prover.values.terms import Name, Term

Word = tuple[int, ...]  # a product of letters. Letter 2i + 1 is the transpose of letter 2i.


class Equation(NamedTuple):
    left: "Block"
    right: "Block"


class Letters:
    """The letters of one run, and what is assumed of them."""

    def __init__(self, K: Arithmetic) -> None:
        self.K = K
        self.names: list[str] = []  # of the letters 0, 2, 4, …
        self.hypotheses: list[Equation] = []
        self.inverted: dict[int, Block] = {}  # each letter that is an inverse, and what it is the inverse of
        self._blocks: dict[object, Block] = {}

    def letter(self, name: Name) -> "Block":
        if name not in self._blocks:
            self._blocks[name] = self._new(str(name), Term("letter", (name,)))
        return self._blocks[name]

    def inverse(self, block: "Block") -> "Block":
        """Return a letter for the inverse, whose existence becomes a hypothesis."""
        if not any(block.words):  # It is a number.
            return self.block(1 / block.words.get((), self.K.zero))
        for letter, known in self.inverted.items():
            if not (known - block).words:
                return self._blocks[letter]
        letter, text = 2 * len(self.names), str(block)
        self.inverted[letter] = block
        name = f"{text}⁻¹" if text in self.names else f"({text})⁻¹"
        self._blocks[letter] = self._new(name, Term("inv", (block.term,)))
        return self._blocks[letter]

    def equations(self) -> list[Equation]:
        """Return the hypotheses, and the two that define each inverse."""
        one, equations = self.block(1), list(self.hypotheses)
        for letter, block in self.inverted.items():
            inverse = self._blocks[letter]
            equations += [Equation(block @ inverse, one), Equation(inverse @ block, one)]
        return equations

    def block(self, value: Any) -> "Block":
        if isinstance(value, Block):
            self.K.require_own(value)
            return value
        number = self.K.element(value)
        return Block(self, [((), number)], number.term)

    def text(self, word: Word) -> str:
        return "·".join(self.names[letter // 2] + "ᵀ" * (letter % 2) for letter in word)

    def _new(self, name: str, term: Term) -> "Block":
        self.names.append(name)
        return Block(self, [((2 * len(self.names) - 2,), self.K.one)], term)


class Block(Generic):
    """A sum of words with numbers for coefficients. `@` multiplies blocks, and `*` scales one."""

    __eq__ = __bool__ = refusing("a claim cannot branch on a block; give both sides to p.equal")
    __hash__ = Generic.__hash__
    __getitem__ = refusing("a block has no size, and so no entries; for entries, use p.array")
    __iter__ = None
    conjugate = conj = refusing("a block has no conjugate; give that a letter of its own")

    def __init__(self, letters: Letters, words: Iterable[tuple[Word, Number]], term: Term) -> None:
        total: dict[Word, Number] = {}
        for word, c in words:
            total[word] = total[word] + c if word in total else c
        self.letters, self.K, self.term = letters, letters.K, term
        self.words = {word: c for word, c in total.items() if not self.K.vanishes(c)}

    def __add__(self, other: Any) -> Any:
        if isinstance(other, np.ndarray):
            return NotImplemented
        b = self.letters.block(other)
        return Block(self.letters, [*self.words.items(), *b.words.items()], Term("+", (self.term, b.term)))

    def __mul__(self, factor: Any) -> Any:
        if isinstance(factor, np.ndarray):
            return NotImplemented
        if isinstance(factor, Block):
            self.K.refuse("multiply blocks with @; for arrays of blocks, write out each entry of the product")
        a = self.K.element(factor)
        return self.mapped(lambda c: c * a, Term("*", (a.term, self.term)))

    __radd__, __rmul__ = __add__, __mul__

    def __matmul__(self, other: Any) -> "Block":
        b = self.letters.block(other)
        words = ((u + v, c * d) for u, c in self.words.items() for v, d in b.words.items())
        return Block(self.letters, words, Term("@", (self.term, b.term)))

    def __rmatmul__(self, other: Any) -> "Block":
        return self.letters.block(other) @ self

    def __truediv__(self, divisor: Any) -> Any:
        if isinstance(divisor, Block):
            return divisor.__rtruediv__(self)
        return self * (self.K.one / self.K.element(divisor))

    __rtruediv__ = refusing(
        "to divide by a block, multiply by its .inverse(); if it is 1×1, first make it a number, "
        "as in p.assume(v.T @ u, s)"
    )

    def __neg__(self) -> "Block":
        return self.mapped(lambda c: -c, Term("neg", (self.term,)))

    def __sub__(self, other: Any) -> Any:
        return self.__add__(-other)

    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    def __pow__(self, exponent: Any) -> "Block":
        count = self.K.whole(exponent)
        base, power = self if count >= 0 else self.inverse(), self.letters.block(1)
        for _ in range(abs(count)):
            power = power @ base
        return power

    @property
    def T(self) -> "Block":
        """The transpose."""
        words = ((transposed(word), c) for word, c in self.words.items())
        return Block(self.letters, words, Term("T", (self.term,)))

    def transpose(self, axes: None = None) -> "Block":
        """`np.transpose` calls this. Without it, that would return the block as it is."""
        return self.T

    def inverse(self) -> "Block":
        """Return the inverse. That there is one becomes a hypothesis of the claim."""
        return self.letters.inverse(self)

    inv = inverse

    def mapped(self, change: Callable[[Number], Number], term: Term) -> "Block":
        return Block(self.letters, ((word, change(c)) for word, c in self.words.items()), term)

    def __repr__(self) -> str:
        parts = []
        for word, c in self.words.items():
            factor, letters = f"({c})" if " " in str(c) else str(c), self.letters.text(word)
            parts.append({"1": "", "-1": "-"}.get(factor, f"{factor}·") + letters if word else factor)
        return " + ".join(parts).replace("+ -", "- ") or "0"


class Blocks(list[Block]):
    """A list with a name of its own, by which we know the error when one is taken for a block."""


def transposed(word: Word) -> Word:
    return tuple(letter ^ 1 for letter in reversed(word))
