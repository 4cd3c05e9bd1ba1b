"""What a job costs besides its running time: memory, starting up, and compiling."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import release
import workloads
from measuring import (
    duration,
    heading,
    in_new_process,
    peak_memory,
    pick,
    require,
    row,
    side_by_side,
    times,
)

import exactqsv as qsv

COMMAND = str(Path(sys.executable).with_name("exactqsv"))
_COMPILED = 1002  # a size at which floats and residues run compiled


def inverse(name, n, field):
    arguments = getattr(workloads, name)(n)
    return (qsv.vandermonde if name == "plain" else qsv.vandermonde_like)(*arguments, field).inverse()


def inverse_memory(name, n, field):
    """Return the peak and the result's size: 8 bytes a word, or the bits of the fractions in lowest terms."""
    if field == "rational":
        workloads.start_compiled_code()
    inverse(name, 32 if field == "rational" else _COMPILED, field)
    result, peak = peak_memory(lambda: inverse(name, n, field))
    if field != "rational":
        return peak, 8 * n * n
    return peak, sum(a.p.bit_length() + a.q.bit_length() for a in result.to_flint().entries()) // 8


def solve_memory(n):
    def job(n):
        x = np.cos((2 * np.arange(n) + 1) * np.pi / (2 * n))
        return qsv.vandermonde(x, "chebyshev_t").solve(np.exp(x))

    job(_COMPILED)
    return peak_memory(lambda: job(n))[1]


def memory():
    heading("Memory above the imports", "Job", "Peak", "Result", "Ratio")
    jobs = (
        ("plain", 256, "rational"),
        ("like", 128, "rational"),
        ("generic", 64, "rational"),
        ("floating", 4000, "float64"),
        ("like", 2000, "gf:2^61-1"),
    )
    for name, n, field in pick(jobs, jobs[:2]):
        peak, size = in_new_process(inverse_memory, name, n, field)
        job = f"{name}, `{field}`, n = {n:,}: `inverse()`"
        row(job, f"{peak / 1e6:.0f} MB", f"{size / 1e6:.0f} MB", times(peak / size))
    heading("Memory of a plain `solve` in `float64`", "n", "Peak", "For each node")
    for n in pick((4_000, 40_000), ()):
        peak = in_new_process(solve_memory, n)
        row(f"{n:,}", f"{peak / 1e6:.1f} MB", f"{peak / n:.0f} bytes")


def first_calls(package, job):
    """Return the time of a job in a new process: with an empty cache, with a full one, and when repeated."""

    def seconds(ask):
        start = time.perf_counter()
        ask(*job)
        return time.perf_counter() - start

    with tempfile.TemporaryDirectory() as cache:
        with release.worker(package, NUMBA_CACHE_DIR=cache) as ask:
            cold = seconds(ask)
        with release.worker(package, NUMBA_CACHE_DIR=cache) as ask:
            return cold, seconds(ask), seconds(ask)


def starting():
    def run(*command):
        return lambda: subprocess.run(command, check=True, capture_output=True)

    heading("A small command", "Job", "exactqsv", '`python -c "import flint, numpy"`', "Ratio")
    (_, ours), (_, peer) = side_by_side(
        run(COMMAND, "invert", "--nodes", "equispaced:5", "--basis", "legendre"),
        run(sys.executable, "-c", "import flint, numpy"),
    )
    row("`exactqsv invert`, 5×5", duration(ours), duration(peer), times(ours / peer))

    states = "Empty cache", "A later process", "Repeated"
    heading("The first call", "Job", *states, *(f"{state}, at {release.COMMIT}" for state in states))
    jobs = (
        ("like", 192, "solve(b)", "rational"),
        ("like", 128, "inverse()", "rational"),
        ("like", 64, "inverse()", "rational"),
        ("floating", 1200, "inverse()", "float64"),
        ("like", 1200, "inverse()", "gf:2^61-1"),
    )
    with release.checked_out() as released:
        for job in pick(jobs, jobs[:1]):
            seconds = *first_calls(Path(qsv.__file__).parents[1], job), *first_calls(released, job)
            row("{0}, `{3}`, n = {1:,}: `{2}`".format(*job), *map(duration, seconds))


def study():
    sizes = pick("24,32,40,48,56,64", "8")

    def run(jobs):
        with tempfile.TemporaryDirectory() as out:
            sweep = f"--ranks plain,2 --sizes {sizes} --precisions 24,53,113 --trials 3"
            command = [COMMAND, "study", *sweep.split(), "--jobs", str(jobs), "--out", out]
            subprocess.run(command, check=True, capture_output=True)
            return [case["forward_error"] for case in qsv.study.load(out).rows]

    heading("A study in two processes", "Cases", "`--jobs 2`", "`--jobs 1`", "Ratio")
    (expected, serial), (found, parallel) = side_by_side(lambda: run(1), lambda: run(2), patience=150)
    require(found == expected, "the two runs of the study differ")
    row(len(found), duration(parallel), duration(serial), times(serial / parallel))
