"""Exact rational jobs against dense FLINT, PARI and SymPy. Each peer gets its dense matrix for free."""

import random
from fractions import Fraction

import sympy
import workloads
from cypari import pari
from flint import fmpq, fmpq_mat
from measuring import duration, heading, pick, require, row, side_by_side, timed_within, times
from sympy.polys.matrices import DomainMatrix

import exactqsv as qsv

_LEAST_PATIENCE = 10  # seconds


def build(name, n):
    """Return a function that builds the matrix from its nodes and generators, which is part of our time."""
    arguments = getattr(workloads, name)(n)
    return lambda: (qsv.vandermonde if name == "plain" else qsv.vandermonde_like)(*arguments)


def others(A, b, job, expected, flint_seconds):
    """Return the cells for PARI and SymPy, each of which gets twice FLINT's time."""
    limit = max(_LEAST_PATIENCE, 2 * flint_seconds)
    wanted = [expected] if job == "det" else expected.entries()
    pari.allocatemem(2**30, 2**33, silent=True)
    pari.default("debugmem", 0)

    def for_pari(M):
        return pari.matrix(M.nrows(), M.ncols(), [pari(int(a.p)) / int(a.q) for a in M.entries()])

    def for_sympy(M):
        rows = [[sympy.QQ(int(a.p), int(a.q)) for a in line] for line in M.tolist()]
        return DomainMatrix(rows, (M.nrows(), M.ncols()), sympy.QQ)

    def pari_agrees(found):
        entries = [found] if job == "det" else [a for column in found.mattranspose() for a in column]
        return [fmpq(int(a.numerator()), int(a.denominator())) for a in entries] == wanted

    def sympy_agrees(found):
        entries = [found] if job == "det" else found.to_list_flat()
        return [fmpq(int(a.numerator), int(a.denominator)) for a in entries] == wanted

    P, p, S, s = for_pari(A), for_pari(b), for_sympy(A), for_sympy(b)
    jobs = {
        "inverse": (lambda: P**-1, S.inv),
        "solve": (lambda: P.matsolve(p), lambda: S.lu_solve(s)),
        "det": (P.matdet, S.det),
    }[job]
    found = map(timed_within, (limit, limit), jobs, (pari_agrees, sympy_agrees))
    return [f"> {limit:.0f} s" if seconds is None else duration(seconds) for seconds in found]


def compare(name, n, job, *ways):
    """Each of our ways is a label and a function."""
    matrix, draw = build(name, n), random.Random(0)
    A, b = matrix().dense().to_flint(), fmpq_mat(n, 1, [draw.choice(workloads.DIGITS) for _ in range(n)])
    (expected, peer), *measured = side_by_side(
        {"inverse": A.inv, "solve": lambda: A.solve(b), "det": A.det}[job],
        *(lambda function=function: function(matrix(), b) for _, function in ways),
    )
    cells = others(A, b, job, expected, peer)
    for (label, _), (found, ours) in zip(ways, measured, strict=True):
        require(as_flint(found) == expected, f"{label} differs from FLINT's result")
        row(f"{name}, n = {n}: `{label}`", duration(ours), duration(peer), times(peer / ours), *cells)


def as_flint(found):
    if isinstance(found, qsv.CompressedInverse):
        found = found.dense()
    if isinstance(found, Fraction):
        return fmpq(found.numerator, found.denominator)
    return found.to_flint() if isinstance(found, qsv.Result) else found


INVERSE = "inverse()", lambda R, b: R.inverse()
EXPORTED = "inverse().to_flint()", lambda R, b: R.inverse().to_flint()
COMPRESSED = "compressed_inverse()", lambda R, b: R.compressed_inverse()
COLUMNS = "Job", "exactqsv", "FLINT", "Ratio", "PARI", "SymPy"


def large():
    workloads.start_compiled_code()
    heading("Exact rationals", *COLUMNS)
    compare("plain", pick(256, 48), "inverse", EXPORTED)
    compare("like", pick(128, 32), "inverse", INVERSE, EXPORTED, COMPRESSED)
    compare("like", pick(192, 64), "solve", ("solve(b)", lambda R, b: R.solve(b)))
    compare("like", pick(128, 48), "det", ("det()", lambda R, b: R.det()))
    compare("generic", pick(64, 24), "inverse", INVERSE)


def small():
    workloads.start_compiled_code()
    heading("Small exact matrices", *COLUMNS)
    for name in ("plain", "like"):
        for n in pick((8, 32, 64), (8,)):
            compare(name, n, "inverse", EXPORTED)


def weights():
    heading("Second-derivative weights", "Nodes", "exactqsv", "`finite_diff_weights`", "Ratio")
    nodes = [sympy.Integer(k) for k in range(-100, 101)]
    (expected, peer), (found, ours) = side_by_side(
        lambda: sympy.finite_diff_weights(2, nodes, 0)[2][-1],
        lambda: qsv.derivative_weights(nodes, 2).to_sympy(),
    )
    require(list(found) == expected, "the weights differ from SymPy's")
    row("−100 … 100", duration(ours), duration(peer), times(peer / ours))
