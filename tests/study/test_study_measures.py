"""What a study measures, against errors that are worked out here from the definitions."""

import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebvander
from reference import FAMILIES, random_case, random_generators
from sympy import Matrix, Rational

import exactqsv as qsv
from exactqsv import study

U = 2.0**-53


def by(rows, *keys):
    return {row[keys[0]] if len(keys) == 1 else tuple(row[key] for key in keys): row for row in rows}


def only(**settings):
    (row,) = study.run(**settings).rows
    return row


def exactly(values):
    return Matrix(np.vectorize(lambda a: Rational(Fraction(a)), [object])(np.asarray(values, object)))


def norm(A):
    return np.linalg.norm(np.array(A.tolist(), float), 2)


def chebyshev_points(n):
    with mpmath.workprec(200):
        return [float(mpmath.cospi(mpmath.mpf(2 * k + 1) / (2 * n))) for k in reversed(range(n))]


@pytest.fixture(scope="module")
def chebyshev():
    methods = "paper,direct,dense,lapack"
    results = study.run(
        basis="chebyshev_t", nodes="chebyshev", sizes=[16, 32], precisions=53, methods=methods
    )
    return by(results.rows, "n", "method")


@pytest.mark.slow
def test_algorithm_2_fails_where_the_direct_assembly_holds(chebyshev):
    assert chebyshev[32, "paper"]["condition"] == pytest.approx(math.sqrt(2), rel=1e-5)
    assert chebyshev[16, "paper"]["forward_error"] < 1e-12
    assert chebyshev[32, "paper"]["forward_error"] > 1e6
    assert all(
        1e-16 < chebyshev[32, method]["forward_error"] < 1e-12 for method in ("direct", "dense", "lapack")
    )


def test_the_sums_are_to_blame(chebyshev):
    row = chebyshev[32, "paper"]
    assert all(0 < row[f"{stage}_error"] < 1e-12 for stage in ("elimination", "xy", "d"))
    assert row["transformation_error"] == 0  # Its entries are integers of fewer than 53 bits.
    assert row["sums_error"] > 1e5
    assert chebyshev[32, "direct"]["sums_error"] is None


@pytest.mark.filterwarnings("ignore::exactqsv.errors.AccuracyWarning")
@pytest.mark.parametrize("method", ["paper", "direct"])
@pytest.mark.slow
def test_mpmath_finds_the_same_errors(chebyshev, method):
    x = chebyshev_points(32)
    found = qsv.vandermonde(x, "chebyshev_t", "mp:53").inverse(method).to_numpy()
    with mpmath.workprec(300):
        V = mpmath.matrix([[mpmath.cos(k * mpmath.acos(a)) for k in range(32)] for a in x])
        truth, Z = V**-1, mpmath.matrix(found.tolist())
        scale = norm(V) * norm(Z)
        expected = {
            "forward_error": norm(Z - truth) / norm(truth),
            "entrywise_error": float(max(abs(z / t - 1) for z, t in zip(Z, truth, strict=True))),
            "left_residual": norm(Z * V - mpmath.eye(32)) / scale,
            "right_residual": norm(V * Z - mpmath.eye(32)) / scale,
        }
    assert {key: chebyshev[32, method][key] for key in expected} == pytest.approx(expected, rel=1e-5, abs=0)


@pytest.mark.slow
def test_leja_ordering_rescues_the_traub_algorithm():
    settings = {"basis": "monomial", "nodes": "roots-of-unity", "sizes": 64, "precisions": "float64"}
    rows = by(study.run(**settings, methods="traub", orders="given,leja,auto").rows, "order")
    assert rows["given"]["condition"] == pytest.approx(1)
    assert rows["given"]["forward_error"] > 1e-3
    assert rows["given"]["master_polynomial_error"] > 1e-3 > 1e-13 > rows["given"]["weights_error"]
    assert rows["leja"]["forward_error"] < 1e-13
    assert rows["auto"]["forward_error"] < 1e-13


