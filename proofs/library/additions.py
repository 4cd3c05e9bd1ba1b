"""What the library adds to the paper: the normal form, the shift, and the steps of its kernels.

A kernel is proved through a window: it runs for one step, on arrays that hold the symbols of index k.
The loop around that step is what the checks at small n, and the samples, then exercise.
"""

import math
from typing import Any

import numpy as np

from exactqsv.bases import families, normal_form
from exactqsv.fields.contract import Array
from exactqsv.kernels import assembly, elimination, sweeps, traub
from exactqsv.proofs.paper.definitions import (
    A_BASIS,
    FAMILIES,
    HIGHER,
    NONZERO_NODES,
    NORMAL,
    System,
    along_column,
    along_row,
    generators,
    powers,
    system,
)
from exactqsv.proofs.prover.claims import claim
from exactqsv.proofs.prover.proof import Workshop
from exactqsv.proofs.prover.values.bases import with_coefficients

ON_THE_NORMAL_FORM = ["normal-forms", "lemma-3.2", "order-m-generators"]
SOME = (*FAMILIES, "order 2")


def _zeros(s: System) -> Array:
    """Return m + 1 zeros."""
    return s.K.zeros(np.size(s.r.beta[1]) + 1)


@claim(
    "normal-forms",
    "Each family's normal form is a quasiseparable system with the same polynomials; so is its Tₖ.",
    cases=FAMILIES + HIGHER,
    hypotheses=[A_BASIS],
)
def normal_forms(p: Workshop, family: str) -> None:
    s, x = system(p, family), p.symbol("x")
    normal = with_coefficients(
        families.OrderM if family in HIGHER else families.Quasiseparable, p.K, 1, s.r.normal
    )

    def step(k: Any, state: Any) -> Any:
        own, (Q, G), packed = state
        c = s.window(k)
        following = c.forward[1] @ packed
        following[0] += c.delta[1] * x * packed[0]
        return s.r.step(k, own, lambda Q: Q * x), normal.step(k, (Q, G), lambda Q: Q * x), following

    def invariant(k: Any, state: Any) -> Any:
        own, (Q, G), packed = state
        G = np.atleast_1d(G)
        return [(own[0], Q), (s.memory(k, own, x), G * s.weight(k)), (packed, [Q, *G])]

    packed = _zeros(s)
    packed[0] = s.r.q0
    p.induction((s.r.start(s.r.q0), normal.start(s.r.q0), packed), step, invariant)


@normal_forms.check(up_to=5, cases=SOME)
def _(p: Workshop, n: int, family: str) -> None:
    """the products with M that the kernels take from it"""
    s, v = system(p, family), p.array("v", n)
    c, M, left, right = s.sized(n).normal_form(), s.matrices(n)[0], v.copy(), v.copy()
    normal_form.m_times(p.K, c, left)
    normal_form.times_m(p.K, c, right)
    p.equal(left, M @ v, "M·v")
    p.equal(right, v @ M, "v·M")


@claim(
    "shift",
    "In the variable x − σ, the same polynomials have the matrices M − σN and N. "
    "R then has the Sylvester generators (D − σ)⁻¹G and B(M − σN)⁻¹.",
    cases=FAMILIES + HIGHER,
    hypotheses=[A_BASIS, "σ is no node"],
    uses=["displacement-equivalence"],
)
def shift(p: Workshop, family: str) -> None:
    s, x, sigma, j = system(p, family), p.symbol("x"), p.symbol("sigma"), p.index("j", 1)
    moved = s.r.shifted(sigma)
    for ours, theirs in zip(moved.generators(j, x), s.r.generators(j, x + sigma), strict=True):
        p.equal(ours, theirs, "a generator")
    for ours, theirs in zip(normal_form.shifted(s.window(j), sigma), type(s)(moved).window(j), strict=True):
        p.equal(ours, theirs, "the normal form")

    def step(k: Any, state: Any) -> Any:
        return s.r.step(k, state[0], lambda Q: Q * x), moved.step(k, state[1], lambda Q: Q * (x - sigma))

    p.induction(
        (s.r.start(s.r.q0), moved.start(s.r.q0)), step, lambda k, state: list(zip(*state, strict=True))
    )


