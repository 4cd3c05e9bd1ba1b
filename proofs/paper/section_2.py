"""Section 2: Gaussian elimination on the generators. Theorem 2.3 is in `costs`."""

from itertools import product
from typing import Any

import numpy as np

from exactqsv.fields.contract import Array
from exactqsv.kernels.elimination import eliminate
from exactqsv.kernels.factors import Factors, eliminate_below, solve, unpacked
from exactqsv.proofs.paper.definitions import (
    A_BASIS,
    FAMILIES,
    HIGHER,
    NONZERO_NODES,
    System,
    above,
    generators,
    system,
)
from exactqsv.proofs.prover.claims import claim
from exactqsv.proofs.prover.proof import Workshop


@claim(
    "lemma-2.1",
    "If ΩR − RA = GB, the Schur complement of R satisfies it too, with the printed generators.",
    hypotheses=["Ω is lower triangular, and A upper triangular", "the pivot d is nonzero"],
)
def lemma_2_1(p: Workshop) -> None:
    d, omega, a = p.symbol("d"), p.symbol("omega"), p.symbol("a")
    # R = [d u; l R₂], Ω = [ω 0; w Ω₂], A = [a v; 0 A₂], G = [g₁; G₂] and B = [b₁ B₂].
    u, l, R2, w, Omega2, v, A2, g1, G2, b1, B2 = p.blocks("u l R₂ w Ω₂ v A₂ g₁ G₂ b₁ B₂")
    p.assume(g1 @ b1, omega * d - d * a)
    p.assume(g1 @ B2, omega * u - (d * v + u @ A2))
    p.assume(G2 @ b1, w * d + Omega2 @ l - l * a)
    p.assume(G2 @ B2, w @ u + Omega2 @ R2 - (l @ v + R2 @ A2))
    schur = R2 - l @ u / d
    p.equal(Omega2 @ schur - schur @ A2, (G2 - l @ g1 / d) @ (B2 - b1 @ u / d))


def _check_schur(p: Workshop, R: Array, Omega: Array, A: Array) -> None:
    """Any displacement has the generators G = ΩR − RA and B = I."""
    G, B, d = (Omega @ R - R @ A).T, p.identity(len(R)), R[0, 0]
    eliminate_below(p.K, R[:, 0], 1 / d, 0, G)
    eliminate_below(p.K, R[0], 1 / d, 0, B)
    schur = R[1:, 1:] - np.outer(R[1:, 0], R[0, 1:]) / d
    p.equal(Omega[1:, 1:] @ schur - schur @ A[1:, 1:], G[:, 1:].T @ B[:, 1:], "the complement's displacement")


@lemma_2_1.check(up_to=4)
def _(p: Workshop, n: int) -> None:
    """the library's update of the generators"""
    _check_schur(p, p.array("R", n, n), np.tril(p.array("Omega", n, n)), np.triu(p.array("A", n, n)))


@lemma_2_1.printed(
    "The lemma puts no condition on Ω and A.",
    "Ω must be lower triangular and A upper triangular, as D⁻¹ and W are.",
    up_to=3,
)
def _(p: Workshop, n: int) -> None:
    R, Omega, A = (p.array(name, n, n) for name in ("R", "Omega", "A"))
    G, B, d = Omega @ R - R @ A, p.identity(n), R[0, 0]
    G, B = G - np.outer(R[:, 0] / d, G[0]), B - np.outer(B[:, 0], R[0] / d)
    schur = R[1:, 1:] - np.outer(R[1:, 0], R[0, 1:]) / d
    p.equal(Omega[1:, 1:] @ schur - schur @ A[1:, 1:], G[1:] @ B[:, 1:], "the new displacement, for B = I")


@claim(
    "first-row-and-column",
    "A Schur complement has the first column DGb₁, and its first row solves (d, u)(M − xN) = x·g₁BM.",
    hypotheses=[NONZERO_NODES, "D, M, N and W are the trailing blocks of that step"],
    uses=["lemma-2.1"],
    left=["The hypotheses on blocks say only that D is diagonal, and M and N upper triangular as defined."],
)
def first_row_and_column(p: Workshop) -> None:
    x = p.symbol("x", nonzero=True)
    R, D, M, N, G, B, e1, e1_row = p.blocks("R D M N G B e₁ e₁ᵀ")
    W = N @ M.inverse()
    p.assume(G @ B, D.inverse() @ R - R @ W)
    p.assume([M @ e1, N @ e1], [e1, 0])
    p.assume(e1_row @ D, x * e1_row)
    p.equal(R @ e1, D @ G @ B @ e1, "the first column")
    p.equal(e1_row @ R @ (1 - x * W), x * e1_row @ G @ B, "the first row")
    p.equal(e1_row @ R @ (M - x * N), x * e1_row @ G @ B @ M, "the first row, times M")


@first_row_and_column.check()
def _(p: Workshop) -> None:
    """the trailing blocks still have WM = N"""
    W, M, N, W2, M2, N2, rows, columns = p.blocks("W M N W₂ M₂ N₂ [0|I] [0|I]ᵀ")
    for whole, trailing in ((W, W2), (M, M2), (N, N2)):  # They are upper triangular.
        p.assume(rows @ whole, trailing @ rows)
    p.assume(rows @ columns, 1)
    p.equal(rows @ (W @ M - N) @ columns, W2 @ M2 - N2)


