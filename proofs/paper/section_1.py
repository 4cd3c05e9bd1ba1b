"""Section 1: the displacement equations, and the inversion formula."""

from typing import Any

import numpy as np

from exactqsv.kernels import paper, sweeps
from exactqsv.proofs.paper.definitions import (
    A_BASIS,
    FAMILIES,
    HIGHER,
    NONZERO_NODES,
    NORMAL,
    along_row,
    associated_matrices,
    associated_polynomials,
    generators,
    polynomial_at,
    powers,
    shift,
    system,
)
from exactqsv.proofs.prover.claims import claim
from exactqsv.proofs.prover.proof import Workshop

GENERATORS = ["lemma-3.2", "corollary-3.4", "corollary-3.6", "order-m-generators"]


@claim(
    "displacement-vandermonde",
    "VM − DVN = 1·[τ₀ 0 … 0]; and so, comparing coefficients, SM − Z₀SN = τ₀e₁e₁ᵀ.",
    cases=FAMILIES + HIGHER,
    hypotheses=[A_BASIS],
    uses=GENERATORS,
    left=[
        "A row's running total, times hₖ, is the sum of Qⱼ·gⱼ₊₁bⱼ₊₂⋯bₖhₖ₊₁ over j, by the distributive law.",
        "The equation for S is that for a row of V, with the coefficients of each power of x compared.",
    ],
)
def displacement_vandermonde(p: Workshop, family: str) -> None:
    """one row of V, column after column"""
    s, x = system(p, family), p.symbol("x")

    def step(k: Any, state: Any) -> Any:
        own, total, _ = state
        return s.r.step(k, own, lambda Q: Q * x), *along_row(s, k, x, total, own[0])

    def invariant(k: Any, state: Any) -> Any:
        return s.memory(k, state[0], x), state[1][1:] * -s.weight(k)

    def column_is_zero(k: Any, before: Any, after: Any) -> Any:
        return after[0][0] + after[2], 0

    start, (d, g, _, _) = s.r.start(s.r.q0), s.r.generators(1, x)
    p.equal(start[0] * d, s.r.q0, "the first column")
    p.induction((start, g * 0, 0), step, invariant, law=column_is_zero)


@displacement_vandermonde.check(up_to=4, cases=(*FAMILIES, "order 2"))
def _(p: Workshop, n: int, family: str) -> None:
    s, x = system(p, family), p.array("x", n)
    V, S, (M, N), e1 = s.V(x), s.S(n), s.matrices(n), p.identity(n)[0]
    p.equal(V @ M - np.diag(x) @ V @ N, np.outer([1] * n, e1 * s.r.q0), "VM − DVN")
    p.equal(S @ M - shift(p.K, n) @ S @ N, np.outer(e1, e1 * s.r.q0), "SM − Z₀SN")


@claim(
    "displacement-rows",
    "The first row of S is τ₀e₁ᵀM⁻¹, and each later row is the one before it times W.",
    uses=["displacement-vandermonde"],
)
def displacement_rows(p: Workshop) -> None:
    S, M, N, Z, e1, first, later, before = p.blocks("S M N Z₀ τ₀e₁ᵀ e₁ᵀ eⱼ₊₁ᵀ eⱼᵀ")
    p.assume(S @ M, Z @ S @ N + first.T @ e1)
    p.assume([first @ Z, first @ first.T], [0, 1])
    p.assume([later @ Z, later @ first.T], [before, 0])
    p.equal(first @ S, e1 @ M.inverse(), "the first row")
    p.equal(later @ S, before @ S @ N @ M.inverse(), "a later row")


@displacement_rows.check(up_to=4, cases=FAMILIES)
def _(p: Workshop, n: int, family: str) -> None:
    s = system(p, family)
    S = s.S(n)
    p.equal(S[0], p.inverse(s.matrices(n)[0])[0] * s.r.q0, "the first row")
    p.equal(S[1:], S[:-1] @ s.W(p, n), "the later rows")


@claim(
    "displacement-equivalence",
    "RM − DRN = G̃B̃ holds just when D⁻¹R − RW = GB, with G = D⁻¹G̃, B = B̃M⁻¹ and D⁻¹ = diag(1/xᵢ).",
    hypotheses=[NONZERO_NODES],
)
def displacement_equivalence(p: Workshop) -> None:
    """each equation's defect is the other's, between invertible factors"""
    R, M, N, D, G, B = p.blocks("R M N D G̃ B̃")
    M_inverse, D_inverse = M.inverse(), D.inverse()
    pencil = R @ M - D @ R @ N - G @ B
    sylvester = D_inverse @ R - R @ (N @ M_inverse) - (D_inverse @ G) @ (B @ M_inverse)
    p.equal(D_inverse @ pencil @ M_inverse, sylvester)
    p.equal(D @ sylvester @ M, pencil)


