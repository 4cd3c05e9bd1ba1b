"""Section 1: the displacement equations, and the inversion formula."""

from typing import Any

import numpy as np

from exactqsv.kernels import paper, sweeps
from exactqsv.proofs.paper.definitions import (
    A_BASIS,
    FAMILIES,
    HIGHER,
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
NONZERO_NODES = "every node is nonzero"


@claim(
    "displacement-vandermonde",
    "VM − DVN = 1·[τ₀ 0 … 0]; and so, comparing coefficients, SM − Z₀SN = τ₀e₁e₁ᵀ.",
    cases=FAMILIES + HIGHER,
    hypotheses=[A_BASIS],
    uses=GENERATORS,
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
    "displacement-equivalence",
    "RM − DRN = G̃B̃ holds just when D⁻¹R − RW = GB, with G = D⁻¹G̃, B = B̃M⁻¹ and D⁻¹ = diag(1/xᵢ).",
    hypotheses=[NONZERO_NODES],
)
def displacement_equivalence(p: Workshop) -> None:
    """each equation's defect is the other's, between invertible factors"""
    R, M, N, D, G, B, M_inverse, D_inverse = p.blocks("R M N D G̃ B̃ M⁻¹ D⁻¹")
    for product in (M @ M_inverse, M_inverse @ M, D @ D_inverse, D_inverse @ D):
        p.assume(product, 1)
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


@displacement_equivalence.printed("D⁻¹ = diag(1/x₁, 1/x₁, …, 1/xₙ).", "The second entry is 1/x₂.", up_to=3)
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
        "inverse-displacement",
        *("lemma-4.1", "lemma-4.2", "lemma-4.3", "order-m-associated"),
        "I − xW is unit triangular, so it is invertible",
    ],
)
def inversion_formula(p: Workshop) -> None:
    """(ĨM̂ᵀĨ)·N = NM and ĨN̂ᵀĨ = N, entry by entry, for any recurrence at all"""
    tau, i = p.sequence("tau", nonzero=True), p.index("i")
    j = p.index("j", i + 2)
    n = p.index("n", j + 1)

    def a(j: Any, k: Any) -> Any:
        return p.K.symbol(f"a[{j},{k}]") if j < k else int(j == k)

    def exchanged(i: Any, j: Any) -> Any:
        """Entry (i, j) of ĨM̂ᵀĨ, by the definition of â."""
        j, k = n - 1 - j, n - 1 - i
        return tau[n - k] / tau[n - j] * a(n - k, n - j) if j < k else int(j == k)

    for column in (i, i + 1, j):  # Both products are zero further left, and in the last row.
        p.equal(exchanged(i, column - 1) * tau[column], tau[i + 1] * a(i + 1, column))
    p.equal(tau[n - (n - 1 - i)], tau[i + 1], "τ̂ in ĨN̂ᵀĨ")


@inversion_formula.check()
def _(p: Workshop) -> None:
    """a row q of V̂ has q·(Σ dₖŴᵏ⁻¹)·(I − xŴ) = dŜ"""
    x, d = p.symbol("x"), p.sequence("d")
    q, first_row, M, N, M_inverse, W, e1 = p.blocks("q ŝ₁ M̂ N̂ M̂⁻¹ Ŵ τ̂₀e₁ᵀ")
    p.assume(M @ M_inverse, 1)
    p.assume(N @ M_inverse, W)
    p.assume(e1, q @ M - x * q @ N)  # V̂'s displacement equation
    # Ŝ's makes its first row τ̂₀e₁ᵀM̂⁻¹, and each later row the one before it times Ŵ.
    p.assume(first_row, e1 @ M_inverse)

    def step(k: Any, state: Any) -> Any:
        power, row, total, dS = state
        return power @ W, row @ W, total + power @ W * d[k], dS + row @ W * d[k]

    def invariant(k: Any, state: Any) -> Any:
        power, row, total, dS = state
        return [(row, power - x * power @ W), (dS, total - x * total @ W)]

    p.induction((q, first_row, q * d[1], first_row * d[1]), step, invariant, first=1)


@inversion_formula.check()
def _(p: Workshop) -> None:
    """so (I − xⱼW) times column j of each term is cᵢⱼ·R⁻¹Geᵢ, and their sum is (I − xⱼW)·R⁻¹eⱼ"""
    x, c = p.symbol("x"), p.symbol("c")
    J, M_inverse, N, hat_M_inverse, hat_M, hat_N, M = p.blocks("Ĩ M⁻¹ N M̂⁻ᵀ M̂ᵀ N̂ᵀ M")
    term, Sd, X = p.blocks("(qΣdŴ)ᵀ (dŜ)ᵀ R⁻¹Geᵢ")
    p.assume(J @ J, 1)
    p.assume(hat_M_inverse @ hat_M, 1)
    p.assume(M @ M_inverse, 1)
    p.assume(hat_N, J @ N @ J)
    W, hat_W = N @ M_inverse, hat_M_inverse @ hat_N
    defect = J @ hat_M @ J @ N - N @ M  # zero, by the first part
    p.equal(W - J @ hat_W @ J, J @ hat_M_inverse @ J @ defect @ M_inverse, "W = ĨŴᵀĨ")
    p.assume(Sd, J @ X)  # the definition of d
    defect = term - x * hat_W @ term - Sd  # zero, by the second part
    p.equal((1 - x * J @ hat_W @ J) @ (J @ term * c) - X * c, J @ defect * c)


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