def test_bjorck_pereyra_is_accurate_entry_by_entry_however_ill_conditioned():
    """Higham's bound for increasing positive nodes and alternating signs is 5nu."""
    rows = study.run(
        basis="monomial",
        nodes="equispaced,harmonic",
        interval=["1/100", 1],
        orders="sorted",
        sizes=[10, 40],
        tasks="solve,solve-transposed",
        rhs="alternating",
        precisions="float64",
        methods="bjorck-pereyra,lapack",
    ).rows
    for row in rows:
        if row["method"] == "bjorck-pereyra":
            assert 0 < row["entrywise_error"] <= 5 * row["n"] * U
        elif row["n"] == 40:
            assert row["condition"] > 1e30
            assert row["entrywise_error"] > 0.5


@pytest.mark.parametrize("task", ["solve", "solve-transposed"])
def test_errors_of_a_solve(task):
    x, b = [0.1, 0.9, -0.3, 0.7, 0.2], [0.3, -1.7, 0.2, 0.9, 1.1]
    transposed = task == "solve-transposed"
    found = exactly(qsv.vandermonde(x, field="float64").solve(b, transposed, method="dense").tolist())
    V = Matrix(5, 5, lambda i, j: Rational(x[i]) ** j)
    A, right = V.T if transposed else V, exactly(b)
    truth = A.solve(right)
    row = only(basis="monomial", nodes=x, rhs=b, tasks=task, precisions="float64", methods="dense")
    backward = norm(A * found - right) / (norm(A) * norm(found) + norm(right))
    assert row["forward_error"] == pytest.approx(norm(found - truth) / norm(truth), rel=1e-5, abs=0)
    assert row["backward_error"] == pytest.approx(backward, rel=1e-5, abs=0)
    assert row["condition"] == pytest.approx(np.linalg.cond(np.vander(x)), rel=1e-5)


def test_the_error_is_the_algorithms_and_not_that_of_rounding_the_input():
    def exact(R):
        x = exactly(R.nodes.to_fractions())
        assert all(Rational(float(np.float16(float(a)))) == a for a in x)
        return Matrix(7, 7, lambda i, j: x[i] ** j).inv()

    row = only(basis="monomial", nodes="equispaced", sizes=7, precisions="float16", methods=exact)
    assert (row["status"], row["forward_error"], row["entrywise_error"], row["left_residual"]) == (
        "ok",
        0,
        0,
        0,
    )


def test_a_true_zero_is_measured_against_the_largest_entry():
    def nearly(R):
        inverse = Matrix(3, 3, lambda i, j: [-4, 1, 4][i] ** j).inv()
        assert (inverse[1, 1], max(inverse)) == (0, Rational(16, 15))
        inverse[1, 1] = Rational(1, 10**9)
        return inverse

    row = only(basis="monomial", nodes=[-4, 1, 4], precisions=53, methods=nearly)
    assert row["entrywise_error"] == pytest.approx(15 / 16 * 1e-9, rel=1e-5, abs=0)