def _check_sylvester(p: Workshop, n: int, reciprocals: list[int]) -> None:
    s, (x, G, B) = system(p, "quasiseparable"), generators(p, n, 1)
    R, D_inverse, M = s.R(x, G, B, "pencil"), np.diag(1 / x[reciprocals]), s.matrices(n)[0]
    p.equal(D_inverse @ R - R @ s.W(p, n), (D_inverse @ G) @ (B @ p.inverse(M)), "D⁻¹R − RW")


@displacement_equivalence.check(up_to=4)
def _(p: Workshop, n: int) -> None:
    _check_sylvester(p, n, list(range(n)))


@displacement_equivalence.printed(
    "D⁻¹ = diag(1/x₁, 1/x₁, …, 1/xₙ).", "The second entry is 1/x₂.", up_to=3, erratum="misprint"
)
def _(p: Workshop, n: int) -> None:
    if n == 3:  # the least size that has the three displayed entries
        _check_sylvester(p, n, [0, 0, 2])


@claim(
    "displacement-determines",
    "RM − DRN = GB has exactly one solution, and the library's column sweep computes it.",
    cases=NORMAL,
    uses=[*GENERATORS, "normal-forms"],
)
def displacement_determines(p: Workshop, family: str) -> None:
    """column k of the equation fixes column k of R, as the sweep does"""
    s, x, y, K = system(p, family), p.symbol("x"), p.sequence("y"), p.K
    width = len(s.r.generators(1, x).g)

    def swept(k: Any, local: int, kept: Any) -> Any:
        """Run the kernel for one node and one column. Its GB there is yₖ."""
        state, out = K.zeros((2, width, 1)), K.zeros((1, 1))
        state[local, :, 0] = kept
        G, B = K.identity(1), K.array([[y[k], y[k]]])
        sweeps.columns(K, s.window(k), K.array([x]), K.zeros(0), G, B, state, local, out)
        return state[1 - local, :, 0], out[0, 0]

    def step(k: Any, state: Any) -> Any:
        (kept, _), entry, total = state
        total, rest = along_row(s, k, x, total, entry)
        return swept(k, 1, kept), (y[k] - rest) / s.r.generators(k + 1, x).d, total

    def invariant(k: Any, state: Any) -> Any:
        (kept, written), entry, total = state
        return [(kept[0], entry), (kept[1:], -total[1:]), (written, entry)]

    p.induction((swept(0, 0, K.zeros(width)), y[0], K.zeros(width)), step, invariant)


@displacement_determines.check(up_to=4, sample=16, cases=(*FAMILIES, "order 2"))
def _(p: Workshop, n: int, family: str) -> None:
    s, (x, G, B), K = system(p, family), generators(p, n), p.K
    c, columns, (M, N) = s.sized(n).normal_form(), K.zeros((n, n)), s.matrices(n)
    sweeps.columns(K, c, x, K.zeros(0), G.T, B, K.zeros((2, len(c.forward[0]), n)), 0, columns)
    R = columns.T
    p.equal(K.product(R, M) - K.product(R * x[:, None], N), G @ B, "RM − DRN")


@claim(
    "inversion-formula",
    "R⁻¹ = Ĩ·Σᵢ (Σₖ dᵢₖ(Ŵᵀ)ᵏ⁻¹)·V̂ᵀ·diag(cᵢ), with c = DR⁻ᵀBᵀ and d = GᵀR⁻ᵀĨŜ⁻¹.",
    hypotheses=[A_BASIS, NONZERO_NODES, "R is nonsingular", "Ĩ is the exchange matrix"],
    uses=[
        "displacement-vandermonde",
        "displacement-rows",
        "a strictly upper triangular W of size n has Wⁿ = 0",
    ],
    left=["Each check assumes, as an equation on blocks, what the checks before it have concluded."],
)
def inversion_formula(p: Workshop) -> None:
    """(ĨM̂ᵀĨ)·N = NM and ĨN̂ᵀĨ = N, entry by entry, for any recurrence at all"""
    tau, entries, i = p.sequence("tau", nonzero=True), p.sequence("a"), p.index("i")
    j = p.index("j", i + 2)
    n = p.index("n", j + 1)

    def a(j: Any, k: Any) -> Any:
        return entries[j, k] if j < k else int(j == k)

    def exchanged(i: Any, j: Any) -> Any:
        """Entry (i, j) of ĨM̂ᵀĨ, by the definition of â."""
        j, k = n - 1 - j, n - 1 - i
        return tau[n - k] / tau[n - j] * a(n - k, n - j) if j < k else int(j == k)

    for column in (i, i + 1, j):  # Both products are zero further left, and in the last row.
        p.equal(exchanged(i, column - 1) * tau[column], tau[i + 1] * a(i + 1, column))
    p.equal(tau[n - (n - 1 - i)], tau[i + 1], "τ̂ in ĨN̂ᵀĨ")


