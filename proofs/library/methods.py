"""Each method from end to end, through the public interface, against the matrix built by its definition.

Theorem 7.1's algorithm is here. Its cost is in `costs`.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from exactqsv.engines.choice import job_for
from exactqsv.engines.finite.interpolation import ProductTree
from exactqsv.fields.contract import Array
from exactqsv.kernels import bjorck_pereyra as newton_kernels
from exactqsv.kernels import sweeps
from exactqsv.kernels import traub as traub_kernels
from exactqsv.matrices.constructors import vandermonde, vandermonde_like
from exactqsv.matrices.structured import problem_of
from exactqsv.proofs.library.additions import SOME, confluent
from exactqsv.proofs.paper.definitions import (
    A_BASIS,
    FAMILIES,
    HIGHER,
    NONZERO_NODES,
    System,
    generators,
    system,
)
from exactqsv.proofs.prover.claims import claim
from exactqsv.proofs.prover.proof import Workshop
from exactqsv.results.result import Result, elements_of

LIKE = [A_BASIS, NONZERO_NODES, "R is nonsingular", "α = 2"]
PLAIN = [A_BASIS, "the nodes are distinct"]


def like(s: System, x: Array, G: Array, B: Array, field: Any = None, form: str = "sylvester") -> Any:
    """Return the library's matrix, over the system's own field unless another is named."""
    nodes, G, B = map(s.K.exported, (x, G, B))
    return vandermonde_like(nodes, s.basis(len(x)), G, B, field or s.K, form)


def plain(s: System, x: Array, multiplicities: list[int], field: Any = None) -> Any:
    basis = s.basis(sum(multiplicities))
    return vandermonde(s.K.exported(x), basis, field or s.K, multiplicities=multiplicities)


def elements(p: Workshop, result: Result) -> Array:
    """Return the entries of a result over the claim's own field, or over the one that it wraps."""
    entries = elements_of(result)
    return entries.copy() if result.field is p.K else p.K.wrapped(entries)


def check_inverse(p: Workshop, A: Array, inverse: Any) -> None:
    p.equal(p.K.product(A, elements(p, inverse)), p.identity(len(A)), "the matrix times its inverse")


def check_solves(p: Workshop, A: Array, matrix: Any, method: str) -> None:
    b = p.array("b", len(A), 2)
    for transposed in (False, True):
        y = elements(p, matrix.solve(p.K.exported(b), transposed, method=method))
        p.equal(p.K.product(A.T if transposed else A, y), b, "the right sides")


def _check_like(p: Workshop, n: int, family: str, method: str, form: str = "sylvester") -> None:
    s, (x, G, B) = system(p, family), generators(p, n)
    if form == "pencil":
        x[0] = p.K.zero
    check_inverse(p, s.R(x, G, B, form), like(s, x, G, B, form=form).inverse(method))


def _check_algorithm_2(p: Workshop, n: int, family: str) -> None:
    _check_like(p, n, family, "paper")


@claim("algorithm-2", 'The method "paper" returns R⁻¹.', up_to=3, cases=SOME, hypotheses=LIKE)
def algorithm_2(p: Workshop, n: int, family: str) -> None:
    _check_algorithm_2(p, n, family)


algorithm_2.check(sample=64, cases=FAMILIES)(_check_algorithm_2)
algorithm_2.check(sample=12, cases=HIGHER)(_check_algorithm_2)


@claim("direct-method", 'The method "direct" returns R⁻¹.', up_to=3, sample=24, cases=SOME, hypotheses=LIKE)
def direct_method(p: Workshop, n: int, family: str) -> None:
    _check_like(p, n, family, "direct")


@direct_method.check(sample=8, cases=FAMILIES + HIGHER)
def _(p: Workshop, n: int, family: str) -> None:
    """the pencil form with a zero node, which takes the shift"""
    _check_like(p, n, family, "direct", "pencil")


@claim("dense-method", 'The method "dense" returns R⁻¹.', up_to=3, sample=10, hypotheses=LIKE)
def dense_method(p: Workshop, n: int) -> None:
    _check_like(p, n, "quasiseparable", "dense")


def check_plain(p: Workshop, s: System, multiplicities: list[int], method: str) -> None:
    x = p.array("x", len(multiplicities))
    V, matrix = confluent(s, x, multiplicities), plain(s, x, multiplicities)
    if method == "traub":
        check_inverse(p, V, matrix.inverse(method))
    check_solves(p, V, matrix, method)


@claim(
    "traub",
    "The Traub-like method returns V⁻¹, and solves with V and Vᵀ.",
    up_to=3,
    sample=20,
    cases=FAMILIES + HIGHER,
    hypotheses=PLAIN,
)
def traub(p: Workshop, n: int, family: str) -> None:
    check_plain(p, system(p, family), [1] * n, "traub")


@claim(
    "bjorck-pereyra",
    "The Björck–Pereyra-like method solves with V and Vᵀ.",
    up_to=3,
    sample=20,
    cases=FAMILIES + HIGHER,
    hypotheses=PLAIN,
)
def bjorck_pereyra(p: Workshop, n: int, family: str) -> None:
    check_plain(p, system(p, family), [1] * n, "bjorck-pereyra")


