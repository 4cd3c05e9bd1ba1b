"""Identities among blocks, derived from hypotheses on them.

An identity follows if the difference of its sides is a sum of terms c·U·(a hypothesis)·V. We look for
that sum by rewriting: first in the direction in which the hypotheses were written, and then with the
rules that Knuth–Bendix completion derives from them. Whatever is found is multiplied out again, so
the search need not be trusted. The caller checks that no c has a denominator that might be zero.
"""

import heapq
from collections.abc import Iterator, Sequence
from itertools import count, islice
from typing import Any, NamedTuple

from exactqsv.fields.contract import Element
from exactqsv.proofs.prover.values.blocks import Block, Equation, Word, transposed

_REWRITINGS = 2_000  # of one sum
_LONGEST = 40  # letters by which rewriting may lengthen a word
_RULES = 60  # that completion derives in search of a proof
_RULES_FOR_A_CONTRADICTION = 25

Origin = dict[tuple[Word, int, Word], Element]


class Relation(NamedTuple):
    """A sum of words, and the multiples of hypotheses that went into it, by (U, the hypothesis, V)."""

    words: dict[Word, Element]
    origin: Origin


Rules = dict[Word, Relation]  # Each relation is zero, and has its key with the coefficient 1.


class Rewriter:
    def __init__(self, equations: Sequence[Equation], goal: Block) -> None:
        self.K, self.goal = goal.K.base, Relation(_words(goal), {})
        sides = [(_words(left - right), list(left.words)) for left, right in equations]
        everything = [self.goal.words, *(words for words, _ in sides)]
        if any(letter % 2 for words in everything for word in words for letter in word):
            sides += [
                ({transposed(word): c for word, c in words.items()}, list(map(transposed, left)))
                for words, left in sides
            ]
        sides = [(words, left) for words, left in sides if words]
        self.hypotheses = [Relation(words, {((), i, ()): self.K.one}) for i, (words, _) in enumerate(sides)]
        self._written_first = [left[0] if len(left) == 1 else () for _, left in sides]
        self.remainder = self.goal.words  # what the latest attempt has left of the goal

    def derivations(self) -> Iterator[Origin]:
        """Yield each sum of multiples of the hypotheses that was found to cancel the goal."""
        written: Rules = {}
        for relation, word in zip(self.hypotheses, self._written_first, strict=True):
            word = word if word and word in relation.words else max(relation.words, key=_order)
            written.setdefault(word, self._monic(relation, word))
        yield from self._attempt(written)
        for rules in islice(self._completed(), _RULES):
            if () not in rules:  # Anything would follow from a contradiction.
                yield from self._attempt(rules)

    def contradictory(self) -> bool:
        """Return whether the hypotheses were found to make a nonzero multiple of I zero."""
        return any(() in rules for rules in islice(self._completed(), _RULES_FOR_A_CONTRADICTION))

    def _attempt(self, rules: Rules) -> Iterator[Origin]:
        if (rest := self._reduced(self.goal, rules)) is None:
            return
        self.remainder = rest.words
        total = dict(self.goal.words)
        for (u, i, v), c in rest.origin.items() if not rest.words else ():
            for word, a in self.hypotheses[i].words.items():
                self._add(total, u + word + v, c * a)
        if not total:
            yield rest.origin

    def _completed(self) -> Iterator[Rules]:
        """Yield the rules each time that they gain one. Each replaces a word by earlier ones in `_order`."""
        rules: Rules = {}
        ticket = count()
        pending = [(0, next(ticket), relation) for relation in self.hypotheses]
        while pending and () not in rules:
            relation = self._reduced(heapq.heappop(pending)[2], rules)
            if relation is None or not relation.words:
                continue
            word = max(relation.words, key=_order)
            for older in [older for older in rules if _find(word, older) >= 0]:
                heapq.heappush(pending, (0, next(ticket), rules.pop(older)))
            rules[word] = self._monic(relation, word)
            for other in rules:
                for size, overlap in [
                    *self._overlaps(rules, word, other),
                    *self._overlaps(rules, other, word),
                ]:
                    heapq.heappush(pending, (size, next(ticket), overlap))
            if not pending or pending[0][0] or not word:  # Every hypothesis has had its turn.
                yield rules
        yield rules

    def _overlaps(self, rules: Rules, a: Word, b: Word) -> Iterator[tuple[int, Relation]]:
        """Where a ends as b begins, the joined word can be rewritten in two ways. Yield their difference."""
        for shared in range(1, min(len(a), len(b))):
            if a[-shared:] == b[:shared]:
                difference = Relation({}, {})
                self._add_multiple(difference, self.K.one, (), rules[a], b[shared:])
                self._add_multiple(difference, -self.K.one, a[:-shared], rules[b], ())
                yield len(a) + len(b) - shared, difference

    def _reduced(self, relation: Relation, rules: Rules) -> Relation | None:
        """Apply the rules until none applies; or return None if that does not end."""
        work = Relation(dict(relation.words), dict(relation.origin))
        done: dict[Word, Element] = {}
        longest = max(map(len, work.words), default=0) + _LONGEST
        for _ in range(_REWRITINGS):
            if not work.words:
                return Relation(done, work.origin)
            word = max(work.words, key=_order)
            if len(word) > longest:
                break
            old = next((old for old in rules if _find(old, word) >= 0), None)
            if old is None:
                self._add(done, word, work.words.pop(word))
            else:
                at = _find(old, word)
                self._add_multiple(work, -work.words[word], word[:at], rules[old], word[at + len(old) :])
        return None

    def _monic(self, relation: Relation, word: Word) -> Relation:
        scaled = Relation({}, {})
        self._add_multiple(scaled, self.K.one / relation.words[word], (), relation, ())
        return scaled

    def _add_multiple(self, total: Relation, c: Element, u: Word, relation: Relation, v: Word) -> None:
        """total ← total + c·u·relation·v"""
        for word, a in relation.words.items():
            self._add(total.words, u + word + v, c * a)
        for (left, i, right), a in relation.origin.items():
            self._add(total.origin, (u + left, i, right + v), c * a)

    def _add(self, total: dict[Any, Element], key: Any, c: Element) -> None:
        value = total.pop(key) + c if key in total else c
        if not self.K.is_zero(value):
            total[key] = value


def _words(block: Block) -> dict[Word, Element]:
    return {word: c.value for word, c in block.words.items()}


def _order(word: Word) -> tuple[int, Word]:
    return len(word), word


def _find(part: Word, word: Word) -> int:
    return next((i for i in range(len(word) - len(part) + 1) if word[i : i + len(part)] == part), -1)
