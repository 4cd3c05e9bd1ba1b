"""Section 5: the columns of the basis transformation S. Their cost is in `costs`."""

import math
from typing import Any

import numpy as np

from exactqsv.fields.contract import Array
from exactqsv.proofs.paper.definitions import A_BASIS, HIGHER, powers, shift, system
from exactqsv.proofs.prover.claims import claim
from exactqsv.proofs.prover.proof import Workshop
from exactqsv.proofs.prover.values.blocks import Block

ENDLESS = "the columns have no end, so that Z₀ᵀZ₀ = I; only the first k + 1 entries of column k are not zero"


def flat(state: Any) -> list[Any]:
    """Return the parts of a state in one list, whatever the order of its recurrence."""
    return [state[0], *state[1]] if isinstance(state[1], list) else list(state)


def _prove_columns(p: Workshop, family: str) -> None:
    """The library's step with Z₀ gives the printed columns, and they are the coefficients of Q and G.

    The vectors have no end. We also show that only their first k + 1 entries are not zero, so n suffice.
    """
    s, x = system(p, family), p.symbol("x")
    r, (at_x, Z, up, e1) = s.r, p.blocks("[1,x,x²,…] Z₀ Z₀ᵀ e₁")
    p.assume(at_x @ Z, x * at_x)
    p.assume(at_x @ e1, 1)
    p.assume(up @ Z, 1)
    p.assume(up @ e1, 0)

    def times_x(column: Block) -> Block:
        return Z @ column

    def step(k: Any, state: Any) -> Any:
        columns, values, beyond = state
        return r.step(k, columns, times_x), s.step(k, values, lambda Q: Q * x), beyond @ up

    def invariant(k: Any, state: Any) -> Any:
        columns, values, beyond = state  # `beyond` is (Z₀ᵀ)ᵏ⁺¹, which drops the first k + 1 entries.
        evaluated = zip((at_x @ column for column in flat(columns)), flat(values), strict=True)
        return [*evaluated, *((beyond @ column, 0) for column in flat(columns)), (beyond @ up, up @ beyond)]

    def as_printed(k: Any, before: Any, after: Any) -> Any:
        return flat(after[0]), flat(s.step(k, before[0], times_x))

    p.induction((r.start(e1 * r.q0), s.start(r.q0), up), step, invariant, law=as_printed)


def _check_columns(p: Workshop, n: int, family: str) -> None:
    s, x = system(p, family), p.K.array([p.symbol("x")])
    p.equal(powers(p.K, x, n) @ s.sized(n).transformation(), s.V(x, n), "Q(x)")


@claim(
    "lemma-5.1", "The columns of S follow the quasiseparable recurrence, with Z₀ for x.", hypotheses=ENDLESS
)
def lemma_5_1(p: Workshop) -> None:
    _prove_columns(p, "quasiseparable")


@claim(
    "lemma-5.2", "The columns of S follow the semiseparable recurrence, with Z₀ for x.", hypotheses=ENDLESS
)
def lemma_5_2(p: Workshop) -> None:
    _prove_columns(p, "semiseparable")


@claim("lemma-5.3", "The columns of S follow the well-free recurrence, with Z₀ for x.", hypotheses=ENDLESS)
def lemma_5_3(p: Workshop) -> None:
    _prove_columns(p, "well_free")


lemma_5_1.check(up_to=6, cases=["quasiseparable"])(_check_columns)
lemma_5_2.check(up_to=6, cases=["semiseparable"])(_check_columns)
lemma_5_3.check(up_to=6, cases=["well_free"])(_check_columns)


# The proof of Lemma 5.3, by the confederate matrix


def _confederate(p: Workshop, s: Any, n: int) -> Array:
    """Return the displayed C, with the products that its third column begins."""
    C = p.K.zeros((n, n))
    for j in range(n):
        C[j, j] = s.d(j + 1)
        C[j + 1 : j + 2, j] = 1 / s.r.alpha[j + 1]
        for i in range(j):
            C[i, j] = s.g(i + 1) * math.prod(map(s.b, range(i + 2, j + 1)))
    return C


