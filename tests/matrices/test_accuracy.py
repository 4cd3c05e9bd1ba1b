"""What method="auto" promises in floating point, and the warning when digits are lost."""

import tracemalloc
import warnings
from contextlib import suppress
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from flint import arb_mat
from numpy.polynomial import chebyshev, legendre

import exactqsv as qsv
from exactqsv.scalars.scalar import arb_precision

pytestmark = pytest.mark.xdist_group("floats")


def error(found, wanted):
    return np.linalg.norm(np.asarray(found) - wanted) / np.linalg.norm(wanted)


def chebyshev_points(n):
    return np.cos((2 * np.arange(n) + 1) * np.pi / (2 * n))


@pytest.mark.parametrize(
    ("n", "bound"),
    [(100, 1e-12), (255, 1e-12), (256, 1e-12), pytest.param(4000, 1e-9, marks=pytest.mark.slow)],
)
@pytest.mark.slow
def test_chebyshev_basis_at_chebyshev_points(n, bound):
    """The inverse is the discrete cosine transform."""
    angles = np.outer(np.arange(n), 2 * np.arange(n) + 1) % (4 * n)
    wanted = np.cos(angles * (np.pi / (2 * n))) * (2 / n)
    wanted[0] /= 2
    V = qsv.vandermonde(chebyshev_points(n), "chebyshev_t")
    assert error(V.inverse(), wanted) < bound
    b = np.random.default_rng(n).normal(size=n)
    assert error(V.solve(b), wanted @ b) < 3 * bound
    assert error(V.solve(b, transpose=True), b @ wanted) < 3 * bound


@pytest.mark.parametrize("n", [255, 256])
@pytest.mark.slow
def test_legendre_at_gauss_points_and_monomials_at_roots_of_unity(n):
    x = legendre.leggauss(n)[0]
    assert (
        error(qsv.vandermonde(x, "legendre").inverse(), np.linalg.inv(legendre.legvander(x, n - 1))) < 1e-12
    )
    F = np.exp(2j * np.pi * (np.outer(range(n), range(n)) % n) / n)
    assert error(qsv.vandermonde(F[1]).inverse(), F.conj() / n) < 1e-12


def dense_in_balls(x, G, B):
    """R for chebyshev_t, from RM − DRN = DGBM, where M = I + Z² and N is (1, 2, 2, …) above the diagonal."""
    x, G, B = (np.array(arb_mat(np.atleast_2d(a).tolist()).tolist()) for a in (x, G, B))
    BM = B.copy()
    BM[:, 2:] += B[:, :-2]
    columns = list(BM.T.dot(G.T * x))
    for k in range(1, len(columns)):
        columns[k] = columns[k] + (
            x[0] * columns[0] if k == 1 else 2 * x[0] * columns[k - 1] - columns[k - 2]
        )
    return np.array(columns).T


