"""Samples of the cases that the proofs do not reach: larger α, m and n, and coefficients that are 0 or 1.

The kernels take shortcuts at 0 and 1, and work on a few rows at a time. Symbols at small sizes meet neither.
"""

from fractions import Fraction
from random import Random
from typing import Any

import numpy as np

from exactqsv import bases
from exactqsv.fields.contract import Array
from exactqsv.matrices.constructors import vandermonde, vandermonde_like
from exactqsv.proofs.library.additions import confluent
from exactqsv.proofs.library.methods import PLAIN, check_inverse, check_solves, elements, like, plain
from exactqsv.proofs.paper.definitions import (
    A_BASIS,
    FAMILIES,
    NONZERO_NODES,
    Semiseparable,
    System,
    WellFree,
    generators,
    system,
)
from exactqsv.proofs.prover.claims import claim
from exactqsv.proofs.prover.proof import Workshop

LIKE = [A_BASIS, NONZERO_NODES, "R is nonsingular"]
EVERY_OPERATION = "Every method's inverse and solves, det, PLU and the products are right"


def _check_products(p: Workshop, A: Array, operator: Any, what: str) -> None:
    v = p.array("v", len(A), 1)
    right, left = operator @ p.K.exported(v), p.K.exported(v.T).tolist() @ operator
    p.equal(elements(p, right), p.K.product(A, v), f"{what} times a vector")
    p.equal(elements(p, left), p.K.product(v.T, A), f"a vector times {what}")


def _check_matrix(p: Workshop, A: Array, matrix: Any, inverses: list[str], solves: list[str]) -> None:
    p.equal(elements(p, matrix.dense()), A, "the entries")
    p.equal(matrix.det(), p.det(A), "the determinant")
    _check_products(p, A, matrix, "the matrix")
    for method in inverses:
        check_inverse(p, A, matrix.inverse(method))
    for method in solves:
        check_solves(p, A, matrix, method)


def _check_operations(p: Workshop, n: int, s: System, alpha: int, basis: Any = None) -> None:
    """Check R, and then V with a double node. `basis` is the library's, if it is not made from `s`."""
    s = type(s)(s.sized(n + 1))  # This puts the family's conventions in place of what is given at k = 0.
    K, (x, G, B), basis = p.K, generators(p, n, alpha), basis or s.basis(n)
    R, matrix = s.R(x, G, B), vandermonde_like(K.exported(x), basis, K.exported(G), K.exported(B), K)
    _check_matrix(p, R, matrix, ["direct", "paper"], ["direct"])
    P, L, U = (elements(p, factor) for factor in matrix.lu())
    p.equal(K.product(P, K.product(np.tril(L), np.triu(U))), R, "PLU")
    _check_products(p, p.inverse(R), matrix.compressed_inverse(), "the compressed inverse")

    counts = [2] * (n > 1) + [1] * (n - 2 or n % 2)
    x = x[: len(counts)]
    matrix = vandermonde(K.exported(x), basis, K, multiplicities=counts)
    _check_matrix(p, confluent(s, x, counts), matrix, ["traub"], ["traub", "bjorck-pereyra"])


@claim(
    "displacement-ranks",
    f"{EVERY_OPERATION} for α = 1, 3, 4, 5 and 9.",
    sample=7,
    cases=FAMILIES,
    hypotheses=LIKE,
)
def displacement_ranks(p: Workshop, n: int, family: str) -> None:
    s = system(p, family)
    for alpha in (1, 3, 4, 5, 9):
        _check_operations(p, n, s, alpha)


@claim(
    "higher-orders",
    f"{EVERY_OPERATION} for the orders 4, 5 and 6.",
    sample=9,
    cases=["order 4", "order 5", "order 6"],
    hypotheses=[*LIKE, "α = 3"],
)
def higher_orders(p: Workshop, n: int, order: str) -> None:
    _check_operations(p, n, system(p, order), 3)


def _special(p: Workshop, letter: str, shape: tuple[int, ...], values: list[int], seed: int) -> Any:
    """Return a coefficient whose entries are symbols, or here and there one of these values."""
    symbols = p.sequence(f"special_{letter}", *shape)

    def at(k: Any) -> Any:
        entries, random = np.array(symbols[k], object), Random(f"{letter} {k} {seed}")
        for position in np.ndindex(shape):
            entries[position] = random.choice([*values, entries[position]])
        return entries[()]

    return at