@claim(
    "lemma-5.3-confederate",
    "The displayed C is the confederate matrix: its row i ends in gᵢ·(β/α)ˣᵢ₊₁,ₙ₊₁.",
    up_to=6,
    hypotheses=[A_BASIS, "(β/α)ˣⱼ,ₖ is the product of βₗ/αₗ over j < l < k, as × is in Lemmas 3.1 and 3.3"],
    uses=["lemma-3.5"],
)
def lemma_5_3_confederate(p: Workshop, n: int) -> None:
    s = system(p, "well_free")
    M, N = s.matrices(n + 1)
    p.equal(_confederate(p, s, n), M[:-1, 1:] / N.diagonal(1), "C")


@claim(
    "lemma-5.3-proof",
    "SC = Z₀S − s·eₙᵀ/αₙ, where s holds the first n coefficients of Qₙ.",
    up_to=5,
    sample=24,
    hypotheses=[A_BASIS],
)
def lemma_5_3_proof(p: Workshop, n: int) -> None:
    s = system(p, "well_free")
    larger = s.sized(n + 1).transformation()
    S, last = larger[:n, :n], np.outer(larger[:n, n] / s.r.alpha[n], p.identity(n)[-1])
    p.equal(p.K.product(S, _confederate(p, s, n)), p.K.product(shift(p.K, n), S) - last, "SC")


@lemma_5_3_proof.printed(
    "SC = Z₀S, and the same times U⁻¹.",
    "Both hold in every column but the last, which lacks a term in Qₙ. The proof does not use that column.",
    up_to=3,
    erratum="misprint",
)
def _(p: Workshop, n: int) -> None:
    if n >= 2:
        s = system(p, "well_free")
        p.equal(s.S(n) @ _confederate(p, s, n), shift(p.K, n) @ s.S(n), "SC")


@claim(
    "lemma-5.3-tridiagonal",
    "C = L + D + Z₀ᵀD₁U; U⁻¹ and CU⁻¹ are as displayed; and S·CU⁻¹ = Z₀SU⁻¹, but for the last column.",
    up_to=6,
    hypotheses=[A_BASIS],
)
def lemma_5_3_tridiagonal(p: Workshop, n: int) -> None:
    s, K = system(p, "well_free"), p.K
    r, Z, S, ks = s.r, shift(K, n), s.S(n), range(1, n + 1)
    L, D = Z / K.array([r.alpha[k] for k in ks]), np.diag([s.d(k) for k in ks])
    D1, U, U_inverse = np.diag([K.one, *map(s.g, range(1, n))]), p.identity(n), p.identity(n)
    band = L + np.diag([s.d(k) if k < 3 else r.delta[k] / r.alpha[k] for k in ks])
    for i in range(1, n):
        band[i - 1, i] = s.g(1) if i == 1 else r.gamma[i + 1] / r.alpha[i + 1]
        U_inverse[i, i + 1 : i + 2] = -s.b(i + 1)
        U[i, i:] = K.array([math.prod(map(s.b, range(i + 1, j + 1))) for j in range(i, n)])
    p.equal(L + D + Z.T @ D1 @ U, _confederate(p, s, n), "L + D + Z₀ᵀD₁U")
    p.equal(U @ U_inverse, p.identity(n), "UU⁻¹")
    p.equal(L @ U_inverse + D @ U_inverse + Z.T @ D1, band, "CU⁻¹")
    p.equal((S @ band)[:, :-1], (Z @ S @ U_inverse)[:, :-1], "S·CU⁻¹")


@claim("order-m-transformation", "Lemma 5.1 holds for orders 2 and 3.", cases=HIGHER, hypotheses=ENDLESS)
def order_m_transformation(p: Workshop, order: str) -> None:
    _prove_columns(p, order)


order_m_transformation.check(up_to=5, cases=HIGHER)(_check_columns)
