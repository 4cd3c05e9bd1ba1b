"""Small matrices that satisfy the hypotheses on blocks: for the replay, and for counterexamples.

Each hypothesis is solved for a letter that occurs in it once, and the other letters are drawn freely.
If the hypotheses cannot be put in such an order, as with AB = BA, there is no model.
"""

from collections import Counter

import numpy as np

from exactqsv.fields.contract import Array
from exactqsv.proofs.prover.values import linear
from exactqsv.proofs.prover.values.blocks import Block, Letters, Word
from exactqsv.proofs.prover.values.terms import Name

SIZE = 2


class Model:
    """Raises ZeroDivisionError where a matrix that must be inverted is singular."""

    def __init__(self, letters: Letters) -> None:
        self.letters, self.K = letters, letters.K
        self._products: dict[Word, Array] = {(): self.K.identity(SIZE)}
        self._satisfied = 0  # how many hypotheses it has been made for
        self._hopeless = False

    def value(self, block: Block) -> Array:
        zero = self.K.zeros((SIZE, SIZE))
        return sum((self._product(word) * c for word, c in block.words.items()), zero)

    def satisfy(self) -> bool:
        """Give the letters values that satisfy every hypothesis so far. Return whether that was possible."""
        if self._satisfied < len(self.letters.hypotheses):
            if self._hopeless or (plan := self._plan()) is None:
                self._hopeless = True  # More hypotheses will not help.
                return False
            self._products, self._satisfied = {(): self._products[()]}, 0
            for letter, difference in plan:
                self._solve(letter, difference)
            self._satisfied = len(self.letters.hypotheses)
        for letter in self.letters.inverted:
            self._product((letter,))
        return True

    def shown(self) -> dict[str, str]:
        """Return the matrices that have been used, as text."""
        letters = (2 * i for i in range(len(self.letters.names)))
        used = [a for a in letters if (a,) in self._products and a not in self.letters.inverted]
        return {self.letters.text((a,)): str(self._products[a,].tolist()) for a in used}

    def _plan(self) -> list[tuple[int, Block]] | None:
        """Return each hypothesis with its letter, so that no letter is used before it is found."""
        differences = [left - right for left, right in self.letters.hypotheses]
        pending = [(difference, self._occurrences(difference)) for difference in differences]
        plan, total = [], Counter(letter for _, counts in pending for letter in counts.elements())
        while pending:
            last = next(
                ((i, a) for i, (_, counts) in enumerate(pending) for a in counts if total[a] == 1), None
            )
            if last is None:
                return None
            difference, counts = pending.pop(last[0])
            total.subtract(counts)
            plan.append((last[1], difference))
        return plan[::-1]

    def _occurrences(self, block: Block) -> Counter[int]:
        """Count the letters. One that is inside an inverse counts twice, since we cannot solve for it."""
        counts = Counter[int]()
        for letter in (a - a % 2 for word in block.words for a in word):
            if letter in self.letters.inverted:
                counts.update(2 * list(self._occurrences(self.letters.inverted[letter])))
            else:
                counts[letter] += 1
        return counts

    def _solve(self, letter: int, difference: Block) -> None:
        """From c·U·X·V + rest = 0, find X."""
        [(word, at)] = [(w, i) for w in difference.words for i, a in enumerate(w) if a - a % 2 == letter]
        others = ((other, c) for other, c in difference.words.items() if other != word)
        rest = self.value(Block(self.letters, others, difference.term))
        U, V = (linear.inverse(self.K, self._product(part)) for part in (word[:at], word[at + 1 :]))
        X = U @ rest @ V / -difference.words[word]
        self._products[letter,] = X.T if word[at] % 2 else X

    def _product(self, word: Word) -> Array:
        if word not in self._products:
            *head, letter = word
            if head:
                matrix = self._product(tuple(head)) @ self._product((letter,))
            elif letter % 2:
                matrix = self._product((letter - 1,)).T
            elif letter in self.letters.inverted:
                matrix = linear.inverse(self.K, self.value(self.letters.inverted[letter]))
            else:
                stem = f"block {self.letters.text(word)}"
                names = (Name(stem, position=at, real=True) for at in np.ndindex(SIZE, SIZE))
                matrix = self.K.array(list(map(self.K.draw, names))).reshape(SIZE, SIZE)
            self._products[word] = matrix
        return self._products[word]
