"""`auto` against every other engine that accepts the job, once the compiled code is loaded.

Each engine is put at the head of the table, so its time includes the same checks and repairs as `auto`'s.
An engine leaves a series once it is slow, and a series ends once `auto` is.
"""

import copy
import signal
import time
import warnings
from contextlib import contextmanager
from fractions import Fraction

import numpy as np
import workloads
from measuring import duration, heading, pick, row, times

import exactqsv as qsv
from exactqsv.engines import choice
from exactqsv.matrices.structured import problem_of

FIELDS = "rational", "gf:2^61-1", "gf:2^255-19", "float64", "mp:128", "ball:256"
_CUT_OFF = "cut off"
_LONGEST = 100  # times what counts as slow, after which a job of `auto` is given up
_NOTABLE, _HOPELESS = 2, 6  # the ratios past which a job is listed, and an engine is no longer tried


def nodes(field, n, name):
    if field in ("float64", "mp:128", "ball:256"):
        return np.cos((np.arange(n) + 0.3) * np.pi / n)  # Others would be singular to the precision.
    return workloads.NODES[name](n)


def like(field, n, name, basis):
    _, _, G, B = workloads.like(n)
    return {"nodes": nodes(field, n, name), "basis": basis, "G": G, "B": B}


KINDS = {
    "monomial": lambda field, n: {"nodes": nodes(field, n, "evenly spaced")},
    "legendre": lambda field, n: {"nodes": nodes(field, n, "unrelated denominators"), "basis": "legendre"},
    "confluent": lambda field, n: {
        "nodes": nodes(field, n // 2, "1/k"),
        "basis": "chebyshev_t",
        "multiplicities": 2,
    },
    "like": lambda field, n: like(field, n, "evenly spaced", "chebyshev_t"),
}
RATIONAL_KINDS = {
    "like, unrelated denominators": lambda field, n: like(field, n, "unrelated denominators", "legendre"),
    "like, Gaussian": lambda _, n: dict(
        zip(("nodes", "basis", "G", "B"), workloads.gaussian(n), strict=True)
    ),
    "plain, Gaussian": lambda _, n: {"nodes": workloads.gaussian(n)[0], "basis": "chebyshev_t"},
    "like, long nodes": lambda field, n: (
        like(field, n, "1/k", "monomial") | {"nodes": [k + Fraction(1, 3**200 + k) for k in range(n)]}
    ),
}


@contextmanager
def first_in_table(engine):
    table, forced = choice.ENGINES, copy.copy(engine)
    forced.pays = lambda job: accepts(engine, job) and not job.repairing
    choice.ENGINES = (forced, *table)
    try:
        yield
    finally:
        choice.ENGINES = table


def matrix(field, given):
    return (qsv.vandermonde_like if "G" in given else qsv.vandermonde)(**given, field=field)


@contextmanager
def cut_off(seconds):
    """Leave the block early, once it has taken so long."""

    def stop(*_):
        raise KeyboardInterrupt(_CUT_OFF)  # The package lets this through, from anywhere.

    previous = signal.signal(signal.SIGALRM, stop)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    except KeyboardInterrupt as interruption:
        if interruption.args != (_CUT_OFF,):
            raise
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def least_time(field, given, operation, turn):
    """Return the best of the runs that fit in a turn, or None if the job is refused."""
    best, end = float("inf"), time.perf_counter() + turn
    while time.perf_counter() < end:
        R = matrix(field, given)
        start = time.perf_counter()
        try:
            getattr(R, operation)(*[range(R.shape[0])] * (operation == "solve"))
        except qsv.Error:
            return None
        best = min(best, time.perf_counter() - start)
    return best


def accepts(engine, job):
    return engine.refusal(job) is None


def series(field, kind, operation):
    """Yield n, the engine that `auto` takes, its time, and the best other engine with its time."""
    sizes, slow, turn = pick(
        ((4, 8, 12, 16, 24, 32, 48, 64, 128, 256, 512, 1024), 0.1, 0.01), ((4, 16, 64), 0.002, 1e-4)
    )
    rivals = [engine for engine in choice.ENGINES if operation in engine.operations]
    for n in sizes:
        given = kind(field, n)
        R = matrix(field, given)
        ours = None
        with cut_off(_LONGEST * slow):
            least_time(field, given, operation, 1e-4)  # This loads whatever it needs.
            ours = least_time(field, given, operation, turn)
        if ours is None:
            return
        chosen, found = R.plan(operation).engine, {}
        with R.field.arithmetic():
            job = choice.job_for(problem_of(R), operation)
            rivals = [engine for engine in rivals if accepts(engine, job)]
        for engine in (engine for engine in rivals if engine.name != chosen):
            found[engine.name] = float("inf")
            with first_in_table(engine), cut_off(_HOPELESS * ours + slow):
                found[engine.name] = least_time(field, given, operation, turn) or float("inf")
        if found:
            best = min(found, key=found.get)
            if ours > _NOTABLE * found[best]:  # The machine may have been busy.
                ours = min(ours, least_time(field, given, operation, 10 * turn))
            yield n, chosen, ours, best, found[best]
        rivals = [engine for engine in rivals if found.get(engine.name, 0) < max(_HOPELESS * ours, slow / 10)]
        if ours > slow:
            return


def grid():
    workloads.start_compiled_code()
    notable = []
    heading(
        "`auto` against its best rival", "Field", "Jobs", "Largest n", "Worst ratio of its time to theirs"
    )
    for field in FIELDS:
        cells = []
        for name, kind in (KINDS | RATIONAL_KINDS if field == "rational" else KINDS).items():
            for operation in choice.OPERATIONS:
                with warnings.catch_warnings(action="ignore", category=qsv.AccuracyWarning):
                    cells += [(name, operation, *cell) for cell in series(field, kind, operation)]
        worst = max(ours / theirs for *_, ours, _, theirs in cells)
        row(f"`{field}`", len(cells), max(cell[2] for cell in cells), times(worst))
        notable += [(field, *cell) for cell in cells if cell[4] > _NOTABLE * cell[6]]

    heading(
        "Where it takes over twice the time", "Job", "n", "`auto` takes", "Time", "Rival", "Time", "Ratio"
    )
    for field, name, operation, n, chosen, ours, best, theirs in notable:
        job = f"`{field}`, {name}, `{operation}`"
        row(job, n, chosen, duration(ours), best, duration(theirs), times(ours / theirs))