@claim(
    "special-coefficients",
    f"{EVERY_OPERATION} where coefficients are 0 or 1.",
    sample=6,
    cases=(*FAMILIES, "order 2"),
    hypotheses=[*LIKE, "α = 2"],
)
def special_coefficients(p: Workshop, n: int, family: str) -> None:
    """each letter zero throughout, all of them, and scattered zeros and ones"""
    r = system(p, family).r
    shapes = {letter: np.shape(getattr(r, letter)[1]) for letter in r.letters}
    zeros = {letter: np.zeros(shape, int) for letter, shape in shapes.items() if letter != r.leading}
    patterns = [{letter: zero} for letter, zero in zeros.items()] + [zeros]
    for seed in range(3):
        values = {letter: [0, 0, 1] if letter in zeros else [1] for letter in shapes}
        patterns.append({a: _special(p, a, shapes[a], values[a], seed) for a in shapes})
    for pattern in patterns:
        _check_operations(p, n, system(p, family, **pattern), 2)


_PARAMETERS: dict[str, dict[str, Any]] = {
    "jacobi": {"a": Fraction(1, 2), "b": Fraction(7, 3)},
    "gegenbauer": {"a": Fraction(5, 3)},
    "newton": {"points": lambda k: Fraction(1, int(k))},
    "szego": {"rho": lambda k: Fraction((-1) ** int(k), int(k) + 1)},
}


@claim(
    "named-methods",
    f"{EVERY_OPERATION} in each named basis.",
    sample=7,
    cases=[
        "monomial",
        "chebyshev_t",
        "chebyshev_u",
        "legendre",
        "hermite",
        "hermite_e",
        "laguerre",
        *_PARAMETERS,
    ],
    hypotheses=[*LIKE, "α = 2"],
)
def named_methods(p: Workshop, n: int, name: str) -> None:
    parameters = _PARAMETERS.get(name, {})
    r = p.basis(name, **parameters).recurrence
    if name == "szego":
        _check_operations(p, n, Semiseparable(r), 2, bases.szego(normalized=False, **parameters))
    else:
        _check_operations(p, n, WellFree(r), 2, getattr(bases, name)(**parameters))


@claim(
    "blocks-of-rows",
    "A matrix that is too large for one block of rows has the right entries, inverse and products.",
    sample=255,
    hypotheses=[*LIKE, "α = 1", *PLAIN[1:]],
)
def blocks_of_rows(p: Workshop, n: int) -> None:
    """each tested on a random vector: R, and V with triple nodes"""
    K, s, (x, G, B), v = p.K, system(p, "quasiseparable"), generators(p, n, 1), p.array("v", n, 1)
    M, N = s.matrices(n)

    def times(*factors: Array) -> Array:
        return factors[0] if len(factors) == 1 else K.product(factors[0], times(*factors[1:]))

    matrix, column = like(s, x, G, B, K.base), K.exported(v)
    R = elements(p, matrix.dense())
    p.equal(times(R, M, v) / x[:, None] - times(R, N, v), times(G, B, M, v), "(D⁻¹R − RW)Mv")
    p.equal(times(R, elements(p, matrix.inverse("direct")), v), v, "RR⁻¹v")
    p.equal(elements(p, matrix @ column), times(R, v), "Rv")
    compressed = matrix.compressed_inverse()
    p.equal(times(R, elements(p, compressed @ column)), v, "R times the compressed R⁻¹v")
    p.equal(
        times(elements(p, column.T.tolist() @ compressed), R), v.T, "vᵀ times the compressed R⁻¹, times R"
    )

    counts = [3] * (n // 3) + [1] * (n % 3)
    x = x[: len(counts)]
    matrix = plain(s, x, counts, K.base)
    V = elements(p, matrix.dense())
    # The derivative of (QM − tQN)v = Q₀v₀ of order r > 0 is (Q⁽ʳ⁾M − tQ⁽ʳ⁾N − rQ⁽ʳ⁻¹⁾N)v = 0.
    orders, VNv = np.concatenate([np.arange(count) for count in counts]), times(V, N, v)[:, 0]
    left = times(V, M, v)[:, 0] - VNv * np.repeat(x, counts) - np.roll(VNv, 1) * orders.tolist()
    p.equal(left, [s.r.q0 * v[0, 0] * int(r == 0) for r in orders], "the displacement of V")
    p.equal(times(V, elements(p, matrix.inverse("traub")), v), v, "VV⁻¹v")
