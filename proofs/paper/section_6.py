"""Section 6: the sums V·Σ dₖWᵏ⁻¹. Their cost is in `costs`."""

from collections.abc import Callable
from typing import Any

import numpy as np

from exactqsv.fields.contract import Array
from exactqsv.kernels.paper import power_sum, times_x_with_vf
from exactqsv.proofs.paper.definitions import (
    A_BASIS,
    FAMILIES,
    HIGHER,
    NONZERO_NODES,
    polynomial_at,
    shift,
    system,
)
from exactqsv.proofs.paper.section_5 import flat
from exactqsv.proofs.prover.claims import claim
from exactqsv.proofs.prover.proof import Workshop
from exactqsv.proofs.prover.values.blocks import Block

# From a recurrence, k, the two products with V_F, and DV_F·v − 1·[d₂ … dₙ 0]·v for v = sₖ and v = sₖ₋₁.
Printed = Callable[[Any, Any, Any, Any, Any, Any], Any]


def _vf(p: Workshop, x: Array, d: Array) -> Array:
    """Return V_F by its definition. d[0] is d₁."""
    VF = p.K.zeros((len(x), len(d)))
    for k in reversed(range(len(d) - 1)):
        VF[:, k] = (VF[:, k + 1] + d[k + 1]) / x
    return VF


@claim(
    "lemma-6.1",
    "V·Σ dₖWᵏ⁻¹ = (Σ dₖD⁻ᵏ⁺¹)·V − V_F·S.",
    hypotheses=[A_BASIS, NONZERO_NODES],
    uses=["displacement-vandermonde", "displacement-rows"],
)
def lemma_6_1(p: Workshop) -> None:
    """one row q of V: the sums as far as dₖ₊₁ differ by a multiple of Fₖ, and Fₙ₋₁ = 0"""
    x, d, F = p.symbol("x", nonzero=True), p.sequence("d"), p.sequence("F")
    q, M, N, e1 = p.blocks("q M N τ₀e₁ᵀ")
    W, first_row = N @ M.inverse(), e1 @ M.inverse()
    p.assume(e1, q @ M - x * q @ N)

    def step(k: Any, state: Any) -> Any:
        (power, reciprocal, row), (left, scalar, VF_S) = state  # qWᵏ⁻¹, x⁻ᵏ⁺¹, row k of S; and the three sums
        p.assume(d[k + 1], x * F[k - 1] - F[k])  # the recurrence that defines F
        power, reciprocal = power @ W, reciprocal / x
        sums = left + power * d[k + 1], scalar + reciprocal * d[k + 1], VF_S + row * F[k - 1]
        return (power, reciprocal, row @ W), sums

    def invariant(k: Any, state: Any) -> Any:
        (power, reciprocal, row), (left, scalar, VF_S) = state
        return [(row, power - x * power @ W), (left, q * scalar - VF_S + (q * reciprocal - power) * F[k])]

    p.induction(((q, 1, first_row), (q * d[1], d[1], q * 0)), step, invariant)


@lemma_6_1.check(up_to=3, sample=12, cases=(*FAMILIES, "order 2"))
def _(p: Workshop, n: int, family: str) -> None:
    """the formula as printed, and the library's sum, against dense powers of W"""
    s, x, d, K = system(p, family), p.array("x", n, nonzero=True), p.array("d", n), p.K
    V = s.V(x)
    left = K.product(V, polynomial_at(K, d, s.W(p, n)))
    p.equal(
        left, K.product(polynomial_at(K, d, np.diag(1 / x)), V) - K.product(_vf(p, x, d), s.S(n)), "the sum"
    )
    p.equal(power_sum(K, s.sized(n), x, V.T, d).T, left, "the library's sum")


@claim("lemma-6.2", "V_F·Z₀ = D·V_F − 1·[d₂ … dₙ 0].", hypotheses=[NONZERO_NODES])
def lemma_6_2(p: Workshop) -> None:
    """column k of V_F·Z₀ is column k + 1 of V_F, and the last is zero, as Fₙ₋₁ is"""
    x, d, n = p.symbol("x", nonzero=True), p.sequence("d"), p.index("n", 1)
    p.induction(
        (0, 0, 0),  # Fₖ, entry k of the row of V_F·Z₀, and entry k of [d₂ … dₙ 0]
        lambda k, state: ((state[0] + d[k + 2]) / x, state[0], d[k + 2]),
        lambda k, state: (state[1], x * state[0] - state[2]),
        first=n - 1,
        last=0,
        down=True,
    )


