"""The price of a job, in memory and in work. A hopeless one is refused before it starts.

The rates are rough, and those of one core. Nothing here reads a clock.
"""

import math
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from functools import reduce
from operator import mul

import numpy as np

from exactqsv.bases.basis import FieldSpec
from exactqsv.bases.normal_form import NormalForm
from exactqsv.engines.choice import engine_for, job_for
from exactqsv.engines.contract import Operation
from exactqsv.engines.infinity import finite_part
from exactqsv.engines.rational import costs
from exactqsv.errors import PrecisionError, SingularMatrixError
from exactqsv.fields.contract import Array, Field
from exactqsv.fields.selection import field, inferred
from exactqsv.limiting import require_memory, require_work
from exactqsv.matrices.definition import Definition
from exactqsv.problem import Problem
from exactqsv.progress import listening
from exactqsv.scalars.intake import Table, joined
from exactqsv.scalars.scalar import Irrational

# GMP multiplies two numbers of w words in about 8 ns × w^1.35, from 10 words to 60,000.
_WORD_PRODUCT, _WORD_EXPONENT = 8e-9, 1.35
_PRODUCTS, _PRODUCTS_FOR_DET = 2, 0.5  # of long numbers, at the least, for each of αn² steps
_DIFFERENCE = 1e-7  # seconds, times n², for the product of the nodes' differences in multiprecision

# Seconds for one term of an expression: to compute it, to write it for SymPy, and for a product of two.
_TERM, _WRITTEN_TERM, _TERM_PRODUCT = 1e-6, 3e-5, 1e-8

_FEW_UNKNOWNS = 6  # Rows and columns that bring a new unknown. Up to this many, no job is hopeless.
_SAMPLED_TERMS = 120  # A sample with an entry this long shows the growth, and is still quick.
_LARGEST_SAMPLE = 14
_LARGEST_LOGARITHM = 200  # of an estimate, so that its square is still a float
_EXPONENTIAL = 1.3  # Less growth than this for each unknown may be that of a polynomial.

_RESULTS = {
    None: "the matrix",
    "inverse": "the inverse",
    "solve": "the solution",
    "det": "the determinant",
    "lu": "the factorisation",
    "compressed_inverse": "the compressed inverse",
}
_NUMERICAL = (
    "Ask for digits, as in digits=20 or --digits 20, or use a field such as float64 or mp:256 "
    "(with numbers in place of any symbols)"
)


def require_feasible(
    definition: Definition, spec: FieldSpec, operation: Operation | None, columns: int
) -> None:
    """Refuse what the size, the precision or the nodes make hopeless. Even converting such input is slow."""
    n, what = definition.n, _described(operation, definition.n)
    require_memory(4 * n * columns, what, "Use fewer nodes, or solve for one right-hand side")
    K = inferred(joined(kind for _, kind in definition.tables)) if spec is None else field(spec)
    precise = K.precision is not None and K.dtype is object
    remedy = "Ask for fewer digits, or use fewer nodes" if precise else "Use fewer nodes"
    if K.machine_form != "rationals":  # `require_short_fractions` counts their digits too.
        require_memory(K.entry_bytes * n * columns, what, remedy)
    if K.precision and operation == "det" and definition.generators is None:
        require_work(n * n * _DIFFERENCE, what, remedy)
    if K.precision and precise:
        products = n * n * (_PRODUCTS_FOR_DET if operation == "det" else _PRODUCTS) * definition.alpha
        require_work(products * product_seconds(K.precision), f"{what} at {K.precision:,} bits", remedy)
    elif K.swells and operation is not None:
        require_simple_nodes(definition.nodes, n * n, what)


def product_seconds(bits: int) -> float:
    return float(_WORD_PRODUCT * (bits / 64) ** _WORD_EXPONENT)


def require_simple_nodes(nodes: Table, steps: float, what: str) -> None:
    """Refuse so many exact steps with irrational nodes, if their number field makes that hopeless."""
    rates = (node.exact_seconds for node in nodes.values if isinstance(node, Irrational))
    require_work(steps * max(rates, default=0), f"{what}, exactly,", _NUMERICAL)


def require_short_fractions(problem: Problem, operation: Operation | None, columns: int) -> None:
    """Refuse a rational result whose digits cannot fit. The entries of a like matrix are no minors."""
    K, n = problem.K, problem.n
    if K.machine_form == "rationals":
        digits = costs.entry_bits(problem) / (8 if operation or problem.plain else 4 * n)
        remedy = "Use fewer nodes, or a field such as float64, mp:256 or gf:2^61-1"
        require_memory(
            (K.entry_bytes + digits) * n * columns, f"{_described(operation, n)}, exactly,", remedy
        )