@claim(
    "product-trees",
    "Over a finite field, the product trees of the nodes and of the basis give V⁻¹, and solve with V and Vᵀ.",
    sample=37,
    cases=SOME,
    hypotheses=PLAIN,
)
def product_trees(p: Workshop, n: int, family: str) -> None:
    K, s, x, b = p.K, system(p, family), p.array("x", n), p.array("b", 1, n)
    V, job = s.V(x), job_for(problem_of(plain(s, x, [1] * n, K.base)), "solve")
    if ProductTree().refusal(job):  # A counterexample is also sought over the rationals, which have no tree.
        return
    for transposed, A in ((False, V.T), (True, V)):
        rows = ProductTree().solver(job)(K.base.array(K.exported(b)), transposed)
        p.equal(K.product(K.wrapped(rows[...]), A), b, "the right side")
    check_inverse(p, V, Result(K.base, ProductTree().inverse(job)))


@claim(
    "node-at-infinity",
    "With a node at infinity, whose row holds each Qⱼ's coefficient of xⁿ⁻¹, V⁻¹ and the solves are right.",
    up_to=3,
    sample=8,
    cases=SOME,
    hypotheses=PLAIN,
)
def node_at_infinity(p: Workshop, n: int, family: str) -> None:
    """in the first row, and in the last"""
    s, x = system(p, family), p.array("x", n - 1)
    finite = s.V(x, n) if n > 1 else p.K.zeros((0, 1))
    for at in {0, n - 1}:
        V, nodes = np.insert(finite, at, s.S(n)[-1], axis=0), np.insert(p.K.exported(x), at, "inf")
        matrix = vandermonde(nodes, s.basis(n), p.K)
        p.equal(elements(p, matrix.dense()), V, "V")
        p.equal(matrix.det(), p.det(V), "det V")
        for method in ("auto", "direct"):
            check_inverse(p, V, matrix.inverse(method))
            check_solves(p, V, matrix, method)


def _patterns(n: int) -> Iterator[list[int]]:
    """Yield every list of multiplicities that adds up to n."""
    for first in range(1, n):
        yield from ([first, *rest] for rest in _patterns(n - first))
    yield [n]


def mixed(n: int) -> list[int]:
    """Return the multiplicities 1, 2, 3, …, and what is left of n."""
    counts = [1]
    while left := n - sum(counts):
        counts.append(min(len(counts) + 1, left))
    return counts


@claim(
    "confluent-methods",
    "For any multiplicities, the Traub-like and Björck–Pereyra-like methods are right, and so is det V.",
    up_to=3,
    cases=["quasiseparable", "order 2"],
    hypotheses=[*PLAIN, "the characteristic is zero, or at least the highest multiplicity"],
)
def confluent_methods(p: Workshop, n: int, family: str) -> None:
    s = system(p, family)
    for multiplicities in _patterns(n):
        x = p.array("x", len(multiplicities))
        p.equal(plain(s, x, multiplicities).det(), p.det(confluent(s, x, multiplicities)), "det V")
        for method in ("traub", "bjorck-pereyra"):
            check_plain(p, s, multiplicities, method)


@confluent_methods.check(sample=17, cases=FAMILIES + HIGHER)
def _(p: Workshop, n: int, family: str) -> None:
    """multiplicities from 1 to 5"""
    s = system(p, family)
    for method in ("traub", "bjorck-pereyra"):
        check_plain(p, s, mixed(n), method)


@claim(
    "scales-cancel",
    "The scales and the order of the factors, which floating point uses to stay in range, change no result.",
    up_to=3,
    sample=8,
    hypotheses=[*PLAIN, "every scale is nonzero", "the multiplicities are 1, 2, 3, …, as far as n allows"],
)
def scales_cancel(p: Workshop, n: int) -> None:
    s, K, counts = system(p, "quasiseparable"), p.K, mixed(n)
    x, scales, turns = p.array("x", len(counts)), p.array("rho", n, nonzero=True), np.arange(n)[::-1]
    end = np.repeat(np.cumsum(counts), counts)
    begin = end - np.repeat(counts, counts)
    nodes = traub_kernels.Nodes(np.repeat(x, counts), begin, end, K.array(range(max(counts) + 1)))
    c, V, identity = s.sized(n).normal_form(), confluent(s, x, counts), p.identity(n)

    P, weights, inverse, orders = K.zeros(n + 1), K.zeros(n), K.zeros((n, n)), K.array(np.arange(n) - begin)
    traub_kernels.master_polynomial(K, c, nodes.x[turns], scales, P)
    traub_kernels.barycentric_weights(K, nodes, turns, scales, weights)
    traub_kernels.quotient_rows(K, c, nodes.x, orders, P, weights, K.zeros((2, 2, n)), 0, inverse)
    p.equal(K.product(V, inverse), identity, "V times the Traub-like inverse")

    for kernel, rows in (
        (newton_kernels.interpolate, V.T.copy()),
        (newton_kernels.interpolate_transposed, V),
    ):
        kernel(K, c, nodes, scales, rows)
        p.equal(rows, identity, "the Björck–Pereyra-like solutions")


@claim(
    "products",
    "The sweeps give R·u and v·R from the Sylvester generators, without forming R.",
    up_to=3,
    sample=10,
    hypotheses=[A_BASIS, NONZERO_NODES, "α = 2"],
)
def products(p: Workshop, n: int) -> None:
    s, K, (x, G, B) = system(p, "quasiseparable"), p.K, generators(p, n)
    R, c, U, V = s.R(x, G, B), s.sized(n).normal_form(), p.array("u", 2, n), p.array("v", 2, n)
    G, RU, VR = G.T, K.zeros((2, n)), K.zeros((2, n))
    sweeps.to_pencil(K, c, x, G, B)
    sweeps.products(K, c, x, K.zeros(0), G, B, U, V, RU, VR)
    p.equal(RU, U @ R.T, "R·u")
    p.equal(VR, V @ R, "v·R")
