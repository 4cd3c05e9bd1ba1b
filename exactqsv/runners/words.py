"""Between plain words and residues. These functions only run compiled, and follow the kernels' rules.

K has two more methods there, `residue` and `word`. Plain words travel in arrays of int64, since an array
of uint64 stands for residues.
"""

from typing import Any

from exactqsv.fields.contract import Array


def from_words(K: Any, words: Array, out: Array) -> None:
    for i in range(len(words)):
        out[i] = K.residue(words[i])


def to_words(K: Any, residues: Array, words: Array) -> None:
    for i in range(len(words)):
        words[i] = K.word(residues[i])
