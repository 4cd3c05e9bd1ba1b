"""A seeded sweep of float64 operations, against Arb's dense balls and beside LAPACK.

The true matrix is built here, from the textbook recurrences and the input as given. LAPACK gets its entries
rounded once, which is the best that a dense library could have. An error is relative to the largest entry.
"""

import math
import random
import warnings
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, ctx, fmpq
from measuring import heading, pick, row

import exactqsv as qsv

WRONG, ACCURATE = 1e-6, 1e-9  # A worse error must be warned of, and a warning of a better one is false.
USABLE, EPSILON = (
    1e-2,
    2.0**-53,
)  # LAPACK is the yardstick below the first, and is never held below the second.
DENSE_UP_TO = 64  # Past this size the truth is some columns, refined with Arb's residuals.
_MOST_BITS = 20_000

# (a, b, c) of Qₖ = (ax + b)Qₖ₋₁ − cQₖ₋₂
THREE_TERM = {
    "monomial": lambda k: (1, 0, 0),
    "chebyshev_t": lambda k: (min(k, 2), 0, 1),
    "chebyshev_u": lambda k: (2, 0, 1),
    "legendre": lambda k: (fmpq(2 * k - 1, k), 0, fmpq(k - 1, k)),
    "hermite": lambda k: (2, 0, 2 * k - 2),
    "laguerre": lambda k: (fmpq(-1, k), fmpq(2 * k - 1, k), fmpq(k - 1, k)),
}
BASES = (*THREE_TERM, "quasiseparable")
NODES = (
    "chebyshev",
    "family",
    "equispaced",
    "random",
    "decimal",
    "shifted",
    "clustered",
    "graded",
    "circle",
    "disc",
)
WELL_POSED = (
    ("chebyshev_t", "chebyshev"),
    ("legendre", "family"),
    ("chebyshev_u", "chebyshev"),
    ("monomial", "circle"),
)
KINDS = ("plain", "plain", "confluent", "sylvester", "pencil", "cancelling")


class Case(NamedTuple):
    label: str
    nodes: list
    basis: object
    steps: list  # (α, β, γ, δ, θ) of the quasiseparable recurrence, for k = 1 … n − 1
    multiplicity: int
    generators: tuple | None
    form: str

    def matrix(self):
        if self.generators is None:
            return qsv.vandermonde(self.nodes, self.basis, "float64", multiplicities=self.multiplicity)
        return qsv.vandermonde_like(self.nodes, self.basis, *self.generators, "float64", self.form)


class Outcome(NamedTuple):
    label: str
    operation: str
    error: float
    warned: bool
    lapack: float | None


def draw_nodes(family, n, draw):
    k = np.arange(n)
    if family == "family":
        return qsv.nodes("chebyshev", n + n % 2)[:n]
    if family == "decimal":
        centre = draw.choice((1, 10, 1000, 2020))
        return [f"{centre + step / 1000:.3f}" for step in draw.sample(range(100 * n), n)]
    uniform = np.array([draw.uniform(-1, 1) for _ in k])
    return list(
        {
            "chebyshev": np.cos((2 * k + 1) * np.pi / (2 * n) + 1e-3 / n),
            "equispaced": (2 * k + 1.25 - n) / n,
            "random": uniform,
            "shifted": uniform + 10.0 ** draw.randint(1, 6),
            "clustered": uniform[0] + uniform * 10.0 ** -draw.randint(2, 11) + (k % 3 == 2),
            "graded": np.sign(uniform) * 10.0 ** (3 * uniform[::-1]),
            "circle": np.exp(2j * np.pi * (k + uniform / 5) / n),
            "disc": uniform + 1j * np.array([draw.uniform(-1, 1) for _ in k]),
        }[family]
    )


