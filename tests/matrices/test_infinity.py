"""The node at infinity, against the definition and against Toom and Cook's published matrix."""

import pickle
from fractions import Fraction as F

import numpy as np
import pytest
import reference
import sympy
from click.testing import CliRunner

import exactqsv as qsv
from exactqsv.cli import main

KARATSUBA = [[1, 0, 0], [-1, 1, -1], [0, 0, 1]]


@pytest.mark.parametrize("infinity", ["inf", " +Inf", "∞", "oo", sympy.oo])
@pytest.mark.parametrize("holder", [list, iter, lambda x: np.array(x, object)])
def test_karatsuba(infinity, holder):
    assert qsv.vandermonde(holder([0, 1, infinity])).inverse().tolist() == KARATSUBA


def test_toom_3():
    """At Bodrato's points 0, 1, −1, −2 and ∞."""
    wanted = [[6, 0, 0, 0, 0], [3, 2, -6, 1, -12], [-6, 3, 3, 0, -6], [-3, 1, 3, -1, 12], [0, 0, 0, 0, 6]]
    assert qsv.vandermonde([0, 1, -1, -2, "inf"]).inverse() == np.array(wanted) * F(1, 6)


@pytest.mark.parametrize("field", ["rational", "symbolic", "gf:2^61-1", "gf:10007"])
@pytest.mark.parametrize(
    ("family", "n", "at"), [("quasiseparable", 5, 0), ("order-2", 4, 2), ("well_free", 2, 1)]
)
def test_every_operation(field, family, n, at):
    case, nodes, b = (
        reference.random_case(family, n),
        [F(k - 1, 2) for k in range(n)],
        [k * k - 2 for k in range(n)],
    )
    A = case.V(nodes).as_mutable()
    A[at, :], nodes[at] = case.S[n - 1, :], "inf"
    V = pickle.loads(pickle.dumps(qsv.vandermonde(nodes, case.basis, field)))
    assert V.dense() == A
    for method in ("auto", "direct", "paper", "dense", "traub", "bjorck-pereyra"):
        assert V.inverse(method) == A.inv()
        assert V.solve(b, method=method) == list(A.solve(sympy.Matrix(b)))
        assert V.solve(np.eye(n, dtype=int), True, method=method) == A.T.inv()
    assert V.field.is_zero(V.field.element(V.det()) - V.field.element(A.det()))
    P, L, U = V.lu()
    assert P @ L @ U == A
    assert V.compressed_inverse().dense() == A.inv()
    assert (V @ b, b @ V) == (list(A * sympy.Matrix(b)), list(A.T * sympy.Matrix(b)))
    assert V.nodes[at] == sympy.oo
    assert "oo" in repr(V.nodes)
    assert "Vandermonde matrix" in repr(V)
    assert qsv.vandermonde(V.nodes, case.basis, field).dense() == V.dense()


def test_infinity_alone():
    V = qsv.vandermonde(["inf"], qsv.bases.three_term(1, 0, 0, q0=4))
    assert (V.dense(), V.inverse(), V.det()) == ([[4]], [["1/4"]], 4)


def test_the_whole_projective_line():
    V = qsv.vandermonde([*range(8), "inf"], field="gf:2^3")
    P, L, U = V.lu()
    assert P @ L @ U @ V.inverse() == np.eye(9, dtype=int)


def test_symbols_and_digits():
    a, b = sympy.symbols("a b")
    assert qsv.vandermonde([a, sympy.oo, b], "chebyshev_t").det().expand() == 2 * a - 2 * b
    assert (
        qsv.vandermonde([0, "sqrt(4)*pi", "inf"]).inverse(digits=20)[1, 2].str(10, radius=False)
        == "-6.283185307"
    )


def test_interpolation_takes_the_leading_coefficient():
    x = sympy.Symbol("x")
    p = qsv.interpolate([0, "inf", 1], [5, 3, 6], "legendre")
    assert (p.to_sympy(), p(2), p.derivative()(0)) == (3 * x**2 - 2 * x + 5, 13, -2)


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda: qsv.vandermonde([0, float("inf")]), "not a finite number"),
        (lambda: qsv.vandermonde([0, "-inf"]), "not a finite number"),
        (lambda: qsv.vandermonde(["inf", 1, sympy.oo]), r"nodes\[0\] and nodes\[2\] are both infinite"),
        (lambda: qsv.vandermonde(["inf", 1, 2, 1]), r"nodes\[1\] = 1 and nodes\[3\] = 1"),
        (lambda: qsv.vandermonde([0.5, "inf"]), "needs an exact field"),
        (lambda: qsv.vandermonde([0, "inf"], field="mp:100"), "needs an exact field"),
        (lambda: qsv.vandermonde([0, "inf"], multiplicities=[2, 1]), "multiplicities"),
        (lambda: qsv.vandermonde([0, "inf"], degree=1), "not a finite number"),
        (lambda: qsv.vandermonde_like([1, "inf"], "monomial", [1, 1], [1, 1]), "not a finite number"),
        (lambda: qsv.quadrature_weights([0, "inf"], (0, 1)), "not a finite number"),
        (lambda: qsv.vandermonde([0, 1]).solve(qsv.vandermonde([0, "inf"]).nodes), "not a finite number"),
    ],
)
def test_refusals(job, message):
    with pytest.raises(qsv.InputError, match=message):
        job()


def test_the_command_line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "problem.toml").write_text('version = 1\nnodes = [0, 1, "inf"]\n')
    (tmp_path / "nodes.csv").write_text("0\n1\ninf\n")
    for given in (["--nodes", "0,1,inf"], ["--nodes", "[0, 1, ∞]"], ["--nodes", "0 1 oo"], ["problem.toml"]):
        assert CliRunner().invoke(main, ["invert", *given, "-o", "inverse.json"]).exit_code == 0
        assert qsv.load("inverse.json").tolist() == KARATSUBA
    assert CliRunner().invoke(main, ["det", "--nodes", "inf,0"]).stdout == "-1\n"
    for refused in ("invert --nodes nodes.csv", "solve --nodes 0,1 --rhs 1,inf", "weights --nodes 0,1,inf"):
        assert "not a finite number" in CliRunner().invoke(main, refused.split()).stderr
