"""What a study runs on: seeded matrices and right-hand sides, rounded to a precision and put in an order."""

import random
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from exactqsv import bases
from exactqsv.bases.basis import Basis, family_of, from_tables
from exactqsv.engines.ordering import leja, spread_out
from exactqsv.fields.contract import Array, Field
from exactqsv.fields.selection import field_for
from exactqsv.matrices.definition import Definition
from exactqsv.results.result import as_table
from exactqsv.scalars.gaussian import parts
from exactqsv.scalars.intake import Table, table

ORDERS = ("auto", "given", "sorted", "leja", "random")
RIGHT_HAND_SIDES = ("random", "alternating", "ones")

_ANY, _LEADING = (-1.0, 1.0), (1.0, 2.0)
RANDOM_BASES: dict[str, tuple[Callable[..., Basis], list[tuple[float, float]]]] = {
    # The constructor, and the interval of each of its coefficients.
    "random-quasiseparable": (bases.quasiseparable, [_ANY, _ANY, _ANY, _LEADING, _ANY]),
    "random-semiseparable": (bases.semiseparable, [_ANY, _ANY, _ANY, _LEADING, _ANY]),
    "random-well-free": (bases.well_free, [_LEADING, _ANY, _ANY, _ANY]),
    "random-szego": (bases.szego, [(-0.5, 0.5)]),
}


def uniform(seed: int, purpose: str, count: int, interval: tuple[float, float] = _ANY) -> Array:
    """Each purpose has its own stream, so a case gets the same numbers in whichever sweep it stands."""
    draw = random.Random(f"{seed} {purpose}").random  # Only random() is the same in every Python.
    low, high = interval
    return np.array([low + (high - low) * draw() for _ in range(count)])


def random_basis(name: str, n: int, seed: int) -> Basis:
    make, intervals = RANDOM_BASES[name]
    return make(*(uniform(seed, f"letter {i}", n, interval) for i, interval in enumerate(intervals)))


def random_generators(n: int, rank: int, seed: int) -> tuple[Array, Array]:
    """Return G and B for the pencil form, which allows any node."""
    G, B = (uniform(seed, letter, n * rank).reshape(n, rank) for letter in "GB")
    return G, B.T


def right_hand_side(name: str, n: int, seed: int) -> Table:
    """Return one column. "alternating" has random sizes, and signs that alternate."""
    values: Array
    if name == "alternating":
        values = uniform(seed, "b", n, (0.5, 1.0)) * (-1) ** np.arange(n)
    else:
        values = uniform(seed, "b", n) if name == "random" else np.ones(n)
    return table(values[:, None], "the right-hand side")


def rounded_table(given: Table, precision: Field) -> Table:
    K = field_for(precision, given)
    with K.arithmetic():
        return as_table(K, K.array(given.values))


def rounded(definition: Definition, precision: Field) -> Definition:
    """Return the matrix that the working precision really holds. It is exact, and has an exact inverse."""
    basis, generators = definition.basis, definition.generators
    coefficients = [rounded_table(column, precision) for column in definition.coefficients]
    if generators is not None:
        generators = rounded_table(generators[0], precision), rounded_table(generators[1], precision)
    return replace(
        definition,
        nodes=rounded_table(definition.nodes, precision),
        basis=from_tables(basis.name, family_of(basis), coefficients, basis.order),
        generators=generators,
    )


def node_order(nodes: Table, order: str, seed: int) -> Array:
    """Return the permutation of the nodes. Complex ones are sorted by real and then imaginary part."""
    count = len(nodes.values)
    if order in ("auto", "given"):
        return np.arange(count)
    if order == "random":
        return np.argsort(uniform(seed, "order", count), kind="stable")
    K = field_for("mp:1024", nodes)
    with K.arithmetic():
        x = K.array(nodes.values)
        if order == "leja":
            return leja(spread_out(K, x)[0])[0]
        return np.array(sorted(range(count), key=lambda i: parts(K.export(x[i]))))


def reordered(definition: Definition, order: Array) -> tuple[Definition, Array]:
    """Return the same matrix with its rows in the order of these nodes, and where each row came from."""
    moved = replace(definition, nodes=rows_of(definition.nodes, order))
    if definition.generators is not None:
        G, B = definition.generators
        return replace(moved, generators=(rows_of(G, order), B)), order
    counts = definition.multiplicities
    assert counts is not None
    blocks = np.split(np.arange(definition.n), np.cumsum(counts)[:-1])
    return replace(moved, multiplicities=counts[order]), np.concatenate([blocks[i] for i in order])


def rows_of(given: Table, rows: Array) -> Table:
    return Table(given.values[rows], given.kind)
