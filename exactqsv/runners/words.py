"""The kernel that takes plain words to Montgomery's form, and back."""

from exactqsv.fields.contract import Array, Field


def rescale(K: Field, factor: Array, v: Array) -> None:
    """v ← factor[0]·v"""
    for i in range(len(v)):
        v[i] = factor[0] * v[i]