@first_row_and_column.check(up_to=4, cases=FAMILIES)
def _(p: Workshop, n: int, family: str) -> None:
    s, (x, G, B) = system(p, family), generators(p, n)
    R, (M, N), W = s.R(x, G, B), s.matrices(n), s.W(p, n)
    p.equal(R[:, 0], x * (G @ B[:, 0]), "the first column")
    p.equal(R[0] @ (M - N * x[0]), G[0] @ B @ M * x[0], "the first row")
    for k in range(1, n):
        p.equal(W[k:, k:] @ M[k:, k:], N[k:, k:], "a trailing block of N")


@claim(
    "remark-2.2", "Swapping two rows of R swaps those nodes and those rows of G.", hypotheses=[NONZERO_NODES]
)
def remark_2_2(p: Workshop) -> None:
    P, R, W, G, B, D_inverse, swapped = p.blocks("P R W G B D⁻¹ (PDPᵀ)⁻¹")
    p.assume(G @ B, D_inverse @ R - R @ W)
    p.assume(swapped @ P, P @ D_inverse)
    p.equal(swapped @ (P @ R) - (P @ R) @ W, (P @ G) @ B)


@remark_2_2.check(up_to=3)
def _(p: Workshop, n: int) -> None:
    s, (x, G, B) = system(p, "quasiseparable"), generators(p, n)
    for i, j in above(n, 1):
        order = np.arange(n)
        order[[i, j]] = j, i
        p.equal(s.R(x[order], G[order], B), s.R(x, G, B)[order], "R")


def _check_factors(p: Workshop, s: System, x: Array, G: Array, B: Array, swaps: Any = None) -> None:
    """Run the library's elimination, with its own pivots or with these, and use the factors."""
    K, n = p.K, len(x)
    triangles = K.zeros((2, n * (n + 1) // 2))
    F = Factors(triangles[0], triangles[1], K.zeros(n), np.array(swaps or [0] * n))
    done = eliminate(K, s.sized(n).normal_form(), x.copy(), G.T.copy(), B.copy(), F, not swaps, 0, n)
    p.equal(done, n, "the number of pivots")
    P, L, U = unpacked(K, F)
    R = s.R(x, G, B)
    p.equal(K.product(P, K.product(np.tril(L), np.triu(U))), R, "PLU")
    for transposed, A in ((False, R), (True, R.T)):
        y = p.array("y", 2, n)
        rows = K.product(y, A.T)
        solve(K, F, transposed, rows)
        p.equal(rows, y, "the solutions")


@claim(
    "algorithm-1",
    "The library's elimination gives R = PLU, and its factors solve with R and Rᵀ.",
    up_to=3,
    cases=(*FAMILIES, "order 2"),
    hypotheses=[A_BASIS, NONZERO_NODES, "R is nonsingular", "α = 2"],
)
def algorithm_1(p: Workshop, n: int, family: str) -> None:
    """a swap at every step"""
    _check_factors(p, system(p, family), *generators(p, n), [min(k + 1, n - 1) for k in range(n)])


@algorithm_1.check(sample=4)
def _(p: Workshop, n: int) -> None:
    """every sequence of swaps"""
    s = system(p, "quasiseparable")
    for swaps in product(*(range(k, n) for k in range(n))):
        _check_factors(p, s, *generators(p, n), swaps)


@algorithm_1.check(sample=16, cases=FAMILIES + HIGHER)
def _(p: Workshop, n: int, family: str) -> None:
    """its own pivots, when the first entry is zero"""
    s, (x, G, B) = system(p, family), generators(p, n)
    if n > 1:
        G[0] = B[1, 0], -B[0, 0]
    _check_factors(p, s, x, G, B)


@algorithm_1.printed(
    "R = P₁⋯Pₙ·L·U, where step 10 writes each column of L once.",
    "Each swap must also swap those two rows in the columns of L that are already written.",
    up_to=3,
)
def _(p: Workshop, n: int) -> None:
    s, (x, G, B), K = system(p, "quasiseparable"), generators(p, n, 1), p.K
    R, (M, N), P, L, U = s.R(x, G, B), s.matrices(n), p.identity(n), p.identity(n), K.zeros((n, n))
    p.nonzero(p.det(R))
    for k in range(n):
        column = x[k:] * (G @ B[:, 0])
        m = max(K.pivot(column), 0)
        for part in (column, x[k:], G):
            part[[0, m]] = part[[m, 0]]
        U[k, k:] = row = (G[0] @ B @ M[k:, k:] * x[k]) @ p.inverse(M[k:, k:] - N[k:, k:] * x[k])
        L[k:, k] = column / column[0]
        P[:, [k, k + m]] = P[:, [k + m, k]]
        G, B = (G - np.outer(L[k:, k], G[0]))[1:], (B - np.outer(B[:, 0], row / column[0]))[:, 1:]
    p.equal(P @ L @ U, R, "PLU")
