"""The costs: Theorems 2.3 and 7.1, Lemmas 5.1 to 6.5, and the library's own methods.

The library runs on random residues in a field that counts +, −, × and ÷. Its kernels branch only on
whether something is zero or one, so one generic input gives the count for its size. We show that
the counts on a grid of sizes are a polynomial, by their finite differences.
"""

import math
from collections.abc import Callable, Sequence
from itertools import product
from random import Random
from typing import Any, NamedTuple

import numpy as np
import sympy

from exactqsv.kernels.paper import power_sum
from exactqsv.proofs.library.methods import like, plain
from exactqsv.proofs.paper.definitions import FAMILIES, generators, system
from exactqsv.proofs.prover.claims import Method, measured
from exactqsv.proofs.prover.ledger import Ledger
from exactqsv.proofs.prover.proof import Workshop
from exactqsv.proofs.prover.runs import residues
from exactqsv.proofs.prover.values.arithmetic import Arithmetic

LARGEST = 12
NONSINGULAR = "R is nonsingular"
FROM_3 = "n ≥ 3: smaller matrices skip some steps"

Job = Callable[..., Callable[[], object]]  # From a Workshop and the sizes, the work that is to be counted.


class Axis(NamedTuple):
    name: str
    values: Sequence[int]  # evenly spaced
    degree: int


N, ALPHA = Axis("n", range(3, LARGEST + 1), 2), Axis("α", range(1, 5), 1)


def _count(job: Job, sizes: tuple[int, ...]) -> int:
    random, prime = Random(0), 2**61 - 1
    K = Arithmetic(residues(prime), lambda name: random.randrange(2, prime))
    work = job(Workshop(Ledger(K)), *sizes)
    K.operations = 0
    work()
    return K.operations


def _check_polynomial(p: Workshop, label: str, job: Job, *axes: Axis) -> Any:
    """Check that the count has exactly the degree of each axis, and return it as a SymPy polynomial."""
    grid = product(*(axis.values for axis in axes))
    counts = np.array([_count(job, sizes) for sizes in grid]).reshape([len(axis.values) for axis in axes])
    for at, axis in enumerate(axes):
        what = f"{label}: the count's differences of order {{}} in {axis.name}".format
        p.equal(np.diff(counts, axis.degree + 1, at).tolist(), 0, what(axis.degree + 1))
        p.at_most(1, int(np.diff(counts, axis.degree, at).min()), f"1, and {what(axis.degree)}")

    symbols, total = [sympy.Symbol(axis.name) for axis in axes], 0
    for orders in np.ndindex(*(axis.degree + 1 for axis in axes)):  # Newton's forward formula
        differences, term = counts, 1
        for at, (order, symbol, (_, values, _)) in enumerate(zip(orders, symbols, axes, strict=True)):
            differences, steps = (
                np.diff(differences, order, at),
                (symbol - values[0]) / (values[1] - values[0]),
            )
            term *= math.prod((steps - i) / (i + 1) for i in range(order))
        total += int(differences.flat[0]) * term
    polynomial = sympy.Poly(total, *symbols)
    p.note(f"{label}: {sympy.collect(polynomial.as_expr(), symbols[0])} operations")
    return polynomial


def _like(family: str, task: Callable[[Any], object]) -> Job:
    def job(p: Workshop, n: int, alpha: int, m: int = 0) -> Any:
        s, given = system(p, f"order {m}" if m else family), generators(p, n, alpha)
        return lambda: task(like(s, *given))

    return job


def _plain(family: str, task: Callable[[Any], object], pattern: Callable[[int], list[int]]) -> Job:
    def job(p: Workshop, n: int, m: int = 0) -> Any:
        s, x = system(p, f"order {m}" if m else family), p.array("x", len(pattern(n)))
        return lambda: task(plain(s, x, pattern(n)))

    return job


def _solve(method: str, transposed: bool = False) -> Callable[[Any], object]:
    return lambda R: R.solve(range(2, R.shape[0] + 2), transposed, method=method)


def _simple(n: int) -> list[int]:
    return [1] * n


@measured(
    "theorem-2.3",
    "R = PLU takes O(αn²) operations: the count has degree 2 in n and 1 in α.",
    Method.MEASUREMENT,
    LARGEST,
    FAMILIES,
    [NONSINGULAR, FROM_3],
)
def theorem_2_3(p: Workshop, n: int, family: str) -> None:
    _check_polynomial(p, family, _like(family, lambda R: R.lu()), N, ALPHA)