def test_growth_and_the_error_of_the_elimination():
    x = [0.001, 0.5, -0.75, 1.25]
    G, B = [[1e-4], [1.0], [-2.0], [3.0]], [[1.0, 0.3, -0.2, 0.7]]
    R = qsv.vandermonde_like(x, "monomial", G, B, "float64")
    entries = qsv.vandermonde_like(x, "monomial", G, B, "rational").dense().to_sympy()
    rows = by(study.run(problem=R, precisions=53, methods="dense,paper", pivoting="none").rows, "method")
    L, upper, swaps = entries.LUdecomposition()
    assert not swaps
    growth = float(max(abs(upper)) / max(abs(entries)))
    # The generators of the kth Schur complement are the ends of Lₖ⁻¹G and of B·Uₖ⁻¹.
    g, b, terms = exactly(G), exactly(B), []
    for k in range(4):
        terms.append(max(abs(g[k:, :])) * max(abs(b[:, k:])))
        g, b = g - L[:, k] * g[k], b - upper[k, :] * b[k] / upper[k, k]
    assert rows["dense"]["pivot_growth"] == pytest.approx(growth, rel=1e-5)
    assert rows["paper"]["pivot_growth"] == pytest.approx(growth, rel=1e-5)
    assert rows["paper"]["generator_growth"] == pytest.approx(float(max(terms) / terms[0]), rel=1e-5)
    assert rows["dense"]["generator_growth"] is None
    assert 0 < rows["dense"]["elimination_error"] < 1e-13


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.slow
def test_every_method_order_and_stage_converges_to_the_truth(family):
    """At 200 bits, anything that was compared with the wrong row, shift or scale would stand out."""
    complex = family == "semiseparable"
    basis, x = random_case(family, 5, complex=complex).basis, ["1/3", 0, "-5/7", 2, "9/10"]
    settings = {"precisions": 200, "orders": "auto,random", "tasks": "inverse,solve,solve-transposed"}
    like = qsv.vandermonde_like(x, basis, *random_generators(5, 2, complex=complex), form="pencil")
    confluent = qsv.vandermonde(x[:3], basis, multiplicities=[2, 1, 2])
    rows = study.run(problem=like, methods="paper,direct,auto,dense", **settings).rows
    rows += study.run(problem=confluent, methods="traub,bjorck-pereyra,dense", **settings).rows
    for row in rows:
        errors = [
            error for key, error in row.items() if key.endswith(("error", "residual")) and error is not None
        ]
        assert (row["status"], row["note"]) == ("ok", None)
        assert 0 < max(errors) < 1e-45


@pytest.mark.parametrize(
    ("order", "expected"), [("given", [1, -2, 5, 0]), ("sorted", [-2, 0, 1, 5]), ("leja", [5, -2, 1, 0])]
)
def test_a_method_gets_the_nodes_in_the_order(order, expected):
    def inverse(R):
        assert R.nodes.tolist() == expected
        return np.linalg.inv(chebvander(expected, 3))

    assert only(nodes=[1, -2, 5, 0], orders=order, precisions=53, methods=inverse)["forward_error"] < 1e-13


def test_an_error_past_the_range_of_floats_stays_a_number():
    x = [Fraction(k, 10**60) for k in (1, 2)] + list(range(1, 11))
    rows = by(study.run(nodes=x, precisions=[53, "float64", 2000], methods="paper").rows, "precision")
    assert isinstance(rows[53]["forward_error"], Decimal)
    assert Decimal("1e400") < rows[53]["forward_error"] < Decimal("1e2000")
    assert rows[53]["correct_digits"] == pytest.approx(-float(rows[53]["forward_error"].log10()), abs=0.01)
    assert rows["float64"]["status"] in ("overflow", "breakdown")
    assert rows["float64"]["forward_error"] == math.inf
    assert (
        Decimal("1e-620")
        < only(sizes=5, precisions=2000, methods="dense")["forward_error"]
        < Decimal("1e-590")
    )


def raises(R):
    raise KeyError("lost")


@pytest.mark.parametrize(
    ("settings", "status", "note", "error"),
    [
        ({"sizes": 24, "precisions": "float16", "methods": "paper"}, "overflow", "not finite", math.inf),
        ({"sizes": 30, "precisions": 3}, "singular", "equal in mp:3", None),
        ({"nodes": [1, 10**6], "precisions": "float16"}, "out of range", "1000000", None),
        ({"rhs": [1, 10**6], "sizes": 2, "precisions": "float16"}, "out of range", "1000000", None),
        ({"sizes": 4, "ranks": 2, "methods": "traub"}, "unsuitable", "plain", None),
        ({"sizes": 4, "methods": raises}, "failed", "KeyError: 'lost'", math.inf),
        ({"sizes": 4, "methods": lambda R: [1, 2]}, "failed", "shape", math.inf),
        ({"sizes": 4, "methods": lambda R: None}, "failed", "None", math.inf),
        ({"sizes": 2, "methods": lambda R: np.full((2, 2), np.nan)}, "overflow", "not finite", math.inf),
        ({"nodes": [1, 2, "1e200"], "methods": "lapack"}, "overflow", "float64", math.inf),
        (
            {
                "problem": qsv.vandermonde_like([1, 2], "monomial", [[0, 1], [1, 0]], np.eye(2)),
                "pivoting": "none",
            },
            "breakdown",
            "pivot of step 1",
            math.inf,
        ),
        ({"problem": qsv.vandermonde_like([1, 1], "monomial", [1, 3], [1, 2])}, "singular", "singular", None),
    ],
)
@pytest.mark.slow
def test_a_case_without_an_answer_is_a_row(settings, status, note, error):
    results = study.run(**{"precisions": 53, "methods": "direct"} | settings)
    (row,) = results.rows
    assert (row["status"], row["forward_error"]) == (status, error)
    assert note in row["note"]
    assert status in str(results)