def require_tame_growth(
    problem: Problem, operation: Operation, b: Array | None = None, transposed: bool = False
) -> None:
    """Refuse a job whose expressions would swell beyond reach. For a solve, `b` holds the right-hand sides.

    The same job on the first few rows and columns shows how much each new unknown lengthens an entry. A
    formula could not tell that: a matrix that looks general may have short minors.
    """
    K, n = problem.K, problem.n
    if not K.swells or n <= _FEW_UNKNOWNS:
        return
    if problem.infinite is not None:
        b = None if b is None else np.delete(b, -1 if transposed else problem.infinite, axis=1)
        require_tame_growth(finite_part(job_for(problem, operation)).problem, operation, b, transposed)
        return
    new_in_row = _novelties(K, zip(problem.x, *problem.G, strict=True))
    new_in_column = _novelties(K, ([*problem.c.forward[k].flat, *problem.B[:, k]] for k in range(n)))
    rows = np.argsort(np.logical_not(new_in_row), kind="stable")
    if problem.confluent:  # The sample takes each node once, without its derivatives.
        rows = rows[[K.is_zero(order) for order in problem.orders[rows]]]
    row_count, column_count = sum(new_in_row), sum(new_in_column)
    if row_count + column_count <= _FEW_UNKNOWNS:
        return
    samples = list(_samples(problem, operation, rows, b, transposed))
    if len(samples) < 3:
        return
    (smaller, fewer), (size, terms) = samples[-3], samples[-1]  # Two steps, since parity may matter.

    # The rows get the blame if they brought unknowns between those two sizes, and else the columns.
    novelties = [new_in_row[i] for i in rows] if row_count > smaller else new_in_column
    sampled, to_come = sum(novelties[smaller:size]), sum(novelties[size:])
    if not sampled or (growth := (terms / fewer) ** (1 / sampled)) < _EXPONENTIAL:
        return
    terms *= math.exp(min(to_come * math.log(growth), _LARGEST_LOGARITHM))
    written = {"det": 1, "solve": n, "compressed_inverse": n}.get(operation, n * n)
    seconds = terms * (n * n * _TERM + written * _WRITTEN_TERM)
    if not problem.plain:  # An elimination multiplies long entries by each other.
        seconds += n * n * terms**2 * _TERM_PRODUCT
    what = f"{_described(operation, n)}, exactly, would have entries of about {terms:.0e} terms, and"
    require_work(seconds, what, _NUMERICAL)


def _described(operation: Operation | None, n: int) -> str:
    return f"{_RESULTS[operation]} for n = {n:,}"


def _novelties(K: Field, lines: Iterable[Iterable[object]]) -> list[int]:
    """Return 1 for each row or column with an unknown that those before it lack, and 0 for the others."""
    seen: set[Hashable] = set()
    novelties = []
    for line in lines:
        before = len(seen)
        seen.update(*map(K.unknowns, line))
        novelties.append(int(len(seen) > before))
    return novelties


def _samples(
    problem: Problem, operation: Operation, rows: Array, b: Array | None, transposed: bool
) -> Iterator[tuple[int, float]]:
    """Yield sizes k, and the mean terms of an entry of the answer, for k rows and the first k columns."""
    for k in range(2, min(len(rows) - 1, _LARGEST_SAMPLE + 1)):
        part = replace(
            problem,
            x=problem.x[rows[:k]],
            G=problem.G[:, rows[:k]],
            B=problem.B[:, :k],
            c=NormalForm(*(letter[: k + 1] for letter in problem.c)),
            multiplicities=np.ones(k, np.int64) if problem.plain else None,
        )
        side = None if b is None else b[:1, :k] if transposed else b[:1, rows[:k]]
        try:
            with listening(None):
                lengths = list(map(problem.K.terms, _answer(part, operation, side, transposed)))
        except (SingularMatrixError, PrecisionError):  # A part of a regular matrix may be singular.
            continue
        yield k, max(sum(lengths) / len(lengths), 1)
        if max(lengths) > _SAMPLED_TERMS:
            return


def _answer(part: Problem, operation: Operation, b: Array | None, transposed: bool) -> Iterable[object]:
    job = job_for(part, "inverse" if operation == "compressed_inverse" else operation)
    engine = engine_for(job)
    if operation == "det":
        return [reduce(mul, engine.det(job))]
    if operation == "lu":
        return engine.lu(job).upper
    entries: Array = (engine.inverse(job) if b is None else engine.solver(job)(b, transposed))[...]
    return entries.flat