@shift.check()
def _(p: Workshop) -> None:
    sigma, (R, M, N, D) = p.symbol("sigma"), p.blocks("R M N D")
    p.equal(R @ M - D @ R @ N, R @ (M - sigma * N) - (D - sigma) @ R @ N)


@shift.check(up_to=3, sample=8, cases=SOME)
def _(p: Workshop, n: int, family: str) -> None:
    s, (x, G, B), sigma = system(p, family), generators(p, n), p.symbol("sigma")
    (M, N), R = s.matrices(n), s.R(x, G, B, "pencil")
    moved = normal_form.dense_m(p.K, s.sized(n).shifted(sigma).normal_form())
    p.equal(moved, M - N * sigma, "M − σN")
    gaps, inverse = (x - sigma)[:, None], p.inverse(moved)
    p.equal(R / gaps - R @ N @ inverse, (G / gaps) @ (B @ inverse), "the displacement")


@claim(
    "row-recurrence",
    "The sweep (z, s) ← Tₖ·(z, s) + (δₖuₖ₋₁, 0) gives z = uW, from which u = y + xz solves u(I − xW) = y.",
    cases=NORMAL,
    uses=ON_THE_NORMAL_FORM,
)
def row_recurrence(p: Workshop, family: str) -> None:
    """zM = uN, from any first index j"""
    s, u, j = system(p, family), p.sequence("u"), p.index("j")

    def step(k: Any, state: Any) -> Any:
        z, kept, total, _ = state
        c = s.window(k)
        following = normal_form.carry(c.forward[1], z, kept, _zeros(s)) + c.delta[1] * u[k - 1]
        return following, kept, *along_row(s, k, 0, total, z)

    p.induction(
        (0, _zeros(s), _zeros(s), 0),
        step,
        lambda k, state: (state[1][1:], -state[2][1:]),
        first=j,
        law=lambda k, before, after: (after[0] + after[3], u[k - 1] * s.entries.tau(k)),
    )


@row_recurrence.check(up_to=5, cases=SOME)
def _(p: Workshop, n: int, family: str) -> None:
    """the kernel, on every trailing block"""
    s, x, y = system(p, family), p.symbol("x"), p.array("y", n)
    c, (M, N) = s.sized(n).normal_form(), s.matrices(n)
    for k in range(n):
        u = y[k:].copy()
        elimination.solve_row(p.K, c, k, x, u)
        p.equal(u @ (M - N * x)[k:, k:], y[k:] @ M[k:, k:], "u(M − xN)")


@claim(
    "inverse-displacement",
    "X = R⁻¹G and Y = BR⁻¹ satisfy R⁻¹D⁻¹ − WR⁻¹ = XY.",
    hypotheses=[NONZERO_NODES, "R is nonsingular"],
)
def inverse_displacement(p: Workshop) -> None:
    R, D, W, G, B = p.blocks("R D W G B")
    inverse, D_inverse = R.inverse(), D.inverse()
    p.assume(G @ B, D_inverse @ R - R @ W)
    p.equal(inverse @ D_inverse - W @ inverse, (inverse @ G) @ (B @ inverse))


@inverse_displacement.check(up_to=2, sample=8)
def _(p: Workshop, n: int) -> None:
    s, (x, G, B) = system(p, "quasiseparable"), generators(p, n)
    inverse = p.inverse(s.R(x, G, B))
    p.equal(inverse / x - s.W(p, n) @ inverse, (inverse @ G) @ (B @ inverse), "R⁻¹D⁻¹ − WR⁻¹")