@measured(
    "transformation-cost",
    "S takes O(n²) operations (Lemmas 5.1 to 5.3).",
    Method.MEASUREMENT,
    LARGEST,
    FAMILIES,
    [FROM_3],
)
def transformation_cost(p: Workshop, n: int, family: str) -> None:
    _check_polynomial(p, family, lambda p, n: system(p, family).sized(n).transformation, N)


@measured(
    "sums-cost",
    "V·Σ dₖWᵏ⁻¹ takes O(n²) operations, with V itself (Lemmas 6.3 to 6.5).",
    Method.MEASUREMENT,
    LARGEST,
    FAMILIES,
    [FROM_3],
)
def sums_cost(p: Workshop, n: int, family: str) -> None:
    def job(p: Workshop, n: int) -> Any:
        r, x, d = system(p, family).sized(n), p.array("x", n), p.array("d", n)
        return lambda: power_sum(p.K, r, x, np.stack(list(r.sweep(x / x, lambda Q: Q * x))), d)

    _check_polynomial(p, family, job, N)


@measured(
    "theorem-7.1",
    "For a nonsingular R, Algorithm 2 takes O(αn²) operations: the count has degree 2 in n and 1 in α.",
    Method.MEASUREMENT,
    LARGEST,
    FAMILIES,
    [NONSINGULAR, FROM_3],
)
def theorem_7_1(p: Workshop, n: int, family: str) -> None:
    _check_polynomial(p, family, _like(family, lambda R: R.inverse("paper")), N, ALPHA)


@measured(
    "methods-cost",
    "The direct method takes O(αn²) operations, and the Traub-like and Björck–Pereyra-like ones O(n²).",
    Method.MEASUREMENT,
    LARGEST,
    FAMILIES,
    [NONSINGULAR, FROM_3],
)
def methods_cost(p: Workshop, n: int, family: str) -> None:
    _check_polynomial(p, f"{family}, direct", _like(family, lambda R: R.inverse("direct")), N, ALPHA)
    _check_polynomial(p, f"{family}, traub", _plain(family, lambda V: V.inverse("traub"), _simple), N)
    _check_polynomial(p, f"{family}, bjorck-pereyra", _plain(family, _solve("bjorck-pereyra"), _simple), N)


_ORDER_M_TASKS: dict[str, Callable[[Any], object]] = {
    "direct": lambda R: R.inverse("direct"),
    "solve": _solve("direct"),
    "traub": lambda V: V.inverse("traub"),
    "bjorck-pereyra": _solve("bjorck-pereyra"),
}


@measured(
    "order-m-cost",
    "For order m the count has degree 2 in n, 1 in α and 2 in m, with no product of α and m: O((α + m²)n²).",
    Method.MEASUREMENT,
    7,
    list(_ORDER_M_TASKS),
    [NONSINGULAR, FROM_3, "2 ≤ m ≤ 5"],
)
def order_m_cost(p: Workshop, n: int, name: str) -> None:
    sizes, orders, task = Axis("n", range(3, n + 1), 2), Axis("m", range(2, 6), 2), _ORDER_M_TASKS[name]
    if name in ("traub", "bjorck-pereyra"):
        _check_polynomial(p, name, _plain("", task, _simple), sizes, orders)
    else:
        polynomial = _check_polynomial(p, name, _like("", task), sizes, Axis("α", range(1, 4), 1), orders)
        p.at_most(sum(1 for _, alpha, m in polynomial.monoms() if alpha and m), 0, "the terms with α and m")


_PATTERNS: dict[str, tuple[range, Callable[[int], list[int]]]] = {
    "triple nodes": (range(3, 19, 3), lambda n: [3] * (n // 3)),
    "two nodes": (range(4, 19, 2), lambda n: [n // 2] * 2),
    "one node": (range(3, 19, 3), lambda n: [n]),
}


@measured(
    "confluent-cost",
    "With repeated nodes, the inverse, both solves and the determinant take O(n²) operations.",
    Method.MEASUREMENT,
    18,
    list(_PATTERNS),
    [FROM_3, "n is a multiple of 3, or of 2 for two nodes"],
)
def confluent_cost(p: Workshop, n: int, name: str) -> None:
    sizes, pattern = _PATTERNS[name]
    tasks = {
        "inverse": lambda V: V.inverse(),
        "solve": _solve("auto"),
        "transposed solve": _solve("auto", transposed=True),
        "bjorck-pereyra": _solve("bjorck-pereyra"),
        "transposed bjorck-pereyra": _solve("bjorck-pereyra", transposed=True),
    }
    if name != "one node":  # There the determinant takes O(n).
        tasks["det"] = lambda V: V.det()
    for label, task in tasks.items():
        _check_polynomial(p, f"{name}, {label}", _plain("quasiseparable", task, pattern), Axis("n", sizes, 2))
