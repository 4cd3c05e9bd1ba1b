"""The table of engines, pinned over fields, kinds of matrix and sizes."""

import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import exactqsv as qsv
from exactqsv.engines import choice
from exactqsv.engines.contract import Engine
from exactqsv.engines.rational import costs
from exactqsv.matrices.structured import problem_of

OPERATIONS = ("inverse", "solve", "det", "lu", "compressed_inverse")


def matrix(kind, field, n):
    x = [Fraction(2 * k + 1 - n, n) for k in range(n)]
    if kind == "complex":
        x = [f"{a} + 1i/2" for a in x]
    if kind in ("like", "complex"):
        G, B = [[k % 5 + 1, k % 3 - 4] for k in range(n)], [[1 + k % 7 for k in range(n)], [2] * n]
        return qsv.vandermonde_like(x, "chebyshev_t", G, B, field)
    if kind == "confluent":
        return qsv.vandermonde(x[::2], "chebyshev_t", field, multiplicities=2)
    if kind == "whole field":
        return qsv.vandermonde(range(n), field=field)
    return qsv.vandermonde(x, "monomial" if kind == "monomial" else "chebyshev_t", field)


def engines(R, compiler_loaded=False, delay=0):
    def engine(operation):
        job = choice.job_for(problem_of(R), operation)
        job = replace(job, compiler_loaded=compiler_loaded, compiler_delay=lambda: delay)
        try:
            with R.field.arithmetic():
                return choice.plan(job).engine
        except qsv.InputError:
            return "-"

    return ", ".join(map(engine, OPERATIONS))


TABLE = """
rational   | plain       | 4 12   | FLINT, FLINT, differences, direct, FLINT
rational   | monomial    | 22 200 | integer traub, integer traub, differences, direct, integer traub
rational   | plain       | 22 200 | integer traub, integer traub, differences, direct, integer traub
rational   | confluent   | 4      | FLINT, FLINT, differences, dense, -
rational   | confluent   | 200    | integer traub, integer traub, differences, dense, -
rational   | like        | 4 12   | FLINT, FLINT, FLINT, direct, FLINT
rational   | like        | 100    | multimodular, multimodular, multimodular, direct, multimodular
rational   | complex     | 4      | direct, direct, direct, direct, direct
rational   | complex     | 16     | multimodular, multimodular, multimodular, direct, multimodular
symbolic   | plain       | 4      | traub, traub, differences, direct, traub
symbolic   | like        | 4      | direct, direct, direct, direct, direct
gf:2^61-1  | plain       | 4      | traub, traub, differences, direct, traub
gf:65537   | plain       | 8 100  | product tree, product tree, differences, direct, product tree
gf:65537   | plain       | 1002   | traub, product tree, differences, direct, product tree
gf:65537   | confluent   | 4 100  | FLINT modulo p, FLINT modulo p, differences, dense, -
gf:65537   | like        | 4 100  | FLINT modulo p, FLINT modulo p, FLINT modulo p, direct, FLINT modulo p
gf:65537   | like        | 1002   | direct, direct, direct, direct, direct
gf:2^61-1  | like        | 4 200  | direct, direct, direct, direct, direct
gf:2^127-1 | plain       | 8 1002 | product tree, product tree, differences, direct, product tree
gf:11      | whole field | 11     | product tree, product tree, differences, dense, -
gf:2^8     | whole field | 256    | product tree, product tree, differences, dense, -
ball:64    | plain       | 4      | traub, bjorck-pereyra, differences, dense, direct
ball:64    | plain       | 200    | traub, bjorck-pereyra, differences, direct, direct
ball:64    | like        | 4 16   | dense, dense, dense, dense, direct
ball:64    | like        | 18 200 | direct, direct, direct, direct, direct
mp:100     | like        | 4 200  | direct, direct, direct, direct, direct
float16    | monomial    | 4      | two-sided traub, bjorck-pereyra, differences, direct, direct
float64    | plain       | 4 1000 | lapack, lapack, differences, direct, refined direct
float64    | plain       | 1002   | traub, bjorck-pereyra, differences, direct, refined direct
float64    | monomial    | 1002   | two-sided traub, bjorck-pereyra, differences, direct, refined direct
float64    | confluent   | 4 200  | lapack, lapack, differences, dense, -
float64    | confluent   | 1002   | traub, traub, differences, dense, -
float64    | like        | 4 1000 | lapack, lapack, lapack, direct, refined direct
float32    | like        | 1002   | refined direct, direct, direct, direct, refined direct
float64:strict | like    | 4 200  | refined direct, direct, direct, direct, refined direct
"""
ROWS = [[cell.strip() for cell in line.split("|")] for line in TABLE.strip().splitlines()]


