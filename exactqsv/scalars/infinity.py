"""The node at infinity, as users write it. It is no scalar, so it is taken out before the nodes are read."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from flint import fmpq

from exactqsv.errors import RepeatedNodesError
from exactqsv.scalars.grammar import normalized
from exactqsv.scalars.scalar import is_sympy

_SPELLINGS = {"inf", "infinity", "oo", "zoo"}
_FINITE_TYPES = {int, float, Fraction, fmpq}


def spells_infinity(value: Any) -> bool:
    """A float infinity does not, since it is usually an overflow."""
    if is_sympy(value) and value.is_Atom and value.is_infinite and not value.is_Symbol:
        value = str(value)
    return isinstance(value, str) and normalized(value).removeprefix("+").casefold() in _SPELLINGS


def without_infinity(nodes: Any) -> tuple[Any, int | None]:
    """Return the nodes with a finite one in the place of infinity, and that place if there is one.

    The stand-in is the first finite node, or 0 if there is none.
    """
    if isinstance(nodes, Iterator):
        nodes = list(nodes)
    holds_objects = getattr(getattr(nodes, "dtype", None), "kind", None) in ("O", "U")
    if not (isinstance(nodes, list | tuple) or holds_objects or getattr(nodes, "is_Matrix", False)):
        return nodes, None
    if getattr(nodes, "ndim", 1) != 1 or set(map(type, nodes)) <= _FINITE_TYPES:
        return nodes, None
    places = [i for i, node in enumerate(nodes) if spells_infinity(node)]
    if not places:
        return nodes, None
    if len(places) > 1:
        raise RepeatedNodesError(
            f"repeated nodes: nodes[{places[0]}] and nodes[{places[1]}] are both infinite, so the matrix is "
            "singular; remove one"
        )
    listed, (at,) = list(nodes), places
    listed[at] = next((a for i, a in enumerate(listed) if i != at), 0)
    return listed, at
