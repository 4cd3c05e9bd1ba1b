"""`auto` is judged against the input as given, and mends what it can. Any warning here is an error."""

import pickle
import sys
import warnings
from fractions import Fraction as F
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb_mat, fmpq, fmpq_mat
from numpy.polynomial import chebyshev
from reference import exact, random_case

import exactqsv as qsv
from exactqsv.matrices.rounded import operations
from exactqsv.matrices.structured import determinant_of
from exactqsv.scalars.scalar import arb_precision

sys.path.append(str(Path(__file__).parents[2] / "benchmarks"))
import accuracy as sweep


def rationals(A):
    return fmpq_mat([[fmpq(*F(a).as_integer_ratio()) for a in row] for row in A])


def floats(A):
    return np.array([[int(a.p) / int(a.q) for a in row] for row in A.tolist()])


def powers(nodes):
    return rationals([[F(x) ** k for k in range(len(nodes))] for x in nodes])


def error(found, wanted):
    return np.abs(np.asarray(found) - wanted).max() / np.abs(wanted).max()


@pytest.mark.parametrize("first_seed", [0, *(pytest.param(100 * k, marks=pytest.mark.slow) for k in (1, 2))])
def test_a_slice_of_the_sweep(first_seed):
    found = sweep.sweep(
        [2, 3, 5, 8, 12] * 3 if first_seed == 0 else [4, 7, 16, 24, 36] * 6 + [90], first_seed
    )
    assert len(found) > 90
    assert sweep.silent(found) == sweep.false_alarms(found) == []
    assert max(a.error for a in found if a.operation != "named method" and not a.warned) < 2e-13


def test_a_residual_that_rounds_to_zero():
    x = [1000.0, 1000.2, 1000.3, 1000.4, 1000.6]
    b = [17.0, 17005.7, 17011402.53, 17017107591.251001, 17022815185004.664]
    wanted = floats(powers(x).transpose().solve(rationals([b]).transpose()))[:, 0]
    assert wanted[:3] == pytest.approx([2.02587489, 4.76713039, 1.41398651])
    assert qsv.vandermonde(x).solve(b, True).tolist() == wanted.tolist()
    with pytest.warns(qsv.AccuracyWarning, match="no correct digit"):
        qsv.vandermonde(x).solve(b, True, method="bjorck-pereyra")


def test_a_determinant_that_cancels():
    x = [3.00000000000001, 3.0]
    R = qsv.vandermonde_like(x, "monomial", [[2, 0], [0, 1]], [[2, 0], [1, 0]], form="pencil")
    assert R.det() == float(4 * (F(x[1]) - F(x[0]))) == pytest.approx(-4.0856e-14, rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("field", "digits"), [("float64", 12), ("float32", 6), ("mp:100", 25), ("mp:70:mpmath", 18)]
)
def test_decimal_nodes_count_as_they_were_written(field, digits):
    x = ["1", f"1.{1:0{digits}}", "2"]
    V = qsv.vandermonde(x, field=field)
    unit = F(1, 2 ** (V.field.precision - 1))
    for found, wanted in (
        (V.inverse().to_fractions(), powers(x).inv()),
        (determinant_of(V).to_fractions(), [[powers(x).det()]]),
    ):
        for ours, true in zip(np.ravel(found), np.ravel(fmpq_mat(wanted).tolist()), strict=True):
            true = F(int(true.p), int(true.q))
            assert abs(ours - true) <= unit * abs(true)
    assert V.inverse()[0, 0] == pytest.approx(2 * 10**digits + 2, rel=float(unit))
    assert V.lu()[2][2, 2] == pytest.approx(-(10.0**-digits), rel=1e-5, abs=0)
    with pytest.warns(qsv.AccuracyWarning):
        V.inverse("traub")