@claim(
    "direct-assembly",
    "The direct assembly solves R⁻¹D⁻¹ − WR⁻¹ = XY for R⁻¹, from the last row up.",
    cases=NORMAL,
    hypotheses=[A_BASIS, NONZERO_NODES],
    uses=["inverse-displacement", *ON_THE_NORMAL_FORM],
)
def direct_assembly(p: Workshop, family: str) -> None:
    """a column r has r/x − Nw = XY, where Mw = r"""
    s, x, XY, n, K = system(p, family), p.symbol("x", nonzero=True), p.sequence("XY"), p.index("n", 1), p.K

    def step(k: Any, state: Any) -> Any:
        old, total, _, _ = state
        new, row = _zeros(s)[:, None], K.zeros(1)
        assembly.inverse_row(K, s.window(k + 1), 0, K.array([x]), K.array([XY[k]]), old[:, None], new, row)
        return new[:, 0], *along_column(s, k, 0, total, new[0, 0]), row[0]

    def equations(k: Any, before: Any, after: Any) -> Any:
        new, _, rest, r = after
        return [(new[0] + rest, r), (r / x - s.entries.tau(k + 1) * before[0][0], XY[k])]

    start = _zeros(s), _zeros(s), 0, 0
    p.induction(start, step, lambda k, state: state[:2], first=n, last=0, down=True, law=equations)


@direct_assembly.check(up_to=4, sample=12, cases=SOME)
def _(p: Workshop, n: int, family: str) -> None:
    s, x, X, Y = system(p, family), p.array("x", n, nonzero=True), p.array("X", n, 2), p.array("Y", 2, n)
    inverse, state = p.K.zeros((n, n)), p.K.zeros((2, len(_zeros(s)), n))
    assembly.inverse_rows(p.K, s.sized(n).normal_form(), x, X, Y, state, 0, inverse)
    p.equal(inverse / x - p.K.product(s.W(p, n), inverse), X @ Y, "R⁻¹D⁻¹ − WR⁻¹")


@claim(
    "linear-factor",
    "If Nv = q and v₀ = 0, then (t − ξ)·Σ qₖQₖ has the coefficients Mv − ξq.",
    hypotheses=[A_BASIS],
    uses=["displacement-vandermonde"],
    left=["That the library's kernel finds this v, and then Mv − ξq, is checked only at the sizes listed."],
)
def linear_factor(p: Workshop) -> None:
    t, xi, (Q, M, N, v, e1) = p.symbol("t"), p.symbol("xi"), p.blocks("Q(t) M N v τ₀e₁ᵀ")
    p.assume(Q @ M, t * Q @ N + e1)
    p.assume(e1 @ v, 0)
    p.equal((t - xi) * Q @ (N @ v), Q @ (M @ v - xi * N @ v))


@linear_factor.check(up_to=4, cases=SOME)
def _(p: Workshop, n: int, family: str) -> None:
    """the kernel, and its transpose"""
    s, t, xi, q, b = system(p, family), p.symbol("t"), p.symbol("xi"), p.array("q", n), p.array("b", n + 1)
    c, Q, work = s.sized(n + 1).normal_form(), s.V(p.K.array([t]), n + 1)[0], p.K.zeros(n + 1)
    product, values = np.append(q, p.K.zero), b.copy()
    normal_form.times_linear(p.K, c, xi, product, work)
    normal_form.times_linear_transposed(p.K, c, xi, values, work)
    p.equal(Q @ product, (t - xi) * (Q[:n] @ q), "the product")
    p.equal(values[:n] @ q, b @ product, "the transpose")


@claim(
    "traub-division",
    "The Traub-like step solves (M − xN)v = ωP; then ωP(t) = (t − x)·Q(t)Nv + τ₀v₀, so Nv is the quotient.",
    cases=NORMAL,
    hypotheses=[A_BASIS],
    uses=["displacement-vandermonde", *ON_THE_NORMAL_FORM],
)
def traub_division(p: Workshop, family: str) -> None:
    s, x, omega, P, K = system(p, family), p.symbol("x"), p.symbol("omega"), p.sequence("P"), p.K

    def step(k: Any, state: Any) -> Any:
        """Find vₖ₊₁ from row k + 1 of the system. Beside it, run the kernel's step k."""
        old, total, _, _ = state
        v = omega * P[k + 1] - along_column(s, k + 1, x, total, 0)[1]
        new, row, given = _zeros(s)[:, None], K.zeros(1), (K.array(a) for a in ([x], [0, P[k + 1]], [omega]))
        traub.quotient_row(K, s.window(k + 1), 0, *given, K.zeros(1), old[:, None], new, row)  # type: ignore[call-arg]
        return new[:, 0], along_column(s, k + 1, x, total, v)[0], row[0], v

    def invariant(k: Any, state: Any) -> Any:
        kept, total, row, v = state
        following, rest = along_column(s, k, x, total, 0)
        return [(kept, [-rest, *following[1:]]), (row, s.entries.tau(k + 1) * v)]

    p.induction((_zeros(s), _zeros(s), 0, 0), step, invariant, first=p.index("n", 1), last=0, down=True)