def test_seeds_fix_every_random_choice_whatever_else_is_swept():
    settings = {
        "basis": "random-well-free",
        "nodes": "random",
        "ranks": 2,
        "orders": "random",
        "tasks": "solve",
    }
    settings |= {"methods": "direct", "precisions": "float32:stochastic"}
    rows = study.run(**settings, sizes=[3, 6], trials=3, seed=4).rows
    assert len({row["forward_error"] for row in rows}) == 6
    assert only(**settings, sizes=6, seed=5)["forward_error"] == by(rows, "n", "seed")[6, 5]["forward_error"]


def test_each_trial_of_stochastic_rounding_has_its_own_stream():
    rows = study.run(sizes=6, precisions="bfloat16:stochastic:7", methods="dense", trials=3).rows
    assert [row["field"] for row in rows] == [f"bfloat16:stochastic:{seed}" for seed in (7, 8, 9)]
    assert len({row["forward_error"] for row in rows}) == 3


def test_lapack_runs_in_float64_alone():
    def precisions(asked):
        rows = study.run(sizes=3, precisions=asked, methods="lapack,dense").rows
        return [(row["method"], row["precision"]) for row in rows]

    assert precisions([24, 53]) == [("dense", 24), ("lapack", 53), ("dense", 53)]
    assert precisions(24) == [("dense", 24), ("lapack", "float64")]


@pytest.mark.filterwarnings("ignore::exactqsv.errors.AccuracyWarning")
@pytest.mark.slow
def test_the_bits_that_are_found_give_the_digits():
    n, settings = 24, {"basis": "chebyshev_t", "nodes": "chebyshev", "sizes": 24}
    found = by(
        study.run(**settings, precisions=53, methods="paper,direct", digits=12).required_bits, "method"
    )
    assert 40 < found["direct"]["bits"] < 56 < 64 < found["paper"]["bits"]
    for method, row in found.items():

        def error(bits, method=method):
            Z = qsv.vandermonde(f"chebyshev:{n}", "chebyshev_t", f"mp:{bits}").inverse(method).to_mpmath()
            with mpmath.workprec(200):  # The rows of V are orthogonal, which gives its inverse.
                truth = mpmath.matrix(n, n)
                for k, j in np.ndindex(n, n):
                    truth[k, j] = (
                        mpmath.cospi(mpmath.mpf(k * (2 * (n - j) - 1)) / (2 * n)) * (1 + (k > 0)) / n
                    )
                total = norm(Z - truth) / norm(truth)
            return max(
                total, only(**settings, precisions=bits, methods=method, stages=False)["forward_error"]
            )

        assert error(row["bits"] - 1) > 1e-12 >= error(row["bits"])
        assert row["forward_error"] == pytest.approx(error(row["bits"]), rel=1e-5, abs=0)


def test_a_search_counts_the_digits_that_rounding_the_input_costs():
    x = [1, 1 + Fraction(1, 10**20), 2]
    (row,) = study.run(basis="monomial", nodes=x, precisions=53, methods="traub", digits=10).required_bits
    assert 90 < row["bits"] < 105  # The gap must have 10 digits, which is 30 digits of the node.


def test_a_search_that_cannot_succeed_is_a_row():
    def in_float64(R):
        return np.linalg.inv(R.dense().to_numpy())

    (row,) = study.run(sizes=3, precisions=53, methods=in_float64, digits=30).required_bits
    assert (row["status"], row["bits"]) == ("not reached", None)
