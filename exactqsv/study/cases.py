"""From the settings to the cases of a sweep, in groups that share one reference."""

import math
from collections.abc import Iterator, Sized
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any, TypeAlias

from exactqsv.bases.node_families import nodes
from exactqsv.fields.contract import Array, Field
from exactqsv.fields.selection import field
from exactqsv.limiting import require, require_memory
from exactqsv.matrices.constructors import vandermonde, vandermonde_like
from exactqsv.matrices.definition import Definition
from exactqsv.matrices.structured import StructuredMatrix, definition_of
from exactqsv.problem import Options
from exactqsv.scalars.intake import Table
from exactqsv.study import inputs
from exactqsv.study.fits import is_fit
from exactqsv.study.methods import Answer, Method
from exactqsv.study.norms import resolution
from exactqsv.study.settings import Settings

Row: TypeAlias = dict[str, Any]

_BALL_BYTES = 600  # for each entry: a few matrices of balls are held at once, beside their digits


@dataclass(frozen=True, eq=False)
class Case:
    """One row of the results. A case without a precision is a search for one."""

    number: int
    labels: Row
    definition: Definition  # unrounded
    b: Table | None
    goal: str  # the name of its true answer in the reference
    precision: Field | None
    method: Method
    digits: int | None
    stages: bool
    mapped: bool  # whether to keep the error of each entry

    def at(self, precision: Field) -> "Rounded":
        """Return the case as this precision holds it."""
        order = inputs.node_order(self.definition.nodes, self.labels["order"], self.labels["seed"])
        definition, rows = inputs.reordered(inputs.rounded(self.definition, precision), order)
        b = None if self.b is None else inputs.rounded_table(self.b, precision)
        return Rounded(self, precision, definition, b, rows)


@dataclass(frozen=True, eq=False)
class Rounded:
    """The input that a method gets. Row i of its matrix is row rows[i] of the case's."""

    case: Case
    precision: Field
    definition: Definition
    b: Table | None
    rows: Array

    def answer(self, method: Method | None = None, K: Field | None = None, **options: Any) -> Answer:
        """Run the method, and undo the order of the nodes. Each run starts a stochastic field afresh."""
        labels, b = self.case.labels, self.b
        task = labels["task"]
        by_node = task == "solve" or is_fit(task)  # b has a row for each node, and the answer has none.
        if b is not None and by_node:
            b = inputs.rows_of(b, self.rows)
        chosen = Options(pivoting=labels["pivoting"] != "none", reorder=labels["order"] == "auto", **options)
        R = StructuredMatrix(self.definition, K or self.precision)
        found = (method or self.case.method).apply(R, task, b, chosen)
        if by_node:
            return found
        return found._replace(elements=found.elements.take(self.rows.argsort(), axis=int(task == "inverse")))


def groups(settings: Settings) -> list[list[Case]]:
    """Return every case. Those of a group have the same rounded matrix, but for the order of its rows."""
    s = settings
    axes: tuple[Sized, ...] = (
        s.basis,
        s.nodes,
        s.ranks,
        s.sizes,
        s.orders,
        s.tasks,
        s.rhs,
        s.methods,
        s.pivoting,
        s.precisions,
    )
    require("size", count := s.trials * math.prod(map(len, axes)), f"the sweep has some {count:,} cases")
    bits = resolution(max(K.precision or 0 for K in s.precisions.values()))
    n = s.sizes[-1]
    require_memory((_BALL_BYTES + bits) * n * n, f"the reference for n = {n:,}", "Use smaller sizes")

    @cache
    def definition(basis: str, family: str, rank: int | str, n: int, seed: int) -> Definition:
        return s.problem or definition_of(_matrix(s, basis, family, rank, n, seed, f"mp:{bits + 256}"))

    found: dict[tuple[Any, ...], list[Case]] = {}
    shown, number = featured_precision({label: K.precision for label, K in s.precisions.items()}), 0
    for basis, family, rank, n, trial in product(s.basis, s.nodes, s.ranks, s.sizes, range(s.trials)):
        seed = s.seed + trial
        random = isinstance(s.basis[basis], str) or family == "random" or (rank != "plain" and not s.problem)
        matrix = basis, family, rank, n, seed if random else s.seed
        for (task, rhs, b, goal), order, (label, K, method, pivoting) in product(
            _tasks(s, n, seed), s.orders, _runs(s, rank == "plain", seed)
        ):
            if is_fit(task):
                if not method.can_fit() or pivoting not in (None, s.pivoting[0]):
                    continue
                pivoting = None  # The normal equations need none.
            labels = {"basis": basis, "nodes": family, "rank": rank, "task": task, "rhs": rhs, "order": order}
            labels |= {"n": n, "precision": label, "method": method.name, "pivoting": pivoting}
            labels |= {"trial": trial, "seed": seed}
            mapped = trial == 0 and (label == shown or method.name == "lapack")
            case = Case(number, labels, definition(*matrix), b, goal, K, method, s.digits, s.stages, mapped)
            found.setdefault((*matrix, label), []).append(case)
            number += 1
    return list(found.values())


def featured_precision(bits: dict[Any, Any]) -> Any:
    """Return the label of the precision that is shown in detail: the one nearest to float64's."""
    return min(bits, key=lambda label: abs(math.log(bits[label] / 53)))


def _matrix(
    s: Settings, name: str, family: str, rank: int | str, n: int, seed: int, K: str
) -> StructuredMatrix:
    basis = inputs.random_basis(name, n, seed) if isinstance(s.basis[name], str) else s.basis[name]
    x = s.nodes[family] or nodes(family, n, s.interval, seed)
    if isinstance(rank, str):
        return vandermonde(x, basis, K)
    return vandermonde_like(x, basis, *inputs.random_generators(n, rank, seed), K, "pencil")


def _tasks(s: Settings, n: int, seed: int) -> Iterator[tuple[str, str | None, Table | None, str]]:
    for task in s.tasks:
        if task == "inverse":
            yield task, None, None, task
            continue
        for name, given in s.rhs.items():
            goal = f"{task} {name}" if given or name == "ones" else f"{task} {name} {seed}"
            yield task, name, given or inputs.right_hand_side(name, n, seed), goal


def _runs(s: Settings, plain: bool, seed: int) -> Iterator[tuple[Any, Field | None, Method, str | None]]:
    """LAPACK runs at the precisions that round as float64 does. If there is none, it brings its own."""
    doubles = [label for label in s.precisions if label in (53, "float64", "float64:strict")] or ["float64"]
    precisions: dict[Any, Field | None] = {label: _seeded(K, seed) for label, K in s.precisions.items()}
    precisions.setdefault(doubles[0], field("float64"))
    if s.digits:
        precisions[None] = None
    for (label, K), method in product(precisions.items(), s.methods.values()):
        is_search = label is None
        runs_here = label in doubles if method.name == "lapack" else is_search or label in s.precisions
        if runs_here:
            for pivoting in s.pivoting if method.eliminates(plain) else [None]:
                yield label, K, method, pivoting


def _seeded(K: Field, seed: int) -> Field:
    """Give each trial of stochastic rounding a stream of its own."""
    format, stochastic, first = K.name.partition(":stochastic:")
    return field(f"{format}{stochastic}{(int(first) + seed) % 2**64}") if stochastic else K