@pytest.mark.parametrize(
    ("field", "bits"), [("float64", 48), ("float32", 22), ("mp:200", 150), ("mp:2000", 1900)]
)
def test_a_nearly_singular_matrix_is_mended(field, bits):
    case, gap = random_case("semiseparable", 5), sympy.Rational(1, 2**bits)
    x = [sympy.Rational(1, 3) + k * gap for k in (-1, 0, 1)] + [2, 3]
    G, B = [[1, 2], [3, 1], [1, 1], [2, 5], [1, 4]], [[1, 2, 3, 4, 5], [2, 0, 1, 1, 3]]
    R, A = qsv.vandermonde_like(x, case.basis, G, B, field), case.R(x, G, B)
    inverse, b = exact(A).inv().to_Matrix(), sympy.Matrix(range(5))
    for found, wanted in (
        (R.inverse(), inverse),
        (R.solve(b), inverse * b),
        (R.solve(b, True), inverse.T * b),
        (R.dense(), A),
    ):
        difference = sympy.Matrix(found.to_fractions()) - wanted
        assert max(map(abs, difference)) <= max(map(abs, wanted)) / 2 ** (R.field.precision * 7 // 8)
    assert abs(determinant_of(R).to_fractions()[0] / A.det() - 1) < sympy.Rational(2, 2**R.field.precision)


def chebyshev_truth(x, multiplicity, b):
    """Refine LAPACK's solution with residuals in balls. T′ₖ = k·Uₖ₋₁."""
    n = len(b)
    with arb_precision(200):
        rows = []
        for node in arb_mat([x.tolist()]).entries():
            angle = node.acos()
            rows.append([(k * angle).cos() for k in range(n)])
            rows += [[k * (k * angle).sin() / angle.sin() for k in range(n)]] * (multiplicity - 1)
        A = np.array(rows, float)
        y = np.linalg.solve(A, b)
        residual = arb_mat(b[:, None].tolist()) - arb_mat(rows) * arb_mat(y[:, None].tolist())
    return y + np.linalg.solve(A, np.array(residual.entries(), float))


@pytest.mark.parametrize(
    ("count", "multiplicity"),
    [(60, 2), *(pytest.param(*a, marks=pytest.mark.slow) for a in ((600, 1), (520, 2)))],
)
def test_plain_solves_are_accurate_to_the_last_digits(count, multiplicity):
    x, b = chebyshev.chebpts1(count), np.random.default_rng(0).normal(size=count * multiplicity)
    found = qsv.vandermonde(x, "chebyshev_t", multiplicities=multiplicity).solve(b)
    assert error(found, chebyshev_truth(x, multiplicity, b)) < 1e-15


@pytest.mark.parametrize("size", [1e2, 1e7, 10**60])
def test_generators_that_cancel(size):
    """G·B is that of the plain V, once its large terms have cancelled."""
    n, draw = 40, np.random.default_rng(1)
    x, large = chebyshev.chebpts1(n), [int(a) * int(size) for a in draw.integers(1, 9, n)]
    G, B = [[a + 1, -a] for a in large], np.eye(n)[[0, 0]]
    R, A = qsv.vandermonde_like(x, "chebyshev_t", G, B, form="pencil"), chebyshev.chebvander(x, n - 1)
    assert error(R.dense(), A) < 1e-13
    assert error(R.inverse(), np.linalg.inv(A)) < 1e-13
    assert error(R @ x, A @ x) < 1e-13
    assert error(np.linalg.multi_dot([F.to_numpy() for F in R.lu()]), A) < 1e-13


def test_a_product_that_cancels_is_mended_or_reported():
    x, a = [2020.0, 2021.0, 2022.5], [2021.1**2, -2 * 2021.1, 1.0]
    assert (qsv.vandermonde(x) @ a).tolist() == floats(powers(x) * rationals([a]).transpose())[:, 0].tolist()
    with pytest.warns(qsv.AccuracyWarning, match="the product"):
        qsv.vandermonde(x, field="float32:up") @ a


def test_a_product_with_a_compressed_inverse_warns_if_it_cancels():
    V = qsv.vandermonde([1000.1, 1000.11, 1000.12], "legendre")
    inverse = V.compressed_inverse()
    assert error(inverse @ [1, 0, 0], np.asarray(V.solve([1, 0, 0], digits=20))) < 1e-8
    with pytest.warns(qsv.AccuracyWarning, match="cancels.*solve"):
        inverse @ [1, 1, 1]


@pytest.mark.parametrize(
    "n", [40, 90, 150, 230, *(pytest.param(n, marks=pytest.mark.slow) for n in (500, 1000))]
)
def test_a_well_conditioned_matrix_needs_no_more_bits(n, monkeypatch):
    monkeypatch.setattr(operations, "settled", None)
    x = chebyshev.chebpts1(n)
    for basis in ("chebyshev_t", "legendre"):
        V = qsv.vandermonde(x, basis)
        assert error(V.inverse()[:, 3], np.asarray(V.solve(np.eye(n)[3]))) < 1e-12


def test_small_answers_are_rounded_once_and_keep_their_zeros():
    for x in ([-1.0, 0.0, 1.0], [1e-10, 1.0, 1e10], [0.1, 0.2, -0.3, 0.7, 0.0]):
        assert qsv.vandermonde(x).inverse().tolist() == floats(powers(x).inv()).tolist()
    assert qsv.vandermonde([0.1, 0.2, 0.3]).solve([7, 7, 7]).tolist() == [7, 0, 0]


@pytest.mark.parametrize("field", ["float64", "mp:80"])
def test_a_singular_matrix_is_called_singular(field):
    R = qsv.vandermonde_like(["0.1", "0.1", "0.7"], "legendre", ["0.3", "0.9", 1], [1, 2, 3], field)
    assert R.det() == 0 == R.det(digits=5)
    for job in (R.inverse, lambda: R.solve([1, 2, 3])):
        with pytest.raises(qsv.SingularMatrixError):
            job()


def test_an_answer_below_the_range_is_reported():
    large, small = (qsv.vandermonde_like([1.0, 2.0], "monomial", [a, 3 * a], [1, 0]) for a in (1e200, 1e-200))
    for size in (1e-120, 1e-200):
        with pytest.warns(qsv.AccuracyWarning):
            large.solve([size, 5 * size])
        with pytest.warns(qsv.AccuracyWarning):
            small @ [size, 5 * size]
    assert large.solve([0, 0]) == small @ [0, 0] == [0, 0]


@pytest.mark.parametrize("field", ["float64", "float32"])
def test_many_right_hand_sides_round_as_one_does(field):
    V, b = (
        qsv.vandermonde(chebyshev.chebpts1(9), "legendre", field),
        np.random.default_rng(0).normal(size=(9, 5)),
    )
    for transpose in (False, True):
        together = V.solve(b, transpose, method="bjorck-pereyra")
        assert together.T.tolist() == [V.solve(v, transpose, method="bjorck-pereyra").tolist() for v in b.T]


@pytest.mark.slow
@pytest.mark.parametrize("transpose", [False, True])
def test_large_complex_solves_see_the_nodes_as_given(transpose):
    """At the exact roots of unity V is the Fourier matrix. Rounding the nodes alone costs three digits."""
    n = 1024
    b = np.random.default_rng(0).normal(size=n)
    found = qsv.vandermonde(f"roots-of-unity:{n}", field="float64").solve(b, transpose)
    assert error(found, np.fft.fft(b) / n) < 2e-15


def test_certified_determinants_and_condition_numbers():
    V = qsv.vandermonde([0, 1])
    with mpmath.workprec(200):
        assert abs(mpmath.mpf(V.cond(digits=40).mid().str(50, radius=False)) - mpmath.phi**2) < 1e-40
    ball = qsv.vandermonde("chebyshev:3").det(digits=30)
    with arb_precision(200):
        assert (ball**2).contains(fmpq(27, 16))
        assert ball.rad() < 1e-30


# From a dense matrix


def rank_2(x):
    """Row i is g₁·(1, x, x², …) plus g₂ times the same from column 3 on."""
    n, draw = len(x), np.random.default_rng(0)
    V = np.vander(x, increasing=True)
    return draw.normal(size=(n, 1)) * V + draw.normal(size=(n, 1)) * np.pad(V[:, :-3], ((0, 0), (3, 0)))


@pytest.mark.parametrize("field", ["float64", "mp:53", "binary:53"])
@pytest.mark.parametrize(
    "x", [np.arange(1.0, 13), np.arange(1, 9) * 1e-3, 2000.0 + np.arange(5), -(3.0 ** np.arange(-4, 5))]
)
def test_from_dense_sees_the_rank_of_a_graded_matrix(x, field):
    assert qsv.from_dense(np.vander(x, increasing=True), x, field=field, tolerance=1e-12).G.shape[1] == 1
    A = rank_2(x) * 10.0 ** (7 * np.arange(len(x)))[:, None]
    Z, R = np.eye(len(x), k=1), qsv.from_dense(A, x, field=field, tolerance=1e-13)
    assert R.G.shape[1] == qsv.displacement(A, F=np.diag(x), N=Z, field=field, tolerance=1e-13).rank == 2
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = pickle.loads(pickle.dumps(R)).inverse()
    assert error(found, floats(rationals(A).inv())) < (1e-7 if field == "binary:53" else 1e-14) or (
        caught and field == "binary:53"
    )


def test_entries_that_are_zero_but_for_rounding_add_no_rank():
    angles = np.pi * np.arange(0.5, 9) / 9
    A = np.cos(np.outer(angles, range(9)))
    assert qsv.from_dense(A, np.cos(angles), "chebyshev_t", tolerance=1e-12).G.shape[1] == 1


def test_answers_belong_to_the_matrix_that_was_given():
    x, draw = np.arange(1.0, 7), np.random.default_rng(0)
    A = np.vander(x, increasing=True) * (1 + 1e-7 * draw.normal(size=(6, 6)))
    R, wanted = qsv.from_dense(A, x, tolerance=1e-4), floats(rationals(A).inv())
    assert R.G.shape[1] == 1
    assert R.dense() == A
    assert error(R.inverse(), wanted) < 1e-15 > error(R.inverse(digits=20), wanted)
    for job in (lambda: R.inverse("direct"), R.compressed_inverse):
        with pytest.warns(qsv.AccuracyWarning):
            job()
