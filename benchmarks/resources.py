"""What a job costs besides its running time: memory, starting up, and compiling."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import workloads
from measuring import (
    at_least,
    at_most,
    duration,
    heading,
    in_new_process,
    peak_memory,
    require,
    row,
    side_by_side,
    timed,
)

import exactqsv as qsv

COMMAND = str(Path(sys.executable).with_name("exactqsv"))


def inverse(name, n, field):
    arguments = getattr(workloads, name)(n)
    return (qsv.vandermonde if name == "plain" else qsv.vandermonde_like)(*arguments, field).inverse()


def inverse_memory(name, n, field):
    """Return the peak and the result's size: 8 bytes a word, or the bits of the fractions in lowest terms."""
    qsv.vandermonde(range(2000), field="gf:65537").solve(range(2000))  # A small job would not load Numba.

    inverse(name, 16 if field == "rational" else 130, field)
    result, peak = peak_memory(lambda: inverse(name, n, field))
    if field != "rational":
        return peak, 8 * n * n
    return peak, sum(a.p.bit_length() + a.q.bit_length() for a in result.to_flint().entries()) // 8


def solve_memory(n):
    def job(n):
        x = np.cos((2 * np.arange(n) + 1) * np.pi / (2 * n))
        return qsv.vandermonde(x, "chebyshev_t").solve(np.exp(x))

    job(600)
    return peak_memory(lambda: job(n))[1]


def memory():
    heading("Memory above the imports", "Job", "Peak", "Result", "Ratio", "At most")
    for name, n, field in (
        ("plain", 256, "rational"),
        ("like", 128, "rational"),
        ("generic", 64, "rational"),
        ("floating", 4000, "float64"),
        ("like", 2000, "gf:2^61-1"),
    ):
        peak, size = in_new_process(inverse_memory, name, n, field)
        job = f"{name}, `{field}`, n = {n:,}: `inverse()`"
        row(job, f"{peak / 1e6:.0f} MB", f"{size / 1e6:.0f} MB", *at_most(peak / size, 3))
    heading("Memory of a plain `solve` in `float64`", "n", "Peak", "For each node")
    for n in (4_000, 40_000):
        peak = in_new_process(solve_memory, n)
        row(f"{n:,}", f"{peak / 1e6:.1f} MB", f"{peak / n:.0f} bytes")


def first_call_overhead(name, n, field):
    start = time.perf_counter()
    inverse(name, n, field)
    return time.perf_counter() - start - timed(lambda: inverse(name, n, field))[1]


def starting():
    def run(*command):
        return lambda: subprocess.run(command, check=True, capture_output=True)

    heading("A small command", "Job", "exactqsv", '`python -c "import flint, numpy"`', "Ratio", "At most")
    (_, ours), (_, peer) = side_by_side(
        run(COMMAND, "invert", "--nodes", "equispaced:5", "--basis", "legendre"),
        run(sys.executable, "-c", "import flint, numpy"),
    )
    row("`exactqsv invert`, 5×5", duration(ours), duration(peer), *at_most(ours / peer, 3))

    heading("What the first call adds", "Job", "Ever (compiling)", "In each process (loading)")
    for job in (("like", 64, "rational"), ("floating", 500, "float64"), ("like", 500, "gf:2^61-1")):
        with tempfile.TemporaryDirectory() as os.environ["NUMBA_CACHE_DIR"]:
            cells = [duration(in_new_process(first_call_overhead, *job)) for _ in range(2)]
        del os.environ["NUMBA_CACHE_DIR"]
        row(f"{job[0]}, `{job[2]}`", *cells)


def study():
    def run(jobs):
        with tempfile.TemporaryDirectory() as out:
            sweep = "--ranks plain,2 --sizes 24,32,40,48,56,64 --precisions 24,53,113 --trials 3"
            command = [COMMAND, "study", *sweep.split(), "--jobs", str(jobs), "--out", out]
            subprocess.run(command, check=True, capture_output=True)
            return [case["forward_error"] for case in qsv.study.load(out).rows]

    heading("A study in two processes", "Cases", "`--jobs 2`", "`--jobs 1`", "Ratio", "Target")
    (expected, serial), (found, parallel) = side_by_side(lambda: run(1), lambda: run(2), patience=150)
    require(found == expected, "the two runs of the study differ")
    row(len(found), duration(parallel), duration(serial), *at_least(serial / parallel, 1.6))
