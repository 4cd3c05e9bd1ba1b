"""Fits, matrices of weights and the evaluation of an interpolant, against NumPy, SciPy and FLINT."""

import numpy as np
from flint import fmpq, fmpq_mat
from measuring import duration, heading, in_new_process, peak_memory, pick, require, row, side_by_side, times
from numpy.polynomial import chebyshev
from scipy.interpolate import BarycentricInterpolator

import exactqsv as qsv

DEGREE = 20


def _data(m):
    draw = np.random.default_rng(0)
    x = draw.uniform(-1, 1, m)
    return x, np.exp(x) + draw.normal(0, 0.1, m)


def _normal_equations(x, y):
    V, b = fmpq_mat([[a**k for k in range(DEGREE + 1)] for a in x]), fmpq_mat(len(y), 1, y)
    VT = V.transpose()
    return (VT * V).solve(VT * b)


def _fit_memory(degree):
    x, y = _data(1_000_000)
    qsv.fit(x[:50_000], y[:50_000], 5).coefficients.tolist()
    return peak_memory(lambda: qsv.fit(x, y, degree, "chebyshev_t").coefficients)[1]


def fits():
    heading(f"Fits of degree {DEGREE}", "Data", "Peer", "exactqsv", "Peer's time", "Ratio")
    x, y = ([fmpq(round(a * 10**6), 10**6) for a in column] for column in _data(10_000))
    (expected, peer), (found, ours) = side_by_side(
        lambda: _normal_equations(x, y), lambda: qsv.fit(x, y, DEGREE).coefficients.to_flint()
    )
    require(found == expected, "the fit differs from FLINT's")
    row("10,000 decimals of 6 places", "FLINT's normal equations", *_cells(ours, peer))

    x, y = _data(1_000_000)
    (expected, peer), (found, ours) = side_by_side(
        lambda: chebyshev.chebfit(x, y, DEGREE),
        lambda: qsv.fit(x, y, DEGREE, "chebyshev_t").coefficients.to_numpy(),
    )
    require(np.abs(found - expected).max() < 1e-13, "the fit differs from NumPy's")
    row("1,000,000 floats", "`chebfit`", *_cells(ours, peer))

    heading("Memory of a float64 fit to 1,000,000 points", "Degree", "Peak")
    for degree in pick((5, 20, 80), (5, 40)):
        row(degree, f"{in_new_process(_fit_memory, degree) / 1e6:.0f} MB")


def _differentiation_matrix():
    x = qsv.nodes("chebyshev-lobatto:129")
    return qsv.derivative_weights(x, 1, x, field="float64").to_numpy(), np.asarray(x)


def _tableau():
    c = qsv.nodes("gauss-legendre:100", interval=(0, 1))
    return qsv.quadrature_weights(
        c, intervals=[(0, end) for end in c], field="float64"
    ).to_numpy(), np.asarray(c)


def weight_matrices():
    heading("Matrices of weights in float64, correctly rounded", "Matrix", "Time")
    ((D, x), first), ((A, c), second) = side_by_side(_differentiation_matrix, _tableau, patience=3)
    require(np.abs(D @ np.sin(x) - np.cos(x)).max() < 1e-11, "the matrix does not differentiate")
    require(np.abs(A @ np.cos(c) - np.sin(c)).max() < 1e-14, "the tableau does not integrate")
    row("first derivatives on 129 Chebyshev points", duration(first))
    row("the Gauss tableau of 100 stages", duration(second))


def evaluation():
    heading(
        "Building an interpolant and evaluating it", "Nodes", "Points", "Order", "exactqsv", "SciPy", "Ratio"
    )
    for n, m, order in ((20, 500, 0), (20, 100_000, 0), (20, 100_000, 1), (1000, 1000, 0), (1000, 1000, 1)):
        x, t = chebyshev.chebpts2(n), np.linspace(-1, 1, m)
        (expected, peer), (found, ours) = side_by_side(
            lambda x=x, t=t, order=order: BarycentricInterpolator(x, np.sin(x)).derivative(t, order),
            lambda x=x, t=t, order=order: qsv.interpolate(x, np.sin(x)).derivative(order)(t).to_numpy(),
            patience=2,
        )
        require(np.abs(found - expected).max() < 1e-8, "the values differ from SciPy's")
        row(f"{n:,}", f"{m:,}", order, *_cells(ours, peer))


def _cells(ours, peer):
    return duration(ours), duration(peer), times(peer / ours)
