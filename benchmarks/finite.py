"""Finite fields: product trees against PARI, extensions against galois, and the choice of an engine."""

import os
import random
import subprocess
import sys
import tempfile
from dataclasses import replace

import numpy as np
from measuring import duration, heading, pick, require, row, side_by_side, times

import exactqsv as qsv
from exactqsv.engines.choice import job_for
from exactqsv.engines.elimination import Direct
from exactqsv.engines.finite.dense import DenseResidues
from exactqsv.engines.finite.interpolation import ProductTree
from exactqsv.engines.plain import Traub
from exactqsv.matrices.structured import problem_of
from exactqsv.runners.compiled import ResidueRunner
from exactqsv.runners.runner import Runner

PRIMES = {"2^31-1": 2**31 - 1, "2^61-1": 2**61 - 1, "2^255-19": 2**255 - 19}


def residues(p, n, count):
    rng = random.Random(n)
    return [[rng.randrange(1, p) for _ in range(n)] for _ in range(count)]


def polynomials_at(p, point, letters):
    """Return each Qₖ(point), by the quasiseparable recurrence."""
    Q, G = [1], 0
    for alpha, beta, gamma, delta, theta in zip(*letters, strict=True):
        G, following = (alpha * G + beta * Q[-1]) % p, (gamma * G + (delta * point + theta) * Q[-1]) % p
        Q.append(following)
    return Q[:-1]


def against_pari(prime, n, nodes):
    """Answers in another basis are compared with PARI's polynomial at a random point."""
    from cypari import pari

    pari.allocatemem(2**30, silent=True)
    p, field = PRIMES[prime], f"gf:{prime}"
    x, y, (point, *_), *letters = residues(p, n, 8)
    x = x if nodes == "random" else list(range(1, n + 1))
    X, Y, basis = pari(x) * pari.Mod(1, p), pari(y) * pari.Mod(1, p), qsv.bases.quasiseparable(*letters)
    powers, values = [pow(point, k, p) for k in range(n)], polynomials_at(p, point, letters)
    jobs = {  # each with the vector whose product with its answer is the interpolant's value at the point
        "`interpolate`": (lambda: qsv.interpolate(x, y, field=field).coefficients, powers),
        "transposed": (lambda: qsv.vandermonde(x, field=field).solve(powers, True), y),
        "quasiseparable": (lambda: qsv.interpolate(x, y, basis, field=field).coefficients, values),
        "quasiseparable, transposed": (lambda: qsv.vandermonde(x, basis, field).solve(values, True), y),
    }
    timings = side_by_side(
        lambda: pari("polinterpolate")(X, Y), *(job for job, _ in jobs.values()), patience=3
    )
    (polynomial, theirs), *ours = timings
    wanted = int(polynomial(pari.Mod(point, p)).lift())
    for (name, (_, vector)), (answer, seconds) in zip(jobs.items(), ours, strict=True):
        require(np.dot(np.array(vector, object), answer.to_numpy(object)) % p == wanted, f"{name} differs")
        label = f"{name}, `{field}`, {n:,} {nodes} nodes"
        row(label, "PARI, in monomials", duration(seconds), duration(theirs), times(theirs / seconds))


def against_galois(degree, n):
    import galois

    GF = galois.GF(2**degree)
    x = random.Random(0).sample(range(2**degree), n)
    V = GF(x)[:, None] ** np.arange(n)
    np.linalg.inv(V[:2, :2])  # compiles
    (found, ours), (expected, theirs) = side_by_side(
        lambda: qsv.vandermonde(x, field=f"gf:2^{degree}").inverse().to_numpy(), lambda: np.linalg.inv(V)
    )
    require(np.array_equal(found, expected), "the inverse differs from that of galois")
    label = f"`inverse().to_numpy()`, `gf:2^{degree}`, n = {n}"
    row(label, "galois", duration(ours), duration(theirs), times(theirs / ours))


def peers():
    heading("Finite fields", "Job", "Peer", "exactqsv", "Peer's time", "Ratio")
    for nodes in pick(["random", "consecutive"], ["random"]):
        against_pari("2^61-1", 16_384, nodes)
        against_pari("2^255-19", 1_024, nodes)
    for degree in pick([8, 16], [8]):
        against_galois(degree, 200)


def growth():
    heading("Growth of a solve, `gf:2^61-1`", "Basis", "n = 16,000", "n = 160,000", "Ratio")
    data = [residues(PRIMES["2^61-1"], n, 2) for n in (16_000, 160_000)]
    for basis in pick(["monomial", "chebyshev_t"], ["monomial"]):
        jobs = (
            lambda x=x, y=y, basis=basis: qsv.vandermonde(x, basis, "gf:2^61-1").solve(y) for x, y in data
        )
        (_, small), (_, large) = side_by_side(*jobs, patience=10)
        row(basis, duration(small), duration(large), times(large / small))


_FIRST_CALL = """
x, field = range(1, 301), "gf:2^61-1"
plain = lambda: qsv.vandermonde(x, "legendre", field)
like = lambda: qsv.vandermonde_like(x, "legendre", [[k, k % 7] for k in x], [x, [k * k for k in x]], field)
"""


def first_calls():
    heading("A whole process at n = 300, `gf:2^61-1`, with an empty cache", "Job", "Time", "Over the import")

    def process(code):
        def job():
            with tempfile.TemporaryDirectory() as empty:
                command = [sys.executable, "-c", f"import exactqsv as qsv\n{_FIRST_CALL}\n{code}"]
                subprocess.run(command, check=True, env=os.environ | {"NUMBA_CACHE_DIR": empty})

        return job

    calls = "inverse()", "solve(x)", "det()", "lu()", "compressed_inverse().dense()"
    jobs = [f"{kind}().{call}" for kind in ("plain", "like") for call in calls]
    (_, importing), *timings = side_by_side(process(""), *map(process, jobs), patience=1)
    for job, (_, seconds) in zip(jobs, timings, strict=True):
        row(f"`{job}`", duration(seconds), times(seconds / importing))


def crossovers():
    """The thresholds in exactqsv/engines/finite come from here."""
    heading("Engines for a solve", "Matrix", "n", "Ours on FLINT", "Interpreted", "Compiled")
    cases = [("2^61-1", "plain", n) for n in (4, 8, 16, 256, 1024, 2048)]
    cases += [("2^31-1", "like", n) for n in (4, 32, 256, 1000)]
    for prime, kind, n in cases:
        x, b, G, B = residues(PRIMES[prime], n, 4)
        if kind == "plain":
            R, ours, kernels = qsv.vandermonde(x, "legendre", f"gf:{prime}"), ProductTree(), Traub()
        else:
            R, ours, kernels = (
                qsv.vandermonde_like(x, "legendre", G, B, f"gf:{prime}"),
                DenseResidues(),
                Direct(),
            )

        def job(engine, runner, R=R, b=b):
            problem = replace(problem_of(R), run=runner(R.field))
            return lambda: engine.solver(job_for(problem, "solve"))(R.field.array([b]), False).tolist()

        jobs = [job(ours, Runner), job(kernels, Runner), job(kernels, ResidueRunner)]
        jobs[-1]()  # compiles
        answers, seconds = zip(*side_by_side(*jobs, patience=1), strict=True)
        require(all(answer == answers[0] for answer in answers), "the engines disagree")
        row(f"{kind}, `gf:{prime}`", n, *map(duration, seconds))


def table():
    peers()
    growth()
    first_calls()
    if pick(True, False):
        crossovers()