@lemma_6_2.check(up_to=5)
def _(p: Workshop, n: int) -> None:
    """the matrices, and the library's rule for Z₀s and V_F·Z₀s"""
    x, d, s, Z = p.array("x", n, nonzero=True), p.array("d", n), p.array("s", n), shift(p.K, n)
    VF, r = _vf(p, x, d), system(p, "quasiseparable").sized(n)
    p.equal(VF @ Z, np.diag(x) @ VF - np.outer([1] * n, [*d[1:], 0]), "V_F·Z₀")
    p.equal(times_x_with_vf(p.K, r, x, d, np.stack([s, VF @ s])), [Z @ s, VF @ Z @ s], "the library's rule")


def _prove_products(p: Workshop, family: str, printed: Printed | None = None) -> None:
    """The library's step, on pairs (s, w) with Lemma 6.2's rule, keeps w = V_F·s; and w moves as printed."""
    r, (VF, Z, D, ones_d, e1) = system(p, family).r, p.blocks("V_F Z₀ D 1·[d₂…0] e₁")
    p.assume(VF @ Z, D @ VF - ones_d)

    def times_x(pair: Any) -> Any:
        return np.array([Z @ pair[0], D @ pair[1] - ones_d @ pair[0]])

    def as_printed(k: Any, before: Any, after: Any) -> Any:
        if printed is None:
            return []
        moved = (times_x(pair)[1] for pair in before)
        return [pair[1] for pair in after], printed(r, k, before[0][1], before[1][1], *moved)

    p.induction(
        r.start(np.array([e1, VF @ e1]) * r.q0),
        lambda k, state: r.step(k, state, times_x),
        lambda k, state: [(w, VF @ s) for s, w in flat(state)],
        law=as_printed,
    )


def _check_products(p: Workshop, n: int, family: str) -> None:
    s, x, d = system(p, family), p.array("x", n, nonzero=True), p.array("d", n)
    r, VF = s.sized(n), _vf(p, x, d)
    pairs = r.sweep(np.stack([p.identity(n)[0], VF[:, 0]]), lambda pair: times_x_with_vf(p.K, r, x, d, pair))
    p.equal(np.stack([pair[1] for pair in pairs], axis=1), VF @ s.S(n), "V_F·S")


@claim(
    "lemma-6.3",
    "The columns of V_F·S follow the printed recurrences, for a quasiseparable system.",
    uses=["lemma-5.1", "lemma-6.2"],
)
def lemma_6_3(p: Workshop) -> None:
    def printed(r: Any, k: Any, Vs: Block, Vt: Block, VZs: Block, _: Block) -> Any:
        return [r.gamma[k] * Vt + r.delta[k] * VZs + r.theta[k] * Vs, r.alpha[k] * Vt + r.beta[k] * Vs]

    _prove_products(p, "quasiseparable", printed)


@claim(
    "lemma-6.4",
    "The columns of V_F·S follow the printed recurrences, for a semiseparable system.",
    uses=["lemma-5.2", "lemma-6.2"],
)
def lemma_6_4(p: Workshop) -> None:
    def printed(r: Any, k: Any, Vs: Block, Vt: Block, VZs: Block, _: Block) -> Any:
        return [
            r.gamma[k] * Vt + r.delta[k] * VZs + r.theta[k] * Vs,
            r.alpha[k] * Vt + r.beta[k] * r.delta[k] * VZs + r.beta[k] * r.theta[k] * Vs,
        ]

    _prove_products(p, "semiseparable", printed)


@claim(
    "lemma-6.5",
    "The columns of V_F·S follow the printed recurrence, for a well-free system.",
    uses=["lemma-5.3", "lemma-6.2"],
)
def lemma_6_5(p: Workshop) -> None:
    def printed(r: Any, k: Any, Vs: Block, before: Block, VZs: Block, VZ_before: Block) -> Any:
        return [r.alpha[k] * VZs - r.delta[k] * Vs - r.beta[k] * VZ_before - r.gamma[k] * before, Vs]

    _prove_products(p, "well_free", printed)


@claim(
    "order-m-sums",
    "Lemma 6.3's recurrences hold for orders 2 and 3.",
    cases=HIGHER,
    uses=["order-m-transformation", "lemma-6.2"],
)
def order_m_sums(p: Workshop, order: str) -> None:
    _prove_products(p, order)


lemma_6_3.check(up_to=5, cases=["quasiseparable"])(_check_products)
lemma_6_4.check(up_to=5, cases=["semiseparable"])(_check_products)
lemma_6_5.check(up_to=5, cases=["well_free"])(_check_products)
order_m_sums.check(up_to=4, cases=HIGHER)(_check_products)