@pytest.mark.slow
@pytest.mark.parametrize(("n", "seed"), [(8, 0), (17, 1), (100, 0), (255, 0), (256, 1), (500, 2), (1100, 0)])
def test_the_floating_workload_keeps_its_digits(n, seed):
    x, draw = chebyshev_points(n), np.random.default_rng(seed)
    G, B = draw.standard_normal((n, 2)) / x[:, None], draw.standard_normal((2, n))
    sample = np.arange(0, n, 1 + n // 6)
    with arb_precision(200 + 2 * n):  # Some columns of the true inverse, by refinement with exact residuals.
        balls = dense_in_balls(x, G, B)
        R, lapack = arb_mat(balls.tolist()).mid(), np.linalg.inv(balls.astype(float))
        residual = arb_mat(np.eye(n)[:, sample].tolist()) - R * arb_mat(lapack[:, sample].tolist())
    correction = lapack @ np.array(residual.tolist(), float)
    ours = qsv.vandermonde_like(x, "chebyshev_t", G, B).inverse().to_numpy()
    bound = 5e-14 if n <= 1000 else 1e-12  # Past that size the assembly loses a factor of about n.
    assert error(ours[:, sample], lapack[:, sample] + correction) < bound


@pytest.mark.parametrize("n", [31, 200])
@pytest.mark.parametrize(("centre", "width"), [(0, 1e-150), (0, 1e150), (1e6, 1), (-1e-9, 1e-12), (0.999, 1)])
@pytest.mark.parametrize("order", ["sorted", "shuffled"])
@pytest.mark.slow
def test_nodes_of_any_size_place_and_order(n, centre, width, order):
    """Chebyshev's polynomials on the nodes' own interval keep the matrix well-conditioned."""
    draw = np.random.default_rng(0)
    x = centre + width * chebyshev_points(n)
    x = np.sort(x) if order == "sorted" else draw.permutation(x)
    width, centre = Fraction(2.0 ** round(np.log2(width))), Fraction(centre)
    x = float(centre) + (x - float(centre)) * (float(width) / abs(x - float(centre)).max())
    basis = qsv.bases.three_term(lambda k: min(k, 2) / width, 1, lambda k: min(k, 2) * centre / width)
    A = chebyshev.chebvander([float((Fraction(a) - centre) / width) for a in x], n - 1)
    lost = 1e-11 * max(1, abs(centre / width))  # Each δₖx + θₖ cancels that much.
    g = 1 + draw.random(n)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore" if lost > 1e-8 else "error")
        assert error(qsv.vandermonde(x, basis).inverse(), np.linalg.inv(A)) < lost
        R = qsv.vandermonde_like(x, basis, g, np.eye(n)[0], form="pencil")
        assert error(R.inverse(), np.linalg.inv(g[:, None] * A)) < lost


@pytest.mark.parametrize(
    "x",
    [np.arange(1.0, 61), np.linspace(-5, 20, 40), 1000 + np.linspace(0, 1, 30), 10.0 ** np.arange(-8, 9, 2)],
)
@pytest.mark.slow
def test_monomials_keep_their_digits_however_ill_conditioned(x):
    wanted = qsv.vandermonde(x, field="rational").dense().to_flint().inv()
    wanted = np.array([[int(a.p) / int(a.q) for a in row] for row in wanted.tolist()])
    assert error(qsv.vandermonde(x).inverse(), wanted) < 1e-14


def nearly_singular(field, gap):
    """Three nodes that almost coincide, with displacement rank 2."""
    x = ["1/3", Fraction(1, 3) + gap, Fraction(1, 3) - gap, 2, 3]
    return qsv.vandermonde_like(
        x, "legendre", [[1, 2], [3, 1], [1, 1], [2, 5], [1, 4]], [[1, 2, 3, 4, 5], [2, 0, 1, 1, 3]], field
    )


@pytest.mark.parametrize(("field", "bits"), [("float64:strict", 48), ("float32:up", 22), ("binary:200", 150)])
def test_a_simulated_format_stays_raw_and_every_job_reports_its_loss(field, bits):
    R = nearly_singular(field, Fraction(1, 2**bits))
    for job in (
        R.inverse,
        R.compressed_inverse,
        R.det,
        R.cond,
        lambda: R.solve([1, 0, 0, 0, 0]),
        lambda: R.solve(range(5), True),
    ):
        with pytest.warns(qsv.AccuracyWarning, match="digits= .* more precision") as caught:
            job()
        assert caught[0].filename == __file__
    assert nearly_singular(field, Fraction(1, 4)).inverse().shape == (5, 5)


@pytest.mark.parametrize("field", ["float64", "mp:128"])
def test_algorithm_2_warns_and_names_the_remedy(field):
    with pytest.warns(qsv.AccuracyWarning, match="no correct digit.*method='auto'"):
        qsv.vandermonde(chebyshev_points(64), "chebyshev_t", field).inverse("paper")


@pytest.mark.parametrize("field", ["float64", "mp:53"])
@pytest.mark.parametrize("method", ["direct", "dense"])
@pytest.mark.slow
def test_clustered_nodes_never_cost_half_the_digits_silently(field, method):
    draw, silent = np.random.default_rng(7), []
    for _ in range(60):
        n, alpha = draw.integers(2, 7), draw.integers(1, 3)
        x = draw.normal() + draw.normal(size=n) * 10 ** -draw.uniform(0, min(14, 16 / (n - 1) * alpha))
        given = x, "chebyshev_t", draw.normal(size=(n, alpha)), draw.normal(size=(alpha, n))
        b, R = draw.normal(size=n), qsv.vandermonde_like(*given, field)
        exact = qsv.vandermonde_like(*given, "rational").dense().to_flint()
        A = np.array([[Fraction(int(a.p), int(a.q)) for a in row] for row in exact.inv().tolist()])
        for job, wanted in (R.inverse, A), (partial(R.solve, b), A @ list(map(Fraction, b))):
            with warnings.catch_warnings(record=True) as caught, suppress(qsv.SingularMatrixError):
                warnings.simplefilter("always")
                found = job(method=method).to_numpy()
                silent += [] if caught else [error(found, wanted.astype(float))]
    assert 30 < len(silent) < 120
    assert max(silent) < 2**-23


@pytest.mark.slow
def test_a_large_hopeless_matrix_warns():
    n = 1300
    with pytest.warns(qsv.AccuracyWarning):
        qsv.vandermonde_like(np.linspace(0.1, 1, n), "legendre", np.ones(n), np.eye(n)[0]).solve(np.ones(n))


def test_overflow_is_reported():
    V = qsv.vandermonde(np.arange(1, 41) * 1e-10)
    with pytest.warns(qsv.AccuracyWarning, match="overflowed.*mp:53"):
        V.inverse()
    with pytest.warns(qsv.AccuracyWarning, match="overflowed"):
        qsv.vandermonde([1e200, 2e200, 3e200]).dense()
    with pytest.warns(qsv.AccuracyWarning, match="about 1e-7.*outside the range"):
        assert V.det() == 0
    with pytest.warns(qsv.AccuracyWarning, match="outside the range"):
        assert qsv.vandermonde([3e200, 2e200, 1e200]).det() == -np.inf


def test_a_determinant_survives_partial_products_out_of_range():
    G = [1e200, 1e200, 1e-200, 1e-200]
    assert qsv.vandermonde_like(
        [1, 2, 3, 4], "monomial", G, [1, 0, 0, 0], form="pencil"
    ).det() == pytest.approx(12)


@pytest.mark.slow
def test_a_plain_solve_needs_linear_memory():
    n = 3000
    V, b = qsv.vandermonde(chebyshev_points(n), "chebyshev_t"), np.ones(n)
    V.solve(b)
    tracemalloc.start()
    try:
        assert error(V.solve(b), np.eye(1, n)[0]) < 1e-12
        assert tracemalloc.get_traced_memory()[1] < 100 * 8 * n
    finally:
        tracemalloc.stop()