@inversion_formula.check()
def _(p: Workshop) -> None:
    """so W = ĨŴᵀĨ"""
    J, M, N, hat_M, hat_N = p.blocks("Ĩ M N M̂ N̂")
    p.assume(J @ J, 1)
    p.assume(hat_N.T, J @ N @ J)
    p.assume(J @ hat_M.T @ J @ N, N @ M)
    p.equal(N @ M.inverse(), J @ (hat_N @ hat_M.inverse()).T @ J)


@inversion_formula.check()
def _(p: Workshop) -> None:
    """Z = V̂·Σₖ dₖŴᵏ⁻¹ has Z − DZŴ = 1·dŜ"""
    d, (V, D, M, N, ones, e1) = p.sequence("d"), p.blocks("V̂ D M̂ N̂ 1 τ̂₀e₁ᵀ")
    W, first_row = N @ M.inverse(), e1 @ M.inverse()
    p.assume(ones @ e1, V @ M - D @ V @ N)

    def step(k: Any, state: Any) -> Any:
        power, row, Z, dS = state  # V̂Ŵᵏ⁻¹, row k of Ŝ, and the two sums as far as k
        return power @ W, row @ W, Z + power @ W * d[k], dS + row @ W * d[k]

    def invariant(k: Any, state: Any) -> Any:
        power, row, Z, dS = state
        return [(ones @ row, power - D @ power @ W), (ones @ dS, Z - D @ Z @ W)]

    p.induction((V, first_row, V * d[1], first_row * d[1]), step, invariant, first=1)


@inversion_formula.check()
def _(p: Workshop) -> None:
    """so the formula's sum F over i = 1 … α has F − WFD = R⁻¹·GB·R⁻¹D"""
    R, D, J, hat_W, S, ones = p.blocks("R D Ĩ Ŵ Ŝ 1")
    Z, diagonal, column, row = map(p.block_sequence, ("Z", "diag_c", "G", "B"))
    W, inverse = J @ hat_W.T @ J, R.inverse()
    p.assume([J @ J, J.T, D.T], [1, J, D])

    def step(i: Any, state: Any) -> Any:
        c, d = D @ inverse.T @ row[i].T, column[i].T @ inverse.T @ J @ S.inverse()
        p.assume([ones.T @ diagonal[i], D @ diagonal[i]], [c.T, diagonal[i] @ D])
        p.assume(hat_W.T @ Z[i].T @ D, Z[i].T - (ones @ d @ S).T)
        return state[0] + J @ Z[i].T @ diagonal[i], state[1] + column[i] @ row[i]

    def invariant(i: Any, state: Any) -> Any:
        F, GB = state
        return F - W @ F @ D, inverse @ GB @ inverse @ D

    p.induction((R * 0, R * 0), step, invariant)


@inversion_formula.check()
def _(p: Workshop) -> None:
    """so E = F − R⁻¹ is WᵏEDᵏ for every k, and at k = n that is zero"""
    R, D, W, F = p.blocks("R D W F")
    GB, E = D.inverse() @ R - R @ W, F - R.inverse()
    p.assume(W @ F @ D, F - R.inverse() @ GB @ R.inverse() @ D)
    p.induction(
        (W**0, D**0), lambda k, powers: (W @ powers[0], powers[1] @ D), lambda k, s: (s[0] @ E @ s[1], E)
    )


@inversion_formula.check(up_to=2, sample=10, cases=(*FAMILIES, "order 2"))
def _(p: Workshop, n: int, family: str) -> None:
    """the formula as printed, with dense matrices"""
    s, (x, G, B), K = system(p, family), generators(p, n), p.K
    inverse, J, S = p.inverse(s.R(x, G, B)), p.identity(n)[::-1], associated_polynomials(s, n)
    M, N = associated_matrices(K, *s.matrices(n + 1))
    W, V = N @ p.inverse(M), powers(K, x, n) @ S
    c, d = np.diag(x) @ inverse.T @ B.T, G.T @ inverse.T @ J @ p.inverse(S)
    terms = (polynomial_at(K, d[i], W.T) @ V.T * c[:, i] for i in range(len(B)))
    p.equal(J @ sum(terms), inverse, "R⁻¹")


@inversion_formula.check(up_to=3, cases=(*FAMILIES, "order 2"))
def _(p: Workshop, n: int, family: str) -> None:
    """the library's steps 1 and 3 to 6 of Algorithm 2 solve R⁻¹D⁻¹ − WR⁻¹ = XY, with α = 2"""
    s, x, X, Y = system(p, family), p.array("x", n, nonzero=True), p.array("X", n, 2), p.array("Y", 2, n)
    inverse = paper.invert(p.K, s.sized(n + 1), x, X.T, Y, lambda name, values: None)
    p.equal(inverse / x - s.W(p, n) @ inverse, X @ Y, "R⁻¹D⁻¹ − WR⁻¹")