@pytest.mark.parametrize(("field", "kind", "sizes", "wanted"), ROWS)
def test_the_table(field, kind, sizes, wanted):
    for n in map(int, sizes.split()):
        R = matrix(kind, field, n)
        assert engines(R) == wanted
        if R.field.precision is not None:  # A rounded answer does not depend on what ran before.
            assert engines(R, compiler_loaded=True) == wanted


@pytest.mark.parametrize(
    ("state", "least"), [("loaded", 32), ("cached", 128), ("cold", 200), ("unavailable", 999)]
)
def test_compiled_code_is_started_only_where_that_finishes_sooner(monkeypatch, state, least):
    monkeypatch.setattr(costs, "code_state", lambda *kernel: state)
    monkeypatch.setattr(costs, "_lost", 0.0)
    for n in (32, 64, 128, 200):
        wanted = "multimodular" if n >= least else "interpreted multimodular"
        assert matrix("like", "rational", n).plan("inverse").engine == wanted


def test_many_jobs_together_start_the_compiled_code(monkeypatch):
    monkeypatch.setattr(costs, "code_state", lambda *kernel: "cached")
    monkeypatch.setattr(costs, "_lost", 0.38)
    R, engines = matrix("like", "rational", 32), []
    while (engine := R.plan("inverse").engine) != "multimodular" and len(engines) < 9:
        engines.append(engine)
        R.inverse()
    assert 0 < len(engines) < 9


def test_many_right_hand_sides_count():
    job = replace(
        choice.job_for(problem_of(matrix("like", "rational", 48)), "solve"), compiler_delay=lambda: 3
    )
    assert choice.plan(job).engine == "FLINT"
    assert choice.plan(replace(job, columns=48)).engine == "interpreted multimodular"


def test_a_plan_names_the_method_that_was_asked_for():
    V = matrix("plain", "rational", 20)
    assert V.plan("solve", method="Björck_Pereyra") == (
        "bjorck-pereyra",
        "it is the method that was asked for",
    )
    assert "integers" in V.plan("inverse").reason
    assert matrix("confluent", "rational", 4).plan("solve", method="direct").engine == "dense"


@pytest.mark.parametrize(
    ("kind", "operation", "method", "message"),
    [
        ("like", "inverse", "traub", "for a plain Vandermonde matrix"),
        ("confluent", "inverse", "paper", "derivative rows"),
        ("confluent", "compressed_inverse", "auto", "derivative rows"),
        ("plain", "det", "traub", "has no det; choose from: auto, direct, dense"),
        ("plain", "invert", "auto", "Did you mean 'inverse'"),
    ],
)
def test_a_plan_refuses_what_the_operation_would(kind, operation, method, message):
    with pytest.raises(qsv.InputError, match=message):
        matrix(kind, "rational", 4).plan(operation, method=method)


class OneByOne(Engine):
    """The recipe in docs/architecture.md."""

    name = "reciprocal"
    operations = ("inverse", "solve", "compressed_inverse")
    reason = "a matrix of one entry needs one division"

    def refusal(self, job):
        return None if job.problem.n == 1 else "it is for a 1×1 matrix"

    def solver(self, job):
        entry = job.problem.transposed().full()[0, 0]
        return lambda rows, transposed: rows / entry


def test_a_new_engine_is_one_class_and_one_line(monkeypatch):
    monkeypatch.setattr(choice, "ENGINES", (OneByOne(), *choice.ENGINES))
    R = qsv.vandermonde_like([2], "monomial", [3], [5], form="pencil")
    assert R.plan("solve") == ("reciprocal", OneByOne.reason)
    assert R.inverse() == R.compressed_inverse().dense() == [[Fraction(1, 15)]]
    assert R.solve([30]) == [2]
    assert np.array_equal(qsv.vandermonde([0, 1]).inverse(), [[1, 0], [-1, 1]])


@pytest.mark.slow
def test_a_plan_loads_nothing_heavy():
    script = """
import sys, exactqsv as qsv
for field in ("rational", "float64", "gf:65537"):
    qsv.vandermonde_like(range(1, 1200), "monomial", [1] * 1199, [1] * 1199, field).plan("inverse")
print(*{"numba", "sympy", "scipy"} & set(sys.modules))
"""
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.strip() == b""
    )