@traub_division.check()
def _(p: Workshop) -> None:
    t, x, (Q, M, N, v, e1) = p.symbol("t"), p.symbol("x"), p.blocks("Q(t) M N v τ₀e₁ᵀ")
    p.assume(Q @ M, t * Q @ N + e1)
    p.equal(Q @ (M - x * N) @ v, (t - x) * Q @ N @ v + e1 @ v)


@traub_division.check(up_to=4, cases=SOME)
def _(p: Workshop, n: int, family: str) -> None:
    s, K, (t, x), P, omega = system(p, family), p.K, p.array("x", 2), p.array("P", n + 1), p.array("omega", 1)
    quotient, state, c = K.zeros((n, 1)), K.zeros((2, len(_zeros(s)), 1)), s.sized(n + 1).normal_form()
    traub.quotient_rows(K, c, K.array([x]), K.zeros(0), P, omega, state, 0, quotient)
    at_t, at_x = s.V(K.array([t, x]), n + 1)
    p.equal((t - x) * (at_t[:n] @ quotient[:, 0]), omega[0] * ((at_t - at_x) @ P), "the quotient")


def confluent(s: System, x: Array, multiplicities: Any) -> Array:
    """Return V with derivative rows, by differentiating the monomials."""
    n = sum(multiplicities)
    rows = [
        [math.perm(j, r) * monomials[max(j - r, 0)] for j in range(n)]
        for monomials, count in zip(powers(s.K, x, n), multiplicities, strict=True)
        for r in range(count)
    ]
    return s.K.product(s.K.array(rows), s.S(n))


@claim(
    "confluent-rows",
    "The column sweep gives Qₖ and its first three derivatives at a node.",
    cases=NORMAL,
    uses=["normal-forms"],
)
def confluent_rows(p: Workshop, family: str) -> None:
    """against the Taylor series of Qₖ(x + h), cut off after h³"""
    s, x, K, orders = system(p, family), p.symbol("x"), p.K, range(4)
    one, factorials = p.identity(len(orders))[0], K.array([math.factorial(r) for r in orders])

    def swept(k: Any, local: int, kept: Any) -> Any:
        state, B = K.zeros((2, *kept.shape)), K.array([[s.r.q0, 0]])
        state[local], nodes = kept, K.array([x] * len(orders))
        sweeps.columns(
            K, s.window(k), nodes, K.array(orders), one[None], B, state, local, K.zeros((1, len(one)))
        )
        return state[1 - local]

    def step(k: Any, state: Any) -> Any:
        return swept(k, 1, state[0]), s.step(k, state[1], lambda series: series * x + [0, *series[:-1]])

    def invariant(k: Any, state: Any) -> Any:
        return state[0], np.vstack(state[1]) * factorials

    p.induction((swept(0, 0, np.outer(_zeros(s), one)), s.start(one * s.r.q0)), step, invariant)


@confluent_rows.check(up_to=3, cases=SOME)
def _(p: Workshop, n: int, family: str) -> None:
    """a node of multiplicity n, and a double one after it"""
    s, x, K = system(p, family), p.array("x", 2), p.K
    orders, out = np.array([*range(n), 0, 1]), K.zeros((n + 2, n + 2))
    G, B = K.array([(orders == 0) * 1]), p.identity(n + 2)[:1] * s.r.q0
    c, state = s.sized(n + 2).normal_form(), K.zeros((2, len(_zeros(s)), n + 2))
    sweeps.columns(K, c, np.repeat(x, [n, 2]), K.array(orders), G, B, state, 0, out)
    p.equal(out.T, confluent(s, x, [n, 2]), "V")
