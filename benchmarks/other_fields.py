"""Floats, residues and symbols against the best dense library for each, with each side's error."""

import mpmath
import numpy as np
import sympy
import workloads
from flint import arb, arb_mat, ctx, nmod_mat
from measuring import duration, heading, pick, require, row, side_by_side, times
from sympy.polys.matrices import DomainMatrix

import exactqsv as qsv

PRIME = 2**61 - 1
_SAMPLED = 4  # columns


def floating_truth(n, bits):
    """Return some columns of the inverse, and their numbers, for the input exactly as it is given.

    The matrix comes from the definition, D⁻¹R − RW = GB, with 128 more bits. For the Chebyshev basis that is
    R[:, k] = 2x·R[:, k − 1] − R[:, k − 2] + x·G·(B[:, k] + B[:, k − 2]), but for the factor 2 at k = 1.
    Residuals against it refine LAPACK's answer.
    """
    x, _, G, B = workloads.floating(n)
    chosen = np.linspace(0, n - 1, _SAMPLED).astype(int)
    A = np.linalg.inv(qsv.vandermonde_like(*workloads.floating(n)).dense().to_numpy())
    with ctx.workprec(bits + 128):
        x, G, B = map(np.frompyfunc(arb, 1, 1), (x, G, B))
        R, zero = arb_mat(n, n), x * 0
        last, before = zero, zero
        for k in range(n):
            y = x * G.dot(B[:, k] + B[:, k - 2] if k > 1 else B[:, k])
            last, before = _centres((2 if k > 1 else 1) * x * last - before + y), last
            for i, entry in enumerate(last):
                R[i, k] = entry
        wanted, Y = arb_mat(np.eye(n)[:, chosen].tolist()), arb_mat(n, _SAMPLED)
        for _ in range(bits):
            residual = np.array((wanted - R * Y).mid().tolist(), float)
            Y = (Y + arb_mat((step := A @ residual).tolist())).mid()
            if np.abs(step).max() < 2.0 ** -(bits + 10) * np.abs(A).max():
                return np.array(Y.tolist(), object), chosen
    return require(False, "the reference did not converge")


_centres = np.frompyfunc(lambda ball: ball.mid(), 1, 1)


def error(columns, truth):
    """Return the greatest error in the sampled columns, relative to their largest entry."""
    with ctx.workprec(1024):
        difference = np.frompyfunc(arb, 1, 1)(columns) - truth
        return float(max(abs(a).mid() for a in difference.flat) / max(abs(a).mid() for a in truth.flat))


def inverse(workload, field):
    return lambda: qsv.vandermonde_like(*workload, field).inverse()


def report(job, peer, ours, theirs, errors):
    if errors is not None:
        require(max(errors) < 1e-6, f"{job} has lost its digits")
    cells = ["exact"] * 2 if errors is None else [f"{e:.0e}" for e in errors]
    row(job, peer, duration(ours), cells[0], duration(theirs), cells[1], times(theirs / ours))


def float64(n):
    job = inverse(workload := workloads.floating(n), "float64")
    A = qsv.vandermonde_like(*workload).dense().to_numpy()
    (found, ours), (expected, theirs) = side_by_side(job, lambda: np.linalg.inv(A))
    truth, chosen = floating_truth(n, 53)
    errors = [error(M[:, chosen], truth) for M in (found.to_numpy(), expected)]
    report(f"floating, `float64`, n = {n:,}", "`numpy.linalg.inv`", ours, theirs, errors)


def residues(n):
    job = inverse(workload := workloads.like(n), f"gf:{PRIME}")
    A = nmod_mat(qsv.vandermonde_like(*workload, f"gf:{PRIME}").dense().to_flint())
    (found, ours), (expected, theirs) = side_by_side(job, A.inv)
    require(found.to_flint() == expected, "the inverse differs from FLINT's")
    report(f"like, `gf:2^61-1`, n = {n:,}", "`nmod_mat.inv`", ours, theirs, None)


def arb_inverse(A):
    """Return the job that inverts an mpmath matrix with Arb's floats."""
    A, identity = arb_mat(A.tolist()), arb_mat(np.eye(A.rows).tolist())

    def job():
        with ctx.workprec(256):
            return A.solve(identity, algorithm="approx")

    return job


def multiprecision(n, peer):
    job = inverse(workload := workloads.floating(n), "mp:256")
    A = qsv.vandermonde_like(*workload, "mp:256").dense().to_mpmath()
    with mpmath.workprec(256):
        dense = arb_inverse(A) if peer == "arb_mat.solve" else lambda: mpmath.inverse(A)
        (found, ours), (expected, theirs) = side_by_side(job, dense)
    truth, chosen = floating_truth(n, 256)
    errors = [error(np.array(M.tolist(), object)[:, chosen], truth) for M in (found, expected)]
    report(f"floating, `mp:256`, n = {n}", f"`{peer}`", ours, theirs, errors)


def symbols(n):
    x = sympy.symbols(f"x:{n}")
    A = DomainMatrix.from_Matrix(sympy.Matrix(n, n, lambda i, j: sympy.chebyshevt(j, x[i])))

    def job():
        sympy.core.cache.clear_cache()  # A repeat must not find its expressions ready.
        return qsv.vandermonde(x, "chebyshev_t").inverse().to_sympy()

    (found, ours), ((numerators, denominator), theirs) = side_by_side(job, A.inv_den)
    for entry, numerator in zip(found, numerators.to_list_flat(), strict=True):
        top, bottom = map(A.domain.from_sympy, sympy.fraction(entry))
        require(top * denominator == numerator * bottom, "the inverse differs from SymPy's")
    report(f"Chebyshev basis, {n} symbolic nodes, `to_sympy()`", "`inv_den`", ours, theirs, None)


def table():
    heading("Other fields", "Job", "Peer", "exactqsv", "Error", "Peer's time", "Error", "Ratio")
    for n in pick((4000, 500), (200,)):
        inverse(workloads.floating(n), "float64")()  # This compiles, if the job does.
        float64(n)
    inverse(workloads.like(n := pick(2000, 200)), f"gf:{PRIME}")()
    residues(n)
    multiprecision(pick(100, 20), "mpmath.inverse")
    multiprecision(pick(400, 60), "arb_mat.solve")
    symbols(pick(6, 4))