def draw_case(seed, n):
    draw, normal = random.Random(seed), np.random.default_rng(seed).standard_normal
    name, family = draw.choice(BASES), draw.choice(NODES)
    if draw.random() < (0.8 if n > DENSE_UP_TO else 0.3):
        name, family = draw.choice(WELL_POSED)
    kind = draw.choice(KINDS)
    multiplicity = min(draw.choice((2, 2, 3)), n) if kind == "confluent" else 1
    n -= n % multiplicity
    if name in THREE_TERM:
        terms = [THREE_TERM[name](k) for k in range(1, n + 1)]
        basis, steps = name, [(0, -terms[k][2], 1, *terms[k - 1][:2]) for k in range(1, n)]
    else:
        steps = [[draw.choice((-1, 1)) * fmpq(draw.randint(3, 9), 7) for _ in range(5)] for _ in range(n)]
        basis = qsv.bases.quasiseparable(*map(list, zip(*steps, strict=True)))
    nodes, generators = draw_nodes(family, n // multiplicity, draw), None
    if kind not in ("plain", "confluent"):
        alpha = draw.randint(1, 3)
        G, B = normal((n, alpha)), normal((alpha, n))
        G = G + 1j * normal((n, alpha)) if draw.random() < 0.15 else G
        if kind == "cancelling":
            large = 10.0 ** draw.randint(2, 7) * normal((n, 1))
            G, B = np.hstack([G[:, :1] + large, G[:, 1:], -large]), np.vstack([B, B[:1]])
        generators = G, B
    form = "sylvester" if kind == "sylvester" else "pencil"
    return Case(
        f"{seed}: {kind} {name} {family} {n}", nodes, basis, steps[: n - 1], multiplicity, generators, form
    )


def ball(value):
    if isinstance(value, str):
        return arb(fmpq(*Fraction(value).as_integer_ratio()))
    if hasattr(value, "enclosure"):
        return value.enclosure()
    return acb(complex(value)) if isinstance(value, complex) else arb(value)


balls = np.frompyfunc(ball, 1, 1)


def dense(A):
    return (acb_mat if any(isinstance(a, acb) for a in A.flat) else arb_mat)(A.tolist())


def true_entries(case):
    """Run Gₖ = αG + βQ and Qₖ = γG + (δx + θ)Q, with column k of the pencil form's GB added to Qₖ."""
    x = np.repeat(balls(np.array(case.nodes, object)), case.multiplicity)
    n, orders = len(x), np.arange(len(x)) % case.multiplicity
    if case.generators is None:
        G, B = balls((orders == 0)[:, None] * 1.0), balls(np.eye(1, n))
    else:
        G, B = map(balls, case.generators)
    if case.form == "sylvester":  # D·G and B·M, where M holds the recurrence without its term in x
        G, given, state = G * x[:, None], B.copy(), B[:, 0] * 0
        for k, (alpha, beta, gamma, _, theta) in enumerate(case.steps, 1):
            B[:, k] -= given[:, k - 1] * theta + state * gamma
            state = state * alpha + given[:, k - 1] * beta
    columns, state = [G.dot(B[:, 0])], x * 0
    for k, (alpha, beta, gamma, delta, theta) in enumerate(case.steps, 1):
        Q = columns[-1]
        xQ = x * Q + np.roll(Q, 1) * orders.astype(object) if case.multiplicity > 1 else x * Q
        columns.append(state * gamma + xQ * delta + Q * theta + G.dot(B[:, k]))
        state = state * alpha + Q * beta
    return np.array(columns).T


def rounded(A):
    values = np.array([complex(acb(a).mid()) for a in np.ravel(A)]).reshape(np.shape(A))
    return values if values.imag.any() else values.real


def entries(M):
    return np.array(M.tolist(), object)


def error(found, wanted):
    """`wanted` holds balls."""
    found = np.asarray(found).reshape(wanted.shape)
    if not np.isfinite(found).all():
        return math.inf
    largest = max(abs(a).mid() for a in wanted.flat)
    return float(max(abs(a).mid() for a in (balls(found) - wanted).flat) / largest)


def is_tight(A):
    return max(a.rad() for a in A.flat) < max(abs(a).mid() for a in A.flat) * arb(2) ** -80


def small_truths(case, b):
    bits = 256
    while bits < _MOST_BITS:
        with ctx.workprec(bits):
            R = true_entries(case)
            inverse = entries(dense(R).inv(nonstop=True))
            det = np.array([dense(R).det()])
            if all(a.is_finite() for a in inverse.flat) and is_tight(inverse) and is_tight(det):
                found = {"solve": inverse.dot(balls(b)), "transposed": balls(b).dot(inverse)}
                if not all(map(is_tight, found.values())):  # These products may cancel.
                    bits *= 2
                    continue
                norms = (max(sum(abs(a) for a in column).mid() for column in A.T) for A in (R, inverse))
                return R, found | {
                    "inverse": inverse,
                    "det": det,
                    "cond": np.array([math.prod(norms)]),
                    "lu": R,
                }
        bits *= 2
    return R, {}


def large_truths(case, b, columns):
    """Return nothing if LAPACK is too far off for refinement to converge."""
    with ctx.workprec(256 + 2 * len(b)):
        R = true_entries(case)
    if not np.isfinite(near := rounded(R)).all() or np.linalg.cond(near, 1) > 1e13:
        return R, {}
    A, found = np.linalg.inv(near), {}
    M = dense(R).mid()
    sides = {"inverse": np.eye(len(b))[:, columns], "solve": b[:, None], "transposed": b[:, None]}
    for name, right in sides.items():
        M, A = (M.transpose(), A.T) if name == "transposed" else (M, A)
        Y = balls(step := A @ rounded(right := balls(right)))
        while np.abs(step).max() > 1e-25 * np.abs(rounded(Y)).max():
            Y = Y + balls(step := A @ rounded(right - entries(M * dense(Y))))
        found[name] = Y
    return R, found


def outcomes(seed, n):
    """Yield the outcome of each operation on one matrix, and that of one named method."""
    case, draw = draw_case(seed, n), np.random.default_rng(seed)
    try:
        ours = case.matrix()
    except qsv.Error:  # The nodes are equal in float64, and the error says so.
        return
    n = ours.shape[0]
    # Half of the right-hand sides are smooth data in decimals, whose rounding matters most.
    b = (
        np.array([f"{a:.12e}" for a in np.exp(np.linspace(0, 1, n))], object)
        if seed % 2
        else draw.normal(size=n)
    )
    columns = np.arange(n) if n <= DENSE_UP_TO else np.linspace(0, n - 1, 3).astype(int)
    R, truths = small_truths(case, b) if n <= DENSE_UP_TO else large_truths(case, b, columns)
    if (
        not truths and case.generators is None
    ):  # Dense balls would take minutes, so these are the library's own.
        truths = {"solve": np.array(ours.solve(b, digits=25).tolist(), object)}
    A, right = rounded(R), b.astype(float)
    methods = ["dense"] + ["direct", "paper"] * (case.multiplicity == 1)
    method = str(draw.choice(methods + ["traub", "bjorck-pereyra"] * (case.generators is None)))
    jobs = {
        "inverse": (lambda: ours.inverse()[:, columns], lambda: np.linalg.inv(A)[:, columns]),
        "solve": (lambda: ours.solve(b), lambda: np.linalg.solve(A, right)),
        "transposed": (lambda: ours.solve(b, True), lambda: np.linalg.solve(A.T, right)),
        "det": (ours.det, lambda: np.linalg.det(A)),
        "cond": (lambda: float(ours.cond(1)), lambda: abs(np.linalg.cond(A, 1))),
        "lu": (lambda: _multiplied(*ours.lu()), None),
        "named method": (lambda: ours.solve(b, method=method), None),
    }
    if n <= DENSE_UP_TO and truths:
        truths["named method"] = truths["solve"]
    if "cond" in truths and truths["cond"][0] > 1e308:  # It comes as an mpmath number, past the floats.
        del truths["cond"]
    for operation, wanted in truths.items():
        job, peer = jobs[operation]
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                found = error(job(), wanted)
            except (qsv.SingularMatrixError, qsv.PrecisionError):
                found, caught = math.inf, [None]
        warned = any(w is None or w.category is qsv.AccuracyWarning for w in caught)
        yield Outcome(case.label, operation, found, warned, peer and _peer_error(peer, wanted))


def _multiplied(P, L, U):
    if not all(np.isfinite(A.to_numpy()).all() for A in (L, U)):
        return np.full(P.shape, np.inf)
    return rounded(entries(math.prod(dense(balls(A.to_numpy())) for A in (P, L, U))))


def _peer_error(peer, wanted):
    try:
        with np.errstate(all="ignore"):
            return error(peer(), wanted)
    except np.linalg.LinAlgError:
        return math.inf


def sweep(sizes, first_seed=0):
    with ctx.workprec(256):
        return [outcome for seed, n in enumerate(sizes, first_seed) for outcome in outcomes(seed, n)]


def silent(found):
    return [a for a in found if not a.error <= WRONG and not a.warned]


def false_alarms(found):
    return [a for a in found if a.error < ACCURATE and a.warned]


def comparable(found):
    return [a for a in found if a.lapack is not None and a.lapack < USABLE]


def behind_lapack(found):
    return [a for a in comparable(found) if not a.error <= 10 * max(a.lapack, EPSILON)]


def table():
    small, middling = [2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 20, 24, 33, 40], [50, 64, 100, 127, 150, 200]
    found = sweep(pick(small * 54 + middling * 10 + [255, 300, 400, 600] * 4, small * 2 + [100]))
    by_operation = defaultdict(list)
    for outcome in found:
        by_operation[outcome.operation].append(outcome)
    heading(
        "Accuracy", "Operation", "Count", "Warned", "Wrong in silence", "False alarms", "Within 10× of LAPACK"
    )
    for name, some in (*by_operation.items(), ("all", found)):
        total = len(comparable(some))
        share = f"{1 - len(behind_lapack(some)) / total:.1%} of {total:,}" if total else ""
        row(
            name,
            f"{len(some):,}",
            sum(a.warned for a in some),
            len(silent(some)),
            len(false_alarms(some)),
            share,
        )
